"""One cell's date or time, as people and programs spell it. `stamps` reads whole columns."""

import re
from datetime import datetime, time
from enum import IntEnum
from functools import lru_cache
from math import nan
from typing import NamedTuple

from dateutil import parser

from betis.data.text.cells import LIKE_THOUSANDS, NUMBER

DAY = 86400  # seconds
EPOCH = datetime(1970, 1, 1)
# dateutil would read UTC+2 as two hours behind, and drop a zone that it does not know.
CLOCK = re.compile(
    r"(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?\s*"
    r"(?:(?P<half>[ap])\.?m\.?)?\s*(?P<utc>z|utc|gmt)?\s*"
    r"(?:(?P<sign>[-+])(?P<offset_hours>\d\d):?(?P<offset_minutes>\d\d)?)?",
    re.IGNORECASE,
)
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W*")
YEAR_FIRST = re.compile(r"\d{4}\D\d\d?\D\d\d?")
YEAR_LAST = re.compile(
    r"(?<!\d)(?P<first>\d\d?)(?P<mark>[-/. ]) ?(?P<second>\d\d?)[-/. ] ?(\d\d|\d{4})\.?,?$"
)
UNREADABLE = "is not a number, or a date such as 2021-03-04 or 2021-03-04 15:30"
NO_SUCH_DAY = "is not a day in the calendar"


class Kind(IntEnum):
    """What a cell of days or times holds. A date may have a time of day; a clock has no date."""

    DATE = 0
    NUMBER = 1
    CLOCK = 2


class Stamp(NamedTuple):
    """What one cell of days or times says. NaN stands for whatever it does not give.

    Attributes:
        kind: A date, a number or a clock.
        number: The number.
        dmy: The date in days since 1970, if its day can come before its month.
        mdy: The date in days since 1970, if its month can come before its day.
        clock: The seconds since midnight, or 0.
        offset: The seconds by which that clock is ahead of UTC.
    """

    kind: Kind
    number: float = nan
    dmy: float = nan
    mdy: float = nan
    clock: float = 0
    offset: float = nan


def parse_stamp(text: str) -> Stamp:
    """The date, time or number in one cell. A `ValueError` says why there is none."""
    time_of_day = re.search(r"\d?\d:.*", text)
    if time_of_day is None:
        if NUMBER.fullmatch(text):
            return Stamp(Kind.NUMBER, parse_number(text))
        dmy, mdy = parse_date(text)
        return Stamp(Kind.DATE, dmy=dmy, mdy=mdy)
    date = text[: time_of_day.start()]
    dmy, mdy = parse_date(date) if date else (nan, nan)
    clock, offset = parse_clock(time_of_day[0])
    return Stamp(Kind.DATE if date else Kind.CLOCK, nan, dmy, mdy, clock, offset)


def parse_number(text: str) -> float:
    """A number of days, seconds or the like, with a decimal point or comma. 1,200 is refused."""
    number = float(text.replace(",", "."))
    if abs(number) >= 1e15 or ("," in text and LIKE_THOUSANDS.fullmatch(text)):
        raise ValueError(UNREADABLE)
    return number


@lru_cache(maxsize=10_000)
def parse_date(text: str) -> tuple[float, float]:
    """A date in days since 1970: if its day comes before its month, and if after.

    Both are the same where the spelling leaves no doubt, as in 2021-03-04 or 4 March 2021. One is
    NaN where that order is impossible, as in 14/03/2021.
    """
    text = WEEKDAY.sub("", text.strip().lower().removesuffix("t").replace("_", "-"))
    date = calendar_date(text)
    day = (date - EPOCH).days
    spelt = YEAR_LAST.search(text)
    if spelt is None or int(spelt["first"]) == int(spelt["second"]):
        return day, day

    first = int(spelt["first"])
    second = int(spelt["second"])
    if {first, second} != {date.day, date.month}:  # dateutil tried the year first
        raise ValueError(NO_SUCH_DAY)
    dmy = (date.replace(month=second, day=first) - EPOCH).days if second <= 12 else nan
    mdy = (date.replace(month=first, day=second) - EPOCH).days if first <= 12 else nan
    if spelt["mark"] == "." and second <= 12:  # nobody writes month.day.year
        return dmy, dmy
    return dmy, mdy


def calendar_date(text: str) -> datetime:
    """One reading of a text that gives a year, a month and a day, and no time."""
    try:
        # dateutil takes what is missing from a default, so two defaults must give one date.
        date = parser.parse(text, default=datetime(2001, 1, 1))
        is_whole = date == parser.parse(text, default=datetime(2003, 3, 3))
    except (ValueError, OverflowError):
        is_whole = False
    if not is_whole:
        like_a_date = YEAR_LAST.search(text) or YEAR_FIRST.fullmatch(text)
        raise ValueError(NO_SUCH_DAY if like_a_date else UNREADABLE)
    if date.tzinfo or date.time() != time():  # it took some digits for a time of day
        raise ValueError(UNREADABLE)
    if date.year >= 2069 and str(date.year) not in text:  # its century would drift with the years
        return date.replace(year=date.year - 100)
    return date


@lru_cache(maxsize=200_000)
def parse_clock(text: str) -> tuple[float, float]:
    """A time of day in seconds since midnight, and its offset from UTC in seconds or NaN."""
    spelt = CLOCK.fullmatch(text)
    if spelt is None:
        raise ValueError(UNREADABLE)
    hour = int(spelt["hour"])
    minute = int(spelt["minute"])
    second = float((spelt["second"] or "0").replace(",", "."))
    if minute > 59 or second >= 61 or (spelt["half"] and hour > 12):
        raise ValueError("is not a time of day")
    if spelt["half"]:
        hour = hour % 12 + (12 if spelt["half"].lower() == "p" else 0)
    clock = 3600 * hour + 60 * minute + second
    if clock > DAY:
        raise ValueError("is not a time of day")

    if not spelt["sign"]:
        return clock, 0 if spelt["utc"] else nan
    offset = 3600 * int(spelt["offset_hours"]) + 60 * int(spelt["offset_minutes"] or 0)
    return clock, -offset if spelt["sign"] == "-" else offset
