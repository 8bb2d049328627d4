"""The model and the observations, laid out for drawing one user's history at a time."""

from typing import NamedTuple

import numpy as np

from betis.filters.colds import first_colds
from betis.model import S_FA, SUSCEPTIBLE, E, I, Model, R, is_infectious
from betis.observations import Observations
from betis.support.arrays import Bools, Floats, Ints

UNLIKELY = 1e-30  # stands in for an impossible observation, so that some history always remains


class Steps(NamedTuple):
    """One user's Markov chain. Its n states are the six or, with colds for anyone, ten."""

    kind: tuple[int, ...]  # which of the six. As a tuple, it lets Numba unroll the loops over n
    infectious: Bools  # (n,)
    start: Floats  # (users, n)
    spared: Floats  # (n, n): Pr[tomorrow's state | today's] if no contact passes the infection on
    infected: Floats  # (2, n): the same for S and S_FA if one does
    likelihood: Floats  # (kinds of evidence, n)
    evidence: Ints  # (users, days): which kind, a report together with that day's tests


class Contacts(NamedTuple):
    """Each contact from both sides. User i's on day k start at `first[i * days + k]`."""

    first: Ints
    other: Ints
    spares: Floats  # Pr[this contact would not pass an infection on]


class Tally(NamedTuple):
    """Sums over the sweeps. They hold conditional probabilities, which vary less than draws do."""

    states: Floats  # (users, days, 6)
    sources: Floats  # per entry of `Contacts`: that contact infected the user
    outside: Floats  # (users,): nobody in the data did


def steps_of(seen: Observations, model: Model, prior: Floats) -> Steps:
    """`prior` has shape (users, 6)."""
    kind, feels, spared = np.arange(6), np.arange(6), model.transitions()
    start, infected = prior, np.eye(6)[[E, E]]
    if model.colds == "anyone":  # states 6 to 9 are E, I, I_A and R with a cold
        kind, feels = np.r_[kind, E : R + 1], np.r_[feels, S_FA, I, S_FA, S_FA]
        cold, spared = spared[SUSCEPTIBLE, SUSCEPTIBLE], np.pad(spared, (0, 4))
        spared[E:, E:] = np.kron(cold, model.transitions()[E:, E:])
        infected = np.zeros((2, 10))
        infected[:, [E, 6]] = cold
        given = first_colds(prior.T).T[:, E:]
        start = np.hstack([prior[:, :E], prior[:, E:] * (1 - given), prior[:, E:] * given])
    # A report and the numbers of negative and of positive tests, as the digits of one number.
    base, (day, user, result) = len(seen.tests) + 4, seen.tests.T
    digits = seen.reports.T.astype(np.int64)
    np.add.at(digits, (user, day), base ** (result + 1))
    found, evidence = np.unique(digits, return_inverse=True)
    negative, positive = np.maximum(model.test_likelihood()[kind].T, UNLIKELY)
    likelihood = np.maximum(model.report_likelihood()[feels].T, UNLIKELY)[found % base]
    likelihood *= (
        negative ** (found // base % base)[:, None] * positive ** (found // base**2)[:, None]
    )
    which = evidence.reshape(digits.shape).astype(np.uint32)
    start, likelihood = np.ascontiguousarray(start), np.maximum(likelihood, UNLIKELY**3)
    return Steps(tuple(kind), is_infectious(kind), start, spared, infected, likelihood, which)


def contacts_of(seen: Observations, model: Model) -> Contacts:
    met, counts = np.concatenate(seen.contacts), [len(day) for day in seen.contacts]
    weights = np.ones(len(met)) if seen.weights is None else np.concatenate(seen.weights)
    slots = (
        met.astype(np.int64) * seen.days + np.repeat(np.arange(seen.days), counts)[:, None]
    ).ravel()
    order = np.argsort(slots, kind="stable")
    first = np.r_[0, np.bincount(slots, minlength=seen.reports.size).cumsum()]
    spares = np.maximum((1 - model.beta) ** weights, 1e-9)  # a certain infection would freeze
    return Contacts(first, met[:, ::-1].ravel()[order].astype(np.uint32), spares[order // 2])
