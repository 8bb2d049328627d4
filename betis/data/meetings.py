"""From records of who was near whom to one contact per day and pair."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from betis.data.text.journal import Journal
from betis.data.text.times import Times
from betis.support import pairs
from betis.support.arrays import Bools, Floats, Ints
from betis.support.checks import check_choice, check_number, check_positive
from betis.support.contact_log import USERS, Coverage, as_contact_log
from betis.support.days import day_labels

MINUTES_A_DAY = 24 * 60


@dataclass(frozen=True)
class Rule:
    """What counts as a contact, and for how much. `betis.read_contacts` describes each part."""

    min_minutes: float
    max_distance: float | None
    slot_minutes: float | None
    weigh_minutes: float | None
    equal_rows: str = "add"

    def __post_init__(self) -> None:
        """Refuse a value that makes no sense."""
        check_number("min_minutes", self.min_minutes)
        if self.max_distance is not None:
            check_number("max_distance", self.max_distance)
        if self.slot_minutes is not None:
            check_positive("slot_minutes", self.slot_minutes, high=MINUTES_A_DAY)
        if self.weigh_minutes is not None:
            check_positive("weigh_minutes", self.weigh_minutes, high=MINUTES_A_DAY)
        check_choice("equal_rows", self.equal_rows, ["add", "once"])

    @property
    def needs_minutes(self) -> bool:
        """Whether it matters how long a contact lasts."""
        return bool(self.min_minutes or self.weigh_minutes)


@dataclass(frozen=True, eq=False)
class Records:
    """The times at which two users were near each other. The arrays have shape (records,).

    Attributes:
        times: When each record starts.
        user_a: One user, as a position among the file's ids.
        user_b: The other.
        counts: Whether the record counts. One that is too far away, say, does not.
        minutes: How long it lasts, if the rule needs to know.
        weights: Its weight, if the file gives one.
    """

    times: Times
    user_a: Ints
    user_b: Ints
    counts: Bools
    minutes: Floats | None = None
    weights: Floats | None = None


@dataclass(frozen=True, eq=False)
class Grouping:
    """Records sorted so that those of one contact, a day and a pair, follow each other.

    Attributes:
        order: The positions of the records that count, in that order.
        is_first: In that order, whether each is the first of its contact.
    """

    order: Ints
    is_first: Bools

    def totals(self, amounts: Floats) -> Floats:
        """For each contact the sum of its records' `amounts`, which are in the sorted order."""
        if len(amounts) == 0:
            return np.zeros(0)
        return np.add.reduceat(amounts, np.flatnonzero(self.is_first))


def group_by_contact(records: Records, *then_by: Floats) -> Grouping:
    """Sort the records that count by day, then by pair, and then by each array of `then_by`."""
    pair = pairs.to_keys(
        np.minimum(records.user_a, records.user_b), np.maximum(records.user_a, records.user_b)
    )
    sort_keys = [records.times.days, pair, *then_by]
    order = np.lexsort(sort_keys[::-1])  # lexsort starts with the last
    order = order[records.counts[order]]
    return Grouping(order, differs(records.times.days[order]) | differs(pair[order]))


def differs(values: Ints | Floats | Bools) -> Bools:
    """Whether each value differs from the one before it, as the first always does."""
    is_new = np.ones(len(values), dtype=bool)
    is_new[1:] = values[1:] != values[:-1]
    return is_new


def add_up_records(records: Records, equal_rows: str, journal: Journal) -> pd.DataFrame:
    """One row per day and pair, sorted, with any minutes and weight of its records added up.

    The columns day, user_a and user_b hold numbers, and user_a is the lower of the two.
    """
    totals = {}
    grouping = None
    if records.minutes is not None:
        if records.times.instants is None:
            grouping, minutes = without_copies(records, records.minutes, equal_rows, journal)
        else:
            grouping, minutes = without_overlap(records, records.minutes, journal)
        totals["minutes"] = grouping.totals(minutes)
    if records.weights is not None:
        grouping, weights = without_copies(records, records.weights, equal_rows, journal)
        totals["weight"] = grouping.totals(weights)
    if grouping is None:
        grouping = group_by_contact(records)

    firsts = grouping.order[grouping.is_first]
    user_a = records.user_a[firsts]
    user_b = records.user_b[firsts]
    contacts = {
        "day": records.times.days[firsts],
        "user_a": np.minimum(user_a, user_b),
        "user_b": np.maximum(user_a, user_b),
    }
    return pd.DataFrame(contacts | totals, copy=False)


def without_overlap(records: Records, minutes: Floats, journal: Journal) -> tuple[Grouping, Floats]:
    """Timed records by contact, and in that order those `minutes` that no earlier one covers."""
    assert records.times.instants is not None
    grouping = group_by_contact(records, records.times.instants)
    starts = records.times.instants[grouping.order]
    minutes = minutes[grouping.order]
    contact = grouping.is_first.cumsum()
    covered_until = pd.Series(starts + 60 * minutes).groupby(contact).cummax().to_numpy()
    overlap = (np.roll(covered_until, 1) - starts) / 60
    overlap[grouping.is_first] = 0
    overlap = overlap.clip(0, minutes)
    merged = np.count_nonzero(overlap > 1e-6)
    if merged:
        journal.note(f"merged records of a pair that overlap in time: {merged:,}")
    return grouping, minutes - overlap


def without_copies(
    records: Records, amounts: Floats, equal_rows: str, journal: Journal
) -> tuple[Grouping, Floats]:
    """Records by contact, and in that order their `amounts`, with nothing counted for a copy.

    Only an equal amount, at the same instant if there are any, can betray a copy. In a file where
    such rows mostly come as a,b and b,a, both phones log a meeting, and the two count once. Other
    equal rows count as `equal_rows` says: "add" or "once".
    """
    instants = records.times.instants
    alike_in = [amounts] if instants is None else [instants, amounts]
    grouping = group_by_contact(records, *alike_in)
    starts_run = grouping.is_first.copy()  # a run is a contact's rows that are alike
    for values in alike_in:
        starts_run |= differs(values[grouping.order])
    runs = np.flatnonzero(starts_run)
    counted = np.zeros(len(starts_run))
    if len(runs) == 0:
        return grouping, counted

    is_reversed = (records.user_a > records.user_b)[grouping.order]
    rows = np.diff(runs, append=len(starts_run))
    reversed_rows = np.add.reduceat(is_reversed, runs, dtype=np.int64)
    if both_phones_log(rows, reversed_rows):
        meetings = np.maximum(reversed_rows, rows - reversed_rows)
        mirrored = (rows - meetings).sum()
        journal.note(f"left out rows that mirror another, as both phones log: {mirrored:,}")
    else:
        meetings = rows
        if (differs(is_reversed) & ~grouping.is_first).any():
            journal.note(
                "pairs occur in both orders; a meeting that both phones log may count twice"
            )

    equal = (meetings - 1).sum()
    if equal and equal_rows == "add":
        journal.note(f"added up equal rows: {equal:,}; --equal-rows once leaves them out")
    elif equal:
        journal.note(f"left out equal rows: {equal:,}")
    counted[runs] = amounts[grouping.order[runs]] * (meetings if equal_rows == "add" else 1)
    return grouping, counted


def both_phones_log(rows: Ints, reversed_rows: Ints) -> bool:
    """Whether most sets of equal rows that list their pair both ways do so equally often.

    Each set has so many `rows`, of which `reversed_rows` name the higher user first.
    """
    both_ways = (reversed_rows > 0) & (reversed_rows < rows)
    balanced = 2 * reversed_rows == rows
    return bool(balanced.sum() > both_ways.sum() / 2)


def apply_rule(contacts: pd.DataFrame, rule: Rule, journal: Journal) -> pd.DataFrame:
    """The `contacts` that last long enough, without their minutes but with any weight from them."""
    if not rule.needs_minutes:
        return contacts
    brief = contacts["minutes"] < rule.min_minutes - 1e-6
    if brief.any():
        journal.note(
            f"left out contacts shorter than {rule.min_minutes:g} minutes: {brief.sum():,}"
        )
        contacts = contacts[~brief].reset_index(drop=True)
    if rule.weigh_minutes:
        contacts = contacts.assign(weight=contacts["minutes"] / rule.weigh_minutes)
    return contacts.drop(columns="minutes")


@dataclass(frozen=True, eq=False)
class Legend:
    """What the numbers in a file's records stand for.

    Attributes:
        ids: All ids in the file, sorted.
        is_nobody: For each, whether it is a logger's word for nobody.
        days: From the file's first day to its last.
        dated: Whether those are dates.
    """

    ids: pd.Index
    is_nobody: Bools
    days: range
    dated: bool


def labelled(contacts: pd.DataFrame, legend: Legend, journal: Journal) -> pd.DataFrame:
    """A reader's result: numbered `contacts` with the file's own ids and days, and the notes.

    Contacts with nobody are set aside, in case another file shows that id to be a person.
    """
    set_aside: tuple[pd.DataFrame, ...] = ()
    if legend.is_nobody.any():
        with_nobody = legend.is_nobody[contacts[USERS].to_numpy()].any(axis=1)
        doubtful = contacts[with_nobody]
        set_aside = (doubtful.assign(**{side: legend.ids[doubtful[side]] for side in USERS}),)
        contacts = contacts[~with_nobody].reset_index(drop=True)

    people = legend.ids[~legend.is_nobody]
    position_among_people = (~legend.is_nobody).cumsum(dtype=np.int32) - 1
    result = contacts.assign(day=day_labels(contacts["day"], legend.dated))
    for side in USERS:
        codes = position_among_people[contacts[side].to_numpy()]
        result[side] = pd.Categorical.from_codes(codes, people, ordered=True)
    journal.note(f"found {len(result):,} contacts (day and pair) among {len(people):,} users")
    result = as_contact_log(result, Coverage(legend.days, people, set_aside))
    result.attrs = journal.attrs()
    return result
