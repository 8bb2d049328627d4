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

    The end is optional, for the table and for each row. A row without one lasts 0 seconds. An end
    before its start is noted in the table's journal as a reason to refuse the file.
    """
    start_columns = time_columns(table, "day", "time")
    end_fields = []
    if start_columns:  # there are none in a table without rows, or in one that will be refused
        end_fields = [field for field in END_FIELDS if is_end_column(table, field, start_columns)]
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
    if not end_columns:  # every row's end is blank
        return Periods(start)

    seconds = np.zeros(len(table))
    end = end_columns[-1]  # of two columns this is the time, which holds its own date
    lengths, whole_days = seconds_until(end, order, start_columns, start, has_end)
    seconds[has_end] = lengths
    shortest = DAY if whole_days else 0  # from day 3 to day 3 is one whole day
    too_early = has_end & (seconds < shortest)
    table.problem(too_early, "the end lies before the start")
    table.note(f"a record counts on each day up to its {quoted(table.headings[end_fields[0]])}")
    return Periods(start, seconds.clip(0), whole_days)


def is_end_column(table: Table, field: str, start_columns: list[Stamps]) -> bool:
    """Whether the table has that field, and it says when the records end.

    `field` is "end" or "end_time". Its cells must be of the same kind as those of the
    `start_columns`: dates or numbers, or clock times if the starts have a time of day.

    A survey's export may also have a "start" and an "end" that say when the form was filled in. So
    the end does not count if a column such as "start" went unused, or if the start times lie on
    other dates than the records' days. A column that does not count gets a note.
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
    kinds_match = bool(end_kinds & start_kinds)
    if kinds_match and not has_unused_start and not starts_on_other_days(start_columns):
        return True
    table.note(f"ignored {quoted(table.headings[field])} after all: it does not end the records")
    return False


def starts_on_other_days(start_columns: list[Stamps]) -> bool:
    """Whether a table has both a day and a start time, and their dates differ in most rows.

    That happens in a diary that is filled in later, where the time is that of filling it in.
    """
    kinds = [column.kind for column in start_columns]
    if kinds != [Kind.DATE, Kind.DATE]:  # a time that includes its date is of the kind DATE too
        return False
    day, time = start_columns
    # Dates may have the day first (dmy) or the month (mdy). A match in either reading counts.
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
    finest_start = start_columns[-1]  # the time, if there is both a day and a time
    if end_column.kind == Kind.CLOCK:  # 23:00 to 01:00 ends on the next day
        return (end_column.clock - finest_start.clock[has_end]) % DAY, False
    end = times_of_column(end_column, order, unit_from=matching_start(end_column, start_columns))
    # `instants` (on one clock for all) and `local` (wall clock) are seconds, or None for bare days.
    if end.instants is not None and start.instants is not None:
        return end.instants - start.instants[has_end], False
    # Starts that all say 00:00 were read as bare days. Beside ends with a time, they mean midnight.
    starts_have_clock = ":" in finest_start.table.cell(finest_start.field, 0)
    if end.local is not None and starts_have_clock:
        return end.local - start.days[has_end] * DAY, False
    return (end.days - start.days[has_end] + 1.0) * DAY, True


def matching_start(end_column: Stamps, start_columns: list[Stamps]) -> Stamps:
    """The column of starts from which a column of ends takes its unit, such as days or seconds.

    `start_columns` are a day or a time, or both in that order. Given both, ends headed "end_day" go
    with the day, and ends headed "end" with the time. But the `kind` of the cells (dates or
    numbers) comes first: if only one start column has the same kind as the ends, it is chosen.
    """
    same_kind = [column for column in start_columns if column.kind == end_column.kind]
    candidates = same_kind or start_columns
    ends_are_days = "day" in end_column.table.simple_heading(end_column.field)
    return candidates[0] if ends_are_days else candidates[-1]


def with_long_durations(periods: Periods, minutes: Floats) -> Periods:
    """The `periods`, with a length for each record whose duration is over a day.

    `minutes` holds each record's duration. One of 3000 minutes gets a length of 180,000 seconds,
    and so covers several days. One of a day or less gets 0, which keeps it on the day on which it
    starts. If the file gave ends, `periods.seconds` is set already, and nothing changes.
    """
    is_long = minutes > DAY / 60  # DAY is in seconds
    if periods.seconds is not None or not is_long.any():
        return periods
    return replace(periods, seconds=np.where(is_long, 60 * minutes, 0))


def days_covered(periods: Periods, day_start: float) -> Ints:
    """On how many days each period lies, if days begin at the hour `day_start`.

    With days from midnight, 23:00 to 02:00 lies on 2. If the periods have no lengths (`seconds` is
    None), each lies on 1.
    """
    if periods.seconds is None:
        return np.broadcast_to(1, len(periods.start.days))
    until = seconds_into_day(periods, day_start) + periods.seconds
    until = np.round(until, 3)  # or a rounding error could add a day
    return np.maximum(np.ceil(until / DAY), 1).astype(np.int64)


def seconds_into_day(periods: Periods, day_start: float) -> Floats:
    """How many seconds into its day each period starts.

    Days begin at the hour `day_start`. If that is 4, a period from 05:00 gives 3600. The result is
    0 for periods that have no time of day.
    """
    if periods.start.local is None or periods.whole_days:
        return np.zeros(len(periods.start.days))
    return (periods.start.local - 3600 * day_start) % DAY


def cut_into_days(periods: Periods, day_start: float) -> Pieces:
    """Cut each period into one piece per day, where days begin at the hour `day_start`.

    Each piece has the row of its period, its own start, and its share of the period's length. With
    days from midnight, 23:00 to 02:00 gives two pieces, with shares of 1/3 and 2/3. Periods given
    as a first and a last day (`whole_days`) have a share of 1 on each day.
    """
    assert periods.seconds is not None
    # Periods of 2 and 3 days give the rows [0, 0, 1, 1, 1] and the days_later [0, 1, 0, 1, 2].
    piece_counts = days_covered(periods, day_start)
    rows = np.repeat(np.arange(len(piece_counts)), piece_counts)
    first_piece = piece_counts.cumsum() - piece_counts
    days_later = np.arange(len(rows)) - first_piece[rows]

    # Where each piece begins and ends, in seconds from the start of its period.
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
