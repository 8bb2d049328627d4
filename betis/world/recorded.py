"""Recorded contacts in place of the paper's town, for outbreaks simulated on real networks."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from betis.support import pairs
from betis.support.arrays import Ints, whole_numbers
from betis.support.checks import InputError, check_columns, check_type
from betis.support.days import contacts_by_day, day_range, ids_in
from betis.support.streams import Stream, generator

Recording = pd.DataFrame | Sequence[ArrayLike]


def shuffled(recording: Recording, seed: int) -> tuple[pd.Index, list[Ints]]:
    """The people's ids in a random order, and each day's contacts as positions in that order.

    The users are the first people, and ids in real files are often sorted by group.
    """
    if isinstance(recording, pd.DataFrame):
        check_columns("contacts", recording, "day", "user_a", "user_b")
        ids = ids_in(recording)
        days = contacts_by_day(recording, ids, day_range(recording)) if len(ids) else []
    else:
        check_type("contacts", recording, Iterable)
        days = [whole_numbers("contacts", day) for day in recording]
        ids = pd.RangeIndex(1 + max((int(day.max(initial=-1)) for day in days), default=-1))
    if len(ids) == 0:
        raise InputError("the contacts name nobody")
    order = generator(seed, Stream.MOVEMENT).permutation(len(ids))
    position = np.argsort(order)
    return ids[order], [pairs.clean(position[pairs.clean(d, len(ids))], len(ids)) for d in days]
