"""Columns of ids, which are text: 007 and 7 are two people."""

import re
import unicodedata

import numpy as np
import pandas as pd

from betis.data.text.journal import listing, recipe
from betis.data.text.table import Table
from betis.support.arrays import Ints

SEVERAL_IDS = recipe("Several ids in one cell")
LIST_MARK = re.compile(r"[,;|]")
ANY_JOINT = re.compile(r"[,;|/&+\s]|\band\b")
AROUND_AN_ITEM = " \t'\"[](){}"


def read_ids(table: Table, *fields: str) -> tuple[pd.Index, list[Ints]]:
    """All ids in these fields, sorted, and for each field every row's position among them."""
    texts = {field: table.parse_texts(field, parse_id, object) for field in fields}
    distinct: set[str] = set()
    for field in fields:
        distinct.update(map(str, texts[field]))
    ids = pd.Index(sorted(distinct), dtype=str)

    positions: list[Ints] = []
    for field in fields:
        position_of_text = ids.get_indexer(pd.Index(texts[field], dtype=str)).astype(np.int32)
        positions.append(position_of_text[table.columns[field].codes])

    lists, perhaps_lists = lists_among(distinct)
    if lists:
        is_list = ids.isin(lists)
        for field, position in zip(fields, positions, strict=True):
            rows = is_list[position]
            cause = f"{field} {table.first(field, rows)} lists several ids; see {SEVERAL_IDS}"
            table.problem(rows, cause)
    if perhaps_lists:
        table.note(
            f"warning: took each of {listing(perhaps_lists[:3])} as one person, though a part of "
            f"it is another id; if it lists several, see {SEVERAL_IDS}"
        )
    return ids, positions


def parse_id(text: str) -> str:
    """The id in one cell. The two ways in which Unicode can write a letter such as ë become one."""
    if "\n" in text:
        raise ValueError(
            f"runs over several lines; is a quotation mark left open? If not, see {SEVERAL_IDS}"
        )
    return unicodedata.normalize("NFC", text)


def lists_among(ids: set[str]) -> tuple[list[str], list[str]]:
    """Those of a file's `ids` that are lists of other ids, and those that might be.

    "p2, p3" is a list if the file has ids of the form p2. "Ann, Bob" is one if Ann and Bob are
    ids too, and might be if one of them is. "Smith, Ann" is otherwise a name.
    """
    compound = sorted(name for name in ids if ANY_JOINT.search(name))
    if not compound:
        return [], []
    forms = {form_of(name) for name in ids if re.search(r"\d", name)}

    def is_id(item: str) -> bool:
        """Whether the file has this id, or a numbered one of its form."""
        return item in ids or form_of(item) in forms

    lists = []
    perhaps_lists = []
    for name in compound:
        items = items_of(name, LIST_MARK)
        if sum(map(is_id, items)) > 1 or is_loose_list(name, ids, forms):
            lists.append(name)
        elif len(items) > 1 and ids.intersection(items):
            perhaps_lists.append(name)
    return lists, perhaps_lists


def is_loose_list(name: str, ids: set[str], forms: set[str]) -> bool:
    """Whether `name` joins other `ids` by spaces, slashes or "and", as "p2 p3" does.

    Single ids hold those too, as in "Ann Lee" and "12/3". So each part must be one of the `ids`, or
    a letter and number of one of their `forms`, and a space between two words joins nothing.
    """
    items = items_of(name, ANY_JOINT)
    if len(items) < 2 or (items == name.split() and not re.search(r"\d", name)):
        return False
    return all(item in ids or (form_of(item) in forms and not item.isdigit()) for item in items)


def items_of(text: str, joint: re.Pattern[str]) -> list[str]:
    """The parts of a text between each `joint`, without the brackets and quotes of a list."""
    items = [item.strip(AROUND_AN_ITEM) for item in joint.split(text)]
    return [item for item in items if item]


def form_of(name: str) -> str:
    """An id with every number in it replaced by 0, so that p2 and p31 have the same form."""
    return re.sub(r"\d+", "0", name)
