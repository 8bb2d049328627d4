"""Join contacts, reports and tests by the users' own ids and days."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from betis.data.output import write_risks
from betis.data.reports import REPORTS, RESULTS
from betis.filters.fitting import Fit, fit
from betis.filters.posterior import Method, Posterior, estimate
from betis.model import Model, Report
from betis.observations import Observations
from betis.support.arrays import Floats, Ints
from betis.support.checks import InputError, check_choice, check_columns, check_number, check_type
from betis.support.days import (
    MAX_DAYS,
    MAX_GAP,
    contacts_by_day,
    day_labels,
    day_numbers,
    day_range,
    ids_in,
    is_dated,
)
from betis.support.files import PathLike, as_path

MAX_USER_DAYS = 30_000_000
P_OUTSIDE = 0.001
COLUMNS = {
    "contacts": ["user_a", "user_b"],
    "reports": ["user", "report"],
    "tests": ["user", "result"],
}


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Observations of real people, with the ids and days that their files use.

    Unlike the paper's town, real people have colds on the first day and meet the rest of the
    world. So `estimate` and `fit` start the other illness at its stationary share, and allow
    infection from outside with probability `p_outside` a day.
    """

    seen: Observations
    ids: pd.Index  # (users,)
    days: NDArray[Any]  # (days,): whole numbers or dates
    adoption: float
    notes: list[str]  # what was read, assumed and left out
    inputs: list[Path]

    def estimate(
        self, model: Model, method: Method = "betis", *, p_outside: float = P_OUTSIDE
    ) -> Posterior:
        check_type("model", model, Model)
        prior = model.prior(other_illness=True)
        return estimate(self.seen, model, method, prior, p_outside=p_outside)

    def fit(
        self,
        model: Model,
        parameters: str | list[str] = "beta",
        method: Method = "pair",
        *,
        p_outside: float = P_OUTSIDE,
    ) -> Fit:
        """As `betis.fit`. The prior is that of the `model` given, and stays fixed."""
        check_type("model", model, Model)
        prior = model.prior(other_illness=True)
        return fit(self.seen, model, parameters, method, prior, p_outside=p_outside)

    def to_frame(self, posterior: Posterior) -> pd.DataFrame:
        """day, user, S, S_FA, E, I, I_A, R, risk, with the study's own days and ids."""
        table = self._own(posterior).to_frame()
        return table.assign(day=self.days[table["day"]], user=self.ids[table["user"]])

    def write(self, posterior: Posterior, path: PathLike) -> None:
        """Save that table as CSV: whole or not at all, and never over an input."""
        write_risks(as_path("path", path), self._own(posterior), self.ids, self.days, self.inputs)

    def _own(self, posterior: Posterior) -> Posterior:
        check_type("posterior", posterior, Posterior)
        if posterior.probabilities.shape[:2] != self.seen.reports.shape:
            raise InputError(f"{posterior} does not come from {self}")
        return posterior

    def __repr__(self) -> str:
        return f"<Study: {len(self.ids):,} users, days {self.days[0]} to {self.days[-1]}>"


def poisson(mean: float) -> Floats:
    """Its distribution for m = 0, 1, ..., cut off where the tail no longer counts."""
    from scipy.special import gammaln, xlogy

    m = np.arange(int(mean + 10 * mean**0.5) + (20 if mean else 1))
    return np.asarray(np.exp(xlogy(m, mean) - mean - gammaln(m + 1)))


def examples(ids: pd.Index) -> str:
    return ", ".join(map(repr, ids[:3])) + (", ..." if len(ids) > 3 else "")


def describe(days: range, dated: bool) -> str:
    return " to ".join(map(str, day_labels([days[0], days[-1]], dated)))


def check_overlap(contacts: pd.DataFrame, other: pd.DataFrame, kind: str) -> list[str]:
    """Refuse a table that cannot belong with the contacts. Return notes on a partial match."""
    first_line, last_line = other.attrs.get("lines", (None, None))
    name, contacts_name = other.attrs.get("path", kind), contacts.attrs.get("path", "the contacts")

    def error(cause: str, line: int | None = first_line) -> InputError:
        return InputError(f"{name}, line {line}: {cause}" if line else f"{name}: {cause}")

    ours, theirs = day_range(other), day_range(contacts)
    dated, contacts_dated = is_dated(other["day"]), is_dated(contacts["day"])
    if dated != contacts_dated or ours.start >= theirs.stop or theirs.start >= ours.stop:
        raise error(
            f"its days, {describe(ours, dated)}, don't overlap those of {contacts_name}, "
            f"{describe(theirs, contacts_dated)}"
        )
    for beyond, line in (theirs[0] - ours[0], first_line), (ours[-1] - theirs[-1], last_line):
        if beyond > MAX_GAP:
            raise error(f"this day lies {beyond:,} days outside those of {contacts_name}", line)
    users, known = pd.Index(other["user"].unique()).astype(str), ids_in(contacts).astype(str)
    strangers = users.difference(known)
    if len(strangers) == len(users):
        raise error(
            f"none of its users ({examples(users)}) is in {contacts_name} ({examples(known)}); "
            "ids must match as text"
        )
    notes = []
    if len(strangers):
        notes.append(
            f"{len(strangers):,} users in the {kind} are not in the contacts, and are kept "
            f"without any (letter case and leading zeros count): {examples(strangers)}"
        )
    if ours[0] < theirs[0] or ours[-1] > theirs[-1]:
        notes.append(
            f"the {kind} reach beyond the contacts' days, {describe(theirs, dated)}; "
            "nobody meets on the other days"
        )
    return notes


def coded(table: pd.DataFrame, column: str, names: list[str], ids: pd.Index, start: int) -> Ints:
    """Rows of (day, user, code)."""
    codes = pd.Index(names).get_indexer(pd.Index(table[column]))
    if (codes < 0).any():
        check_choice(f"a {column}", table[column].iloc[codes.argmin()], names)
    users = ids.get_indexer(pd.Index(table["user"]).astype(str))
    return np.column_stack([day_numbers(table["day"]) - start, users, codes])


def join(
    contacts: pd.DataFrame,
    reports: pd.DataFrame,
    tests: pd.DataFrame | None = None,
    *,
    adoption: float = 1.0,
    no_report: str = "healthy",
) -> Study:
    """Join the readers' tables. The users are everyone named in any of them.

    `no_report` is "healthy", as in the paper, or "unknown". With `adoption` below 1, users meet a
    Poisson number of non-users a day, whose mean is their mean number of contacts with users
    times (1 - adoption) / adoption.
    """
    check_number("adoption", adoption, 0.001, 1)
    check_choice("no_report", no_report, ["healthy", "unknown"])
    given = {"contacts": contacts, "reports": reports} | ({} if tests is None else {"tests": tests})
    for kind, table in given.items():
        check_columns(kind, table, "day", *COLUMNS[kind])
        if table[COLUMNS[kind]].isna().any(axis=None):
            raise InputError(f"the {kind} have a row with an empty cell")
    notes = [note for table in given.values() for note in table.attrs.get("notes", [])]
    ids, spans = ids_in(contacts).astype(str), [day_range(contacts)]
    if len(ids) == 0:
        raise InputError(f"{contacts.attrs.get('path', 'contacts')}: there are no rows")
    for kind, table in list(given.items())[1:]:
        if len(table):
            notes += check_overlap(contacts, table, kind)
            ids = ids.union(pd.Index(table["user"].unique()).astype(str))
            spans.append(day_range(table))
    days = range(min(span.start for span in spans), max(span.stop for span in spans))
    if len(days) > MAX_DAYS or len(days) * len(ids) > MAX_USER_DAYS:
        raise InputError(
            f"{len(ids):,} users over {len(days):,} days is beyond the limits of {MAX_DAYS:,} days "
            f"and {MAX_USER_DAYS:,} user-days; split the files by period or place"
        )

    silence = Report.HEALTHY if no_report == "healthy" else Report.MISSING
    grid = np.full((len(days), len(ids)), silence, dtype=np.int8)
    day, user, code = coded(reports, "report", list(REPORTS), ids, days.start).T
    grid[day, user] = code
    if (grid[day, user] != code).any():
        raise InputError("the reports hold different values for one user and day")
    named = {
        c: contacts[c].astype("category").cat.rename_categories(str) for c in ("user_a", "user_b")
    }
    met = contacts_by_day(contacts.assign(**named), ids, days)
    results = () if tests is None else coded(tests, "result", list(RESULTS), ids, days.start)
    nonusers = 2 * len(contacts) / grid.size * (1 - adoption) / adoption
    dated = is_dated(contacts["day"])
    notes += [
        f"{len(ids):,} users over {len(days):,} days, {describe(days, dated)}",
        f"{grid.size - len(reports):,} user-days have no report, and count as {no_report}",
        f"adoption {adoption:g}: a user meets {nonusers:.2f} non-users a day on average",
    ]
    inputs = [
        Path(table.attrs["path"]).resolve() for table in given.values() if "path" in table.attrs
    ]
    seen = Observations(met, grid, poisson(nonusers), results)
    return Study(seen, ids, day_labels(days, dated), adoption, notes, inputs)
