"""Which column is which: by the header, or by a fixed order."""

import re
from collections.abc import Sequence

from betis.data.text import headers
from betis.data.text.headers import Field, find_columns, simplified
from betis.data.text.table import Table

HASLEMERE = ["timestep", "user1id", "user2id", "distancem"]
NUMERIC = re.compile(r"\s*[-+]?\d[-+\d.,:/eT Z]*")  # a number or a date


def missing(fields: Sequence[Field], found: list[str]) -> list[str]:
    names = [field.name for field in fields if field.required and field.name not in found]
    return names + ["day or time"] * (headers.TIME in fields and not {"day", "time"} & set(found))


def places_by_header(
    table: Table, fields: Sequence[Field], row: list[str], line: int
) -> dict[str, int]:
    chosen, listed = table.options.columns or {}, ", ".join(map(repr, row))
    found = find_columns(row, fields, chosen)
    if headers.USER_A in fields and [simplified(cell) for cell in row] == HASLEMERE:
        raise table.error(
            line, "this is Haslemere's layout, in steps of 5 minutes; give --format haslemere"
        )
    if lacking := missing(fields, list(found)):
        if any(NUMERIC.fullmatch(cell) for cell in row) and not found:
            formats = ", or give --format if docs/data.md lists this layout" * (
                headers.USER_A in fields
            )
            raise table.error(line, f"{listed} is no header; add one{formats}")
        hint = " (day for dates or whole days, time for anything finer)" * (
            "day or time" in lacking
        )
        wanted = ", ".join(f"no column {chosen.get(name, name)}" for name in lacking)
        table.problem(line, f"{wanted} among {listed}; name each with --column FIELD=HEADING{hint}")
    for name, (first, *others) in found.items():
        if others:
            cause = f"both {row[first]!r} and {row[others[0]]!r} could be the column {name}"
            table.problem(line, f"{cause}; rename one, or choose (--column {name}=HEADING)")
    places = {name: first for name, (first, *_) in found.items()}
    for name, heading in chosen.items():
        if name not in places or simplified(row[places[name]]) != simplified(str(heading)):
            table.note(f"has no column {heading!r} to use as {name}")
    if unused := [cell for place, cell in enumerate(row) if place not in places.values() and cell]:
        table.note(f"ignored the columns {', '.join(map(repr, unused))}")
    return places


def places_by_order(
    table: Table, fields: Sequence[Field], above: list[list[str]], width: int
) -> dict[str, int]:
    """A header `above` such a table must not contradict that order."""
    places = {field.name: place for place, field in enumerate(fields)}
    for row in above[-1:]:
        row = [cell for cell in row if cell.strip() != "#"]
        found = find_columns(row, [*fields, headers.DAY], {})
        misplaced = [name for name, at in found.items() if at[0] != places.get(name, max(at[0], 3))]
        if len(row) >= width and (misplaced or (not row[0].strip() and row[1].strip())):
            cause = f"the header {row} shows another layout than {' '.join(places)}"
            raise table.error(None, f"{cause}; leave out --format, to read it by its header")
    if width < len(fields):
        raise table.error(None, f"has fewer columns than {' '.join(places)}")
    return places
