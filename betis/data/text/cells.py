"""Columns of numbers and of labels."""

import re
from collections.abc import Mapping
from math import inf, isfinite

import numpy as np

from betis.data.text.headers import simplified
from betis.data.text.journal import recipe
from betis.data.text.table import Table
from betis.support.arrays import Floats, Ints

NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
LIKE_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
SPACED_THOUSANDS = re.compile(r"[1-9]\d{0,2}(\s\d{3})+([.,]\d+)?")
# The typographic minus, and the full-width characters that East Asian keyboards type.
AS_ASCII = {ord("−"): ord("-")} | {0xFF01 + step: ord("!") + step for step in range(94)}


def numbers(table: Table, field: str, low: float = 0, high: float = inf) -> Floats:
    """Each row's number in that field, which must lie from `low` to `high`, shape (rows,).

    The decimal mark may be a point or a comma.
    """
    doubtful = doubtful_marks(table, field) if high >= 1000 else set()

    def parse(text: str) -> float:
        """The number that one cell holds."""
        text = text.translate(AS_ASCII)
        if SPACED_THOUSANDS.fullmatch(text):
            text = "".join(text.split())
        if not NUMBER.fullmatch(text):
            raise ValueError("is not a number")
        thousands = LIKE_THOUSANDS.fullmatch(text)
        if thousands and thousands[1] in doubtful:
            raise ValueError("could be thousands or a decimal; write it without a separator")
        value = float(text.replace(",", "."))
        if value < low:
            raise ValueError(f"is below {low:g}")
        if value > high or not isfinite(value):
            raise ValueError(f"is above {high:g}")
        return value

    return table.parse(field, parse, float)


def doubtful_marks(table: Table, field: str) -> set[str]:
    """Which of point and comma could mark thousands in that field, as in 1.200 or 1,200.

    A mark is beyond doubt if the field's other numbers use it, and it alone, for their decimals.
    If they have none, a file split by semicolons is taken to use commas, and any other points.
    """
    marks = {".", ","}
    others = [text for text in table.columns[field].texts if not LIKE_THOUSANDS.fullmatch(text)]
    decimal_marks = marks.intersection("".join(others))
    if not decimal_marks:
        decimal_marks = {","} if table.delimiter == ";" else {"."}
    return marks if decimal_marks == marks else marks - decimal_marks


def labels(table: Table, field: str, spellings: Mapping[str, list[str]]) -> Ints:
    """Each row's label in that field, as its position among the keys of `spellings`.

    `spellings` gives each label's other forms. Letter case and spacing make no difference.
    """
    code_of = {}
    for code, (label, others) in enumerate(spellings.items()):
        for word in [simplified(label), *others]:
            code_of[word] = code

    def parse(text: str) -> int:
        """The code of the label that one cell holds."""
        text = text.translate(AS_ASCII)
        # Signs and decimal points must survive, or -1 would read as 1.
        word = text if NUMBER.fullmatch(text) else simplified(text) or text
        if word not in code_of:
            way_on = recipe("Labels of your own")
            raise ValueError(f"is not one of {', '.join(spellings)}; see {way_on}")
        return code_of[word]

    return table.parse(field, parse, np.int8)
