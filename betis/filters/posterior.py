"""Run a filter over a whole history, and read off what the paper reads off."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from betis.filters import METHODS
from betis.filters.base import Filter
from betis.model import I_A, STATE_NAMES, I, Model, as_state
from betis.observations import Observations
from betis.support.arrays import Floats, Ints
from betis.support.checks import check_choice, check_number, check_type
from betis.support.machine import check_memory

Method = str | type[Filter]


@dataclass(frozen=True, eq=False, repr=False)
class Posterior:
    """Pr[X_i[k] = c | M[k]]: each day's belief after that day's measurement update."""

    probabilities: Floats  # (days, users, 6)
    method: str
    log_likelihood: float  # of each day's reports and tests, given the days before
    left_out: int  # reports and tests that were impossible under the belief

    @property
    def risk(self) -> Floats:
        """Pr[I] + Pr[I_A], shape (days, users)."""
        return np.minimum(self.probabilities[:, :, I] + self.probabilities[:, :, I_A], 1)

    def population_estimate(self, state: int, population: float) -> Floats:
        """People in `state`, users or not, shape (days,): N / N_u times the users' sum (3.1)."""
        check_number("population", population)
        return np.asarray(population * self.probabilities[:, :, as_state(state)[()]].mean(axis=1))

    def most_likely(self) -> Ints:
        """Equation (5), shape (days, users). A tie goes to the earlier state."""
        # A day at a time, because argmax would otherwise copy the whole array.
        return np.array([day.argmax(axis=1) for day in self.probabilities], dtype=np.int8)

    def to_frame(self) -> pd.DataFrame:
        """One row per day and user: day, user, the six probabilities, risk."""
        day, user = np.indices(self.probabilities.shape[:2]).reshape(2, -1)
        states = {name: self.probabilities[:, :, c].ravel() for c, name in enumerate(STATE_NAMES)}
        return pd.DataFrame({"day": day, "user": user, **states, "risk": self.risk.ravel()})

    def __repr__(self) -> str:
        days, users, _ = self.probabilities.shape
        expected = self.risk.sum(axis=1)
        left_out = f", {self.left_out:,} observations left out" if self.left_out else ""
        return (
            f"<Posterior ({self.method}): {users:,} users, {days} days, "
            f"peak of {expected.max():,.0f} infectious users on day {expected.argmax()}{left_out}>"
        )


def filter_class(method: Method) -> type[Filter]:
    if isinstance(method, type) and issubclass(method, Filter):
        return method
    check_choice("method", method, METHODS)
    return METHODS[method]


def estimate(
    seen: Observations,
    model: Model,
    method: Method = "betis",
    prior: ArrayLike | None = None,
    *,
    p_outside: float = 0.0,
) -> Posterior:
    """Filter `seen` with method "betis", "pair" or "exact", or with a subclass of a filter."""
    check_type("seen", seen, Observations)
    belief = filter_class(method)(
        model, seen.users, seen.nonuser_contacts, prior=prior, p_outside=p_outside
    )
    check_memory(f"a posterior of {seen.users:,} users, {seen.days:,} days", 48 * seen.reports.size)
    history = np.empty((seen.days, 6, seen.users)).transpose(0, 2, 1)  # laid out as a belief is
    for day in range(seen.days):
        if day > 0:
            belief.predict(*seen.met_on(day - 1))
        belief.update(seen.reports[day], seen.tests_on(day))
        history[day] = belief.probabilities
    name = method if isinstance(method, str) else method.__name__
    return Posterior(history, name, belief.log_likelihood, belief.left_out)
