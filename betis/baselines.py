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
from betis.support.intervals import ratio


def rogan_gladen(seen: Observations, model: Model, population: float) -> dict[State, Floats]:
    """Count the infectious from each day's reports alone, as Rogan and Gladen (1978) would.

    It corrects for false alarms and for missed cases::

        share in I = (share who report COVID-19 - p_fa * share with symptoms) / (p_tp - p_fa)

    Args:
        seen: The observations, of which only the reports are used.
        model: Gives p_fa, p_tp and alpha.
        population: The number of people, users or not.

    Returns:
        For `State.I` and `State.I_A`, the estimated number of people on each day, (days,). It is
        NaN where the model makes the formula a division by zero.
    """
    check_type("seen", seen, Observations)
    check_type("model", model, Model)
    check_number("population", population)
    said_covid = np.count_nonzero(seen.reports == Report.COVID.value, axis=1)
    said_other = np.count_nonzero(seen.reports == Report.OTHER_ILLNESS.value, axis=1)
    reported = np.count_nonzero(seen.reports != Report.MISSING.value, axis=1)

    p_tp_less_p_fa = np.nan if model.p_tp == model.p_fa else model.p_tp - model.p_fa
    cases = (said_covid - model.p_fa * (said_covid + said_other)) / p_tp_less_p_fa
    symptomatic = population * np.clip(cases / np.maximum(reported, 1), 0, 1)
    asymptomatic = symptomatic * ratio(model.alpha, 1 - model.alpha)
    return {State.I: symptomatic, State.I_A: asymptomatic}


class OwnReports(Filter):
    """BETIS without the contacts. Pass this class to `estimate` as its `method`.

    Everyone has the same hazard of infection: a rate, times the users' mean risk. The rate is
    learnt from the reports, as the infections so far over the opportunities for them. An
    opportunity is a susceptible user's day, weighted by that day's mean risk.

    Attributes:
        memory: The share of both counts that is kept from one day to the next.
        patience: The opportunities counted at the start. More make the rate slower to move.
    """

    memory = 0.9
    patience = 30.0

    def _start(self) -> None:
        """Begin with the rate delta, at which an outbreak neither grows nor fades."""
        self._opportunities = self.patience
        self._infections = self.model.delta * self.patience

    def _update(self, likelihood: Floats) -> int:
        """Bayes' rule with a (6, users) `likelihood`. Cases beyond those expected raise the rate.

        Returns how many users' evidence was impossible.
        """
        expected = self.risk.sum()
        self._belief, log_evidence, impossible = measurement_update(self._belief, likelihood)
        self.log_likelihood += log_evidence
        if self.day > 0:  # the first day's surprise is about the prior
            self._infections += self.risk.sum() - expected
        return impossible

    def _predict(self, contacts: Ints) -> None:
        """Carry the belief to tomorrow at the rate learnt so far. `contacts` are not used."""
        mean_risk = self.risk.mean()
        rate = max(self._infections / self._opportunities, 0.01)

        opportunities_today = mean_risk * self._belief[SUSCEPTIBLE].sum()
        remembered = self.memory * self._opportunities
        self._opportunities = remembered + opportunities_today + 1e-9  # never quite zero
        self._infections = rate * self._opportunities

        escape = np.exp(-rate * mean_risk) * (1 - self.p_outside)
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
    """Whom to test: a count of each user's recent contacts with cases. It needs no model.

    A case is someone whose present symptoms were reported more often as COVID-19 than not.
    Contacts count by their weights, if they have any.

    Args:
        seen: The observations.
        days: How far back contacts count.
        peak: The age in days at which a contact counts most.
        doubt: What a case counts for while COVID-19 leads by one report only.
        before: What a contact counts for with someone who has become a case since.
        immune: What is left of the count of a user who has counted as a whole case.

    Returns:
        The count for each day and user, (days, users), to be used as a priority.
    """
    check_type("seen", seen, Observations)
    check_whole("days", days, 1)
    check_number("peak", peak, 0.1)
    check_probability("doubt", doubt)
    check_probability("before", before)
    check_probability("immune", immune)

    cases = _cases(seen.reports, doubt)
    count = np.zeros(cases.shape)
    for day_met in range(seen.days - 1):
        last_day = min(day_met + days, seen.days - 1)
        user, other, weight = _contacts_with_cases(seen, day_met, cases[day_met : last_day + 1])
        danger = cases[day_met, other]
        for day in range(day_met + 1, last_day + 1):
            danger = np.maximum(danger, before * cases[day, other])
            age = day - day_met
            weight_of_age = age / peak * np.exp(-age / peak)
            np.add.at(count[day], user, weight * danger * weight_of_age)
    has_been_a_case = np.logical_or.accumulate(cases == 1)
    return np.where(has_been_a_case, immune * count, count)


def _cases(reports: Ints, doubt: float) -> Floats:
    """How far each user counts as a case, from their `reports`. Both have shape (days, users).

    Within a spell of symptoms, it is 1 once COVID-19 leads the other illness by two reports,
    `doubt` while it leads by one, and otherwise 0.
    """
    cases = np.zeros(reports.shape)
    lead = np.zeros(reports.shape[1])
    for day, today in enumerate(reports):
        lead += today == Report.COVID.value
        lead -= today == Report.OTHER_ILLNESS.value
        lead *= today != Report.HEALTHY.value  # a healthy day ends the spell
        cases[day] = (lead > 1) + doubt * (lead == 1)
    return cases


def _contacts_with_cases(seen: Observations, day: int, cases: Floats) -> tuple[Ints, Ints, Floats]:
    """That day's contacts with someone who is above 0 on any day of `cases`, (days, users).

    Returns who met them, whom they met, and the contacts' weights, all of equal length.
    """
    a, b = seen.contacts[day].T
    weights = np.ones(len(a)) if seen.weights is None else seen.weights[day]
    user = np.concatenate([a, b])  # each contact from both sides
    other = np.concatenate([b, a])
    weight = np.concatenate([weights, weights])
    with_a_case = np.flatnonzero(cases.sum(axis=0)[other])
    return user[with_a_case], other[with_a_case], weight[with_a_case]
