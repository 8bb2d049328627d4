"""Recorded contacts in place of the paper's town, for outbreaks simulated on real networks."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from betis import pairs
from betis.arrays import Ints, whole_numbers
from betis.checks import InputError, check_columns, check_type
from betis.data.span import day_numbers, day_range
from betis.streams import Stream, generator

Recording = pd.DataFrame | Sequence[ArrayLike]


def contacts_by_day(table: pd.DataFrame, ids: pd.Index, days: range) -> list[Ints]:
    """A table of day, user_a, user_b as one (m, 2) array of positions in `ids` for each day."""
    day = day_numbers(table["day"])
    order = np.argsort(day, kind="stable")
    met = np.column_stack([ids.get_indexer(pd.Index(table[c])) for c in ("user_a", "user_b")])
    return np.split(met[order], np.searchsorted(day[order], days[1:]))


def ids_in(table: pd.DataFrame) -> pd.Index:
    """Everyone in a table of contacts, also those whom `read_contacts` found no contact for."""
    if table[["user_a", "user_b"]].isna().any(axis=None):
        raise InputError("the contacts have a row without a user")
    named = [table[column].astype("category").cat.categories for column in ("user_a", "user_b")]
    return named[0].union(named[1])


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
