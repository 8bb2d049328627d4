"""Symptom reports and test results: one label per user and day."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from betis.data import headers
from betis.data.cells import Ids, labels
from betis.data.contacts import note_left_out
from betis.data.headers import Field
from betis.data.layout import open_table
from betis.data.times import Clock, TimeColumns
from betis.support.days import day_labels
from betis.support.files import PathLike

# Each label, in the order of its code, with its other spellings.
REPORTS = {
    "healthy": ["well", "nosymptoms"],
    "other_illness": ["other"],
    "covid": ["covid19"],
    "missing": ["unknown", "na", ""],
}
RESULTS = {
    "negative": ["neg", "0", "false", "no", "-"],
    "positive": ["pos", "1", "true", "yes", "+"],
}

NO_RESULT = {"inconclusive": ["invalid", "pending", "void"]}  # read, then left out


def read_labels(
    path: PathLike,
    field: Field,
    spellings: dict[str, list[str]],
    columns: Mapping[str, str] | None,
    clock: Clock,
) -> pd.DataFrame:
    names = list(spellings)
    codes = {
        word: code
        for code, name in enumerate(names)
        for word in [headers.simplified(name), *spellings[name]]
    }
    table = open_table(path, [headers.DAY, headers.TIME, headers.USER, field], columns)
    ids, when = Ids(), TimeColumns(table, clock, sparse=True)
    parser = labels(codes, f"one of {', '.join(names)}")
    read = table.read(user=ids, **when.parsers, **{field.name: parser})
    times = when.resolve(read)
    users, place = ids.in_order()
    rows = pd.DataFrame({"day": times.days, "user": place[read["user"]], "code": read[field.name]})

    repeated = rows.duplicated().to_numpy()
    note_left_out(table, repeated, "repeated rows")
    void = np.isin(names, list(NO_RESULT))[read[field.name]]
    note_left_out(table, void & ~repeated, "inconclusive results")
    rows = rows[~repeated & ~void]
    if (conflict := rows.duplicated(["day", "user"])).any():
        day, user, _ = rows[conflict].iloc[0]
        earlier, later = rows.index[(rows["day"] == day) & (rows["user"] == user)][:2]
        raise table.error(
            table.lines[later],
            f"user {users[user]!r} has {field.name} {names[read[field.name][later]]} on day "
            f"{day_labels(day, times.dated)}, but {names[read[field.name][earlier]]} on line "
            f"{table.lines[earlier]}; keep one",
        )
    rows = rows.sort_values(["day", "user"])
    result = pd.DataFrame(
        {
            "day": day_labels(rows["day"], times.dated),
            "user": pd.Categorical.from_codes(np.asarray(rows["user"]), users),
            field.name: pd.Categorical.from_codes(np.asarray(rows["code"]), pd.Index(names)),
        }
    )
    result.attrs = {"path": str(table.path), "notes": table.notes}
    if len(rows):
        result.attrs["lines"] = tuple(int(table.lines[row]) for row in rows.index[[0, -1]])
    return result


def read_reports(
    path: PathLike,
    *,
    columns: Mapping[str, str] | None = None,
    time_unit: str | None = None,
    timezone: str | None = None,
    day_start: float = 0,
    date_order: str | None = None,
) -> pd.DataFrame:
    """Read a table of day, user, report: healthy, other_illness, covid or missing."""
    clock = Clock(time_unit, timezone, day_start, date_order)
    return read_labels(path, headers.REPORT, REPORTS, columns, clock)


def read_tests(
    path: PathLike,
    *,
    columns: Mapping[str, str] | None = None,
    time_unit: str | None = None,
    timezone: str | None = None,
    day_start: float = 0,
    date_order: str | None = None,
) -> pd.DataFrame:
    """Read a table of day (of the sample), user, result: negative or positive."""
    clock = Clock(time_unit, timezone, day_start, date_order)
    return read_labels(path, headers.RESULT, RESULTS | NO_RESULT, columns, clock)
