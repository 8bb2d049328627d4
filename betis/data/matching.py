"""Do the tables belong together? Their ids and days must overlap with those of the contacts."""

import numpy as np
import pandas as pd

from betis.support.arrays import Ints
from betis.support.checks import InputError, check_choice
from betis.support.days import MAX_GAP, day_labels, day_numbers, day_range, ids_in, is_dated


def examples(ids: pd.Index) -> str:
    return ", ".join(map(repr, ids[:3])) + (", ..." if len(ids) > 3 else "")


def describe(days: range, dated: bool) -> str:
    return " to ".join(map(str, day_labels([days[0], days[-1]], dated)))


def check_overlap(contacts: pd.DataFrame, other: pd.DataFrame, kind: str) -> list[str]:
    """Refuse a table that cannot belong with the contacts. Return notes on a partial match."""
    first_line, last_line = other.attrs.get("ends") or (None, None)
    name, contacts_name = other.attrs.get("path", kind), contacts.attrs.get("path", "the contacts")

    def error(cause: str, line: str | None = first_line) -> InputError:
        return InputError(f"{name}, {line}: {cause}" if line else f"{name}: {cause}")

    theirs, contacts_dated = day_range(contacts), is_dated(contacts["day"])
    ours, dated = theirs, contacts_dated
    if len(known_days := other.dropna(subset="day")):  # a line list may have none
        ours, dated = day_range(known_days), is_dated(other["day"])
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


def with_namesakes(contacts: pd.DataFrame, named: pd.Index) -> tuple[pd.DataFrame, list[str]]:
    """Bring back the contacts of an id such as NA, if the other tables show it to be a person."""
    known = named.union(ids_in(contacts).astype(str))
    aside = contacts.attrs.get("nobody", ()) if contacts.attrs.get("rows") == len(contacts) else ()
    back = pd.DataFrame(list(aside), columns=["day", "user_a", "user_b", "weight"])
    back = back[back["user_a"].isin(known) & back["user_b"].isin(known)]
    if back.empty:
        return contacts, []
    back["day"] = day_labels(back["day"], is_dated(contacts["day"]))
    whole = pd.concat([contacts, back[contacts.columns.intersection(back.columns)]])
    people = ids_in(back).difference(ids_in(contacts))
    kind = pd.CategoricalDtype(people.union(ids_in(contacts)))
    whole = whole.astype({"user_a": kind, "user_b": kind})
    whole.attrs = contacts.attrs | {"rows": len(whole)}
    return whole, [f"{examples(people)} is named in another file, so is a person, with contacts"]
