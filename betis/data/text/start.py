"""Find the row at which a table starts, below any titles and comments."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median_low
from typing import NamedTuple

from betis.data.text.headers import Field, find_columns

Head = list[list[str]]  # the cells of a file's first rows

HEADER_WITHIN = 30  # lines
NUMBER_OR_DATE = re.compile(r"\s*[-+]?\d[-+\d.,:/eT Z]*")


@dataclass(frozen=True)
class Wanted:
    """The table that a reader looks for.

    Attributes:
        fields: Its columns.
        chosen: The headings that the user has named, by field.
        by_order: Whether the fields come in this order, with no need of a header.
    """

    fields: Sequence[Field]
    chosen: Mapping[str, str]
    by_order: bool

    @property
    def names(self) -> list[str]:
        """The names of the fields."""
        return [field.name for field in self.fields]

    def lacking(self, found: Mapping[str, object]) -> list[str]:
        """The names of the required fields that are not among those `found`."""
        names = [field.name for field in self.fields if field.required and field.name not in found]
        if "time" in self.names and "day" not in found and "time" not in found:
            names.append("day or time")
        return names


class Start(NamedTuple):
    """A row at which the table may start. Of two, the likelier compares higher.

    Attributes:
        complete: Whether it has all the required fields.
        merit: What else speaks for it, with the weightiest first.
        row: Its position, from 0.
    """

    complete: bool
    merit: tuple[int, ...]
    row: int


def likeliest_starts(heads: Mapping[str, Head], wanted: Wanted) -> dict[str, Start]:
    """The likeliest start in each of several `heads`, such as a workbook's sheets, that has one."""
    likeliest = {}
    for name, head in heads.items():
        starts = first_records(head, wanted) if wanted.by_order else headers_in(head, wanted)
        if starts:
            likeliest[name] = max(starts)
    return likeliest


def first_records(head: Head, wanted: Wanted) -> list[Start]:
    """The rows that could be the first record of a table without a header, the earliest best."""
    return [
        Start(True, (-row,), row)
        for row, cells in enumerate(head)
        if len(cells) >= len(wanted.fields) and re.fullmatch(r"[-+\d.e]+", cells[0].strip())
    ]


def headers_in(head: Head, wanted: Wanted) -> list[Start]:
    """Each row that is not empty, rated as the header.

    The first row with all the required fields is best. Without one the file will be refused, and
    the rating finds the row that the message should cite.
    """
    rows_of_width = Counter(len(cells) for cells in head if cells)
    starts = []
    for row, cells in enumerate(head):
        filled = sum(bool(cell.strip()) for cell in cells)
        if filled == 0:
            continue
        found = find_columns(cells, wanted.fields, wanted.chosen)
        if not wanted.lacking(found):
            starts.append(Start(True, (-row,), row))
            continue
        usual_width = median_low(rows_of_width.elements())
        unlike_a_title = (filled > 1, usual_width > 1, filled > len(cells) / 2)
        unlike_data = not any(NUMBER_OR_DATE.fullmatch(cell) for cell in cells)
        merit = (*unlike_a_title, unlike_data, len(found), rows_of_width[len(cells)], filled, -row)
        starts.append(Start(False, merit, row))
    return starts
