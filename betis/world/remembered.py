"""A speed-up: remember a town's contacts, since a sweep runs one seed under many settings.

The contacts depend on the town and the seed alone, and finding them is most of a simulation's work.
"""

from functools import lru_cache

import pandas as pd

from betis.support.arrays import Ints
from betis.world.town import Movement, Town

MAX_PAIRS = 2_000_000  # that are remembered for one town and seed
PAIRS_PER_ARRAY = 100  # an array takes about as much memory as this many pairs, even if empty


@lru_cache(maxsize=2)
def remembered_days(town: Town, seed: int) -> dict[int, Ints]:
    """The cache of this town's contacts with this seed: a dict from a day to its pairs, (m, 2).

    It starts empty. `lru_cache` returns the same dict each time, so what a caller adds is kept.
    """
    return {}


class TownContacts:
    """A town's contacts, day after day: those of `Movement`, unless an earlier run found them.

    Attributes:
        ids: The people's names, which are 0, 1, 2, ...
    """

    def __init__(self, town: Town, seed: int) -> None:
        """Start before day 0. The `seed` decides where the people of the `town` move."""
        self._movement = Movement(town, seed)
        self._seed = seed
        self._day = 0
        self.ids = pd.RangeIndex(town.population)

    def next_day(self) -> tuple[Ints, None]:
        """Go on by a day, and return its pairs in contact, (m, 2), and None for their weights.

        The pairs come from a cache if an earlier run had the same town and seed. Otherwise they are
        worked out from where people stand, and cached as long as that takes little memory.
        """
        remembered = remembered_days(self._movement.town, self._seed)
        contacts = remembered.get(self._day)
        if contacts is None:
            # Nobody was moved on the days that came from the cache, so catch up.
            while self._movement.day < self._day:
                self._movement.move()
            contacts = self._movement.contacts()
        # In pairs, as if every day so far were like today. An array's overhead counts as some too.
        rough_cache_size = (self._day + 1) * (len(contacts) + PAIRS_PER_ARRAY)
        if rough_cache_size < MAX_PAIRS:
            remembered[self._day] = contacts
        self._day += 1
        return contacts.copy(order="K"), None  # the caller may change it; "K" keeps the layout
