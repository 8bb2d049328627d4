"""What the app sees, M[k] in the paper. It is all that a filter is given."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from betis.model import Report
from betis.support import pairs
from betis.support.arrays import Floats, Ints, as_array, as_distribution, as_indices, whole_numbers
from betis.support.checks import InputError, check_whole


def as_reports(values: ArrayLike, shape: tuple[int, ...] | None = None) -> Ints:
    reports = whole_numbers("reports", as_array("reports", values, shape))
    if reports.size and not 0 <= reports.min() <= reports.max() < len(Report):
        raise InputError("reports must be 0 (healthy), 1 (other illness), 2 (covid) or 3 (missing)")
    return reports


def as_tests(values: ArrayLike, **limits: int) -> Ints:
    """Rows with one column per keyword, each from 0 to below its limit."""
    tests = whole_numbers("tests", values).astype(np.int64)
    if tests.size == 0:
        return np.empty((0, len(limits)), dtype=np.int64)
    if tests.ndim != 2 or tests.shape[1] != len(limits):
        raise InputError(f"tests must be rows of ({', '.join(limits)})")
    for column, (name, limit) in zip(tests.T, limits.items(), strict=True):
        as_indices(f"the {name} of a test", column, limit)
    return tests


class Observations:
    """Contacts, reports and, beyond the paper, tests and weights. Days and users count from 0.

    contacts          per day, an (m, 2) array of users; order, repeats and self contacts
                      don't matter
    reports           (days, users), each a `Report`
    nonuser_contacts  f(m) for m = 0, 1, ...; by default nobody meets a non-user
    tests             rows of (day, user, result), with 1 for positive, dated by their sample
    weights           per day, one w for each row of contacts, which then infects with probability
                      1 - (1 - beta)^w. The weights of a pair that is given twice add up
    """

    weights: list[Floats] | None = None

    def __init__(
        self,
        contacts: Iterable[ArrayLike],
        reports: ArrayLike,
        nonuser_contacts: ArrayLike = (1.0,),
        tests: ArrayLike = (),
        weights: Iterable[ArrayLike] | None = None,
    ) -> None:
        self.reports: Ints = as_reports(reports).astype(np.int8)
        if self.reports.ndim != 2 or self.reports.size == 0:
            raise InputError(f"reports must have shape (days, users), not {self.reports.shape}")
        self.days: int = self.reports.shape[0]
        self.users: int = self.reports.shape[1]
        self.contacts, self.weights = pairs.clean_days(contacts, weights, self.users)
        if len(self.contacts) != self.days:
            raise InputError(f"contacts cover {len(self.contacts)} days, reports {self.days}")
        self.nonuser_contacts = as_distribution("nonuser_contacts", nonuser_contacts)
        self.tests = as_tests(tests, day=self.days, user=self.users, result=2)

    def met_on(self, day: int) -> tuple[Ints] | tuple[Ints, Floats]:
        """The arguments for a filter's `predict`: that day's contacts, and any weights."""
        check_whole("day", day)
        met = self.contacts[day]
        return (met,) if self.weights is None else (met, self.weights[day])

    def tests_on(self, day: int) -> Ints:
        """That day's tests, as rows of (user, result)."""
        check_whole("day", day)
        return self.tests[self.tests[:, 0] == day, 1:]

    def __repr__(self) -> str:
        contacts = sum(len(day) for day in self.contacts)
        tests = f", {len(self.tests):,} tests" if len(self.tests) else ""
        return (
            f"<Observations: {self.users:,} users, {self.days} days, {contacts:,} contacts, "
            f"{np.sum(self.reports == Report.COVID):,} reports of COVID-19{tests}>"
        )
