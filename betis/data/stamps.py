"""Parse a column of days or times, without yet deciding what only the whole column can settle."""

import re
from math import nan

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from betis.data.cells import NUMBER, THOUSANDS
from betis.data.dates import UNREADABLE, parse_clock, parse_date, split_stamp
from betis.data.table import Cells

DAY = 86400
ISO = re.compile(r"\d{4}-\d\d-\d\d([T ])\d\d:\d\d:\d\d(\.\d+)?(Z?)")
# What `TimeParser` makes of a cell. A number stays in `day_first`, and `month_first` is infinite.
STAMP = np.dtype([("day_first", "f8"), ("month_first", "f4"), ("clock", "f8"), ("offset", "f4")])
Stamps = NDArray[np.void]


def parse_at_once(texts: list[str]) -> Stamps | None:
    """A short cut for the two spellings in which large logs come: ISO times and whole numbers."""
    stamps = np.zeros(len(texts), STAMP)
    stamps["offset"] = nan
    if "".join(texts).isdecimal() and all(0 < len(text) < 15 for text in texts):
        stamps["day_first"], stamps["month_first"] = list(map(int, texts)), np.inf
        return stamps
    if not (texts and (iso := ISO.fullmatch(texts[0]))):
        return None
    spelling = f"%Y-%m-%d{iso[1]}%H:%M:%S{'.%f' if iso[2] else ''}{iso[3]}"
    times = pd.to_datetime(texts, format=spelling, errors="coerce", cache=False)
    if times.hasnans or "now" in texts or "today" in texts:  # pandas would read those two words
        return None
    days, microseconds = np.divmod(times.to_numpy("datetime64[us]").astype(np.int64), DAY * 10**6)
    stamps["day_first"] = stamps["month_first"] = days
    stamps["clock"], stamps["offset"] = microseconds / 1e6, 0 if iso[3] else nan
    return stamps


class TimeParser:
    """Also notes where each kind of cell first occurs, for the messages."""

    def __init__(self) -> None:
        self.first: dict[str, tuple[int, str]] = {}  # each kind of cell: its first line and text

    def __call__(self, cells: Cells) -> Stamps:
        stamps = parse_at_once(cells.texts)
        if stamps is None:
            stamps = np.array(cells.convert(self._parse), dtype=STAMP)
        day_first, month_first = stamps["day_first"], stamps["month_first"]
        number = np.isinf(month_first)
        clock = np.isnan(day_first) & np.isnan(month_first)
        kinds = {
            "number": number,
            "clock": clock,
            "date": ~number & ~clock,
            "dmy": ~clock & np.isnan(month_first),
            "mdy": ~clock & np.isnan(day_first),
            "either": ~number & (np.abs(day_first - month_first) > 0),
        }
        for kind, where in kinds.items():
            if kind not in self.first and where.any():
                index = int(where.argmax())
                self.first[kind] = cells.line(index), cells.texts[index]
        return stamps

    @staticmethod
    def _parse(text: str) -> tuple[float, float, float, float]:
        date, clock = split_stamp(text)
        if clock:
            return (parse_date(date) if date else (nan, nan)) + parse_clock(clock)
        if not NUMBER.fullmatch(text):
            return (*parse_date(text), 0, nan)
        if THOUSANDS.fullmatch(text) or not abs(number := float(text.replace(",", "."))) < 1e15:
            raise ValueError(UNREADABLE)
        return number, np.inf, 0, nan
