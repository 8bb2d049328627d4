"""Recorded contacts in place of the paper's town, for outbreaks simulated on real networks."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from betis.support import pairs
from betis.support.arrays import Floats, Ints, whole_numbers
from betis.support.checks import InputError, check_columns, check_type
from betis.support.days import contacts_by_day, day_range, ids_in
from betis.support.streams import Stream, generator

Recording = pd.DataFrame | Sequence[ArrayLike]


class Replay:
    """Recorded days, over and over. `ids` names the people, in a random order.

    The users are the first people, and ids in real files are often sorted by group.
    """

    def __init__(
        self, recording: Recording, weights: Iterable[ArrayLike] | None, seed: int
    ) -> None:
        if isinstance(recording, pd.DataFrame):
            check_columns("contacts", recording, "day", "user_a", "user_b")
            if weights is not None:
                raise InputError("a table of contacts takes its weights as a column named weight")
            ids = ids_in(recording)
            days, weights = contacts_by_day(recording, ids, day_range(recording))
        else:
            check_type("contacts", recording, Iterable)
            days = [whole_numbers("contacts", day) for day in recording]
            ids = pd.RangeIndex(1 + max((int(day.max(initial=-1)) for day in days), default=-1))
        if len(ids) == 0:
            raise InputError("the contacts name nobody")
        order = generator(seed, Stream.MOVEMENT).permutation(len(ids))
        position = np.argsort(order)
        days = [position[pairs.as_pairs(day, len(ids))] for day in days]
        self.ids, self._day = ids[order], -1
        self._contacts, self._weights = pairs.clean_days(days, weights, len(ids))

    def next_day(self) -> tuple[Ints, Floats | None]:
        """One more day's contacts, (m, 2), and their weights if they have any."""
        day = self._day = (self._day + 1) % len(self._contacts)
        return self._contacts[day], None if self._weights is None else self._weights[day]
