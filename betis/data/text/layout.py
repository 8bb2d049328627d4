"""Work out where a table starts, and set its rows apart from titles, comments and blanks."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from betis.data.text import sources
from betis.data.text.headers import Field, find_columns
from betis.data.text.options import Options
from betis.data.text.places import NUMERIC, missing, places_by_header, places_by_order
from betis.data.text.table import Column, Table
from betis.support.arrays import Ints
from betis.support.checks import InputError
from betis.support.files import PathLike, as_path, open_text, survey

Source = PathLike | pd.DataFrame
Head = list[list[str]]  # the first rows

MAX_ROWS = 30_000_000
HEADER_WITHIN = 30  # lines
DELIMITERS = ",;\t| "


class Start(NamedTuple):
    """A row at which the table may start. The best compares highest."""

    complete: bool
    merit: tuple[int, ...]
    row: int


def open_table(
    source: Source, fields: Sequence[Field], options: Options, headless: bool = False
) -> Table:
    """In a `headless` layout the fields come in order, and further columns are ignored."""
    table = Table(None if isinstance(source, pd.DataFrame) else as_path("path", source), options)

    lines: Ints

    def start_in(head: Head) -> Start:
        return max(starts(head, fields, options, headless), default=Start(False, (), -1))

    if isinstance(source, pd.DataFrame):
        frame = source.reset_index(allow_duplicates=True) if any(source.index.names) else source
        columns = [sources.as_column(values) for _, values in frame.items()]
        head, lines = [[str(label) for label in frame]], np.arange(len(frame))
        if headless and all(isinstance(label, int) for label in frame):
            head = [[f.name for f in fields] + [""] * (len(columns) - len(fields))]
        head, row = (head * 2, 1) if headless else (head, 0)
        return assemble(table, fields, head, row, -1, columns, lines, headless)
    if (sheets := sources.sheets_of(Path(source))) is not None:
        grids = {name: [sources.as_column(v) for _, v in s.items()] for name, s in sheets.items()}
        heads = {
            name: [list(row) for row in zip(*(t[c[:HEADER_WITHIN]] for t, c in grid), strict=True)]
            for name, grid in grids.items()
        }
        if len(fitting := [name for name in heads if start_in(heads[name]).complete]) > 1:
            way_out = "pass one to the reader with pandas.read_excel, or save it as CSV"
            raise table.error(None, f"the sheets {fitting} could each be the table; {way_out}")
        name = max(heads, key=lambda name: start_in(heads[name]))
        if len(sheets) > 1:
            table.note(f"read the sheet {name!r}")
        head, columns, lines = heads[name], grids[name], np.arange(len(sheets[name])) + 1
        row = first_row(table, start_in(head), head, fields)
    else:
        encoding, splits = split_head(table, Path(source))
        in_turn = DELIMITERS[::-1] if headless else DELIMITERS
        table.delimiter = max(in_turn, key=lambda delimiter: start_in(splits[delimiter]))
        row = first_row(table, start_in(head := splits[table.delimiter]), head, fields)
        columns, lines = sources.read_text(table, Path(source), encoding, row + 1, len(head[row]))
    data = lines > row + (not headless)
    columns = [column.select(data) for column in columns]
    return assemble(table, fields, head, row, row + 1, columns, lines[data], headless)


def split_head(table: Table, path: Path) -> tuple[str, dict[str, Head]]:
    """The encoding, and the first lines as each delimiter would split them."""
    sources.check_kind(path)
    encoding, line_count = survey(path)
    if line_count > MAX_ROWS:
        raise InputError(f"{path}: {line_count:,} lines; the limit is {MAX_ROWS:,}")
    if encoding == "cp1252":
        table.note("not UTF-8, so read as Windows-1252")
    with open_text(path, encoding) as stream:
        head = [line[:100_000] for line in islice(stream, HEADER_WITHIN)]

    def split(line: str, delimiter: str) -> list[str]:
        line = line.strip().replace("\t", " ") if delimiter == " " else line
        cells = next(
            csv.reader([line], delimiter=delimiter, skipinitialspace=delimiter != "\t"), []
        )
        # Spaces split a line only if nothing else does.
        return [] if delimiter == " " and re.search("[;|]|,\\S*,", "".join(cells[:3])) else cells

    return encoding, {d: [split(line, d) for line in head] for d in DELIMITERS}


def starts(head: Head, fields: Sequence[Field], options: Options, headless: bool) -> list[Start]:
    """Rate each row as the header or, in a `headless` layout, as the first record."""
    widths, rated = Counter(map(len, head)), []
    for number, row in enumerate(head):
        if headless and len(row) >= len(fields) and re.fullmatch(r"[-+\d.e]+", row[0].strip()):
            rated.append(Start(True, (-number,), number))
        elif not headless and "".join(row).strip():
            found = find_columns(row, fields, options.columns or {})
            complete = not missing(fields, list(found))
            like_data = any(NUMERIC.fullmatch(cell) for cell in row)
            merit = (len(row) > 1, not like_data, len(found), widths[len(row)], len(row), -number)
            rated.append(Start(complete, (-number,) if complete else merit, number))
    return rated


def first_row(table: Table, start: Start, head: Head, fields: Sequence[Field]) -> int:
    if not "".join(map("".join, head)).strip():
        raise table.error(None, "the file is empty")
    if start.row < 0:
        raise table.error(None, f"found no row of the form {' '.join(f.name for f in fields)}")
    if title := [text for row in head[: start.row] if (text := " ".join(row).strip(" ,;\t"))]:
        table.note(f"skipped {len(title)} line(s) above the table, from {title[0][:40]!r}")
    return start.row


def assemble(
    table: Table,
    fields: Sequence[Field],
    head: Head,
    row: int,
    line: int,
    columns: list[Column],
    lines: Ints,
    headless: bool,
) -> Table:
    """The fields' columns, without empty rows, comments and repeated headers."""
    header, width = head[row], len(head[row])
    if headless:
        places = places_by_order(table, fields, head[:row], min(width, len(columns)))
    else:
        places = places_by_header(table, fields, header, line)
    blank = Column(np.array([""], dtype=object), np.zeros(len(lines), dtype=np.int8))
    table.headings = {name: name if headless else header[place] for name, place in places.items()}
    table.columns = {f.name: columns[places[f.name]] if f.name in places else blank for f in fields}
    table.lines, empty = lines, np.array([column.holds({""}) for column in [*columns, blank]])
    texts, codes = [*columns, blank][0]
    remark = np.array([text[:1] == "#" for text in texts], dtype=bool)[codes] & empty[width - 1]
    remark &= empty[1:].all(axis=0) | np.array([t[:2] == "# " for t in texts], dtype=bool)[codes]
    if not headless and places:
        remark |= np.all([columns[p].holds({header[p].strip()}) for p in places.values()], axis=0)
    table.note_left_out(remark, "comments or repeated headers")
    surplus = ~empty[width:].all(axis=0) & ~remark
    if surplus.any():
        cells = len(empty) - empty[::-1, surplus.argmax()].argmin()
        table.problem(surplus, f"{cells} cells, but the table has {width} columns")
    table = table.select(~empty.all(axis=0) & ~remark & ~surplus)
    table.note(f"read {len(table.lines):,} rows")
    return table
