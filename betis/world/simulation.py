"""The simulator: the truth that a filter tries to recover, a day at a time.

Reports on day k come from the states on day k. Contacts on day k cause exposures on day k + 1.
"""

from copy import deepcopy

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from betis.model import S_FA, E, Model, is_infectious
from betis.support import pairs
from betis.support.arrays import Bools, Floats, Ints, as_indices, as_mask, whole_numbers
from betis.support.checks import InputError, check_number, check_positive, check_type
from betis.support.streams import Stream, draw, generator
from betis.world.recorded import Recording, shuffled
from betis.world.town import Movement, Town, check_fits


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
    the app can see of it.
    """

    def __init__(
        self,
        model: Model,
        town: Town | None = None,
        *,
        seed: int = 1,
        contacts: Recording | None = None,
    ) -> None:
        check_type("model", model, Model)
        if not isinstance(town, Town | None):
            raise InputError("town must be a Town; pass recorded contacts as contacts=...")
        self.model, self.town, self.seed, self.day = model, town, seed, 0
        self.ids: pd.Index
        if contacts is None:
            self.town = town or Town()
            check_fits(self.town)
            self.ids = pd.RangeIndex(self.town.population)
            self._movement = Movement(self.town, seed)
            self.contacts = self._movement.contacts(np.empty((0, 2), dtype=np.int32))
        elif town is None:
            self.ids, self._recorded = shuffled(contacts, seed)
            self.contacts = self._recorded[0]
        else:
            raise InputError("give a town or contacts, not both")
        self._disease = generator(seed, Stream.DISEASE)
        self.states = draw(model.prior()[None], np.zeros(len(self.ids), np.int8), self._disease)

    def step(self, isolated: ArrayLike | None = None) -> None:
        """Go to the next day. People marked in `isolated` have had no contacts today."""
        met = self.contacts
        if isolated is not None:
            met = pairs.without(met, as_mask("isolated", isolated, self.states.shape))
        sources = pairs.count_contacts(met, is_infectious(self.states))
        p_infection = 1 - (1 - self.model.beta) ** sources  # the infection step, equation (2)
        # Everyone draws every day, so one person's fate never shifts another's random numbers.
        luck = self._disease.random(len(self.states))
        infected = (self.states <= S_FA) & (luck < p_infection)
        self.states = draw(self.model.transitions(), self.states, self._disease)
        self.states[infected] = E
        self.day += 1
        self._meet()

    def _meet(self) -> None:
        """Today's contacts."""
        if self.town is None:
            self.contacts = self._recorded[self.day % len(self._recorded)]
        else:
            self._movement.step()
            self.contacts = self._movement.contacts(self.contacts)

    def reports(self, users: int) -> Ints:
        """Today's reports of the first `users` people, shape (users,)."""
        return draw_reports(self.model, self.states[: self._count(users)], self.seed, self.day)

    def user_contacts(self, users: int) -> Ints:
        """Today's contacts among the first `users` people, shape (m, 2)."""
        return pairs.among_users(self.contacts, self._count(users))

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
