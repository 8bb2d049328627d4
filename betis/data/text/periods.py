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
SAMPLE = 1000  # texts that are enough to show what kind of column it is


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
    """When each row starts (the fields day and time), and how long it lasts (end and end_time).

    The end is optional, for the table and for each row. An end before its start is a problem.
    """
    start_columns = time_columns(table, "day", "time")
    end_fields = [
        field
        for field in END_FIELDS
        if start_columns and is_end_column(table, field, start_columns)
    ]
    if not end_fields:
        return Periods(times_of(table, start_columns, date_order(table, start_columns)))

    has_end = np.ones(len(table), dtype=bool)
    for field in end_fields:
        has_end &= ~table.columns[field].holds(NO_VALUE)
    if not has_end.all():
        table.note(f"records without an end count on their first day: {(~has_end).sum():,}")
    end_columns = time_columns(table.select(has_end), *end_fields)
    order = date_order(table, start_columns + end_columns)
    start = times_of(table, start_columns, order)
    if not end_columns:
        return Periods(start)

    seconds = np.zeros(len(table))
    seconds[has_end], whole_days = seconds_until(
        end_columns[-1], order, start_columns, start, has_end
    )
    shortest = DAY if whole_days else 0
    too_early = has_end & (seconds < shortest)
    table.problem(too_early, "the end lies before the start")
    table.note(f"a record counts on each day up to its {quoted(table.headings[end_fields[0]])}")
    return Periods(start, seconds.clip(0), whole_days)


def is_end_column(table: Table, field: str, start_columns: list[Stamps]) -> bool:
    """Whether the table has that field, and it says when the records end.

    Its cells must be of the same kind as the `start_columns`: dates or numbers, or clock times if
    the starts have those. And it must not belong to another start, such as that of a survey form.
    A column that fails is ignored, with a note.
    """
    if not table.has(field):
        return False
    end_kinds = set()
    for text in table.columns[field].texts[:SAMPLE]:
        with suppress(ValueError):
            end_kinds.add(parse_stamp(text).kind)
    start_kinds = {column.kind for column in start_columns}
    if start_columns[-1].clock.any():
        start_kinds.add(Kind.CLOCK)
    has_unused_start = any(simplified(heading) in STARTS for heading in table.ignored)
    if end_kinds & start_kinds and not has_unused_start and not starts_on_other_days(start_columns):
        return True
    table.note(f"ignored {quoted(table.headings[field])} after all: it does not end the records")
    return False


def starts_on_other_days(start_columns: list[Stamps]) -> bool:
    """Whether a table has both a day and a start time, and their dates differ in most rows.

    That happens in a diary that is filled in later, where the time is that of filling it in.
    """
    if [column.kind for column in start_columns] != [Kind.DATE, Kind.DATE]:
        return False
    day, time = start_columns
    same_date = (day.dmy == time.dmy) | (day.mdy == time.mdy)
    return bool(same_date.mean() < 0.5)


def seconds_until(
    end_column: Stamps, order: str | None, start_columns: list[Stamps], start: Times, has_end: Bools
) -> tuple[Floats, bool]:
    """How many seconds each record with an end lasts, and whether the ends are whole days.

    09:00 to 09:30 gives 1800 and False. Day 3 to day 4 gives two full days of seconds, and True.

    Args:
        end_column: The ends, of only those rows that `has_end` marks.
        order: Whether the file's dates are "dmy" or "mdy".
        start_columns: The day or the time at which all rows start, or both in that order.
        start: The times that were read from those.
        has_end: Which rows have an end.
    """
    finest_start = start_columns[-1]
    if end_column.kind == Kind.CLOCK:  # 23:00 to 01:00 ends on the next day
        return (end_column.clock - finest_start.clock[has_end]) % DAY, False
    end = times_of_column(end_column, order, unit_from=matching_start(end_column, start_columns))
    if end.instants is not None and start.instants is not None:
        return end.instants - start.instants[has_end], False
    # Starts that are all written with 00:00 were read as plain dates, but are times here.
    starts_have_clock = ":" in finest_start.table.cell(finest_start.field, 0)
    if end.local is not None and starts_have_clock:
        return end.local - start.days[has_end] * DAY, False
    return (end.days - start.days[has_end] + 1.0) * DAY, True


def matching_start(end_column: Stamps, start_columns: list[Stamps]) -> Stamps:
    """The start column whose unit the ends share: the day for "end_day", and else the time.

    `start_columns` are a day or a time, or both in that order. One of the ends' own kind wins.
    """
    same_kind = [column for column in start_columns if column.kind == end_column.kind]
    candidates = same_kind or start_columns
    ends_are_days = "day" in end_column.table.simple_heading(end_column.field)
    return candidates[0] if ends_are_days else candidates[-1]


def with_long_durations(periods: Periods, minutes: Floats) -> Periods:
    """In a file without ends, let each record of over a day last for its duration in `minutes`.

    Shorter records stay on the day on which they start. A file with ends is left as it is.
    """
    is_long = minutes > DAY / 60
    if periods.seconds is not None or not is_long.any():
        return periods
    return replace(periods, seconds=np.where(is_long, 60 * minutes, 0))


def days_covered(periods: Periods, day_start: float) -> Ints:
    """On how many days each period lies, if days begin at the hour `day_start`."""
    if periods.seconds is None:
        return np.broadcast_to(1, len(periods.start.days))
    until = seconds_into_day(periods, day_start) + periods.seconds
    until = np.round(until, 3)  # or a rounding error could add a day
    return np.maximum(np.ceil(until / DAY), 1).astype(np.int64)


def seconds_into_day(periods: Periods, day_start: float) -> Floats:
    """The seconds from the start of its day, at the hour `day_start`, to each period's start.

    They are 0 if the periods have no time of day.
    """
    if periods.start.local is None or periods.whole_days:
        return np.zeros(len(periods.start.days))
    return (periods.start.local - 3600 * day_start) % DAY


def cut_into_days(periods: Periods, day_start: float) -> Pieces:
    """Cut each period into one piece per day, where days begin at the hour `day_start`.

    With days from midnight, 23:00 to 02:00 gives two pieces, with shares of 1/3 and 2/3. Periods of
    whole days have a share of 1 on each.
    """
    assert periods.seconds is not None
    piece_counts = days_covered(periods, day_start)
    rows = np.repeat(np.arange(len(piece_counts)), piece_counts)
    first_piece = piece_counts.cumsum() - piece_counts
    days_later = np.arange(len(rows)) - first_piece[rows]  # 0, 1, ... within each record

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
