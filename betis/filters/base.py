"""Beyond the paper: what every filter can do on top of the two steps of `plain.py`.

That is test results, colds for anyone, weighted contacts, and infection from outside. Where none
of them is used, a method here only checks its arguments and calls the one that it extends.

A new filter writes `_update` and `_predict`, as `BetisFilter` does. Each must put a new array in
`_belief`, never change the old one.
"""

from numpy.typing import ArrayLike

from betis.filters.colds import Colds
from betis.filters.inputs import ImpossibleReportWarning, likelihood_of_tests, warn_of_impossible
from betis.filters.plain import PlainFilter
from betis.filters.weights import Transmission
from betis.model import Model
from betis.observations import RESULTS, as_reports, as_tests
from betis.support import pairs
from betis.support.arrays import Floats, Ints
from betis.support.checks import check_probability
from betis.support.pickles import SameReleaseOnly

__all__ = ["Filter", "ImpossibleReportWarning"]


class Filter(PlainFilter, SameReleaseOnly):
    """A belief about every user's state, kept up a day at a time.

    Each day, call `update` with that day's evidence, read `probabilities` or `risk`, and then
    call `predict` with that day's contacts.

    Args:
        model: The probabilities of the disease and of the reports.
        users: How many people use the app.
        nonuser_contacts: f(m), the probability of meeting m = 0, 1, ... non-users on a day.
        prior: The belief on the first day, (6,) or (users, 6). By default `model.prior()`.
        p_outside: Beyond the paper: a daily probability of infection from no known source.

    Attributes:
        day: Today, counted from 0.
        left_out: How many observations were impossible under the belief, and were skipped.
        log_likelihood: The sum of the log probabilities that the filter gave to all the other
            observations, before it saw them.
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
        """Start on day 0, before any evidence.

        `nonuser_contacts` is the probability that a user meets 0, 1, ... non-users on a day.
        `prior` is Pr[state], (6,) or (users, 6), by default that of `model`. `p_outside` is a daily
        probability of infection from no known source.
        """
        check_probability("p_outside", p_outside)
        self.p_outside = p_outside
        self._colds: Colds | None = None
        self._beta = Transmission()
        super().__init__(model, users, nonuser_contacts, prior)
        self._start()  # where a subclass sets up what else it keeps

    def update(self, reports: ArrayLike | None = None, tests: ArrayLike = ()) -> None:
        """Measurement update: revise each user's Pr[state] with today's reports and tests.

        It may be called again on the same day, for tests chosen after the reports came in.
        Evidence of probability zero is skipped and counted in `left_out`, with a warning the first
        time.

        Args:
            reports: Each user's `Report`, (users,).
            tests: Rows of (user, result), with results as in `Observations`.
        """
        tests = as_tests(tests, user=self.users, result=RESULTS)
        left_out_before = self.left_out
        if reports is not None:
            super().update(as_reports(reports, shape=(self.users,)))
        if len(tests):
            self.left_out += self._update(likelihood_of_tests(self.model, self.users, tests))
        if self.left_out and not left_out_before:
            warn_of_impossible(self.day)

    def predict(self, contacts: ArrayLike, weights: ArrayLike | None = None) -> None:
        """Time update: turn each user's Pr[state] of today into that of tomorrow.

        Args:
            contacts: Today's pairs of users, (m, 2). Order, repeats and self contacts don't matter.
            weights: One for each pair, (m,), if the contacts differ in length or closeness.
        """
        if weights is None:
            contacts = pairs.clean(contacts, self.users)
        else:
            contacts, weights = pairs.clean_weighted(contacts, weights, self.users)
        self._beta.record_day(weights, len(contacts))  # each contact's chance of transmission
        todays_belief = self._belief
        super().predict(contacts)
        if self._colds:  # tracked only if the model lets people in any state catch a cold
            self._colds.predict(self.model, todays_belief, self._belief)

    def _start(self) -> None:
        """Do nothing. A subclass overrides this to set up its own attributes, after `__init__`."""

    def _use_model(self, model: Model) -> None:
        """Switch to this `model`, and to its beta for weighted contacts.

        If the model lets anyone catch a cold, `_colds` tracks who has one. Otherwise it is None.
        """
        super()._use_model(model)
        self._beta.set_beta(model.beta)
        if model.colds == "susceptible":
            self._colds = None
        elif self._colds is None:
            self._colds = Colds(self._belief)

    @property
    def _contact_beta(self) -> float | Floats:
        """The probability that a contact with an infectious user passes the infection on.

        It is one number, or one for each of today's contacts, (m,), if they have weights.
        """
        return self._beta.today

    @property
    def _nonuser_beta(self) -> float:
        """The probability that a contact with an infectious non-user passes the infection on.

        Longer or closer contacts pass it on more often, but the app cannot see those with
        non-users. So this is the mean probability over the contacts among users so far.
        """
        return self._beta.typical

    def _likelihood_of(self, reports: Ints) -> Floats:
        """Pr[the user's report | state], shape (6, users), for today's `reports`, (users,).

        If anyone can catch a cold, this also updates each user's probability of having one.
        """
        likelihood = super()._likelihood_of(reports)
        if self._colds is None:
            return likelihood
        likelihood_with_colds = self._colds.update(likelihood)
        return likelihood_with_colds

    def _epsilon(self, contacts: Ints) -> float:
        """The probability that a user is infected today by a non-user, or from outside."""
        return 1 - self._escape_nonusers(contacts) * (1 - self.p_outside)
