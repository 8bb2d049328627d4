"""The town of Appendix B: people on a unit square, who now and then jump to a random place."""

from dataclasses import dataclass
from math import pi

import numpy as np

from betis.support.arrays import Ints
from betis.support.checks import check_number, check_probability, check_type, check_whole
from betis.support.machine import check_memory
from betis.support.streams import Stream, generator


@dataclass(frozen=True)
class Town:
    """People on a unit square. It never grows, so a larger `population` alone makes it denser.

    Attributes:
        population: N, the number of people.
        d_inf: People who stand at most this far apart are in contact.
        p_move: The daily probability that a person jumps to a random place.
    """

    population: int = 10_000
    d_inf: float = 0.007
    p_move: float = 0.1

    def __post_init__(self) -> None:
        """Refuse a population, a distance or a probability that is out of range."""
        check_whole("population", self.population, 1)
        check_number("d_inf", self.d_inf)
        check_probability("p_move", self.p_move)

    @property
    def contacts_per_person(self) -> float:
        """How many contacts a person has on an average day."""
        radius = min(self.d_inf, 1)
        # The area of a circle, less what sticks out over the edges of the square on average.
        p_within_reach = pi * radius**2 - 8 / 3 * radius**3 + radius**4 / 2
        return (self.population - 1) * p_within_reach

    def resized(self, population: int) -> "Town":
        """A town with that `population`, in which people have about as many contacts as here."""
        check_whole("population", population, 1)
        d_inf = self.d_inf * (self.population / population) ** 0.5
        return Town(population, d_inf, self.p_move)


class Movement:
    """The people of a `town` as they move about, with the random numbers of `seed`.

    Attributes:
        day: Today, counted from 0.
        positions: Where everyone stands today, (population, 2).
    """

    def __init__(self, town: Town, seed: int) -> None:
        """Put each person of the `town` at a random place for day 0. The `seed` decides where."""
        from betis.world.neighbours import NeighbourSearch  # loads Numba, which is slow

        check_fits(town)
        self.town = town
        self.day = 0
        self._rng = generator(seed, Stream.MOVEMENT)
        self.positions = self._rng.random((town.population, 2))
        self._search = NeighbourSearch()

    def move(self) -> None:
        """Go to the next day: each person jumps to a random place with probability p_move."""
        movers = np.flatnonzero(self._rng.random(self.town.population) < self.town.p_move)
        self.positions[movers] = self._rng.random((len(movers), 2))
        self.day += 1

    def contacts(self) -> Ints:
        """The pairs of people, (m, 2), within the distance d_inf of each other. Equation (1)."""
        return self._search.pairs_within(self.positions, self.town.d_inf)


def check_fits(town: Town, days_kept: int = 0, bytes_per_person: float = 1) -> None:
    """Raise an `InputError` if simulating a town would take more memory than the machine has.

    Args:
        town: The town.
        days_kept: How many days of history are kept, beside today.
        bytes_per_person: What each of those days takes per person, beside its contacts.
    """
    check_type("town", town, Town)
    contacts = town.population * town.contacts_per_person / 2
    # Today's working arrays take roughly 100 bytes a person and 60 a contact. A contact that is
    # kept takes 8, for two 32-bit indices.
    bytes_for_today = 100 * town.population + 60 * contacts
    bytes_for_history = days_kept * (bytes_per_person * town.population + 8 * contacts)
    what = f"population {town.population:,} with d_inf {town.d_inf:g}"
    what += f" ({town.contacts_per_person:,.1f} contacts each)"
    if days_kept:
        what += f" over {days_kept:,} days"
    check_memory(what, bytes_for_today + bytes_for_history)
