"""Join contacts, reports, tests and cases by the users' own ids and days."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from betis.data.evidence import gather_evidence
from betis.data.matching import Scope, check_match, examples, notes_on_match
from betis.data.text.sources import as_text
from betis.observations import Observations
from betis.support import pairs
from betis.support.arrays import Floats, Ints
from betis.support.checks import InputError, check_columns
from betis.support.contact_log import USERS, contacts_by_day, coverage, ids_set_aside, people_in
from betis.support.days import (
    MAX_DAYS,
    covering,
    day_labels,
    day_numbers,
    describe,
    is_dated,
    span_of,
)

MAX_USER_DAYS = 30_000_000
COLUMNS = {
    "contacts": ["day", "user_a", "user_b"],
    "reports": ["day", "user", "report"],
    "tests": ["day", "user", "result"],
    "cases": ["user", "onset", "end"],
}


@dataclass(frozen=True, eq=False)
class Joined:
    """Observations, the id of each of their users, the label of each day, and notes on them."""

    seen: Observations
    ids: pd.Index
    days: NDArray[Any]
    notes: list[str]


def join_tables(tables: dict[str, pd.DataFrame], adoption: float, no_report: str) -> Joined:
    """Turn `tables`, by their kind, into observations. `betis.join` describes the arguments."""
    notes = []
    for kind, table in tables.items():
        check_table(kind, table)
        notes += table.attrs.get("notes", [])
    others = {
        kind: table.assign(user=as_text_ids(table["user"]))
        for kind, table in tables.items()
        if kind != "contacts"
    }
    scopes = [scope_of(kind, table) for kind, table in others.items() if len(table)]
    named = pd.Index([person for scope in scopes for person in scope.people], dtype=str).unique()

    contacts, contact_scope, notes_on_names = prepare_contacts(tables["contacts"], named)
    notes += notes_on_names
    check_match(scopes, contact_scope)
    for scope in scopes:
        notes += notes_on_match(scope, contact_scope)

    ids = contact_scope.people.union(named)
    days = covering(contact_scope.days, *(scope.days for scope in scopes))
    check_size(len(ids), len(days))
    notes.append(
        f"{len(ids):,} users over {len(days):,} days, {describe(days, contact_scope.dated)}"
    )

    evidence = gather_evidence(others, ids, days, no_report)
    notes += evidence.notes
    met, weights = pairs.clean_days(*contacts_by_day(contacts, ids, days), len(ids))
    nonusers = nonusers_met(met, len(ids) * len(contact_scope.days), adoption)
    notes.append(f"adoption {adoption:g}: a user meets {nonusers:.2f} non-users a day on average")
    if weights is not None:
        notes.append(f"contacts have weights, {contacts['weight'].mean():.3g} on average")
    seen = Observations(met, evidence.reports, poisson(nonusers), evidence.tests, weights)
    return Joined(seen, ids, day_labels(days, contact_scope.dated), notes)


def check_table(kind: str, table: pd.DataFrame) -> None:
    """Refuse a table that lacks a column of its `kind`, or a value that cannot be missing."""
    check_columns(kind, table, *COLUMNS[kind])
    required = ["user"] if kind == "cases" else COLUMNS[kind]
    if table[required].isna().to_numpy().any():
        raise InputError(f"the {kind} have a row with an empty cell")


def check_size(users: int, days: int) -> None:
    """Refuse a study that is too large to hold."""
    if days > MAX_DAYS or users * days > MAX_USER_DAYS:
        raise InputError(
            f"{users:,} users over {days:,} days is beyond the limits of {MAX_DAYS:,} days "
            f"and {MAX_USER_DAYS:,} user-days; split the files by period or place"
        )


def as_text_ids(column: pd.Series) -> pd.Categorical:
    """A column of ids as text, so that the number 7 in one table is the "7" of another."""
    column = column.astype("category")
    new_codes, texts = pd.factorize(as_texts(column.cat.categories))
    return pd.Categorical.from_codes(new_codes[column.cat.codes], pd.Index(texts))


def as_texts(ids: pd.Index) -> pd.Index:
    """Each of these ids as text. Those that are text already stay exactly as they are."""
    return pd.Index([name if isinstance(name, str) else as_text(name) for name in ids], dtype=str)


def scope_of(kind: str, table: pd.DataFrame) -> Scope:
    """The people and days in a table of reports, tests or cases."""
    days = table["onset" if kind == "cases" else "day"].dropna()
    row_days = day_numbers(days)
    return Scope(
        kind=kind,
        name=table.attrs.get("path", kind),
        people=pd.Index(table["user"].unique()).astype(str),
        days=span_of(row_days),
        row_days=row_days,
        dated=is_dated(days),
        lines=table.attrs.get("lines", {}),
    )


def prepare_contacts(table: pd.DataFrame, named: pd.Index) -> tuple[pd.DataFrame, Scope, list[str]]:
    """The contacts with their days as numbers and their ids as text, their scope, and notes.

    A reader sets aside the contacts of an id such as NA. They come back if the id is among those
    `named` in the other tables, which shows it to be a person.
    """
    covered = coverage(table)
    contacts = in_plain_types(table)
    people = as_texts(covered.people).unique()
    namesakes = people[:0]
    known = set(people.union(named))
    for set_aside in covered.set_aside:
        restored = set_aside[set_aside[USERS].isin(known).all(axis=1)]
        if len(restored):
            contacts = pd.concat([contacts, restored.reindex(columns=contacts.columns)])
            namesakes = namesakes.union(people_in(restored).difference(people))
    if len(people) + len(namesakes) == 0:
        raise InputError(f"{table.attrs.get('path', 'contacts')}: there are no rows")

    scope = Scope(
        kind="contacts",
        name=table.attrs.get("path", "the contacts"),
        people=people.union(namesakes),
        days=covered.days or range(1),
        row_days=contacts["day"].to_numpy(),
        dated=is_dated(table["day"]),
        lines={},
    )
    strangers = named.difference(people)
    lost = strangers[:0] if covered.set_aside else strangers[strangers.isin(ids_set_aside(table))]
    return contacts, scope, notes_on_namesakes(namesakes, lost)


def in_plain_types(table: pd.DataFrame) -> pd.DataFrame:
    """A table of contacts with its days as numbers, its ids as text, and no unused column."""
    contacts = pd.DataFrame({"day": day_numbers(table["day"])}, copy=False)
    for column in USERS:
        contacts[column] = as_text_ids(table[column])
    if "weight" in table:
        contacts["weight"] = table["weight"].to_numpy()
    return contacts


def notes_on_namesakes(restored: pd.Index, lost: pd.Index) -> list[str]:
    """Notes on people with an id such as NA, whose contacts were `restored`, or are `lost`."""
    notes = []
    if len(restored):
        notes.append(
            f"{examples(restored)} is named in another file, so is a person, with contacts"
        )
    if len(lost):
        notes.append(
            f"warning: {examples(lost)} is named in another file, but was taken to mean nobody, "
            "and its contacts cannot be put back into a table that was changed; give it another id"
        )
    return notes


def nonusers_met(contacts: list[Ints], user_days: int, adoption: float) -> float:
    """How many non-users a user meets on an average day.

    Each day's `contacts` hold a pair once, and `user_days` counts the days that their file covers.
    """
    users_met = 2 * sum(len(day) for day in contacts) / user_days
    return users_met * (1 - adoption) / adoption


def poisson(mean: float) -> Floats:
    """The Poisson probabilities of m = 0, 1, ..., cut off where the tail no longer counts."""
    from scipy.special import gammaln, xlogy  # slow to import

    if mean == 0:
        return np.ones(1)
    m = np.arange(int(mean + 10 * mean**0.5) + 20)
    return np.asarray(np.exp(xlogy(m, mean) - mean - gammaln(m + 1)))
