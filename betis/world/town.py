"""The town of Appendix B: people on a unit square, who now and then jump to a random place."""

from dataclasses import dataclass
from functools import lru_cache
from math import pi

import numpy as np
import pandas as pd

from betis.support import pairs
from betis.support.arrays import Ints
from betis.support.checks import check_number, check_probability, check_type, check_whole
from betis.support.machine import check_memory
from betis.support.streams import Stream, generator

KEPT_PAIRS = 2_000_000  # per town, by `days_found`


@dataclass(frozen=True)
class Town:
    """The square never grows, so a larger `population` alone makes a denser town."""

    population: int = 10_000
    d_inf: float = 0.007  # people this close are in contact
    p_move: float = 0.1  # a person moves on a given day

    def __post_init__(self) -> None:
        check_whole("population", self.population, 1)
        check_number("d_inf", self.d_inf)
        check_probability("p_move", self.p_move)

    @property
    def contacts_per_person(self) -> float:
        """Expected contacts a day. The polynomial allows for the edges of the square."""
        d = min(self.d_inf, 1)
        return (self.population - 1) * (pi * d**2 - 8 / 3 * d**3 + d**4 / 2)

    def resized(self, population: int) -> "Town":
        """A town of another size in which people have about as many contacts as here."""
        check_whole("population", population, 1)
        return Town(population, self.d_inf * (self.population / population) ** 0.5, self.p_move)


def check_fits(town: Town, days_kept: int = 0, bytes_per_person: float = 1) -> None:
    """Refuse a town that memory cannot hold, with `days_kept` days of history."""
    check_type("town", town, Town)
    contacts = town.population * town.contacts_per_person / 2
    working = 100 * town.population + 60 * contacts
    history = days_kept * (bytes_per_person * town.population + 8 * contacts)
    check_memory(
        f"population {town.population:,} with d_inf {town.d_inf:g} "
        f"({town.contacts_per_person:,.1f} contacts each)"
        + (f" over {days_kept:,} days" if days_kept else ""),
        working + history,
    )


@lru_cache(maxsize=2)
def days_found(town: Town, seed: int) -> dict[int, Ints]:
    """The contacts of the last towns' first days. A sweep runs one seed under many settings."""
    return {}


class Movement:
    """Where everyone stands, `positions` (population, 2), and who has just `moved` there."""

    def __init__(self, town: Town, seed: int) -> None:
        check_fits(town)
        self.town, self.ids = town, pd.RangeIndex(town.population)
        self._seed, self._day, self._moves = seed, 0, 0
        self._rng = generator(seed, Stream.MOVEMENT)
        self.positions = self._rng.random((town.population, 2))
        self.moved = np.ones(town.population, dtype=bool)
        self._contacts: Ints = np.empty((0, 2), dtype=np.int32)

    def move(self) -> None:
        self.moved = self._rng.random(self.town.population) < self.town.p_move
        movers = np.flatnonzero(self.moved)
        self.positions[movers] = self._rng.random((len(movers), 2))
        self._moves += 1

    def next_day(self) -> tuple[Ints, None]:
        """Equation (1): the pairs within d_inf, shape (m, 2), without weights."""
        found = days_found(self.town, self._seed)
        self._contacts = found[self._day] if self._day in found else self._search()
        if (self._day + 1) * (len(self._contacts) + 100) < KEPT_PAIRS:
            found[self._day] = self._contacts
        self._day += 1
        return self._contacts.copy(order="K"), None

    def _search(self) -> Ints:
        """Only the contacts of those who have moved can have changed."""
        from betis.world.neighbours import contacts_of_movers

        while self._moves < self._day:  # days whose contacts were remembered needed no positions
            self.move()
        lasting = pairs.to_keys(*pairs.without(self._contacts, self.moved).T)
        new = np.sort(contacts_of_movers(self.positions, self.moved, float(self.town.d_inf)))
        # The stable sort notices two sorted runs, and only merges them.
        return pairs.from_keys(np.sort(np.concatenate([lasting, new]), kind="stable"))
