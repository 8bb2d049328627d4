"""From records of who was near whom to one contact per day and pair."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from betis.data.text.table import Table
from betis.data.text.times import Times
from betis.support import pairs
from betis.support.arrays import Bools, Floats, Ints
from betis.support.checks import check_choice, check_number, check_positive
from betis.support.contact_log import Coverage, as_contact_log
from betis.support.days import day_labels, span_of


@dataclass(frozen=True)
class Rule:
    """What counts as a contact, and for how much."""

    min_minutes: float
    max_distance: float | None
    slot_minutes: float | None
    weigh_minutes: float | None
    equal_rows: str = "add"

    def __post_init__(self) -> None:
        check_number("min_minutes", self.min_minutes)
        check_number("max_distance", 0 if self.max_distance is None else self.max_distance)
        for name in "slot_minutes", "weigh_minutes":
            if getattr(self, name) is not None:
                check_positive(name, getattr(self, name), high=24 * 60)
        check_choice("equal_rows", self.equal_rows, ["add", "once"])

    @property
    def needs_minutes(self) -> bool:
        return bool(self.min_minutes or self.weigh_minutes)


def without_overlap(table: Table, new: Bools, seconds: Floats, minutes: Floats) -> Floats:
    """Each record's minutes that no earlier one of its contact covers. `new` starts a contact."""
    covered_until = pd.Series(seconds + 60 * minutes).groupby(new.cumsum()).cummax().to_numpy()
    overlap = np.where(new, 0, (np.roll(covered_until, 1) - seconds) / 60).clip(0, minutes)
    if count := np.count_nonzero(overlap > 1e-6):
        table.note(f"merged records of a pair that overlap in time: {count:,}")
    return np.asarray(minutes - overlap)


def without_copies(table: Table, rule: Rule, new: Bools, turned: Bools, minutes: Floats) -> Floats:
    """The same without times, where only equal minutes can betray a copy. `turned`: b before a."""
    runs = np.flatnonzero(new | (np.diff(minutes, prepend=-1) != 0))
    rows, back = np.diff(runs, append=len(new)), np.add.reduceat(turned, runs, dtype=np.int64)
    both_ways, count = (back > 0) & (back < rows), rows
    if both_ways.any() and np.mean(2 * back[both_ways] == rows[both_ways]) > 0.5:
        count = np.maximum(back, rows - back)
        table.note(
            f"left out rows that mirror another, as both phones log: {(rows - count).sum():,}"
        )
    elif (~new & (turned != np.roll(turned, 1))).any():
        table.note("pairs occur in both orders; a meeting that both phones log may count twice")
    if (equal := (count - 1).sum()) and rule.equal_rows == "add":
        table.note(f"added up equal rows: {equal:,}; --equal-rows once leaves them out")
    elif equal:
        table.note(f"left out equal rows: {equal:,}")
    counted = np.zeros(len(new))
    counted[runs] = minutes[runs] * (count if rule.equal_rows == "add" else 1)
    return counted


def add_up(
    table: Table, rule: Rule, times: Times, a: Ints, b: Ints, minutes: Floats, keep: Bools
) -> pd.DataFrame:
    """A row of day, key and minutes per contact, from the records to `keep`."""
    keys, within = pairs.to_keys(np.minimum(a, b), np.maximum(a, b)), times.seconds
    ranks = [minutes if within is None else within] * rule.needs_minutes + [keys, times.days]
    order = (order := np.lexsort(ranks))[keep[order]]
    keys, days, minutes = keys[order], times.days[order], minutes[order]
    new = (np.diff(keys, prepend=-1) != 0) | (np.diff(days, prepend=0) != 0)
    if rule.needs_minutes and len(order):
        if within is None:
            minutes = without_copies(table, rule, new, (a > b)[order], minutes)
        else:
            minutes = without_overlap(table, new, within[order], minutes)
    total = np.add.reduceat(minutes, np.flatnonzero(new)) if len(order) else minutes
    return pd.DataFrame({"day": days[new], "key": keys[new], "minutes": total}, copy=False)


def contact_table(
    table: Table, rule: Rule, times: Times, met: pd.DataFrame, names: pd.Index, nobody: list[str]
) -> pd.DataFrame:
    """A reader's result. Contacts with `nobody` are set aside for `join`."""
    if (brief := met["minutes"] < rule.min_minutes - 1e-6).any():
        table.note(f"left out contacts shorter than {rule.min_minutes:g} minutes: {brief.sum():,}")
        met = met[~brief]
    low, high = pairs.from_keys(met["key"].to_numpy()).T
    users = [pd.Categorical.from_codes(codes, names, ordered=True) for codes in (low, high)]
    users = [column.remove_categories(nobody) for column in users] if nobody else users
    days = day_labels(met["day"], times.dated)
    result = pd.DataFrame({"day": days, "user_a": users[0], "user_b": users[1]})
    weights = met["minutes"].to_numpy() / (rule.weigh_minutes or 1)
    if rule.weigh_minutes:
        result["weight"] = weights
    aside = users[0].isna() | users[1].isna()
    rows = met["day"][aside], names[low[aside]], names[high[aside]], weights[aside]
    result = result[~aside].reset_index(drop=True) if nobody else result
    table.note(
        f"found {len(result):,} contacts (day and pair) among {len(names) - len(nobody):,} users"
    )
    set_aside = pd.DataFrame(
        dict(zip(["day", "user_a", "user_b", "weight"], map(np.asarray, rows), strict=True))
    )
    covered = Coverage(span_of(times.days), users[0].categories, (set_aside,) if nobody else ())
    return table.with_attrs(as_contact_log(result, covered))
