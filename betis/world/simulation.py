"""The simulator: the truth that a filter tries to recover, a day at a time.

Reports on day k come from the states on day k. Contacts on day k cause exposures on day k + 1.
"""

from collections.abc import Iterable
from copy import deepcopy

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from betis.model import S_FA, E, Model, Report, is_infectious
from betis.support import pairs
from betis.support.arrays import Bools, Floats, Ints, as_indices, as_mask, whole_numbers
from betis.support.checks import InputError, check_number, check_positive, check_type
from betis.support.pickles import SameReleaseOnly
from betis.support.streams import Stream, draw, generator
from betis.world.colds import as_it_feels, first_colds, next_colds
from betis.world.recorded import Recording, Replay
from betis.world.remembered import TownContacts
from betis.world.town import Town


class Simulation(SameReleaseOnly):
    """An outbreak in progress. It keeps today only.

    `reports`, `user_contacts` and `test` give what the app can see of it. The users are the first
    people.

    Args:
        model: The probabilities of the disease and of the reports.
        town: Where people meet. By default the paper's town.
        seed: Decides all that is random.
        contacts: Beyond the paper: recorded contacts in place of a town, as for `simulate`.
        weights: Beyond the paper: the weights of those contacts, as for `simulate`.

    Attributes:
        day: Today, counted from 0.
        states: The truth: each person's `State`, (population,).
        contacts: The pairs who meet today, users or not, (m, 2).
        ids: Who each person is in the recorded contacts, (population,).
        weights: The weights of today's contacts, (m,), or None if they have none.
        colds: Who has the other illness, (population,), or None if only the susceptible can.
    """

    def __init__(
        self,
        model: Model,
        town: Town | None = None,
        *,
        seed: int = 1,
        contacts: Recording | None = None,
        weights: Iterable[ArrayLike] | None = None,
    ) -> None:
        """Draw day 0's states and contacts. The `seed` decides all that is random.

        People meet in a `town`, by default the paper's. Or else recorded `contacts` are replayed,
        with `weights` for how long or close each was.
        """
        check_type("model", model, Model)
        check_one_network(town, contacts, weights)
        self._network: TownContacts | Replay
        if contacts is None:
            town = town or Town()
            self._network = TownContacts(town, seed)
        else:
            self._network = Replay(contacts, weights, seed)
        self.model = model
        self.town = town
        self.seed = seed
        self.ids: pd.Index = self._network.ids
        self._disease = generator(seed, Stream.DISEASE)  # the random numbers for people's states

        self.day = 0
        self.states = draw_first_states(model, len(self.ids), self._disease)
        self.contacts, self.weights = self._network.next_day()
        self.colds = first_colds(model, self.states)

    def step(self, isolated: ArrayLike | None = None) -> None:
        """Go to the next day: today's contacts pass infections on, and the other states move on.

        Args:
            isolated: Beyond the paper: True for those who met nobody today, (population,).
        """
        susceptible = self.states <= S_FA  # S or S_FA
        infectious = is_infectious(self.states)
        if isolated is not None:
            present = ~as_mask("isolated", isolated, self.states.shape)
            susceptible &= present
            infectious &= present

        infectious_contacts = pairs.total_over_contacts(self.contacts, infectious, self.weights)
        p_infection = 1 - (1 - self.model.beta) ** infectious_contacts  # equation (2)
        # Everyone draws every day, so one person's fate never shifts another's random numbers.
        luck = self._disease.random(len(self.states))
        infected = susceptible & (luck < p_infection)
        self.states = draw(self.model.transitions(), self.states, self._disease)
        self.states[infected] = E

        self.day += 1
        self.contacts, self.weights = self._network.next_day()
        self.colds = next_colds(self.model, self.colds, self.states, self.seed, self.day)

    def reports(self, users: int) -> Ints:
        """Today's `Report` of each of the first `users` people, shape (users,)."""
        felt = as_it_feels(self.states, self.colds)
        return draw_reports(self.model, felt[: self._as_user_count(users)], self.seed, self.day)

    def user_contacts(self, users: int) -> Ints:
        """Today's contacts among the first `users` people, shape (m, 2)."""
        return pairs.among_users(self.contacts, self._as_user_count(users))

    def user_weights(self, users: int) -> Floats | None:
        """How long or close each of today's contacts among the first `users` people was, (m,).

        These weights are in the order of `user_contacts(users)`. Without any, the result is None.
        """
        users = self._as_user_count(users)
        if self.weights is None:
            return None
        return pairs.weights_among_users(self.contacts, self.weights, users)

    def nonuser_contacts(self, users: int) -> Floats:
        """The share of users who meet 0, 1, 2, ... non-users today, which the paper calls f(m).

        The users are the first `users` people.
        """
        return pairs.nonuser_distribution([self.contacts], self._as_user_count(users))

    def test(self, people: ArrayLike) -> Bools:
        """Whether today's test of each of `people`, given by their indices, is positive."""
        people = as_indices("people", people, len(self.states))
        _, p_positive_by_state = self.model.test_likelihood().T
        p_positive = p_positive_by_state[self.states[people]]
        # Draw for everyone, so that a person's result does not depend on who else is tested.
        luck = generator(self.seed, Stream.TESTS, self.day).random(len(self.states))
        return np.asarray(luck[people] < p_positive)

    def _as_user_count(self, users: float) -> int:
        """`users` as a whole number from 1 to the population, or else an `InputError`."""
        if isinstance(users, float) and users <= 1:
            raise InputError(f"users must be a number of people, not a share such as {users}")
        check_number("users", users, 1, len(self.states))
        return int(whole_numbers("users", users))

    def __copy__(self) -> "Simulation":
        """A deep copy, since shared random streams would change the original's future."""
        return deepcopy(self)

    def __repr__(self) -> str:
        """One line with the day, the population, and how many people are infectious."""
        infectious = is_infectious(self.states).sum()
        return f"<Simulation: day {self.day}, {len(self.ids):,} people, {infectious:,} infectious>"


def draw_first_states(model: Model, population: int, rng: np.random.Generator) -> Ints:
    """Everyone's state on day 0, shape (population,), each drawn from the model's prior."""
    table_of_one_row = model.prior()[np.newaxis]
    return draw(table_of_one_row, np.zeros(population, dtype=np.int8), rng)


def draw_reports(model: Model, states: Ints, seed: int, day: int) -> Ints:
    """Draw the `Report` of each person in `states`, (users,), as in the paper's Section 2.2.

    The same `seed` and `day` give the same random numbers.
    """
    # Leave out the last column, for a missing report: in a simulation, everyone reports.
    p_report = model.report_likelihood()[:, : Report.MISSING]
    return draw(p_report, states, generator(seed, Stream.REPORTS, day))


def count_users(population: int, adoption: float) -> int:
    """How many people have the app: the share `adoption` of the population, and at least one."""
    check_positive("adoption", adoption, high=1)
    return max(1, round(adoption * population))


def check_one_network(town: object, contacts: object, weights: object) -> None:
    """Check that a simulation is given at most one source of contacts: a `town` or `contacts`.

    None means not given. `weights` are allowed only together with `contacts`.
    """
    if not isinstance(town, Town | None):
        raise InputError("town must be a Town; pass recorded contacts as contacts=...")
    if contacts is not None and town is not None:
        raise InputError("give a town or contacts, not both")
    if contacts is None and weights is not None:
        raise InputError("weights belong to recorded contacts; give those too")
