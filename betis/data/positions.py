"""GPS traces: users are in contact when they are near each other in the same time slot."""

from typing import Any

import numpy as np
import pandas as pd

from betis.data.meetings import Rule, add_up, contact_table
from betis.data.text import cells, headers
from betis.data.text.layout import MAX_ROWS, Source, open_table
from betis.data.text.options import Options
from betis.data.text.times import Times, read_times
from betis.support.arrays import Floats
from betis.support.checks import check_number

FIELDS = [headers.DAY, headers.TIME, headers.USER, headers.LAT, headers.LON]
EQUATORIAL_RADIUS, ECCENTRICITY_SQUARED = 6_378_137.0, 6.69437999014e-3  # WGS 84


def in_space(lat: Floats, lon: Floats) -> Floats:
    """Metres from the Earth's centre, shape (n, 3). Here poles and date line are not special."""
    lat, lon = np.radians(lat), np.radians(lon)
    radius = EQUATORIAL_RADIUS / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    flat, up = radius * np.cos(lat), radius * (1 - ECCENTRICITY_SQUARED) * np.sin(lat)
    return np.column_stack([flat * np.cos(lon), flat * np.sin(lon), up])


def read_positions(
    path: Source,
    *,
    max_distance: float = 2.0,
    min_minutes: float = 0,
    slot_minutes: float = 5.0,
    weigh_minutes: float | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Read rows of user, time, lat, lon into a table of contacts, as `read_contacts` gives.

    Two users share a slot if any of their positions in it lie within `max_distance` metres, and
    each shared slot counts for `slot_minutes`. In a file of whole days, a day is one slot.
    """
    from scipy.spatial import KDTree  # slow to import

    rule = Rule(min_minutes, max_distance, slot_minutes, weigh_minutes)
    check_number("max_distance", max_distance, 0, 100_000)  # a straight line, not a great circle
    check_number("slot_minutes", slot_minutes)
    table = open_table(path, FIELDS, Options(**options)).filled(*(field.name for field in FIELDS))
    names, [user] = cells.ids(table, "user")
    lat, lon = cells.numbers(table, "lat", -90, 90), cells.numbers(table, "lon", -180, 360)
    times = read_times(table, "day", "time")
    table.refuse_if_problems()
    minutes = 1440.0 if times.seconds is None else float(slot_minutes)
    slots = times.days if times.seconds is None else times.seconds // (60 * minutes)
    table.note(f"a contact is within {max_distance:g} m in one slot of {minutes:g} minutes")

    table.note_left_out(no_fix := (lat == 0) & (lon == 0), "positions at 0, 0, which is no fix")
    fixes = pd.DataFrame({"day": times.days, "slot": slots, "user": user, "lat": lat, "lon": lon})
    repeated = fixes.duplicated().to_numpy() & ~no_fix
    table.note_left_out(repeated, "positions repeated within a slot")
    rows = np.flatnonzero(~repeated & ~no_fix)

    # The slot is a fourth axis, on which different slots lie farther apart than any contact.
    apart = fixes.groupby(["day", "slot"]).ngroup().to_numpy()[rows] * (2.0 * max_distance + 1)
    tree = KDTree(np.column_stack([in_space(lat[rows], lon[rows]), apart]))
    if (count := (tree.count_neighbors(tree, max_distance) - len(rows)) // 2) > MAX_ROWS:
        cause = f"{count:,} pairs of positions are near each other, and the limit is {MAX_ROWS:,}"
        raise table.error(None, f"{cause}; lower max_distance or slot_minutes")
    first, second = rows[tree.query_pairs(max_distance, output_type="ndarray")].T
    a, b = user[first], user[second]
    shared = Times(times.days[first], slots[first] * 60.0 * minutes, times.dated)
    met = add_up(table, rule, shared, a, b, np.broadcast_to(minutes, len(a)), a != b)
    return contact_table(table, rule, times, met, names, nobody=[])
