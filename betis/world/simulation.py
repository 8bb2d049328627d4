"""The simulator: the truth that a filter tries to recover, a day at a time.

Reports on day k come from the states on day k. Contacts on day k cause exposures on day k + 1.
"""

from collections.abc import Iterable
from copy import deepcopy

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from betis.model import S_FA, E, Model, is_infectious
from betis.support import pairs
from betis.support.arrays import Bools, Floats, Ints, as_indices, as_mask, whole_numbers
from betis.support.checks import InputError, check_number, check_positive, check_type
from betis.support.streams import Stream, draw, generator
from betis.world.colds import as_it_feels, next_colds
from betis.world.recorded import Recording, Replay
from betis.world.town import Movement, Town


def count_users(population: int, adoption: float) -> int:
    """How many people have the app: the first share `adoption` of them, and at least one."""
    check_positive("adoption", adoption, high=1)
    return max(1, round(adoption * population))


def draw_reports(model: Model, states: Ints, seed: int, day: int) -> Ints:
    """What people in `states`, shape (users,), report on that day. Section 2.2."""
    return draw(model.report_likelihood()[:, :3], states, generator(seed, Stream.REPORTS, day))


class Simulation:
    """An outbreak in progress, in a town or on recorded `contacts`. It keeps today only.

    `states`, shape (population,), is the truth. `reports`, `user_contacts` and `test` give what
    the app can see of it. Beyond the paper, and otherwise None: `colds` marks who has the other
    illness if anyone can, and `weights` has one weight for each of today's `contacts`.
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
        check_type("model", model, Model)
        if not isinstance(town, Town | None):
            raise InputError("town must be a Town; pass recorded contacts as contacts=...")
        if contacts is not None and town is not None:
            raise InputError("give a town or contacts, not both")
        if contacts is None and weights is not None:
            raise InputError("weights belong to recorded contacts; give those too")
        self.model, self.seed, self.day = model, seed, 0
        self.town = (town or Town()) if contacts is None else None
        self._network = (
            Movement(town or Town(), seed) if contacts is None else Replay(contacts, weights, seed)
        )
        self.ids: pd.Index = self._network.ids
        self.contacts, self.weights = self._network.next_day()
        self._disease = generator(seed, Stream.DISEASE)
        self.states = draw(model.prior()[None], np.zeros(len(self.ids), np.int8), self._disease)
        self.colds: Bools | None = self.states == S_FA if model.colds == "anyone" else None

    def step(self, isolated: ArrayLike | None = None) -> None:
        """Go to the next day. People marked in `isolated` have had no contacts today."""
        present = True if isolated is None else ~as_mask("isolated", isolated, self.states.shape)
        susceptible = (self.states <= S_FA) & present
        infectious = is_infectious(self.states) & present
        sources = pairs.total_over_contacts(self.contacts, infectious, self.weights)
        p_infection = 1 - (1 - self.model.beta) ** sources  # the infection step, equation (2)
        # Everyone draws every day, so one person's fate never shifts another's random numbers.
        infected = susceptible & (self._disease.random(len(self.states)) < p_infection)
        self.states = draw(self.model.transitions(), self.states, self._disease)
        self.states[infected] = E
        self.day += 1
        self.contacts, self.weights = self._network.next_day()
        if self.colds is not None:
            self.colds = next_colds(self.model, self.colds, self.states, self.seed, self.day)

    def reports(self, users: int) -> Ints:
        """Today's reports of the first `users` people, shape (users,)."""
        felt = as_it_feels(self.states, self.colds)[: self._count(users)]
        return draw_reports(self.model, felt, self.seed, self.day)

    def user_contacts(self, users: int) -> Ints:
        """Today's contacts among the first `users` people, shape (m, 2)."""
        return pairs.among_users(self.contacts, self._count(users))

    def user_weights(self, users: int) -> Floats | None:
        """The weights of those contacts, shape (m,), if they have any."""
        return pairs.weights_among_users(self.contacts, self.weights, self._count(users))

    def nonuser_contacts(self, users: int) -> Floats:
        """f(m), as a survey of today's contacts would measure it."""
        return pairs.nonuser_distribution([self.contacts], self._count(users))

    def test(self, people: ArrayLike) -> Bools:
        """Whether today's test of each of `people`, given by their indices, is positive."""
        people = as_indices("people", people, len(self.states))
        luck = generator(self.seed, Stream.TESTS, self.day).random(len(self.states))
        return np.asarray(luck[people] < self.model.test_likelihood()[self.states[people], 1])

    def _count(self, users: float) -> int:
        if isinstance(users, float) and users <= 1:
            raise InputError(f"users must be a number of people, not a share such as {users}")
        check_number("users", users, 1, len(self.states))
        return int(whole_numbers("users", users))

    def __copy__(self) -> "Simulation":
        """A copy that shared its random streams would change the original's future."""
        twin = Simulation.__new__(type(self))
        twin.__dict__ = deepcopy(self.__dict__)
        return twin

    def __repr__(self) -> str:
        infectious = is_infectious(self.states).sum()
        return f"<Simulation: day {self.day}, {len(self.ids):,} people, {infectious:,} infectious>"
