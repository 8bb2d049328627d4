"""Contact logs: from records of who was near whom to one row per day and pair."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from betis.data import headers
from betis.data.cells import Ids, numbers
from betis.data.headers import Field
from betis.data.layout import open_table
from betis.data.table import Table
from betis.data.times import Clock, TimeColumns, Times, check_span
from betis.support import pairs
from betis.support.arrays import Bools, Floats, Ints
from betis.support.checks import InputError, check_choice, check_number, check_positive
from betis.support.days import day_labels
from betis.support.files import PathLike

RECORD = [headers.TIME, headers.USER_A, headers.USER_B]
FIELDS: dict[str, list[Field]] = {
    "table": [headers.DAY, *RECORD, headers.DURATION, headers.DISTANCE],
    "sociopatterns": RECORD,
    "haslemere": [*RECORD, headers.DISTANCE],
}
SLOT_MINUTES = {"sociopatterns": 1 / 3, "haslemere": 5.0}
HASLEMERE_STEPS_A_DAY = 192  # the nights are cut out


def read_contacts(
    path: PathLike,
    format: str = "table",
    *,
    min_minutes: float = 0,
    max_distance: float | None = None,
    slot_minutes: float | None = None,
    duration_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    time_unit: str | None = None,
    timezone: str | None = None,
    day_start: float = 0,
    date_order: str | None = None,
) -> pd.DataFrame:
    """Read a contact log into a table of day, user_a, user_b. docs/data.md gives the formats.

    Two users are in contact on a day if their records within `max_distance` metres add up to at
    least `min_minutes`. `attrs["notes"]` of the result says what was read, assumed and left out.
    """
    check_choice("format", format, FIELDS)
    check_definition(min_minutes, max_distance, slot_minutes)
    if format == "sociopatterns":
        time_unit = time_unit or "s"
    clock = Clock(time_unit, timezone, day_start, date_order)
    table = open_table(path, FIELDS[format], columns, headless=format != "table")
    slot_minutes = slot_minutes or SLOT_MINUTES.get(format)

    ids, when = Ids(), TimeColumns(table, clock)
    parsers = {"time": numbers(1, 1e9)} if format == "haslemere" else when.parsers
    wanted = {"duration": min_minutes > 0, "distance": max_distance is not None}
    measures = {name: numbers(0) for name in wanted if wanted[name] and name in table.columns}
    if wanted["distance"] and "distance" not in measures:
        raise InputError(f"{path}: max_distance needs a column of distances, and there is none")
    if wanted["duration"] and "duration" not in measures and not slot_minutes:
        raise InputError(
            f"{path}: min_minutes needs a duration column, or --slot-minutes to say how long "
            "a row stands for"
        )
    for name in wanted.keys() & table.columns.keys() - measures.keys():
        table.note(f"every record counts, whatever its {name}")

    read = table.read(user_a=ids, user_b=ids, **parsers, **measures)
    if format == "haslemere":
        steps = read.pop("time")
        times = Times(((steps - 1) // HASLEMERE_STEPS_A_DAY).astype(np.int64), steps, dated=False)
        check_span(table, times)
    else:
        times = when.resolve(read)

    a, b = read.pop("user_a"), read.pop("user_b")
    keep = a != b
    note_left_out(table, ~keep, "records of a user with themselves")
    if max_distance is not None:
        metres = read.pop("distance") * headers.DISTANCE_UNITS.get(table.heading("distance"), 1)
        far = metres > max_distance + 1e-9
        note_left_out(table, keep & far, f"records farther than {max_distance:g} m")
        keep &= ~far
    minutes = np.broadcast_to(slot_minutes or 0.0, len(a))
    if "duration" in read:
        minutes = read.pop("duration") * minutes_per_unit(table, duration_unit)
        sample = pairs.to_keys(a[:10_000], b[:10_000])
        if pd.Series(pairs.to_keys(b[keep], a[keep])).isin(sample).any():
            table.note("pairs occur in both orders; a meeting that both phones log may count twice")
    return contact_table(table, ids, times, (a, b), keep, minutes, min_minutes)


def check_definition(min_minutes: float, max_distance: float | None, slot: float | None) -> None:
    check_number("min_minutes", min_minutes)
    if max_distance is not None:
        check_number("max_distance", max_distance)
    if slot is not None:
        check_positive("slot_minutes", slot, high=24 * 60)


def minutes_per_unit(table: Table, unit: str | None) -> float:
    if unit is not None:
        check_choice("duration_unit", unit, headers.SECONDS_IN)
        return headers.SECONDS_IN[unit] / 60
    if table.heading("duration") not in headers.DURATION_UNITS:
        table.note("took durations to be minutes; --duration-unit changes that")
    return headers.DURATION_UNITS.get(table.heading("duration"), 60) / 60


def note_left_out(table: Table, rows: Bools, what: str) -> None:
    if rows.any():
        table.note(f"left out {what}: {rows.sum():,} (first on line {table.lines[rows.argmax()]})")


def contact_table(
    table: Table,
    ids: Ids,
    times: Times,
    met: tuple[Ints, Ints],
    keep: Bools,
    minutes: Floats,
    min_minutes: float,
) -> pd.DataFrame:
    """Add up the records to `keep` per day and pair. All arrays have one entry per record.

    Records of one pair at one instant count once, at the longest duration. In a file without
    times, so do records of one pair with the same day and duration.
    """
    names, place = ids.in_order()
    a, b = place[met[0][keep]], place[met[1][keep]]
    keys, days, minutes = (
        pairs.to_keys(np.minimum(a, b), np.maximum(a, b)),
        times.days[keep],
        minutes[keep],
    )
    instants = minutes if times.seconds is None else times.seconds[keep]
    order = np.lexsort((instants, keys, days) if min_minutes else (keys, days))
    keys, days = keys[order], days[order]
    new_contact = (np.diff(keys, prepend=-1) != 0) | (np.diff(days, prepend=0) != 0)
    contacts = np.flatnonzero(new_contact)
    if min_minutes and len(order):
        slots = np.flatnonzero(new_contact | (np.diff(instants[order], prepend=0) != 0))
        if len(slots) < len(order):
            table.note(f"left out repeated records: {len(order) - len(slots):,}")
        longest = np.maximum.reduceat(minutes[order], slots)
        total = np.add.reduceat(longest, np.flatnonzero(new_contact[slots]))
        if (brief := total < min_minutes - 1e-9).any():
            table.note(f"left out contacts shorter than {min_minutes:g} minutes: {brief.sum():,}")
        contacts = contacts[~brief]
    table.note(f"found {len(contacts):,} contacts (day and pair) among {len(names):,} users")

    low, high = pairs.from_keys(keys[contacts]).T
    result = pd.DataFrame(
        {
            "day": day_labels(days[contacts], times.dated),
            "user_a": pd.Categorical.from_codes(low, names, ordered=True),
            "user_b": pd.Categorical.from_codes(high, names, ordered=True),
        }
    )
    span = (int(times.days.min()), int(times.days.max())) if len(times.days) else ()
    result.attrs = {"path": str(table.path), "notes": table.notes, "days": span}
    result.attrs["rows"] = len(result)
    return result
