"""What all filters share: the two verbs of Bayesian filtering, and infection by non-users.

    for each day:
        filter.update(reports)       # today's evidence; now read filter.probabilities
        filter.predict(contacts)     # today's contacts carry the belief to tomorrow

A new filter writes `_update` and `_predict`, as `BetisFilter` does. Each must put a new array in
`_belief`, never change the old one. It has shape (6, users): `_belief[I]` is everyone's Pr[I].
"""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from betis.filters.colds import Colds
from betis.filters.inputs import (
    ImpossibleReportWarning,
    first_belief,
    likelihood_of_tests,
    warn_of_impossible,
)
from betis.filters.weights import Transmission
from betis.model import I_A, I, Model
from betis.observations import as_reports, as_tests
from betis.support import pairs
from betis.support.arrays import Floats, Ints, as_distribution
from betis.support.checks import check_probability

__all__ = ["Filter", "ImpossibleReportWarning"]


class Filter(ABC):
    """A belief about every user's state, kept up a day at a time.

    nonuser_contacts  f(m) for m = 0, 1, ...
    prior             (6,) or (users, 6); by default `model.prior()`
    p_outside         beyond the paper: a daily probability of infection from no known source

    `left_out` counts the impossible observations, and `log_likelihood` sums the log probability
    that the filter gave to all others before it saw them.
    """

    def __init__(
        self,
        model: Model,
        users: int,
        nonuser_contacts: ArrayLike = (1.0,),
        *,
        prior: ArrayLike | None = None,
        p_outside: float = 0.0,
    ) -> None:
        check_probability("p_outside", p_outside)
        self._belief = first_belief(model, users, prior)
        self.model, self.users, self.p_outside = model, users, p_outside
        self.nonuser_contacts = as_distribution("nonuser_contacts", nonuser_contacts)
        self.day, self.left_out, self.log_likelihood = 0, 0, 0.0
        self._transitions, self._reporting = model.transitions(), model.report_likelihood()
        # Beyond the paper. Without weights, `_beta.today` and `_beta.typical` are just beta.
        self._beta = Transmission(model.beta)
        self._colds = Colds(model, self._belief) if model.colds == "anyone" else None
        self._start()

    @property
    def probabilities(self) -> Floats:
        """The current belief, shape (users, 6). Later steps don't change the array returned."""
        view = self._belief.T
        view.flags.writeable = False
        return view

    @property
    def risk(self) -> Floats:
        """Pr[I] + Pr[I_A], shape (users,): p_j in the paper."""
        risk: Floats = self._belief[I] + self._belief[I_A]
        return np.minimum(risk, 1)  # rounding can overshoot

    def update(self, reports: ArrayLike | None = None, tests: ArrayLike = ()) -> None:
        """Measurement update, with today's `reports` (users,) and rows of (user, result).

        It may be called again on the same day, for tests chosen after the reports came in.
        """
        tests = as_tests(tests, user=self.users, result=2)
        if reports is not None:
            reports = as_reports(reports, shape=(self.users,))
            likelihood = self._reporting.take(reports, axis=1)
            self._observe(self._colds.update(likelihood) if self._colds else likelihood)
        if len(tests):
            self._observe(likelihood_of_tests(self.model, self.users, tests))

    def predict(self, contacts: ArrayLike, weights: ArrayLike | None = None) -> None:
        """Time update: go to tomorrow, given today's `contacts` among users, shape (m, 2)."""
        met, weights = pairs.clean_day(contacts, weights, self.users)
        self._beta.weigh(weights, len(met))
        today = self._belief
        self._predict(met)
        if self._colds:
            self._colds.predict(today, self._belief)
        self.day += 1

    def nonuser_risk(self, contacts: Ints) -> float:
        """The probability that a non-user whom one meets is infectious: p_inf of Appendix A.2."""
        return float(self.risk.sum()) / self.users

    def _epsilon(self, contacts: Ints) -> float:
        """Infection by non-users, (9) in closed form: 1 - sum over m of f(m) (1 - beta p_inf)^m."""
        one_contact = 1 - self._beta.typical * self.nonuser_risk(contacts)
        escape = sum(f * one_contact**m for m, f in enumerate(self.nonuser_contacts.tolist()))
        return 1 - min(float(escape), 1) * (1 - self.p_outside)

    def _observe(self, likelihood: Floats) -> None:
        impossible = self._update(likelihood)
        if impossible and not self.left_out:
            warn_of_impossible(self.day)
        self.left_out += impossible

    def _start(self) -> None:  # noqa: B027 (optional)
        """Set up whatever the filter keeps beside `_belief`."""

    @abstractmethod
    def _update(self, likelihood: Floats) -> int:
        """Condition on a (6, users) likelihood, and add the log evidence to `log_likelihood`.

        Return how many users' evidence was impossible.
        """

    @abstractmethod
    def _predict(self, contacts: Ints) -> None:
        """Carry the belief to tomorrow, given today's contacts, (m, 2). See `_epsilon`."""

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: day {self.day}, {self.users:,} users, "
            f"{self.risk.sum():,.1f} expected to be infectious>"
        )
