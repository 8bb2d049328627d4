"""Beyond the paper: the simple rivals that a filter has to beat. They see observations only.

`python -m benchmarks.tune_baselines` chose their constants, on seeds that no figure uses.
"""

import numpy as np

from betis.filters.base import Filter
from betis.filters.betis import measurement_update, time_update
from betis.model import SUSCEPTIBLE, Model, Report, State
from betis.observations import Observations
from betis.support.arrays import Floats, Ints
from betis.support.checks import check_number, check_probability, check_type, check_whole


def rogan_gladen(seen: Observations, model: Model, population: float) -> dict[State, Floats]:
    """People in I and in I_A, each (days,), from that day's reports alone. Rogan and Gladen (1978).

    share in I = (share who report COVID-19 - p_fa * share with symptoms) / (p_tp - p_fa)

    Where the model makes that a division by zero, the estimate is NaN.
    """
    check_type("seen", seen, Observations)
    check_type("model", model, Model)
    check_number("population", population)
    covid, other, silent = (
        np.count_nonzero(seen.reports == report.value, axis=1)
        for report in (Report.COVID, Report.OTHER_ILLNESS, Report.MISSING)
    )
    cases = (covid - model.p_fa * (covid + other)) / (model.p_tp - model.p_fa or np.nan)
    symptomatic = population * np.clip(cases / np.maximum(seen.users - silent, 1), 0, 1)
    return {
        State.I: symptomatic,
        State.I_A: symptomatic * model.alpha / (1 - model.alpha or np.nan),
    }


class OwnReports(Filter):
    """BETIS without the contacts: everyone has the same chance of infection, which is the users'
    mean risk times a factor. The factor follows the reports' surprises, and forgets old ones."""

    memory, patience = 0.9, 30.0  # of those surprises, per day; infections it takes to move it

    def _start(self) -> None:
        self._infections, self._chances = self.model.delta * self.patience, self.patience

    def _update(self, likelihood: Floats) -> int:
        expected = self.risk.sum()
        self._belief, log_evidence, impossible = measurement_update(self._belief, likelihood)
        self.log_likelihood += log_evidence
        self._infections += (self.risk.sum() - expected) * (self.day > 0)
        return impossible

    def _predict(self, contacts: Ints) -> None:
        chances = self.risk.mean() * self._belief[SUSCEPTIBLE].sum()
        factor = max(self._infections / self._chances, 0.01)
        self._infections = factor * (self.memory * self._chances + chances + 1e-9)
        self._chances = self._infections / factor
        escape = np.exp(-factor * self.risk.mean()) * (1 - self.p_outside)
        self._belief = time_update(self._belief, np.full(self.users, escape), self._transitions)


def contact_count(
    seen: Observations,
    *,
    days: int = 10,
    peak: float = 3.0,
    doubt: float = 1.0,
    before: float = 0.1,
    immune: float = 0.1,
) -> Floats:
    """Whom to test: a count of recent contacts with cases, (days, users). It needs no model.

    A case is someone whose present symptoms were reported more often as COVID-19 than not.
    Contacts count by their weights, if they have any.

    days     how far back contacts count
    peak     the age in days at which a contact counts most
    doubt    what a case counts for while COVID-19 leads by one report only
    before   what a contact counts for with someone who has become a case since
    immune   what is left of the count of a user who has counted as a whole case
    """
    check_type("seen", seen, Observations)
    check_whole("days", days, 1)
    check_number("peak", peak, 0.1)
    for name, value in {"doubt": doubt, "before": before, "immune": immune}.items():
        check_probability(name, value)
    votes = np.array([0, -1, 1, 0]).take(seen.reports)
    lead, case = np.zeros(seen.users), np.zeros(seen.reports.shape)
    for day, reports in enumerate(seen.reports):
        lead = (lead + votes[day]) * (reports != Report.HEALTHY.value)
        case[day] = (lead > 1) + doubt * (lead == 1)
    count = np.zeros_like(case)
    for day, met in enumerate(seen.contacts[:-1]):
        user, other = np.concatenate([met, met[:, ::-1]]).T
        weight = np.ones(len(user)) if seen.weights is None else np.tile(seen.weights[day], 2)
        rows = np.flatnonzero(case[day : day + 1 + days].sum(axis=0)[other])
        user, other, weight = user[rows], other[rows], weight[rows]
        counts_for = case[day, other]
        for age, later in enumerate(range(day + 1, min(day + 1 + days, seen.days)), start=1):
            counts_for = np.maximum(counts_for, before * case[later, other])
            np.add.at(count[later], user, weight * counts_for * (age / peak * np.exp(-age / peak)))
    first_whole = np.where((case == 1).any(axis=0), (case == 1).argmax(axis=0), seen.days)
    return np.where(np.arange(seen.days)[:, None] >= first_whole, immune * count, count)
