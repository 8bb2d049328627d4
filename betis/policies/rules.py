"""Beyond the paper: rules for whom to test.

A policy is a function from `Today` to one priority per user. The day's tests go to the highest
priorities, ties are drawn by lot, and minus infinity means "don't test".
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from betis.model import Report
from betis.policies.today import Today
from betis.support.arrays import Bools, Floats

Policy = Callable[[Today], ArrayLike]

TRACED_DAYS = 7
LONGEST_SPELL = 14  # days of symptoms that are looked at


def nobody(today: Today) -> Floats:
    return np.full(len(today.reports), -np.inf)


def at_random(today: Today) -> Floats:
    return np.zeros(len(today.reports))


def symptom_tally(today: Today) -> Floats:
    """Over a user's present spell of symptoms: days reported as COVID-19, less the other days.

    Users without symptoms get 0. Those who have tested negative in this spell have a cold, and
    get a tally too low to be tested again.
    """
    ill = np.flatnonzero(has_symptoms(today))
    recent = np.array([reports[ill] for reports in today.past_reports[::-1][:LONGEST_SPELL]])
    in_spell = np.logical_and.accumulate(recent != Report.HEALTHY.value)  # today first
    length = in_spell.sum(axis=0)
    votes = (in_spell * np.where(recent == Report.COVID.value, 1, -1)).sum(axis=0)
    cleared = today.negative_on[ill] > today.day - length
    tally = np.zeros(len(today.reports))
    tally[ill] = np.where(cleared, -100, votes - 0.01 * length)  # newer spells win ties
    return tally


def has_symptoms(today: Today) -> Bools:
    return np.asarray(today.reports != Report.HEALTHY.value)


def symptoms_first(today: Today) -> Floats:
    """Users with symptoms, by their `symptom_tally`; then everyone else."""
    return np.where(has_symptoms(today), symptom_tally(today), -LONGEST_SPELL - 1)


def contact_tracing(today: Today) -> Floats:
    """The symptom tally, raised by the count of recent contacts with confirmed cases.

    A contact counts from three days before the case's sample. It counts for less as it ages, and
    once the user has tested negative late enough for an infection to have shown.
    """
    exposure, confirmed = np.zeros(len(today.reports)), today.confirmed
    for days_ago in range(1, TRACED_DAYS + 1):
        day = today.day - days_ago
        met = today.contacts_with(confirmed & (today.confirmed_on <= day + 3), days_ago)
        traced = np.flatnonzero(met > 0)
        weight = np.where(today.negative_on[traced] >= day + 3, 0.2, 1) * 0.9**days_ago
        exposure[traced] += met[traced] * weight
    # An exposed user without symptoms comes before a day's cold, and after a report of COVID-19.
    tally = np.where(has_symptoms(today), symptom_tally(today), -1.5)
    return np.asarray(tally + 1.5 * np.minimum(exposure, 1))


def highest_risk(today: Today) -> Floats:
    """Those most likely to be infectious, according to the filter."""
    return today.risk


NAMED: dict[str, Policy] = {
    "none": nobody,
    "random": at_random,
    "symptoms": symptoms_first,
    "contacts": contact_tracing,
    "betis": highest_risk,
    "pair": highest_risk,
}
