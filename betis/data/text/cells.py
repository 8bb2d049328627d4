"""Columns of ids, numbers and labels."""

import re
import unicodedata
from collections.abc import Mapping
from math import inf, isfinite

import numpy as np
import pandas as pd

from betis.data.text.headers import simplified
from betis.data.text.table import Table
from betis.support.arrays import Floats, Ints

NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def ids(table: Table, *names: str) -> tuple[pd.Index, list[Ints]]:
    """The sorted ids in these fields, and each row's place among them. 007 and 7 are two people."""

    def parse(text: str) -> str:
        if "\n" in text:
            raise ValueError("runs over several lines; is a quotation mark left open?")
        return unicodedata.normalize("NFC", text)

    texts = [table.parse(name, parse, object) for name in names]
    found = pd.Index(
        sorted({str(text) for column in texts for text in pd.unique(column)}), dtype=str
    )
    return found, [
        found.astype(object).get_indexer(pd.Index(column, dtype=object)).astype(np.int32)
        for column in texts
    ]


def numbers(table: Table, name: str, low: float = 0, high: float = inf) -> Floats:
    """With a decimal point or comma. 1,200 or 1.200 counts only if the file shows which it uses."""
    plain = "".join(t for t in table.columns[name].texts if not THOUSANDS.fullmatch(t))
    decimals = set(plain) & set(".,") or {"," if table.delimiter == ";" else "."}
    doubtful = set(".,") - decimals if len(decimals) == 1 else decimals

    def parse(text: str) -> float:
        if not NUMBER.fullmatch(text := text.replace("−", "-")):
            raise ValueError("is not a number")
        if high >= 1000 and THOUSANDS.fullmatch(text) and text[-4] in doubtful:
            raise ValueError("could be thousands or a decimal; write it without a separator")
        value = float(text.replace(",", "."))
        if not (low <= value <= high and isfinite(value)):
            raise ValueError(f"is below {low:g}" if value < low else f"is above {high:g}")
        return value

    return table.parse(name, parse, float)


def labels(table: Table, name: str, spellings: Mapping[str, list[str]]) -> Ints:
    """Each row's place among the labels, which may have any letter case and spacing."""
    codes = {
        word: code
        for code, (label, others) in enumerate(spellings.items())
        for word in [simplified(label), *others]
    }

    def parse(text: str) -> int:
        # Signs and decimal points must survive, or -1 would read as 1.
        word = text if NUMBER.fullmatch(text) else simplified(text) or text
        if word not in codes:
            raise ValueError(f"is not one of {', '.join(spellings)}")
        return codes[word]

    return table.parse(name, parse, np.int8)
