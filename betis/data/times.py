"""From a file's columns of days or times to the day and the instant of each row."""

from dataclasses import dataclass
from datetime import UTC, tzinfo
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from betis.data.headers import SECONDS_IN, TIME_UNITS
from betis.data.stamps import DAY, Stamps, TimeParser
from betis.data.table import Table
from betis.support.arrays import Floats, Ints
from betis.support.checks import InputError, check_choice, check_number
from betis.support.days import MAX_DAYS, MAX_GAP, NOTED_GAP, day_labels

UNIX_TIMES = (1e9, 4e9)  # seconds: the years 2001 to 2096


@dataclass(frozen=True)
class Clock:
    """The readers' options for time. docs/data.md describes them."""

    time_unit: str | None = None
    timezone: str | None = None
    day_start: float = 0
    date_order: str | None = None

    def __post_init__(self) -> None:
        if self.time_unit is not None:
            check_choice("time_unit", self.time_unit, SECONDS_IN)
        if self.date_order is not None:
            check_choice("date_order", self.date_order, ["dmy", "mdy"])
        check_number("day_start", self.day_start, 0, 24)
        self.zone()

    def zone(self) -> tzinfo:
        try:
            return ZoneInfo(self.timezone) if self.timezone not in (None, "UTC") else UTC
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise InputError(
                f"timezone {self.timezone!r} is unknown; give a name such as Europe/Amsterdam"
            ) from None


@dataclass(frozen=True)
class Times:
    days: Ints  # (rows,); days since 1970 if `dated`
    seconds: Floats | None  # (rows,): each row's instant, or None if the file has whole days only
    dated: bool


class TimeColumns:
    """A table's `day` column, its `time` column, or a day in one and the clock in the other."""

    def __init__(self, table: Table, clock: Clock, sparse: bool = False) -> None:
        self.table, self.clock, self.sparse = table, clock, sparse
        self.parsers: dict[str, TimeParser] = {
            name: TimeParser() for name in ("day", "time") if name in table.columns
        }
        if not self.parsers:
            raise table.error(
                table.header_line, "no column day or time; name it (--column day=HEADING)"
            )

    def resolve(self, columns: dict[str, NDArray[Any]]) -> Times:
        """Take this file's time columns out of the `columns` read, and interpret them."""
        stamps = {name: columns.pop(name) for name in self.parsers}
        name = next(iter(stamps))
        if len(self.table.lines) == 0:
            return Times(np.empty(0, dtype=np.int32), None, dated=False)
        for column, parser in self.parsers.items():
            self._check_one_kind(column, parser)
        if "clock" in self.parsers[name].first:
            line, text = self.parsers[name].first["clock"]
            raise self.table.error(line, f"{name} {text!r} has no date")
        main = stamps[name]
        if len(stamps) == 2 and "clock" in self.parsers["time"].first:
            main["clock"], main["offset"] = stamps["time"]["clock"], stamps["time"]["offset"]
        if "date" in self.parsers[name].first:
            times = self._from_days(main[self._date_order(name)], main, dated=True)
        else:
            times = self._from_numbers(name, main)
        if len(stamps) == 2 and "clock" not in self.parsers["time"].first:
            self.table.note("took the day from the day column; time only tells rows apart")
            instant = np.nan_to_num(stamps["time"]["day_first"], nan=0) * (
                DAY if "date" in self.parsers["time"].first else self._unit("time", stamps["time"])
            )
            times = Times(times.days, instant + stamps["time"]["clock"], times.dated)
        check_span(self.table, times, self.sparse)
        return times

    def _check_one_kind(self, name: str, parser: TimeParser) -> None:
        kinds = sorted(
            (parser.first[k], k) for k in ("number", "date", "clock") if k in parser.first
        )
        if len(kinds) > 1:
            ((line, _), kind), ((other_line, text), other) = kinds[:2]
            cause = f"{name} {text!r} is a {other}, but line {line} has a {kind}"
            raise self.table.error(other_line, cause)

    def _date_order(self, name: str) -> str:
        first, order = self.parsers[name].first, self.clock.date_order
        settled = sorted((first[kind], kind) for kind in ("dmy", "mdy") if kind in first)
        if order is None and settled:
            (line, text), order = settled[0]
            self.table.note(f"read dates as {order}, as {text!r} on line {line} requires")
        if order is None and "either" in first:
            line, text = first["either"]
            cause = f"{text!r} could have the day or the month first; give --date-order dmy or mdy"
            raise self.table.error(line, cause)
        for (line, text), kind in settled:
            if kind != order:
                raise self.table.error(line, f"{text!r} is not in the order {order}, as others are")
        return "month_first" if order == "mdy" else "day_first"

    def _unit(self, name: str, stamps: Stamps) -> float:
        """Seconds per unit of a column of numbers."""
        stated = TIME_UNITS.get(self.table.heading(name))
        if self.clock.time_unit and not (name == "day" and stated):
            return SECONDS_IN[self.clock.time_unit]
        if stated or name == "day":
            return stated or DAY
        typical = float(np.median(stamps["day_first"]))
        for unit in (1, 0.001):  # far too large to be days, so this is no guess
            if UNIX_TIMES[0] <= typical * unit <= UNIX_TIMES[1]:
                return unit
        line, text = self.parsers[name].first["number"]
        cause = f"time {text!r} could be days or seconds; give --time-unit s, min, h or days"
        raise self.table.error(line, cause)

    def _from_numbers(self, name: str, stamps: Stamps) -> Times:
        numbers, unit = stamps["day_first"], self._unit(name, stamps)
        if unit < DAY:
            seconds = numbers * unit
            if np.median(seconds) < UNIX_TIMES[0] / 10:
                self.table.note("counted days from time 0, taken as the midnight that starts day 0")
                return self._timed(seconds, seconds, dated=False)
            self.table.note(f"read the times as Unix time, in {self.clock.timezone or 'UTC'}")
            return self._timed(self._local(seconds), seconds, dated=True)
        if name == "time" and (numbers % 1).any():
            return self._timed(numbers * DAY, numbers * DAY, dated=False)
        if (broken := numbers % 1 != 0).any():
            row = int(broken.argmax())
            raise self.table.error(self.table.lines[row], f"day {numbers[row]:g} is not whole")
        if not 19_000_000 < np.median(numbers) < 21_000_000:
            return self._from_days(numbers, stamps, dated=False)
        dates = pd.to_datetime(
            pd.Index(numbers.astype(int)).astype(str), format="%Y%m%d", errors="coerce"
        )
        if dates.hasnans:
            row = int(dates.isna().argmax())
            raise self.table.error(self.table.lines[row], f"{numbers[row]:.0f} is not a date")
        return self._from_days(dates.to_numpy("datetime64[D]").astype(float), stamps, dated=True)

    def _from_days(self, days: Floats, stamps: Stamps, dated: bool) -> Times:
        if not stamps["clock"].any():  # dates that a program wrote with 00:00 are still dates
            return Times(days.astype(np.int64), None, dated)
        written = days.astype(float) * DAY + stamps["clock"]
        zoned = ~np.isnan(stamps["offset"])
        instants = written - np.nan_to_num(stamps["offset"])
        if self.clock.timezone and dated:
            written[zoned] = self._local(instants[zoned])
        elif zoned.any():
            self.table.note("took each day from the time as written; --timezone converts them")
        return self._timed(written, instants, dated)

    def _local(self, instants: Floats) -> Floats:
        utc = pd.to_datetime(instants.clip(-9e9, 9e9).astype(np.int64), unit="s", utc=True)
        local = utc.tz_convert(self.clock.zone()).tz_localize(None)
        return local.to_numpy("datetime64[s]").astype(float)

    def _timed(self, local: Floats, instants: Floats, dated: bool) -> Times:
        days = (local - 3600 * self.clock.day_start) // DAY
        return Times(days.astype(np.int64), instants, dated)


def check_span(table: Table, times: Times, sparse: bool = False) -> None:
    """Refuse a stray date, which would add years of empty days, and point out lesser gaps.

    In a `sparse` file, such as one of reports, months without a row are nothing unusual.
    """
    limit = MAX_DAYS if sparse else MAX_GAP
    days = np.sort(pd.unique(times.days))
    names = day_labels(days, times.dated)
    gaps = np.diff(days, append=days[-1])
    at = int(gaps.argmax())
    if gaps[at] > limit:
        stray = at if np.mean(times.days <= days[at]) <= 0.5 else at + 1
        raise table.error(
            table.lines[np.argmax(times.days == days[stray])],
            f"day {names[stray]} lies {gaps[at]:,} days from the rest (the limit is {limit}); "
            "correct or remove it",
        )
    if days[-1] - days[0] >= MAX_DAYS:
        raise InputError(f"{table.path}: runs from {names[0]} to {names[-1]}, over {MAX_DAYS} days")
    if gaps[at] > NOTED_GAP and not sparse:
        table.note(f"no rows between days {names[at]} and {names[at + 1]}; those days are kept")
