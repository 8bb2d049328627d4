"""Find the table in a file, and set its rows apart from titles, comments and blanks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from betis.data.text import sources, workbooks
from betis.data.text.headers import Field
from betis.data.text.journal import Journal, Source, listing, quoted
from betis.data.text.options import Options
from betis.data.text.places import places_by_header, places_by_order
from betis.data.text.start import HEADER_WITHIN, Head, Wanted, likeliest_starts
from betis.data.text.table import Column, Table
from betis.support.arrays import Bools, Ints
from betis.support.files import open_text, survey

MAX_ROWS = 30_000_000
DELIMITERS = ",;\t| "
SAMPLE = 10_000  # texts that are kept of a column that no field takes


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells of a table, before it is known which column is which.

    Attributes:
        header: The row above the first record. It is empty if there is none.
        header_place: How a message cites that row.
        width: The number of cells that a row should have.
        columns: The cells below the header. Any columns beyond the width hold surplus cells.
        lines: Each row's line in the file, shape (rows,).
        delimiter: As in `Table`.
        formulas: As in `Table`.
    """

    header: list[str]
    header_place: str
    width: int
    columns: list[Column]
    lines: Ints
    delimiter: str | None = None
    formulas: frozenset[str] = frozenset()


def read_table(
    source: Source,
    fields: Sequence[Field],
    options: Options,
    journal: Journal,
    by_order: bool = False,
) -> Table:
    """The `fields` of a text file, workbook or DataFrame, as text.

    They are found by their headings or, if `by_order`, are the first columns.
    """
    wanted = Wanted(fields, options.columns or {}, by_order)
    if isinstance(source, pd.DataFrame):
        grid = grid_of_frame(source)
    elif workbooks.is_workbook(Path(source)):
        grid = grid_of_workbook(Path(source), wanted, journal)
    else:
        grid = grid_of_text(Path(source), wanted, journal)

    if by_order:
        places = places_by_order(grid.header, grid.width, wanted, journal)
        headings = {name: name for name in places}
    else:
        places = places_by_header(grid.header, grid.header_place, wanted, journal)
        headings = {name: grid.header[place].strip() for name, place in places.items()}
    columns = dict.fromkeys(wanted.names, Column.blank(len(grid.lines)))
    for name, place in places.items():
        columns[name] = grid.columns[place]
    ignored = {
        heading: grid.columns[place].texts[:SAMPLE].copy()
        for place, heading in enumerate(grid.header[: grid.width])
        if place not in places.values()
    }
    table = Table(
        journal, options, headings, columns, grid.lines, ignored, grid.delimiter, grid.formulas
    )
    table = only_records(table, grid)
    table.note(f"read {len(table):,} rows")
    return table


def grid_of_frame(frame: pd.DataFrame) -> Grid:
    """The cells of a DataFrame, in which an index that has a name counts as a column."""
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    header = [str(label) for label in frame.columns]
    columns = [sources.as_column(values) for _, values in frame.items()]
    return Grid(header, "columns", len(columns), columns, np.arange(len(frame)))


def grid_of_workbook(path: Path, wanted: Wanted, journal: Journal) -> Grid:
    """The cells of the one sheet that holds the `wanted` table."""
    sheets = workbooks.read_sheets(path)
    heads = {name: sheet.rows[:HEADER_WITHIN] for name, sheet in sheets.items()}
    fitting = [name for name, start in likeliest_starts(heads, wanted).items() if start.complete]
    if len(fitting) > 1:
        way_on = "pass one to the reader with pandas.read_excel, or save it as CSV"
        raise journal.error(f"the sheets {listing(fitting)} could each be the table; {way_on}")
    name, start = choose_start(heads, wanted, journal)
    if len(sheets) > 1:
        journal.note(f"read the sheet {name!r}")

    rows, formulas = sheets[name]
    header, first_record = split_at(start, heads[name], wanted)
    width = len(rows[start])
    records = pd.DataFrame(rows[first_record:], columns=range(width), dtype=object)
    columns = [sources.as_column(cells) for _, cells in records.items()]
    lines = np.arange(first_record, len(rows)) + 1
    return Grid(header, journal.place(start + 1), width, columns, lines, formulas=formulas)


def grid_of_text(path: Path, wanted: Wanted, journal: Journal) -> Grid:
    """The cells of a text file, split by the delimiter that best shows the `wanted` table."""
    sources.check_kind(path)
    encoding, line_count = survey(path)
    if line_count > MAX_ROWS:
        raise journal.error(f"{line_count:,} lines; the limit is {MAX_ROWS:,}")
    if encoding == "cp1252":
        journal.note("not UTF-8, so read as Windows-1252; if letters look wrong, save it as UTF-8")
    with open_text(path, encoding) as stream:
        first_lines = [line[:100_000] for line in islice(stream, HEADER_WITHIN)]

    heads = {}
    # Of two that fit equally well the first wins, and the layouts without a header use spaces.
    for delimiter in reversed(DELIMITERS) if wanted.by_order else DELIMITERS:
        heads[delimiter] = [sources.split_line(line, delimiter) for line in first_lines]
    delimiter, start = choose_start(heads, wanted, journal)

    header, first_record = split_at(start, heads[delimiter], wanted)
    width = len(heads[delimiter][start])
    columns, lines = sources.read_columns(path, encoding, delimiter, start + 1, width, journal)
    is_record = lines > first_record
    columns = [column.select(is_record) for column in columns]
    return Grid(header, journal.place(start + 1), width, columns, lines[is_record], delimiter)


def choose_start(heads: Mapping[str, Head], wanted: Wanted, journal: Journal) -> tuple[str, int]:
    """Which of the `heads` shows the `wanted` table best, and the row at which it starts there."""
    starts = likeliest_starts(heads, wanted)
    if not starts:
        if any(lines_with_text(head) for head in heads.values()):
            raise journal.error(f"found no row of the form {' '.join(wanted.names)}")
        raise journal.error("the file is empty")
    best = max(starts, key=starts.__getitem__)
    start = starts[best].row
    titles = lines_with_text(heads[best][:start])
    if titles:
        journal.note(
            f"skipped {len(titles)} line(s) above the table, from {quoted(titles[0][:40])}"
        )
    return best, start


def lines_with_text(rows: Head) -> list[str]:
    """Each of the rows that holds more than delimiters, as one text."""
    lines = [" ".join(cells).strip(" ,;\t") for cells in rows]
    return [line for line in lines if line]


def split_at(start: int, head: Head, wanted: Wanted) -> tuple[list[str], int]:
    """The header of a table that starts at that row of `head`, and the row of its first record."""
    if not wanted.by_order:
        return head[start], start + 1
    return (head[start - 1] if start else []), start


def only_records(table: Table, grid: Grid) -> Table:
    """The `table` without the rows that are empty in its `grid`, or remarks, or too long."""
    if not grid.columns:
        return table
    filled = ~np.array([column.holds({""}) for column in grid.columns])  # (columns, rows)
    remarks = comments(grid, filled) | repeated_headers(table)
    table.note_left_out(remarks, "comments or repeated headers")
    too_long = filled[grid.width :].any(axis=0) & ~remarks
    if too_long.any():
        cells = np.flatnonzero(filled[:, too_long.argmax()])[-1] + 1
        table.problem(too_long, f"{cells} cells, but the table has {grid.width} columns")
    return table.select(filled.any(axis=0) & ~remarks & ~too_long)


def comments(grid: Grid, filled: Bools) -> Bools:
    """Which rows are comments. `filled` marks the cells that hold text, shape (columns, rows).

    An id may start with # too. So a comment leaves the last column empty, and either has a space
    after its # or is a single cell. Markdown's fence of backticks counts as such a cell.
    """
    is_comment = np.zeros(len(grid.lines), dtype=bool)
    short = ~filled[grid.width - 1]
    first_cells = grid.columns[0].select(short)
    is_single = ~filled[1:, short].any(axis=0)
    has_mark = first_cells.where(lambda text: text.startswith(("#", "```")))
    has_mark_and_space = first_cells.where(lambda text: text.startswith("# "))
    is_comment[short] = has_mark_and_space | (has_mark & is_single)
    return is_comment


def repeated_headers(table: Table) -> Bools:
    """Which rows repeat the header, as happens when several exports are pasted together."""
    repeats = np.full(len(table), bool(table.headings))
    for name, heading in table.headings.items():
        repeats &= table.columns[name].holds({heading})
    return repeats
