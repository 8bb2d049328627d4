"""Columns of ids, which are text: 007 and 7 are two people."""

import re
import unicodedata

import numpy as np
import pandas as pd

from betis.data.text.journal import listing, recipe
from betis.data.text.table import Table
from betis.support.arrays import Ints

SEVERAL_IDS = recipe("Several ids in one cell")
# Patterns of what may stand between two ids in one cell
ANY_LIST_MARK = "[,;|]"
LIST_MARKS = [";", r"\|", ",", ANY_LIST_MARK]
ANY_SEPARATOR = r"[,;|/&+\s]|\band\b"
ANY_SEPARATOR_BUT_SPACE = r"[,;|/&+]|\band\b"
AROUND_AN_ITEM = " \t'\"[](){}"


def read_ids(table: Table, *fields: str) -> tuple[pd.Index, list[Ints]]:
    """Number the people in these columns of a table. A cell that lists several is a problem.

    Returns:
        All ids, sorted, and for each field every row's position among them. The columns
        ["bo", "al"] and ["cy", "bo"] give the ids ["al", "bo", "cy"], with [1, 0] and [2, 1].
    """
    # A column keeps its distinct texts, and `codes` that say which of them each row holds.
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
            cause = f"{field} {table.first_cell(field, rows)} lists several ids; see {SEVERAL_IDS}"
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

    This finds cells that name several people. "Ann, Bob" is a list if Ann and Bob are ids too.
    "Smith, Ann" might be one if only Ann is an id, and is an ordinary name if neither part is.
    """
    compound = sorted(filter(re.compile(ANY_SEPARATOR).search, ids))
    if not compound:
        return [], []
    # An id's form is its pattern, with 0 for each number. p31 and p2 share the form p0, so if p31
    # is an id, then p2 counts as an id too, even if it never stands alone in a cell.
    forms = {form_of(name) for name in ids if re.search(r"\d", name)}
    lists = []
    perhaps_lists = []
    for name in compound:
        if is_marked_list(name, ids, forms) or is_loose_list(name, ids, forms):
            lists.append(name)
        elif ids.intersection(items_of(name, ANY_LIST_MARK)) - {name}:
            perhaps_lists.append(name)
    return lists, perhaps_lists


def is_marked_list(name: str, ids: set[str], forms: set[str]) -> bool:
    """Whether `name` lists ids between commas, semicolons or bars, as "p2, p3" does.

    It does if two of its items look like ids. Such an item is among the file's `ids`, or has one of
    their `forms`, which are ids with 0 for each number: p2 and p31 both have the form p0. It also
    does if all its items are the same letters with a number, whatever the file's other ids are.
    """
    for mark in LIST_MARKS:
        items = items_of(name, mark)
        known = [item for item in items if item in ids or form_of(item) in forms]
        if len(known) > 1 or are_numbered_alike(items):
            return True
    return False


def are_numbered_alike(items: list[str]) -> bool:
    """Whether there are several items, all of the same letters and a number, as p2 and p31 are."""
    has_one_form = len({form_of(item) for item in items}) == 1
    letter_then_digit = all(re.search(r"[^\W\d].*\d", item) for item in items)
    return len(items) > 1 and has_one_form and letter_then_digit


def is_loose_list(name: str, ids: set[str], forms: set[str]) -> bool:
    """Whether `name` joins other `ids` by spaces, slashes or "and", as "p2 p3" does.

    One person's id can hold those too, as "12/3" does, so every item must look like an id. It must
    be among the file's `ids`, or have one of their `forms` and not be a bare number. A form is an
    id with 0 for each number: p2 and p31 both have the form p0.

    Words without any digits and with only spaces between them, as in "Ann Lee", are never a list.
    """
    # Spaces are first left alone, so that "Ann Lee / Bo Kim" splits into its two names.
    for separator in ANY_SEPARATOR_BUT_SPACE, ANY_SEPARATOR:
        items = items_of(name, separator)
        is_just_words = items == name.split() and not re.search(r"\d", name)
        known = [item in ids or (form_of(item) in forms and not item.isdigit()) for item in items]
        if len(items) > 1 and all(known) and not is_just_words:
            return True
    return False


def items_of(text: str, separator: str) -> list[str]:
    """Split a text at the pattern `separator`: "['p2', 'p3']" and "," give ["p2", "p3"]."""
    items = [item.strip(AROUND_AN_ITEM) for item in re.split(separator, text)]
    return [item for item in items if item]


def form_of(name: str) -> str:
    """An id with every number in it replaced by 0, so that p2 and p31 have the same form."""
    return re.sub(r"\d+", "0", name)
