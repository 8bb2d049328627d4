"""Symptom reports and test results: one label per user and day."""

from typing import Any

import numpy as np
import pandas as pd

from betis.data.text import cells, headers
from betis.data.text.layout import Source, open_table
from betis.data.text.options import Options
from betis.data.text.times import read_times
from betis.support.days import day_labels

LABELLED = [headers.DAY, headers.TIME, headers.USER]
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
    source: Source, field: headers.Field, spellings: dict[str, list[str]], options: Options
) -> pd.DataFrame:
    table, name = open_table(source, [*LABELLED, field], options), field.name
    table = table.filled("day", "time", "user", *[name] * ("missing" not in spellings))
    users, [user] = cells.ids(table, "user")
    code, names = cells.labels(table, name, spellings), pd.Index(list(spellings))
    unread = len(table.problems)
    times = read_times(table, "day", "time", sparse=True)
    instant = np.zeros(len(user)) if times.seconds is None else times.seconds
    rows = pd.DataFrame({"day": times.days, "user": user, "instant": instant, "code": code})

    table.note_left_out(repeated := rows.duplicated().to_numpy(), "repeated rows")
    void = names.isin(list(NO_RESULT))[code]
    table.note_left_out(void & ~repeated, "inconclusive results")
    rows = rows[~repeated & ~void].sort_values(["day", "user", "instant"], kind="stable")
    conflict = rows.duplicated(["day", "user", "instant"]).to_numpy()
    if conflict.any() and not unread:  # an unreadable label would seem to conflict
        earlier, later = rows.index[conflict.argmax() - 1 : conflict.argmax() + 1]
        table.problem(
            int(table.lines[later]),
            f"user {users[user[later]]!r} has {name} {names[code[later]]} on day "
            f"{day_labels(times.days[later], times.dated)}, but {names[code[earlier]]} on "
            f"{table.place(int(table.lines[earlier]))}; keep one "
            f"({conflict.sum():,} such conflict(s))",
        )
    table.refuse_if_problems()
    said = names[rows["code"]] != "missing"  # a later blank takes nothing back
    latest = rows.iloc[np.argsort(said, kind="stable")].drop_duplicates(
        ["day", "user"], keep="last"
    )
    overtaken = np.isin(np.arange(len(user)), rows.index.difference(latest.index))
    table.note_left_out(overtaken, f"rows with a later {name} on the same day")
    rows = latest.sort_values(["day", "user"])
    result = {
        "day": day_labels(rows["day"], times.dated),
        "user": pd.Categorical.from_codes(np.asarray(rows["user"]), users),
        name: pd.Categorical.from_codes(np.asarray(rows["code"]), names),
    }
    lines = {
        str(day_labels(times.days[row], times.dated)): table.place(int(table.lines[row]))
        for row in [*rows.index[-1:], *rows.index[:1]]
    }
    return table.with_attrs(pd.DataFrame(result), lines=lines)


def read_reports(path: Source, **options: Any) -> pd.DataFrame:
    """Read day, user, report: healthy, other_illness, covid or missing. See `read_contacts`."""
    return read_labels(path, headers.REPORT, REPORTS, Options(**options))


def read_tests(path: Source, **options: Any) -> pd.DataFrame:
    """Read day (of the sample), user, result: negative or positive. See `read_contacts`."""
    return read_labels(path, headers.RESULT, RESULTS | NO_RESULT, Options(**options))
