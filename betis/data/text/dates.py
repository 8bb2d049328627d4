"""Dates and clock times, as people and programs spell them. What only a whole column can settle,
such as the order of day and month, is left to `times`."""

import re
from datetime import datetime, time
from functools import lru_cache
from math import inf, nan

import numpy as np
import pandas as pd
from dateutil import parser
from numpy.typing import NDArray

from betis.data.text.cells import NUMBER, THOUSANDS
from betis.data.text.table import Table

DAY = 86400
# dateutil would read UTC+2 as two hours behind, and drop a zone that it does not know.
CLOCK = re.compile(
    r"(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*"
    r"(z|utc|gmt)?\s*(?:([-+])(\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W*")
ISO = re.compile(r"\d{4}-\d\d-\d\d([T ])\d\d:\d\d:\d\d(\.\d+)?(Z?)")
UNREADABLE = "is not a number, or a date such as 2021-03-04 or 2021-03-04 15:30"
# Days since 1970 in either order, or NaN. A number stays in `dmy`, and has an infinite `mdy`.
STAMP = np.dtype([("dmy", "f8"), ("mdy", "f4"), ("clock", "f8"), ("offset", "f4")])
Stamps = NDArray[np.void]


@lru_cache(maxsize=10_000)
def parse_date(text: str) -> tuple[float, float]:
    """Days since 1970 if the day comes before the month, and if after. NaN where impossible."""
    text = WEEKDAY.sub("", text.strip().lower().removesuffix("t").replace("_", "-"))
    short = re.search(r"(?<!\d)(\d\d?)([-/. ]) ?(\d\d?)[-/. ] ?(\d\d|\d{4})\.?,?$", text)
    try:
        # dateutil takes what is missing from a default, so two defaults must give one date.
        [date] = {parser.parse(text, default=datetime(2000 + n, n, n)) for n in (1, 3)}
    except (ValueError, OverflowError):
        calendar = short or re.fullmatch(r"\d{4}\D\d\d?\D\d\d?", text)
        raise ValueError("is not a day in the calendar" if calendar else UNREADABLE) from None
    if date.tzinfo or date.time() != time():  # it took some digits for a time of day
        raise ValueError(UNREADABLE)
    if date.year >= 2069 and str(date.year) not in text:  # its century would drift with the years
        date = date.replace(year=date.year - 100)
    day = (date - datetime(1970, 1, 1)).days
    if not short or int(short[1]) == int(short[3]):
        return day, day
    if {int(short[1]), int(short[3])} != {date.day, date.month}:  # it tried the year first
        raise ValueError("is not a day in the calendar")
    if date.day > 12:
        day_first = int(short[1]) == date.day
        return (day, day if short[2] == "." else nan) if day_first else (nan, day)
    swapped = day + (date.replace(month=date.day, day=date.month) - date).days
    return swapped, swapped if short[2] == "." else day  # nobody writes month.day.year


@lru_cache(maxsize=200_000)
def parse_clock(text: str) -> tuple[float, float]:
    """Seconds since midnight, and the stated offset from UTC in seconds or NaN."""
    if not (match := CLOCK.fullmatch(text)):
        raise ValueError(UNREADABLE)
    hours, minutes, seconds, half, utc, sign, offset_hours, offset_minutes = match.groups()
    hour = int(hours) % 12 + 12 * (half.lower() == "p") if half else int(hours)
    second = float((seconds or "0").replace(",", "."))
    clock = 3600 * hour + 60 * int(minutes) + second
    if clock > 86400 or int(minutes) > 59 or second >= 61 or (half and int(hours) > 12):
        raise ValueError("is not a time of day")
    if not sign:
        return clock, 0 if utc else nan
    return clock, int(sign + "1") * (3600 * int(offset_hours) + 60 * int(offset_minutes or 0))


def parse_stamp(text: str) -> tuple[float, float, float, float]:
    if clock := re.search(r"\d?\d:.*", text):
        date = text[: clock.start()]
        return (parse_date(date) if date else (nan, nan)) + parse_clock(clock[0])
    if not NUMBER.fullmatch(text):
        return (*parse_date(text), 0, nan)
    thousands = THOUSANDS.fullmatch(text) and "," in text
    if thousands or not abs(number := float(text.replace(",", "."))) < 1e15:
        raise ValueError(UNREADABLE)
    return number, inf, 0, nan


def stamps(table: Table, name: str) -> Stamps:
    """One STAMP per row. pandas is far quicker, where the whole column is in one ISO spelling."""
    texts, codes = table.columns[name]
    if not (iso := ISO.fullmatch(texts[0])):
        return table.parse(name, parse_stamp, STAMP)
    spelling = f"%Y-%m-%d{iso[1]}%H:%M:%S{'.%f' if iso[2] else ''}{iso[3]}"
    parsed = np.zeros(len(codes), STAMP)
    for start in range(0, len(codes), 100_000):  # in parts, to save memory
        part, rows = list(texts[codes[start : start + 100_000]]), parsed[start : start + 100_000]
        times = pd.to_datetime(part, format=spelling, errors="coerce", cache=False)
        if times.hasnans or "now" in part or "today" in part:  # pandas would read those words
            return table.parse(name, parse_stamp, STAMP)
        days, clock = np.divmod(times.to_numpy("datetime64[us]").astype(np.int64), DAY * 10**6)
        rows["dmy"] = rows["mdy"] = days
        rows["clock"], rows["offset"] = clock / 1e6, 0 if iso[3] else nan
    del table.columns[name]  # no message will quote these texts, which fill most of the memory
    return parsed
