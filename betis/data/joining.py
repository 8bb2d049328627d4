"""Join contacts, reports, tests and cases by the users' own ids and days."""

import numpy as np
import pandas as pd

from betis.data.cases import as_reports
from betis.data.matching import check_overlap, coded, describe, with_namesakes
from betis.data.reports import REPORTS, RESULTS
from betis.model import Report
from betis.observations import Observations
from betis.support.arrays import Floats, Ints
from betis.support.checks import InputError, check_columns
from betis.support.days import MAX_DAYS, contacts_by_day, day_range, ids_in, is_dated

MAX_USER_DAYS = 30_000_000
COLUMNS = {
    "contacts": ["day", "user_a", "user_b"],
    "reports": ["day", "user", "report"],
    "tests": ["day", "user", "result"],
    "cases": ["user", "onset", "end"],
}
Tables = dict[str, pd.DataFrame]  # by their kind


def extent(tables: Tables, notes: list[str]) -> tuple[pd.Index, range]:
    """Everyone whom any of the tables names, and all the days that any covers."""
    for kind, table in tables.items():
        check_columns(kind, table, *COLUMNS[kind])
        if table[COLUMNS[kind][: 1 if kind == "cases" else 3]].isna().any(axis=None):
            raise InputError(f"the {kind} have a row with an empty cell")
        notes += table.attrs.get("notes", [])
    others = {k: t.rename(columns={"onset": "day"}) for k, t in list(tables.items())[1:] if len(t)}
    named = pd.Index([user for t in others.values() for user in t["user"].unique()]).astype(str)
    contacts, restored = with_namesakes(tables["contacts"], named.unique())
    tables["contacts"], ids, problems = contacts, ids_in(contacts).astype(str), []
    if len(ids) == 0:
        raise InputError(f"{contacts.attrs.get('path', 'contacts')}: there are no rows")
    notes += restored
    for kind, table in others.items():
        try:
            notes += check_overlap(contacts, table, kind)
        except InputError as error:
            problems.append(str(error))
    if problems:
        raise InputError("\n".join(problems))
    dated = [rows for table in others.values() if len(rows := table.dropna(subset="day"))]
    ids, spans = ids.union(named.unique()), [day_range(table) for table in [contacts, *dated]]
    days = range(min(span.start for span in spans), max(span.stop for span in spans))
    if len(days) > MAX_DAYS or len(days) * len(ids) > MAX_USER_DAYS:
        raise InputError(
            f"{len(ids):,} users over {len(days):,} days is beyond the limits of {MAX_DAYS:,} days "
            f"and {MAX_USER_DAYS:,} user-days; split the files by period or place"
        )
    span = describe(days, is_dated(contacts["day"]))
    notes.append(f"{len(ids):,} users over {len(days):,} days, {span}")
    return ids, days


def evidence(
    tables: Tables, ids: pd.Index, days: range, no_report: str, notes: list[str]
) -> tuple[Ints, Ints]:
    """The reports, (days, users), and the tests as rows of (day, user, result)."""
    no_report = no_report if tables.keys() & {"reports", "cases"} else "unknown"
    silence = Report.HEALTHY if no_report == "healthy" else Report.MISSING
    grid = np.full((len(days), len(ids)), silence, dtype=np.int8)
    tests, listed, onset = [np.empty((0, 3), dtype=int)], np.empty(0, int), np.empty(0, int)
    if "cases" in tables:
        listed = ids.get_indexer(pd.Index(tables["cases"]["user"]).astype(str))
        grid[:, listed], onset = as_reports(tables["cases"], days)
        listed, onset = listed[onset >= 0], onset[onset >= 0]
        tests.append(np.column_stack([onset, listed, np.ones_like(listed)]))
    if "reports" in tables:
        day, user, code = coded(tables["reports"], "report", list(REPORTS), ids, days.start).T
        grid[day, user] = code
        if (grid[day, user] != code).any():
            raise InputError("the reports hold different values for one user and day")
        if overruled := np.sum(grid[onset, listed] != Report.COVID):
            notes.append(f"{overruled:,} reports gave way to a listed onset on that day")
        grid[onset, listed] = Report.COVID
        notes.append(f"{grid.size - len(day):,} user-days have no report, and count as {no_report}")
        silent, covid = grid == Report.HEALTHY, grid == Report.COVID
        silent[day, user] = False
        if gaps := np.sum(covid[:-2] & silent[1:-1] & covid[2:]):
            notes.append(
                f"{gaps:,} of the silent days lie between two reports of COVID-19, and count as "
                "recovery; if those users were ill, add a row that says missing"
            )
    elif "cases" in tables:
        fate = "had no symptomatic COVID-19" if no_report == "healthy" else "are unknown"
        notes.append(f"people who are not listed {fate}; nothing is assumed about anyone's colds")
    else:
        notes.append("there are no reports, so nothing is assumed about anyone's symptoms")
    if "tests" in tables:
        tests.append(coded(tables["tests"], "result", list(RESULTS), ids, days.start))
    return grid, np.concatenate(tests)


def poisson(mean: float) -> Floats:
    """Its distribution for m = 0, 1, ..., cut off where the tail no longer counts."""
    from scipy.special import gammaln, xlogy

    m = np.arange(int(mean + 10 * mean**0.5) + (20 if mean else 1))
    return np.asarray(np.exp(xlogy(m, mean) - mean - gammaln(m + 1)))


def observe(
    tables: Tables, adoption: float, no_report: str, notes: list[str]
) -> tuple[Observations, pd.Index, range]:
    """The tables as observations, with their ids and days. Adds to the `notes`."""
    ids, days = extent(tables, notes)
    reports, tests = evidence(tables, ids, days, no_report, notes)
    contacts = tables["contacts"]
    named = {
        c: contacts[c].astype("category").cat.rename_categories(str) for c in ("user_a", "user_b")
    }
    met, weights = contacts_by_day(contacts.assign(**named), ids, days)
    nonusers = 2 * len(contacts) / reports.size * (1 - adoption) / adoption
    notes.append(f"adoption {adoption:g}: a user meets {nonusers:.2f} non-users a day on average")
    seen = Observations(met, reports, poisson(nonusers), tests, weights)
    if weights is not None:
        notes.append(f"contacts have weights, {contacts['weight'].mean():.3g} on average")
    return seen, ids, days
