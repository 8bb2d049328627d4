"""Tables of contacts, with the columns day, user_a, user_b and perhaps weight.

A file says more than the contacts that come of it: it also covers days and people without any.
A reader's table remembers those, together with a tally of its own rows. Whatever pandas does to
the table, the memory counts only while the tally shows that it still describes the rows, and it
moves along when all days are shifted.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from betis.support.arrays import Floats, Ints
from betis.support.checks import InputError, check_columns
from betis.support.days import covering, day_numbers, span_of

USERS = ["user_a", "user_b"]
COLUMNS = ["day", *USERS]


@dataclass(frozen=True, eq=False)
class Coverage:
    """The days and people that a table of contacts covers.

    Attributes:
        days: From the first to the last, as numbers.
        people: Their ids.
        set_aside: Tables of contacts with an id such as NA, which was taken to mean nobody.
            Their days are numbers.
    """

    days: range
    people: pd.Index
    set_aside: tuple[pd.DataFrame, ...] = ()

    def shifted(self, by: int) -> "Coverage":
        """The same, `by` days later."""
        days = range(self.days.start + by, self.days.stop + by)
        set_aside = tuple(table.assign(day=table["day"] + by) for table in self.set_aside)
        return Coverage(days, self.people, set_aside)


@dataclass(frozen=True, eq=False)
class Tally:
    """Counts of a table's rows, which no sorting or change of type alters, but a selection does."""

    days: range  # from the first row's to the last row's
    rows_per_day: list[int]
    rows_per_person: dict[str, int]
    total_weight: float | None

    @classmethod
    def of(cls, table: pd.DataFrame) -> "Tally":
        """Count the rows of a table of contacts."""
        day = day_numbers(table["day"])
        days = span_of(day)
        rows_per_person: dict[str, int] = {}
        for column in USERS:
            counts = table[column].value_counts()
            for person, count in counts[counts > 0].items():
                rows_per_person[str(person)] = rows_per_person.get(str(person), 0) + count
        total_weight = None
        if "weight" in table:
            total_weight = float(pd.to_numeric(table["weight"], errors="coerce").sum())
        return cls(days, np.bincount(day - days.start).tolist(), rows_per_person, total_weight)

    def has_weights_of(self, earlier: "Tally") -> bool:
        """Whether the total weight is that of the `earlier` tally. True if weights were dropped."""
        if self.total_weight is None:
            return True
        if earlier.total_weight is None:
            return False
        return bool(np.isclose(self.total_weight, earlier.total_weight))


class ContactLog(pd.DataFrame):
    """A DataFrame of contacts that remembers what else its file covered. See `coverage`."""

    _metadata = ["_memory"]  # noqa: RUF012  pandas hands these on to copies and pickles
    _memory: tuple[Coverage, Tally] | None = None

    @property
    def _constructor(self) -> type["ContactLog"]:
        """Tells pandas to make the results of its operations of this class."""
        return ContactLog

    def __finalize__(self, other: Any, method: str | None = None, **kwargs: Any) -> Self:
        """Copy `_memory`, the days and people that a file covered, from `other` to this result.

        pandas calls this after each operation. By itself it would lose them in merge and concat.
        """
        super().__finalize__(other, method, **kwargs)  # type: ignore[misc]
        if method == "merge":
            self._memory = getattr(other.left, "_memory", None)
        elif method == "concat":
            with suppress(InputError, TypeError):  # the parts need not hold contacts any more
                self._memory = stacked_memory(list(other.objs), self)
        return self


def as_contact_log(table: pd.DataFrame, covered: Coverage) -> ContactLog:
    """The same table of contacts, which now remembers what its file `covered`."""
    log = ContactLog(table)
    log._memory = (covered, Tally.of(table))
    return log


def stacked_memory(parts: list[pd.DataFrame], whole: pd.DataFrame) -> tuple[Coverage, Tally]:
    """The days and people that the `parts` cover together, and a tally of the rows of `whole`.

    `whole` is the table of contacts that `pd.concat` made of the parts.
    """
    for table in [whole, *parts]:
        check_columns("contacts", table, *COLUMNS)
        if not table.columns.is_unique:
            raise InputError("the contacts have two columns of one name")
    covered = [coverage(part) for part in parts]
    days = covering(*(part.days for part in covered))
    people = covered[0].people.append([part.people for part in covered[1:]]).unique()
    set_aside = tuple(table for part in covered for table in part.set_aside)
    return Coverage(days, people, set_aside), Tally.of(whole)


def coverage(table: pd.DataFrame) -> Coverage:
    """The days and people that a table of contacts covers.

    A reader's table also remembers the days and people for which its file had no contact, and the
    contacts that it set aside. Each is kept only while the table's rows still bear it out: the days
    need the same rows per day, the people also the same rows per person, and the contacts set aside
    also the same weights. Any other table covers just what is in its rows.
    """
    people = people_in(table)
    if not isinstance(table, ContactLog) or table._memory is None:
        return Coverage(span_of(day_numbers(table["day"])), people)
    remembered, when_read = table._memory
    now = Tally.of(table)
    if now.rows_per_day != when_read.rows_per_day:
        return Coverage(now.days, people)
    remembered = remembered.shifted(now.days.start - when_read.days.start)
    if now.rows_per_person != when_read.rows_per_person:
        return Coverage(remembered.days, people)
    # Categories name the people themselves, and a user may have removed some on purpose.
    if not isinstance(table["user_a"].dtype, pd.CategoricalDtype):
        with suppress(ValueError):  # the ids have become numbers, and a remembered one is not
            people = people.union(remembered.people.astype(people.dtype))
    if not now.has_weights_of(when_read):
        return Coverage(remembered.days, people)
    return replace(remembered, people=people)


def ids_set_aside(table: pd.DataFrame) -> set[str]:
    """Both ids of every contact that a reader left out because one, such as NA, meant nobody."""
    if not isinstance(table, ContactLog) or table._memory is None:
        return set()
    remembered, _ = table._memory
    return {person for part in remembered.set_aside for person in part[USERS].to_numpy().flat}


def people_in(table: pd.DataFrame) -> pd.Index:
    """Everyone in the two columns of users. Of a categorical column, all its categories."""
    if table[USERS].isna().to_numpy().any():
        raise InputError("the contacts have a row without a user")
    first, second = (table[column].astype("category").cat.categories for column in USERS)
    return first.union(second)


def contacts_by_day(
    table: pd.DataFrame, ids: pd.Index, days: range
) -> tuple[list[Ints], list[Floats] | None]:
    """Split a table of contacts into `days`.

    Returns:
        For each day an (m, 2) array of positions in `ids`, and for each day the m weights.
        The second is None if the table has no column weight.
    """
    day = day_numbers(table["day"])
    order = np.argsort(day, kind="stable")
    day_starts = np.searchsorted(day[order], days[1:])
    met = np.column_stack([ids.get_indexer(pd.Index(table[column])) for column in USERS])
    contacts: list[Ints] = np.split(met[order], day_starts)
    if "weight" not in table:
        return contacts, None
    return contacts, np.split(table["weight"].to_numpy()[order], day_starts)
