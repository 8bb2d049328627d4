"""What all filters share: the two verbs of Bayesian filtering, and infection by non-users.

    for each day:
        filter.update(reports)       # today's evidence; now read filter.probabilities
        filter.predict(contacts)     # today's contacts carry the belief to tomorrow

A filter writes `_update` and `_predict`, which replace `_belief`. That has shape (6, users), so
that `_belief[I]` is every user's probability of I.
"""

import warnings
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from betis.filters.colds import Colds
from betis.filters.weights import Transmission
from betis.model import I_A, I, Model
from betis.observations import as_reports, as_tests
from betis.support import pairs
from betis.support.arrays import Floats, Ints, as_distribution
from betis.support.checks import InputError, check_probability, check_type, check_whole


class ImpossibleReportWarning(UserWarning):
    """A report or test result had probability zero under the belief, and was left out."""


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
        check_type("model", model, Model)
        check_whole("users", users, 1)
        check_probability("p_outside", p_outside)
        start = as_distribution("prior", model.prior() if prior is None else prior, max_axes=2)
        if start.shape not in [(6,), (users, 6)]:
            raise InputError(f"prior must have shape (6,) or ({users}, 6), not {start.shape}")
        self.model, self.users, self.p_outside = model, users, p_outside
        self.nonuser_contacts = as_distribution("nonuser_contacts", nonuser_contacts)
        self.day, self.left_out, self.log_likelihood = 0, 0, 0.0
        self._transitions, self._reporting = model.transitions(), model.report_likelihood()
        self._belief: Floats = np.broadcast_to(start, (users, 6)).T.copy()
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
            likelihood = np.ones((6, self.users))
            np.multiply.at(likelihood.T, tests[:, 0], self.model.test_likelihood().T[tests[:, 1]])
            self._observe(likelihood)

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
            warnings.warn(
                f"A report or test on day {self.day} is impossible under the model and was left "
                "out. So will any others be; `left_out` counts them.",
                ImpossibleReportWarning,
                stacklevel=3,
            )
        self.left_out += impossible

    def _start(self) -> None:  # noqa: B027 (optional)
        """Set up whatever the filter keeps beside `_belief`."""

    @abstractmethod
    def _update(self, likelihood: Floats) -> int:
        """Condition on a (6, users) likelihood. Return how many users' evidence was impossible."""

    @abstractmethod
    def _predict(self, contacts: Ints) -> None:
        """Carry the belief to tomorrow, given today's contacts, (m, 2)."""

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: day {self.day}, {self.users:,} users, "
            f"{self.risk.sum():,.1f} expected to be infectious>"
        )
