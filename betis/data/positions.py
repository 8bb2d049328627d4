"""GPS traces: users are in contact when they are near each other in the same time slot."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from betis.data import headers
from betis.data.cells import Ids, numbers
from betis.data.contacts import check_definition, contact_table, note_left_out
from betis.data.layout import MAX_ROWS, open_table
from betis.data.times import Clock, TimeColumns, Times
from betis.support.arrays import Floats
from betis.support.checks import InputError, check_number
from betis.support.files import PathLike

FIELDS = [headers.DAY, headers.TIME, headers.USER, headers.LAT, headers.LON]
EQUATORIAL_RADIUS, ECCENTRICITY_SQUARED = 6_378_137.0, 6.69437999014e-3  # WGS 84


def in_space(lat: Floats, lon: Floats) -> Floats:
    """Metres from the Earth's centre, shape (n, 3). Here poles and date line are not special."""
    lat, lon = np.radians(lat), np.radians(lon)
    radius = EQUATORIAL_RADIUS / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    flat, up = radius * np.cos(lat), radius * (1 - ECCENTRICITY_SQUARED) * np.sin(lat)
    return np.column_stack([flat * np.cos(lon), flat * np.sin(lon), up])


def read_positions(
    path: PathLike,
    *,
    max_distance: float = 2.0,
    min_minutes: float = 0,
    slot_minutes: float = 5.0,
    columns: Mapping[str, str] | None = None,
    time_unit: str | None = None,
    timezone: str | None = None,
    day_start: float = 0,
    date_order: str | None = None,
) -> pd.DataFrame:
    """Read rows of user, time, lat, lon into a table of contacts, as `read_contacts` gives.

    Two users share a slot if any of their positions in it lie within `max_distance` metres, and
    each shared slot counts for `slot_minutes`. In a file of whole days, a day is one slot.
    """
    from scipy.spatial import KDTree  # slow to import

    check_definition(min_minutes, max_distance, slot_minutes)
    check_number("max_distance", max_distance, 0, 100_000)  # a straight line, not a great circle
    table = open_table(path, FIELDS, columns)
    ids, when = Ids(), TimeColumns(table, Clock(time_unit, timezone, day_start, date_order))
    read = table.read(user=ids, lat=numbers(-90, 90), lon=numbers(-180, 360), **when.parsers)
    times = when.resolve(read)
    if times.seconds is None:
        slot_minutes = 24 * 60
    slots = (times.days * 86400.0 if times.seconds is None else times.seconds) // (
        60 * slot_minutes
    )
    table.note(f"a contact is within {max_distance:g} m in one slot of {slot_minutes:g} minutes")

    no_fix = (read["lat"] == 0) & (read["lon"] == 0)
    if no_fix.any():
        line = table.lines[no_fix.argmax()]
        table.note(
            f"{no_fix.sum():,} positions are exactly 0, 0, as if without a fix (line {line})"
        )
    fixes = pd.DataFrame({"slot": slots, **read})
    repeated = fixes.duplicated().to_numpy()
    note_left_out(table, repeated, "positions repeated within a slot")
    rows = np.flatnonzero(~repeated)

    # The slot is a fourth axis, on which different slots lie farther apart than any contact.
    apart = pd.factorize(slots[rows])[0] * (2.0 * max_distance + 1)
    tree = KDTree(np.column_stack([in_space(read["lat"][rows], read["lon"][rows]), apart]))
    if (count := (tree.count_neighbors(tree, max_distance) - len(rows)) // 2) > MAX_ROWS:
        raise InputError(
            f"{path}: {count:,} pairs of positions are near each other, and the limit is "
            f"{MAX_ROWS:,}; lower max_distance or slot_minutes"
        )
    first, second = rows[tree.query_pairs(max_distance, output_type="ndarray")].T
    a, b = read["user"][first], read["user"][second]
    shared = Times(np.minimum(times.days[first], times.days[second]), slots[first], times.dated)
    minutes = np.broadcast_to(float(slot_minutes), len(a))
    contacts = contact_table(table, ids, shared, (a, b), a != b, minutes, min_minutes)
    if len(rows):
        contacts.attrs["days"] = int(times.days.min()), int(times.days.max())
    return contacts
