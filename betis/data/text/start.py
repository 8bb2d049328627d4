"""Find the row at which a table starts, below any titles and comments."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from statistics import median_low
from typing import NamedTuple

from betis.data.text.headers import USER_A, Field, find_columns

TopRows = list[list[str]]  # the cells of a file's first rows

HEADER_WITHIN = 30  # lines
NUMBER_OR_DATE = re.compile(r"\s*[-+]?\d[-+\d.,:/eT Z]*")


@dataclass(frozen=True)
class Wanted:
    """The table that a reader looks for.

    Attributes:
        fields: Its columns.
        named_headings: The headings that the user has named, by field.
        fixed_order: Whether the fields come in this order, with no need of a header.
    """

    fields: Sequence[Field]
    named_headings: Mapping[str, str]
    fixed_order: bool

    @property
    def names(self) -> list[str]:
        """The names of the fields."""
        return [field.name for field in self.fields]

    @property
    def is_contacts(self) -> bool:
        """Whether it is a table of contacts."""
        return USER_A in self.fields

    def lacking(self, present: Collection[str]) -> list[str]:
        """The names of the required fields that are not `present`, such as ["user_b"].

        A table with times needs one of the fields day and time, or else lacks "day or time".
        """
        required = [field.name for field in self.fields if field.required]
        names = [name for name in required if name not in present]
        if "time" in self.names and "day" not in present and "time" not in present:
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


def likeliest_starts(first_rows: Mapping[str, TopRows], wanted: Wanted) -> dict[str, Start]:
    """Where the `wanted` table most likely starts, in each sheet or with each delimiter.

    `first_rows` holds the top rows of each sheet of a workbook, or those of a text file as split by
    each delimiter. The result has the best row under each of those keys. A key under which no row
    could be the start is left out.
    """
    likeliest = {}
    for name, rows in first_rows.items():
        starts = first_records(rows, wanted) if wanted.fixed_order else headers_in(rows, wanted)
        if starts:
            likeliest[name] = max(starts)  # a likelier Start compares higher
    return likeliest


def first_records(rows: TopRows, wanted: Wanted) -> list[Start]:
    """The `rows` that could be the first record of a table without a header.

    Those have a cell for each `wanted` field, and begin with a number, which is the record's time.
    The caller takes the one of the highest `merit`, so `-row` makes the earliest win.
    """
    return [
        Start(complete=True, merit=(-row,), row=row)
        for row, cells in enumerate(rows)
        if len(cells) >= len(wanted.fields) and re.fullmatch(r"[-+\d.e]+", cells[0].strip())
    ]


def headers_in(rows: TopRows, wanted: Wanted) -> list[Start]:
    """Rate each of a file's first `rows` that is not empty as the header of the `wanted` table.

    The earliest row that names all the required fields is rated highest. If there is none, the
    file will be refused. Then the row that looks most like a header is rated highest, so that the
    message can cite it. Ratings compare as tuples do, and `-row` lets the earlier row win a tie.
    """
    # A header usually has as many cells as most other rows, so count the rows of each width.
    rows_of_width = Counter(len(cells) for cells in rows if cells)
    starts = []
    for row, cells in enumerate(rows):
        if not "".join(cells).strip():
            continue
        fields = find_columns(cells, wanted.fields, wanted.named_headings)
        if wanted.lacking(fields):
            likeness = likeness_to_header(cells, len(fields), rows_of_width)
            starts.append(Start(complete=False, merit=(*likeness, -row), row=row))
        else:
            starts.append(Start(complete=True, merit=(-row,), row=row))
    return starts


def likeness_to_header(
    cells: list[str], known_headings: int, rows_of_width: Counter[int]
) -> tuple[int, ...]:
    """Score how much a row of `cells` looks like a header. A higher tuple is likelier.

    The tuples of two rows are compared item by item, so a later sign only breaks a tie. They
    are also compared between the ways of splitting the file, by commas, by tabs and so on.

    `known_headings` counts the cells' headings that betis knows, one per field. `rows_of_width`
    counts the file's first rows by their number of cells: {3: 28, 1: 2} is 28 rows of three cells
    and 2 of one.
    """
    filled = sum(bool(cell.strip()) for cell in cells)
    usual_width = median_low(rows_of_width.elements())
    several_filled = filled > 1  # a title fills only one cell
    file_has_columns = usual_width > 1  # with the wrong delimiter, most rows stay one cell
    mostly_filled = filled > len(cells) / 2
    unlike_data = not any(NUMBER_OR_DATE.fullmatch(cell) for cell in cells)
    rows_as_wide = rows_of_width[len(cells)]
    return (
        several_filled,
        file_has_columns,
        mostly_filled,
        unlike_data,
        known_headings,
        rows_as_wide,
        filled,
    )
