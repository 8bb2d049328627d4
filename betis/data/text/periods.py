"""Records that have an end as well as a start, and so may cover several days."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from betis.data.text.dates import DAY, Kind, parse_stamp
from betis.data.text.headers import STARTS, simplified
from betis.data.text.journal import quoted
from betis.data.text.stamps import Stamps, date_order
from betis.data.text.table import NO_VALUE, Table
from betis.data.text.times import Times, time_columns, times_of, times_of_column
from betis.support.arrays import Bools, Floats, Ints

END_FIELDS = ["end", "end_time"]


@dataclass(frozen=True, eq=False)
class Periods:
    """When each record of a table starts, and how long it lasts.

    Attributes:
        start: When each starts.
        seconds: How long each lasts, or 0 if it does not say, shape (rows,). None if none says.
        whole_days: Whether the file gives first and last days only, which count in full.
    """

    start: Times
    seconds: Floats | None = None
    whole_days: bool = False


@dataclass(frozen=True, eq=False)
class Pieces:
    """Records cut at the ends of days. The arrays have shape (pieces,).

    Attributes:
        rows: The record that each is a piece of.
        start: When each starts.
        shares: How much of the record's minutes each gets.
    """

    rows: Ints
    start: Times
    shares: Floats


def read_periods(table: Table) -> Periods:
    """The period of each row, from the fields day and time, and end and end_time if it has any."""
    starts = time_columns(table, "day", "time")
    fields = [field for field in END_FIELDS if starts and holds_ends(table, field, starts)]
    if not fields:
        return Periods(times_of(table, starts, date_order(table, starts)))

    has_end = np.ones(len(table), dtype=bool)
    for field in fields:
        has_end &= ~table.columns[field].holds(NO_VALUE)
    if not has_end.all():
        table.note(f"records without an end count on their first day: {(~has_end).sum():,}")
    ends = time_columns(table.select(has_end), *fields)
    order = date_order(table, starts + ends)
    start = times_of(table, starts, order)
    if not ends:
        return Periods(start)

    seconds = np.zeros(len(table))
    seconds[has_end], whole_days = seconds_until(ends[-1], order, starts, start, has_end)
    too_early = has_end & (seconds < (DAY if whole_days else 0))
    table.problem(too_early, "the end lies before the start")
    table.note(f"a record counts on each day up to its {quoted(table.headings[fields[0]])}")
    return Periods(start, seconds.clip(0), whole_days)


def holds_ends(table: Table, field: str, starts: list[Stamps]) -> bool:
    """Whether the table has that field, with values of a kind that can end what `starts` begin.

    A column that only has the heading of an end, or ends something else, is left out with a note.
    """
    if not table.has(field):
        return False
    kinds = set()
    for text in table.columns[field].texts[:1000]:
        with suppress(ValueError):
            kinds.add(parse_stamp(text).kind)
    fitting = {column.kind for column in starts}
    if starts[-1].clock.any():
        fitting.add(Kind.CLOCK)
    has_own_start = any(simplified(heading) in STARTS for heading in table.ignored)
    if kinds & fitting and not has_own_start and not starts_on_other_days(starts):
        return True
    table.note(f"ignored {quoted(table.headings[field])} after all: it does not end the records")
    return False


def starts_on_other_days(starts: list[Stamps]) -> bool:
    """Whether a day and a start time mostly differ in date, as when a diary is filled in later."""
    if [column.kind for column in starts] != [Kind.DATE, Kind.DATE]:
        return False
    day, time = starts
    same_date = (day.dmy == time.dmy) | (day.mdy == time.mdy)
    return bool(same_date.mean() < 0.5)


def seconds_until(
    ends: Stamps, order: str | None, starts: list[Stamps], start: Times, rows: Bools
) -> tuple[Floats, bool]:
    """The seconds from the `start` of the marked `rows` to their `ends`, which only they have.

    `starts` are the columns that `start` was read from, and `order` is that of the file's dates.
    Also returns whether the ends are last days, which then count in full.
    """
    if ends.kind == Kind.CLOCK:  # an end before the start is on the next day
        return (ends.clock - starts[-1].clock[rows]) % DAY, False
    alike = [column for column in starts if column.kind == ends.kind] or starts
    is_day = "day" in ends.table.heading(ends.field)
    end = times_of_column(ends, order, counted_like=alike[0] if is_day else alike[-1])
    if end.instants is not None and start.instants is not None:
        return end.instants - start.instants[rows], False
    all_start_at_midnight = ":" in starts[-1].table.cell(starts[-1].field, 0)
    if end.local is not None and all_start_at_midnight:
        return end.local - start.days[rows] * DAY, False
    return (end.days - start.days[rows] + 1.0) * DAY, True


def with_long_durations(periods: Periods, minutes: Floats) -> Periods:
    """The periods, in which those without an end last their `minutes` if that is over a day."""
    is_long = minutes > DAY / 60
    if periods.seconds is not None or not is_long.any():
        return periods
    return replace(periods, seconds=np.where(is_long, 60 * minutes, 0))


def days_covered(periods: Periods, day_start: float) -> Ints:
    """On how many days each period lies, if days begin at the hour `day_start`."""
    if periods.seconds is None:
        return np.broadcast_to(1, len(periods.start.days))
    until = seconds_into_day(periods, day_start) + periods.seconds
    return np.maximum(np.ceil(np.round(until, 3) / DAY), 1).astype(np.int64)


def seconds_into_day(periods: Periods, day_start: float) -> Floats:
    """How long after the hour `day_start` each period starts. Whole days start with the day."""
    if periods.start.local is None or periods.whole_days:
        return np.zeros(len(periods.start.days))
    return (periods.start.local - 3600 * day_start) % DAY


def cut_into_days(periods: Periods, day_start: float) -> Pieces:
    """One piece for each day on which a period lies, if days begin at the hour `day_start`."""
    assert periods.seconds is not None
    counts = days_covered(periods, day_start)
    rows = np.repeat(np.arange(len(counts)), counts)
    days_later = np.arange(len(rows)) - (counts.cumsum() - counts)[rows]

    # In seconds from the start of the record
    length = periods.seconds[rows]
    day_begins = days_later * DAY - seconds_into_day(periods, day_start)[rows]
    begins = np.maximum(day_begins, 0)
    ends = np.minimum(day_begins + DAY, length)

    shares = np.ones(len(rows))
    if not periods.whole_days:
        np.divide(ends - begins, length, out=shares, where=length > 0)
    start = periods.start
    instants = None if start.instants is None else start.instants[rows] + begins
    return Pieces(rows, Times(start.days[rows] + days_later, start.dated, instants), shares)
