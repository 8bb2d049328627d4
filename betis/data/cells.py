"""Parsers for columns of ids, numbers and labels."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from math import isfinite

import numpy as np
import pandas as pd

from betis.data.headers import simplified
from betis.data.table import Cells
from betis.support.arrays import Floats, Ints

NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


class Ids:
    """Numbers the ids of a file as they turn up. An id is text, so 007 and 7 are two people."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def __call__(self, cells: Cells) -> Ints:
        known = list(map(self._numbers.get, cells.texts))  # usually all, after the first chunk
        return np.array(cells.convert(self._number) if None in known else known, dtype=np.int32)

    def _number(self, text: str) -> int:
        if not text or "\n" in text or "\r" in text:
            raise ValueError("runs over several lines; is a quotation mark left open?")
        return self._numbers.setdefault(unicodedata.normalize("NFC", text), len(self._numbers))

    def in_order(self) -> tuple[pd.Index, Ints]:
        """The ids sorted, so that the order of rows is of no account, and each number's place."""
        ids = pd.Index(sorted(self._numbers), dtype=str)
        return ids, ids.get_indexer(pd.Index(list(self._numbers), dtype=str)).astype(np.int32)


def numbers(low: float, high: float = float("inf")) -> Callable[[Cells], Floats]:
    """A parser for numbers in a range, with a decimal point or a decimal comma."""

    def parse(text: str, comma_is_decimal: bool) -> float:
        if not NUMBER.fullmatch(text := text.replace("−", "-")):
            raise ValueError("is not a number")
        if not comma_is_decimal and high >= 1000 and THOUSANDS.fullmatch(text):
            raise ValueError("could be thousands or a decimal; write it without the comma")
        value = float(text.replace(",", "."))
        if not (low <= value <= high and isfinite(value)):
            raise ValueError(f"is below {low:g}" if value < low else f"is above {high:g}")
        return value

    def parser(cells: Cells) -> Floats:
        comma_is_decimal = cells.table.delimiter == ";"
        return np.array(cells.convert(lambda text: parse(text, comma_is_decimal)), dtype=float)

    return parser


def labels(values: Mapping[str, int], expected: str) -> Callable[[Cells], Ints]:
    """A parser for a column of words, in any letter case and spacing."""

    def parse(text: str) -> int:
        # Signs and decimal points must survive, or -1 would read as 1.
        word = text if NUMBER.fullmatch(text) else simplified(text) or text
        if word not in values:
            raise ValueError(f"is not {expected}")
        return values[word]

    return lambda cells: np.array(cells.convert(parse), dtype=np.int8)
