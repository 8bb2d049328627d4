"""Work out how a file is laid out: its encoding, its delimiter, and where its table starts."""

import re
from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path

from betis.data.headers import Field, find_columns, simplified
from betis.data.table import Table, split
from betis.support.checks import InputError
from betis.support.files import PathLike, as_path, open_text, survey

MAX_ROWS = 30_000_000
HEADER_WITHIN = 30  # lines
DELIMITERS = (",", ";", "\t", "|", " ")


def open_table(
    path: PathLike,
    fields: Sequence[Field],
    columns: Mapping[str, str] | None = None,
    *,
    headless: bool = False,
) -> Table:
    """Find the header and the delimiter. `columns` maps fields to this file's own headings.

    A `headless` layout needs no header: its fields come in order, and further columns are ignored.
    """
    encoding, line_count = survey(as_path("path", path))
    table = Table(Path(path), encoding)
    if line_count > MAX_ROWS:
        raise InputError(f"{path}: {line_count:,} lines; the limit is {MAX_ROWS:,}")
    if encoding == "cp1252":
        table.note("not UTF-8, so read as Windows-1252")
    with open_text(table.path, encoding) as stream:
        head = [line[:100_000] for line in islice(stream, HEADER_WITHIN)]
    if not "".join(head).strip():
        raise InputError(f"{path}: the file is empty")

    nearest: tuple[int, int, list[str], list[Field]] | None = None
    for number, line in enumerate(head, start=1):
        for delimiter in reversed(DELIMITERS) if headless else DELIMITERS:
            row: list[str] = next(split([line], delimiter), [])
            if headless and len(row) >= len(fields) and re.fullmatch(r"[-+\d.e]+", row[0].strip()):
                table.delimiter, table.header_line = delimiter, number - 1
                table.header = [f.name for f in fields] + [""] * (len(row) - len(fields))
                table.columns = {f.name: index for index, f in enumerate(fields)}
                return noting_title(table, head[: number - 1])
            if headless:
                continue
            try:
                found = find_columns(row, fields, columns or {})
            except LookupError as error:
                raise table.error(number, str(error)) from None
            missing = [f for f in fields if f.required and f.name not in found]
            if not missing:
                table.delimiter, table.header, table.header_line = delimiter, row, number
                table.columns = found
                for name, heading in (columns or {}).items():
                    if name not in found or table.heading(name) != simplified(heading):
                        table.note(f"has no column {heading!r} to use as {name}")
                if unused := [h for i, h in enumerate(row) if i not in found.values() and h]:
                    table.note(f"ignored the columns {', '.join(map(repr, unused))}")
                return noting_title(table, head[: number - 1])
            if row and (nearest is None or len(found) > nearest[0]):
                nearest = len(found), number, row, missing
    if headless or nearest is None:
        raise InputError(f"{path}: found no row of the form {' '.join(f.name for f in fields)}")
    _, number, row, missing = nearest
    wanted = (columns or {}).get(missing[0].name, missing[0].name)
    raise table.error(
        number,
        f"no column {wanted} in {', '.join(row)[:80]!r}; add a header, name the column "
        f"(--column {missing[0].name}=HEADING) or give the file's format",
    )


def noting_title(table: Table, above: list[str]) -> Table:
    if title := [line.strip() for line in above if line.strip(" ,;\t\r\n")]:
        table.note(f"skipped {len(title)} line(s) above the table, from {title[0][:40]!r}")
    return table
