"""Tables with a column of days, which are whole numbers or dates. A date counts from 1970."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from betis.support.arrays import Ints, whole_numbers
from betis.support.checks import InputError

MAX_DAYS = 3660
MAX_GAP = 180  # days without a contact record; a longer gap is taken for a stray date
NOTED_GAP = 14


def is_dated(days: pd.Series) -> bool:
    return pd.api.types.is_datetime64_any_dtype(days)


def day_numbers(days: pd.Series) -> Ints:
    """A date with a time zone is the day on its own clock, not that in UTC."""
    if days.isna().any():
        raise InputError("a table has a row without a day")
    if is_dated(days):
        return np.asarray(days.dt.tz_localize(None).to_numpy("datetime64[D]"), dtype=np.int64)
    try:
        return whole_numbers("day", days.to_numpy(dtype=float))
    except (ValueError, TypeError):
        raise InputError("the column day must hold whole numbers or pandas dates") from None


def day_labels(numbers: Any, dated: bool) -> NDArray[Any]:
    """The inverse of `day_numbers`."""
    return np.asarray(numbers, dtype=np.int64).astype("datetime64[D]" if dated else np.int64)


def day_range(table: pd.DataFrame) -> range:
    """A table's days, with those on which its file had rows but no contact came of them."""
    is_whole = table.attrs.get("rows") == len(table)  # pandas hands `attrs` on to a selection too
    days = [*table.attrs["days"]] if is_whole else []
    if len(table):
        numbers = day_numbers(table["day"])
        days += [int(numbers.min()), int(numbers.max())]
    span = range(min(days, default=0), max(days, default=0) + 1)
    if len(span) > MAX_DAYS:
        raise InputError(f"the table spans {len(span):,} days; the limit is {MAX_DAYS:,}")
    return span


def contacts_by_day(
    table: pd.DataFrame, ids: pd.Index, days: range
) -> tuple[list[Ints], list[NDArray[Any]] | None]:
    """From a table of day, user_a, user_b: per day, an (m, 2) array of positions in `ids`.

    Also returns each day's weights, if the table has a column weight.
    """
    day = day_numbers(table["day"])
    order = np.argsort(day, kind="stable")
    cuts = np.searchsorted(day[order], days[1:])
    met = np.column_stack([ids.get_indexer(pd.Index(table[c])) for c in ("user_a", "user_b")])
    weights = np.split(table["weight"].to_numpy()[order], cuts) if "weight" in table else None
    return np.split(met[order], cuts), weights


def ids_in(table: pd.DataFrame) -> pd.Index:
    """Everyone in a table of contacts, also those whom `read_contacts` found no contact for."""
    if table[["user_a", "user_b"]].isna().any(axis=None):
        raise InputError("the contacts have a row without a user")
    named = [table[column].astype("category").cat.categories for column in ("user_a", "user_b")]
    return named[0].union(named[1])
