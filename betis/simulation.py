"""The simulator: the truth that a filter tries to recover, a day at a time.

Reports on day k come from the states on day k. Contacts on day k cause exposures on day k + 1.
"""

from itertools import cycle

import numpy as np
import pandas as pd

from betis import pairs
from betis.checks import InputError, check_positive, check_whole
from betis.model import S_FA, Bools, E, Floats, Ints, Model, is_infectious
from betis.recorded import Recording, shuffled
from betis.streams import Stream, draw, generator
from betis.town import Town, check_fits, daily_contacts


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
        check_whole("seed", seed)
        if not isinstance(town, Town | None):
            raise InputError("town must be a Town; pass recorded contacts as contacts=...")
        self.model, self.town, self.seed, self.day = model, town, seed, 0
        self.ids: pd.Index
        if contacts is None:
            self.town = town or Town()
            check_fits(self.town)
            self.ids = pd.RangeIndex(self.town.population)
            self._schedule = daily_contacts(self.town, seed)
        elif town is None:
            self.ids, recorded_days = shuffled(contacts, seed)
            self._schedule = cycle(recorded_days)
        else:
            raise InputError("give a town or contacts, not both")
        self._disease = generator(seed, Stream.DISEASE)
        self.contacts = next(self._schedule)
        self.states = draw(model.prior()[None], np.zeros(len(self.ids), np.int8), self._disease)

    def step(self, isolated: Bools | None = None) -> None:
        """Go to the next day. People marked in `isolated` have had no contacts today."""
        met = self.contacts if isolated is None else pairs.without(self.contacts, isolated)
        sources = pairs.count_contacts(met, is_infectious(self.states))
        at_risk = np.flatnonzero((sources > 0) & (self.states <= S_FA))
        # Everyone draws every day, so one person's fate never shifts another's random numbers.
        luck = self._disease.random(len(self.states))
        infected = at_risk[luck[at_risk] < 1 - (1 - self.model.beta) ** sources[at_risk]]  # (2)
        self.states = draw(self.model.transitions(), self.states, self._disease)
        self.states[infected] = E
        self.contacts = next(self._schedule)
        self.day += 1

    def reports(self, users: int) -> Ints:
        """Today's reports of the first `users` people, shape (users,)."""
        return draw_reports(self.model, self.states[:users], self.seed, self.day)

    def user_contacts(self, users: int) -> Ints:
        """Today's contacts among the first `users` people, shape (m, 2)."""
        return pairs.among_users(self.contacts, users)

    def nonuser_contacts(self, users: int) -> Floats:
        """f(m), as a survey of today's contacts would measure it."""
        return pairs.nonuser_distribution([self.contacts], users)

    def test(self, people: Ints) -> Bools:
        """Whether today's test of each of `people` is positive."""
        people = np.asarray(people, dtype=np.intp)
        luck = generator(self.seed, Stream.TESTS, self.day).random(len(self.states))
        return np.asarray(luck[people] < self.model.test_likelihood()[self.states[people], 1])

    def __repr__(self) -> str:
        infectious = is_infectious(self.states).sum()
        return f"<Simulation: day {self.day}, {len(self.ids):,} people, {infectious:,} infectious>"
