"""From a table's columns of days or times to the day and the instant of each row."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from betis.data.text.dates import DAY, Stamps, stamps
from betis.data.text.headers import SECONDS_IN, TIME_UNITS
from betis.data.text.table import Table
from betis.support.arrays import Floats, Ints
from betis.support.days import MAX_DAYS, MAX_GAP, NOTED_GAP, day_labels

UNIX_TIMES = (1e9, 4e9)  # seconds: the years 2001 to 2096


@dataclass(frozen=True)
class Times:
    days: Ints  # (rows,); days since 1970 if `dated`
    seconds: Floats | None  # (rows,): each row's instant, or None if the file has whole days only
    dated: bool


def read_times(table: Table, *names: str, sparse: bool = False) -> Times:
    """From a field of days, or of times, or from a day in one and the time in the other."""
    names = tuple(name for name in names if name in table.headings)
    if not (names and len(table.lines)):
        return Times(np.zeros(len(table.lines), dtype=np.int64), None, dated=False)
    known = len(table.problems)
    name, main = names[0], stamps(table, names[0])
    kind, time = kind_of(table, name, main), stamps(table, "time") if names[1:] else None
    if kind == "clock":
        raise table.error(
            int(table.lines[0]), f"{name} {table.first(name, np.ones(1, bool))} has no date"
        )
    if time is not None and kind_of(table, "time", time) == "clock":
        main["clock"], main["offset"], time = time["clock"], time["offset"], None
    if kind == "date":
        times = from_days(table, main[date_order(table, name, main)], main, dated=True)
    else:
        times = from_numbers(table, name, main)
    if time is not None:
        table.note("took the day from the day column; time only tells rows apart")
        times = replace(times, seconds=instants_beside_days(table, time, times))
    if len(table.problems) == known:
        check_span(table, times, sparse)
    return times


def kind_of(table: Table, name: str, cells: Stamps) -> str:
    kinds = np.isinf(cells["mdy"]) + np.int8(2) * (np.isnan(cells["dmy"]) & np.isnan(cells["mdy"]))
    words, odd = ["date", "number", "clock"], kinds != kinds[0]
    if odd.any():
        first = f"{table.place(~odd)} has a {words[kinds[0]]}"
        raise table.error(
            odd, f"{name} {table.first(name, odd)} is a {words[kinds[odd][0]]}, but {first}"
        )
    return words[int(kinds[0])]


def date_order(table: Table, name: str, cells: Stamps) -> str:
    order, cannot = table.options.date_order, {o: np.isnan(cells[o]) for o in ("dmy", "mdy")}
    if order is None and (settled := cannot["dmy"] | cannot["mdy"]).any():
        order = "mdy" if cannot["dmy"][settled.argmax()] else "dmy"
        example = f"{table.first(name, settled)} on {table.place(settled)}"
        table.note(f"read dates as {order}, as {example} requires")
    if order is None and (either := cells["dmy"] != cells["mdy"]).any():
        cause = "could have the day or the month first; give --date-order dmy or mdy"
        raise table.error(either, f"{table.first(name, either)} {cause}")
    if (odd := cannot[order := order or "dmy"]).any():
        raise table.error(
            odd, f"{table.first(name, odd)} is not in the order {order}, as others are"
        )
    return order


def seconds_per_unit(table: Table, name: str, numbers: Floats) -> float:
    stated, given = TIME_UNITS.get(table.heading(name)), table.options.time_unit
    if given and (name == "time" or (name == "day" and not stated)):
        return SECONDS_IN[given]
    if stated or name != "time":
        if not stated and re.search("step|slot|tick|hour|minute|second|week", table.heading(name)):
            table.note(f"warning: counted each {table.headings[name]!r} as a whole day")
        return stated or DAY
    for unit in (1, 0.001):  # far too large to be days, so this is no guess
        if UNIX_TIMES[0] <= np.median(numbers) * unit <= UNIX_TIMES[1]:
            return unit
    cause = "could be days or seconds; give --time-unit s, min, h or days if it is one of those"
    raise table.error(int(table.lines[0]), f"time {table.first(name, np.ones(1, bool))} {cause}")


def from_numbers(table: Table, name: str, cells: Stamps) -> Times:
    numbers = cells["dmy"]
    seconds = numbers * (unit := seconds_per_unit(table, name, numbers))
    if unit < DAY and np.median(seconds) >= UNIX_TIMES[0] / 10:
        table.note(f"read the times as Unix time, in {table.options.timezone or 'UTC'}")
        return timed(table, on_the_clock(table, seconds), seconds, dated=True)
    if unit < DAY or (name == "time" and (numbers % 1).any()):
        table.note("counted days from time 0, taken as the midnight that starts day 0")
        return timed(table, seconds, seconds, dated=False)
    broken = numbers % 1 != 0
    table.problem(broken, f"{name} {numbers[broken.argmax()]:g} is not whole")
    if not 19_000_000 < np.median(numbers) < 21_000_000:
        return from_days(table, numbers, cells, dated=False)
    dates = pd.to_datetime(numbers.astype(int).astype(str), format="%Y%m%d", errors="coerce")
    if (broken := np.asarray(dates.isna())).any():
        raise table.error(broken, f"{table.first(name, broken)} is not a date")
    return from_days(table, dates.to_numpy("datetime64[D]").astype(float), cells, dated=True)


def from_days(table: Table, days: Floats, cells: Stamps, dated: bool) -> Times:
    if not cells["clock"].any():  # dates that a program wrote with 00:00 are still dates
        return Times(days.astype(np.int64), None, dated)
    written, zoned = days.astype(float) * DAY + cells["clock"], ~np.isnan(cells["offset"])
    instants = written - np.nan_to_num(cells["offset"])
    if zoned.any() and table.options.timezone and dated:
        local = as_pandas(written[~zoned]).tz_localize(
            table.options.timezone, np.ones((~zoned).sum(), bool), nonexistent="shift_forward"
        )
        instants[~zoned] = local.tz_convert(None).to_numpy("datetime64[ms]").astype(float) / 1000
        written[zoned] = on_the_clock(table, instants[zoned])
    elif zoned.all():
        table.note("took each day from the time as written; --timezone converts them")
    elif zoned.any():
        cause = "some times have an offset from UTC and some have none; --timezone says where"
        if "lat" in table.columns:  # there, who meets whom hangs on it
            table.problem(~zoned, f"{cause} those were taken")
        table.note(f"warning: {cause} those were taken, and UTC was assumed")
    return timed(table, written, instants, dated)


def as_pandas(seconds: Floats) -> pd.DatetimeIndex:
    return pd.DatetimeIndex((seconds.clip(-9e9, 9e9) * 1000).astype("datetime64[ms]"))


def on_the_clock(table: Table, instants: Floats) -> Floats:
    local = as_pandas(instants).tz_localize("UTC").tz_convert(table.options.timezone or "UTC")
    return local.tz_localize(None).to_numpy("datetime64[s]").astype(float)


def timed(table: Table, local: Floats, instants: Floats, dated: bool) -> Times:
    return Times(
        ((local - 3600 * table.options.day_start) // DAY).astype(np.int64), instants, dated
    )


def instants_beside_days(table: Table, time: Stamps, times: Times) -> Floats | None:
    """A time that runs on over the days also shows whether the day column starts again."""
    if np.isinf(time["mdy"][0]):
        seconds = time["dmy"] * seconds_per_unit(table, "time", time["dmy"])
    else:
        month_first = np.isnan(time["dmy"]).any() or table.options.date_order == "mdy"
        whole_days = time["mdy" if month_first else "dmy"].astype(float)
        seconds = whole_days * DAY + time["clock"] - np.nan_to_num(time["offset"])
    by_day = pd.Series(seconds).groupby(times.days).agg(["min", "max"])
    overtaken = by_day.index[by_day["min"] < by_day["max"].cummax().shift() - 1.5 * DAY]
    if not times.dated and len(overtaken) and np.ptp(by_day["min"]) > DAY:
        cause = "the day goes back while the time goes on, as the day of a month does"
        table.problem(times.days == overtaken[0], f"{cause}; remove that column, or write dates")
    return seconds if (seconds % DAY).any() else None


def check_span(table: Table, times: Times, sparse: bool = False) -> None:
    """Refuse a stray date, which would add years of empty days, and point out lesser gaps.

    In a `sparse` file, such as one of reports, months without a row are nothing unusual.
    """
    limit, in_file_order = MAX_DAYS if sparse else MAX_GAP, pd.unique(times.days)
    names = day_labels(days := np.sort(in_file_order), times.dated)
    gaps = np.diff(days, append=days[-1])
    at = int(gaps.argmax())
    if gaps[at] > limit:
        stray = at if np.mean(times.days <= days[at]) <= 0.5 else at + 1
        cause = f"day {names[stray]} lies {gaps[at]:,} days from the rest (the limit is {limit})"
        table.problem(times.days == days[stray], f"{cause}; correct or remove it")
    elif days[-1] - days[0] >= MAX_DAYS:
        table.problem(None, f"runs from {names[0]} to {names[-1]}, over {MAX_DAYS} days")
    like_a_month = 1 <= days[0] <= 3 and 28 <= days[-1] <= 31 and gaps[at] > 7
    if like_a_month and not sparse and np.array_equal(in_file_order, np.roll(days, -at - 1)):
        cause = f"day {days[0]} follows day {days[-1]}, so these are days of a month"
        table.problem(times.days == days[0], f"{cause}; write dates, or count the days on")
    if gaps[at] > NOTED_GAP and not sparse:
        table.note(f"no rows between days {names[at]} and {names[at + 1]}; those days are kept")
