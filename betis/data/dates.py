"""Dates and clock times, as people and programs spell them."""

import re
from datetime import date
from functools import lru_cache
from math import nan

MONTHS = "january february march april may june july august september october november december"
MONTH = {name[:n]: i for i, name in enumerate(MONTHS.split(), start=1) for n in (3, 4, 9)}
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
CLOCK = re.compile(
    r"(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*"
    r"(z|utc|gmt)?\s*(?:([-+])(\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)
UNREADABLE = "is not a number, or a date such as 2021-03-04 or 2021-03-04 15:30"


def day_number(year: int, month: int, day: int) -> float:
    try:
        return (date(year, month, day) - date(1970, 1, 1)).days
    except (ValueError, OverflowError):
        return nan


@lru_cache(maxsize=10_000)
def parse_date(text: str) -> tuple[float, float]:
    """Days since 1970 if the day comes before the month, and if after. NaN where impossible."""
    text = WEEKDAY.sub("", text.lower().strip().removesuffix("t"))
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    words = [part for part in parts if not part.isdecimal()]
    digits = [part for part in parts if part.isdecimal()]
    if len(parts) != 3 or len(words) > 1 or not set(words) <= MONTH.keys():
        raise ValueError(UNREADABLE)
    year_first = len(digits[0]) == 4
    year_text = digits.pop(0 if year_first else -1)
    if len(year_text) not in (2, 4):
        raise ValueError(UNREADABLE)
    year = int(year_text) + (0 if len(year_text) == 4 else 2000 if int(year_text) < 69 else 1900)
    first, second = (MONTH[words[0]], int(digits[0])) if words else map(int, digits)
    month_first = day_first = day_number(year, first, second)
    if not (words or year_first):
        day_first = day_number(year, second, first)
        if "." in text and day_first == day_first:  # nobody writes month.day.year
            month_first = day_first
    if day_first != day_first and month_first != month_first:
        raise ValueError("is not a day in the calendar")
    return day_first, month_first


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


def split_stamp(text: str) -> tuple[str, str]:
    """The date and the clock time in `text`. Either may be empty."""
    colon = text.find(":")
    if colon < 0:
        return text, ""
    start = colon - 2 if colon >= 2 and text[colon - 2].isdigit() else max(colon - 1, 0)
    return text[:start], text[start:]
