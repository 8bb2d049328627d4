"""From a table's columns of days or times to the day and the instant of each row."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from betis.data.text.dates import DAY, Kind
from betis.data.text.headers import SECONDS_IN, TIME_UNITS
from betis.data.text.journal import quoted
from betis.data.text.stamps import Stamps, date_order, read_stamps
from betis.data.text.table import Table
from betis.support.arrays import Floats, Ints
from betis.support.days import serial_date_hint

EARLIEST_UNIX_TIME = 1e9  # seconds: the year 2001
LATEST_UNIX_TIME = 4e9  # 2096
MIXED_ZONES = "some times have an offset from UTC and some have none; --timezone says where"


@dataclass(frozen=True, eq=False)
class Times:
    """When each row of a table happened. The arrays have shape (rows,).

    Attributes:
        days: The day, counted from 1970 if `dated`.
        dated: Whether the file has dates, as opposed to numbered days.
        instants: In seconds, on a clock that all rows share. None if the file has whole days only.
        local: The same on the clock by which days are counted.
    """

    days: Ints
    dated: bool
    instants: Floats | None = None
    local: Floats | None = None


def read_times(table: Table) -> Times:
    """When each row happened, from the table's field day, or its field time, or both."""
    columns = time_columns(table, "day", "time")
    return times_of(table, columns, date_order(table, columns))


def time_columns(table: Table, *fields: str) -> list[Stamps]:
    """The stamps of those fields that the table has. Days followed by clocks become one column."""
    if len(table) == 0:
        return []
    columns = [read_stamps(table, field) for field in fields if table.has(field)]
    if len(columns) == 2 and columns[1].kind == Kind.CLOCK:
        days, clocks = columns
        return [replace(days, clock=clocks.clock, offset=clocks.offset)]
    return columns


def times_of(table: Table, columns: list[Stamps], order: str | None) -> Times:
    """When each row of a table happened, given its `time_columns` and its `date_order`."""
    if not columns:
        return Times(np.zeros(len(table), dtype=np.int64), dated=False)
    times = times_of_column(columns[0], order, counted_like=columns[0])
    if len(columns) == 1:
        return times
    table.note("took the day from the day column; time only tells rows apart")
    return with_instants(times, columns[1], order)


def times_of_column(column: Stamps, order: str | None, counted_like: Stamps) -> Times:
    """The times in one column: dates in that `order`, or numbers in the unit of `counted_like`."""
    if column.kind == Kind.DATE:
        return on_days(column, column.dates(order), dated=True)
    if column.kind == Kind.NUMBER:
        return from_numbers(column, seconds_per_unit(counted_like), counted_like.field == "time")
    table = column.table
    cause = f"{column.field} {table.cell(column.field, 0)} has no date"
    raise table.journal.error(cause, table.place(0))


def seconds_per_unit(column: Stamps) -> float:
    """How many seconds a 1 stands for in a column of numbers, by the options, heading or size."""
    table = column.table
    heading = table.heading(column.field)
    stated = TIME_UNITS.get(heading)
    option_applies = column.field == "time" or (column.field == "day" and not stated)
    if table.options.time_unit and option_applies:
        return SECONDS_IN[table.options.time_unit]
    if stated:
        return stated
    if column.field != "time":
        if re.search("step|slot|tick|hour|minute|second|week", heading):
            table.note(
                f"warning: counted each {quoted(table.headings[column.field])} as a whole day"
            )
        return DAY
    typical = float(np.median(column.number))
    for unit in 1, 0.001:  # far too large to be days, so this is no guess
        if EARLIEST_UNIX_TIME <= typical * unit <= LATEST_UNIX_TIME:
            return unit
    cause = (
        f"time {table.cell('time', 0)} could be days or seconds; give --time-unit s, min, h or "
        "days if it is one of those"
    )
    raise table.journal.error(cause + serial_date_hint(typical), table.place(0))


def from_numbers(column: Stamps, unit: float, allow_fractions: bool) -> Times:
    """The times in a column of numbers, in which a 1 stands for `unit` seconds.

    Days may be fractions only if `allow_fractions`. A number such as 20210314 is a date.
    """
    table = column.table
    numbers = column.number
    seconds = numbers * unit
    if unit < DAY and np.median(seconds) >= EARLIEST_UNIX_TIME / 10:
        table.note(f"read the times as Unix time, in {table.options.timezone or 'UTC'}")
        return timed(table, seconds, on_local_clock(seconds, table.options.timezone), dated=True)
    fractions = numbers % 1 != 0
    if unit < DAY or (allow_fractions and fractions.any()):
        table.note("counted days from time 0, taken as the midnight that starts day 0")
        return timed(table, seconds, seconds, dated=False)
    example = numbers[fractions.argmax()]
    table.problem(fractions, f"{column.field} {example:g} is not whole{serial_date_hint(example)}")
    typical = float(np.median(numbers))
    if not 19_000_000 < typical < 21_000_000:
        if serial_date_hint(typical):
            table.note(f"took {column.field} to count days{serial_date_hint(typical)}")
        return on_days(column, numbers, dated=False)

    dates = pd.to_datetime(numbers.astype(int).astype(str), format="%Y%m%d", errors="coerce")
    broken = np.asarray(dates.isna())
    if broken.any():
        raise table.error(broken, f"{table.first(column.field, broken)} is not a date")
    return on_days(column, dates.to_numpy("datetime64[D]").astype(float), dated=True)


def on_days(column: Stamps, days: Floats, dated: bool) -> Times:
    """The times of a column whose rows lie on these `days`, at the clock times that it gives."""
    table = column.table
    if not column.clock.any():  # dates that a program wrote with 00:00 are still dates
        return Times(days.astype(np.int64), dated)
    written = days.astype(float) * DAY + column.clock
    zoned = ~np.isnan(column.offset)
    if not zoned.any():
        return timed(table, written, written, dated)

    instants = written - np.nan_to_num(column.offset)
    timezone = table.options.timezone
    if timezone and dated:
        instants[~zoned] = as_unix_time(written[~zoned], timezone)
        written[zoned] = on_local_clock(instants[zoned], timezone)
    elif zoned.all():
        table.note("took each day from the time as written; --timezone converts them")
    else:
        table.note(f"warning: {MIXED_ZONES} those were taken, and UTC was assumed")
    return timed(table, instants, written, dated)


def check_zones_agree(column: Stamps) -> None:
    """Add a problem if only some times have an offset, and no option gives the others' zone."""
    unzoned = np.isnan(column.offset)
    if column.clock.any() and not unzoned.all() and not column.table.options.timezone:
        column.table.problem(unzoned, f"{MIXED_ZONES} those were taken")


def timed(table: Table, instants: Floats, local: Floats, dated: bool) -> Times:
    """`Times` with these two clocks, whose days begin at the hour that the table's options give."""
    days = local - 3600 * table.options.day_start
    days //= DAY
    return Times(days.astype(np.int64), dated, instants, local)


def as_datetimes(seconds: Floats) -> pd.DatetimeIndex:
    """Seconds since 1970 as pandas times, cut to the centuries that those can hold."""
    return pd.DatetimeIndex((seconds.clip(-9e9, 9e9) * 1000).astype("datetime64[ms]"))


def on_local_clock(unix_time: Floats, timezone: str | None) -> Floats:
    """What the clocks of a zone, or of UTC, show at each Unix time, in seconds since 1970."""
    local = as_datetimes(unix_time).tz_localize("UTC").tz_convert(timezone or "UTC")
    return local.tz_localize(None).to_numpy("datetime64[s]").astype(float)


def as_unix_time(local: Floats, timezone: str) -> Floats:
    """The inverse of `on_local_clock`. An hour that comes twice is taken to be summer time."""
    is_summer = np.ones(len(local), dtype=bool)
    zoned = as_datetimes(local).tz_localize(timezone, is_summer, nonexistent="shift_forward")
    milliseconds: Floats = zoned.tz_convert(None).to_numpy("datetime64[ms]").astype(float)
    return milliseconds / 1000


def with_instants(times: Times, column: Stamps, order: str | None) -> Times:
    """The days of `times`, with the instants that another `column` of dates or numbers gives."""
    if column.kind == Kind.NUMBER:
        local = column.number * seconds_per_unit(column)
    else:
        local = column.dates(order or "dmy").astype(float) * DAY + column.clock
    instants = local - np.nan_to_num(column.offset)
    if not times.dated:
        check_days_run_on(column.table, times.days, instants)
    if not (instants % DAY).any():
        return Times(times.days, times.dated)
    return Times(times.days, times.dated, instants, local)


def check_days_run_on(table: Table, days: Ints, instants: Floats) -> None:
    """Add a problem if the rows' numbered `days` start again while their `instants` go on."""
    by_day = pd.Series(instants).groupby(days).agg(["min", "max"])
    instants_run_on = np.ptp(by_day["min"]) > DAY  # and don't start again on every day
    latest_so_far = by_day["max"].cummax().shift()
    too_early = by_day.index[by_day["min"] < latest_so_far - 1.5 * DAY]
    if instants_run_on and len(too_early):
        cause = "the day goes back while the time goes on, as the day of a month does"
        table.problem(days == too_early[0], f"{cause}; remove that column, or write dates")
