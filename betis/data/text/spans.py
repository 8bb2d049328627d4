"""Checks on the days of a file as a whole: stray dates, gaps, and days of a month."""

import numpy as np
import pandas as pd

from betis.data.text.table import Table
from betis.data.text.times import Times
from betis.support.arrays import Ints
from betis.support.days import MAX_DAYS, MAX_GAP, NOTED_GAP, day_labels


def check_span(table: Table, times: Times) -> None:
    """Add a problem if the rows' days lie too far apart to be those of one study.

    This is for files such as reports, in which months without a row are nothing unusual.
    """
    if len(table):
        check_strays(table, times, np.unique(times.days), MAX_DAYS)


def check_span_of_log(table: Table, times: Times, covered: Ints) -> None:
    """Check the days of a log of contacts or positions, which should have rows on most days.

    `times` are those at which its rows start, and `covered` holds all days that any row covers.
    """
    if len(table) == 0:
        return
    days = np.sort(pd.unique(covered))
    check_strays(table, times, days, MAX_GAP)
    if len(days) == 1:
        return
    gaps = np.diff(days)
    widest = int(gaps.argmax())
    if gaps[widest] > NOTED_GAP:
        before, after = day_labels(days[widest : widest + 2], times.dated)
        table.note(f"no rows between days {before} and {after}; those days are kept")

    like_a_month = 1 <= days[0] <= 3 and 28 <= days[-1] <= 31 and gaps[widest] > 7
    late_days_first = np.roll(days, -widest - 1)
    if like_a_month and np.array_equal(pd.unique(times.days), late_days_first):
        cause = f"day {days[0]} follows day {days[-1]}, so these are days of a month"
        table.problem(times.days == days[0], f"{cause}; write dates, or count the days on")


def check_strays(table: Table, times: Times, days: Ints, limit: int) -> None:
    """Add one problem for all rows that a gap of over `limit` days parts from the bulk.

    A stray date would add years of empty days. `days` are the table's distinct days, sorted.
    """
    blocks = np.split(days, np.flatnonzero(np.diff(days) > limit) + 1)
    if len(blocks) == 1:
        if days[-1] - days[0] >= MAX_DAYS:
            first, last = day_labels(days[[0, -1]], times.dated)
            table.journal.problem(f"runs from {first} to {last}, over {MAX_DAYS} days")
        return
    block_of_row = np.searchsorted([block[-1] for block in blocks], times.days)
    rows_in_block = np.bincount(block_of_row)
    bulk = np.flatnonzero(rows_in_block == rows_in_block.max())[-1]
    strays = block_of_row != bulk
    day = times.days[strays.argmax()]
    distance = np.abs(blocks[bulk] - day).min()
    way_on = "it and all others that do" if strays.sum() > 1 else "it"
    table.problem(
        strays,
        f"day {day_labels(day, times.dated)} lies {distance:,} days from the rest "
        f"(the limit is {limit}); correct or remove {way_on}",
    )
