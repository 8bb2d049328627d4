"""Line lists: one row per case, with the day on which the symptoms began."""

from typing import Any

import numpy as np
import pandas as pd

from betis.data.text import cells, headers
from betis.data.text.layout import Source, open_table
from betis.data.text.options import Options
from betis.data.text.table import NO_VALUE
from betis.data.text.times import read_times
from betis.support.days import day_labels

FIELDS = [headers.CASE, headers.ONSET, headers.END]


def read_cases(path: Source, **options: Any) -> pd.DataFrame:
    """Read a line list into a table of user, onset and end. See `read_contacts` for the options.

    The end is the last day with symptoms. Either day may be missing.
    """
    table = open_table(path, FIELDS, Options(**options)).filled("user")
    users, [user] = cells.ids(table, "user")
    ids_are_sound = not table.problems
    cases, kinds = pd.DataFrame({"user": users[user]}), set()
    for name in "onset", "end":
        known = ~table.columns[name].holds(NO_VALUE)
        times = read_times(table.select(known), name, sparse=True)
        days = pd.Series(day_labels(times.days, times.dated), index=np.flatnonzero(known))
        cases[name] = days if times.dated else days.astype("Int64")
        kinds |= {times.dated} if known.any() else set()
    if len(kinds) > 1:
        raise table.error(None, "onset and end must both be dates, or both be numbers")
    if (undated := cases["onset"].isna().to_numpy()).any():
        first = f"{table.first('user', undated)} on {table.place(undated)}"
        table.note(
            f"cases with no date of onset, of whom nothing is assumed: {undated.sum():,} ({first})"
        )
    if cases["end"].notna().any() and not undated.all():
        early = (cases["end"] < cases["onset"]).fillna(False).to_numpy(dtype=bool)
        table.problem(early, "the end lies before the onset")
    table.note_left_out(repeated := cases.duplicated().to_numpy(), "repeated rows")
    if (twice := cases.duplicated("user").to_numpy() & ~repeated).any() and ids_are_sound:
        cause = "is listed again with other days, and nobody is infected twice in this model"
        table.problem(twice, f"user {table.first('user', twice)} {cause}; keep one")
    table.refuse_if_problems()
    return table.with_attrs(cases[~repeated].reset_index(drop=True))
