"""Contact logs: rows of a day or time, two users, and perhaps a duration and a distance."""

import re
from typing import Any

import numpy as np
import pandas as pd

from betis.data.meetings import Rule, add_up, contact_table
from betis.data.text import cells, headers
from betis.data.text.layout import Source, open_table
from betis.data.text.options import Options
from betis.data.text.table import Table
from betis.data.text.times import Times, check_span, read_times
from betis.support.arrays import Floats, Ints
from betis.support.checks import check_choice

RECORD = [headers.TIME, headers.USER_A, headers.USER_B]
FIELDS: dict[str, list[headers.Field]] = {
    "table": [headers.DAY, *RECORD, headers.DURATION, headers.DISTANCE],
    "sociopatterns": RECORD,
    "haslemere": [*RECORD, headers.DISTANCE],
}
SLOT_MINUTES = {"sociopatterns": 1 / 3, "haslemere": 5.0}
HASLEMERE_STEPS_A_DAY = 192  # the nights are cut out
PLACEHOLDER = re.compile(r"-\d(\.0)?|-9+|#?n/?a|<na>|nan|null|none|unknown|missing|[-?.]", re.I)
WHICH_UNIT = "minutes, which no day holds; give the unit with --duration-unit"


def read_contacts(
    path: Source,
    format: str = "table",
    *,
    min_minutes: float = 0,
    max_distance: float | None = None,
    slot_minutes: float | None = None,
    duration_unit: str | None = None,
    weigh_minutes: float | None = None,
    equal_rows: str = "add",
    **options: Any,
) -> pd.DataFrame:
    """Read a contact log, from a file or a DataFrame, into a table of day, user_a, user_b.

    Two users are in contact on a day if their records within `max_distance` metres add up to at
    least `min_minutes`. `weigh_minutes` adds the column weight = minutes / weigh_minutes.
    `attrs["notes"]` of the result says what was read, assumed and left out.

    Every reader takes the `options` columns, time_unit, timezone, day_start, date_order and
    skip_blank. docs/data.md describes them, and the formats.
    """
    check_choice("format", format, FIELDS)
    slot_minutes = SLOT_MINUTES.get(format) if slot_minutes is None else slot_minutes
    rule = Rule(min_minutes, max_distance, slot_minutes, weigh_minutes, equal_rows)
    if format == "sociopatterns":
        options["time_unit"] = options.get("time_unit") or "s"
    table = open_table(path, FIELDS[format], Options(**options), headless=format != "table")
    used = {"duration": rule.needs_minutes, "distance": max_distance is not None}
    for name in [name for name in used if name in table.headings and not used[name]]:
        table.note(f"every record counts, whatever its {name}")
    table = table.filled("day", "time", "user_a", "user_b", *filter(used.get, used))

    names, (a, b) = cells.ids(table, "user_a", "user_b")
    table.note_left_out(~(keep := a != b), "records of a user with themselves")
    if max_distance is not None:
        far = metres_apart(table) > max_distance + 1e-9
        table.note_left_out(keep & far, f"records farther than {max_distance:g} m")
        keep &= ~far
    guessed = not duration_unit and table.heading("duration") not in headers.DURATION_UNITS
    minutes = minutes_together(table, rule, duration_unit, guessed)
    times = steps_of_haslemere(table) if format == "haslemere" else read_times(table, "day", "time")
    table.refuse_if_problems()
    table.columns.clear()  # makes room for the sorting

    nobody = placeholders(table, names, a, b)
    met = add_up(table, rule, times, a, b, minutes, keep)
    if guessed and "duration" in table.headings and not nobody and met["minutes"].max() > 2 * 1440:
        raise table.error(
            None, f"a pair's durations add up to {met['minutes'].max():g} {WHICH_UNIT}"
        )
    return contact_table(table, rule, times, met, names, nobody)


def metres_apart(table: Table) -> Floats:
    if "distance" not in table.headings:
        table.problem(None, "max_distance needs a column of distances, and there is none")
        return np.zeros(len(table.lines))
    unit = headers.DISTANCE_UNITS.get(table.heading("distance"), 1)
    return cells.numbers(table, "distance") * unit


def minutes_together(table: Table, rule: Rule, unit: str | None, guessed: bool) -> Floats:
    if unit is not None:
        check_choice("duration_unit", unit, headers.SECONDS_IN)
    if not rule.needs_minutes or "duration" not in table.headings:
        if rule.needs_minutes and not rule.slot_minutes:
            way_on = "--slot-minutes if every row stands for the same time"
            table.problem(
                None, f"minutes need a duration column (--column duration=HEADING), or {way_on}"
            )
        return np.broadcast_to(float(rule.slot_minutes or 0), len(table.lines))
    stated = headers.DURATION_UNITS.get(table.heading("duration"), 60)
    minutes = cells.numbers(table, "duration") * (headers.SECONDS_IN.get(unit or "", stated) / 60)
    if guessed:
        table.note("took durations to be minutes; --duration-unit changes that")
    if (long := minutes > 1440).any() and guessed:
        table.problem(long, f"duration {table.first('duration', long)} would be {WHICH_UNIT}")
    elif long.any():
        table.note(f"warning: {long.sum():,} records last over a day, and count for their first")
    return minutes


def steps_of_haslemere(table: Table) -> Times:
    steps = cells.numbers(table, "time", 1, 1e9)
    times = Times(((steps - 1) // HASLEMERE_STEPS_A_DAY).astype(np.int64), 300 * steps, dated=False)
    if len(steps):
        check_span(table, times)
    return times


def placeholders(table: Table, names: pd.Index, a: Ints, b: Ints) -> list[str]:
    """Ids such as -1 or NA that occur on one side only. Loggers write them for "nobody"."""
    left, right = (np.bincount(side[a != b], minlength=len(names)) > 0 for side in (a, b))
    like_one = np.array([bool(PLACEHOLDER.fullmatch(name)) for name in names], dtype=bool)
    if names[~like_one].str.fullmatch(r"-\d+").any():  # here, negative numbers are people
        like_one &= ~names.str.fullmatch(r"-\d+")
    nobody = like_one & ~(left & right)
    listed = ", ".join(names[nobody])
    table.note_left_out(nobody[a] | nobody[b], f"records with {listed}, taken to mean nobody")
    if kept := ", ".join(names[like_one & ~nobody]):
        table.note(f"warning: {kept} is on both sides, so counts as a person; if not, remove it")
    if not (left & right).any() and min(left[~nobody].sum(), right[~nobody].sum()) > 1:
        table.note(
            "warning: no id occurs in both columns; if they hold two kinds of id, "
            "such as people and tags, everyone counts twice"
        )
    return list(names[nobody])
