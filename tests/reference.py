"""The paper's equations, written literally and slowly, sharing no code with the package."""

from itertools import product
from math import comb, prod
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from hypothesis import strategies as st

import betis

ROOT = Path(__file__).resolve().parent.parent
S, S_FA, E, I, I_A, R = range(6)


def report_probability(m, state, report):
    if report == 3:
        return 1
    covid = {S_FA: m.p_fa, I: m.p_tp}
    return [0, 1 - covid[state], covid[state]][report] if state in covid else report == 0


def evidence(m, seen, day, user, state):
    weight = report_probability(m, state, seen.reports[day, user])
    positive = m.sensitivity if state in (I, I_A) else 1 - m.specificity
    for *when, result in seen.tests:
        if when == [day, user]:
            weight *= positive if result else 1 - positive
    return weight


def step(m, state, infection):
    """Tomorrow's distribution, given today's state and the probability of infection."""
    spared = 1 - infection
    return np.array([
        [spared * (1 - m.theta), spared * m.theta, infection, 0, 0, 0],
        [spared * m.cold_ends, spared * (1 - m.cold_ends), infection, 0, 0, 0],
        [0, 0, 1 - m.gamma, m.gamma * (1 - m.alpha), m.gamma * m.alpha, 0],
        [0, 0, 0, 1 - m.delta, 0, m.delta],
        [0, 0, 0, 0, 1 - m.delta, m.delta],
        [0, 0, 0, 0, 0, 1],
    ][state])  # fmt: skip


def epsilon(m, f, p):
    """Equation (9), as its double sum."""
    return sum(
        f[n] * comb(n, k) * p**k * (1 - p) ** (n - k) * (1 - (1 - m.beta) ** k)
        for n in range(len(f))
        for k in range(n + 1)
    )


def neighbours(seen, day, user):
    return [b if a == user else a for a, b in seen.contacts[day] if user in (a, b)]


def by_convolution(seen, m, prior):
    belief, history = np.tile(prior, (seen.users, 1)), []
    for day in range(seen.days):
        for i in range(seen.users):
            weighted = belief[i] * [evidence(m, seen, day, i, c) for c in range(6)]
            if weighted.sum() > 0:
                belief[i] = weighted / weighted.sum()
        history.append(belief.copy())
        p = belief[:, I] + belief[:, I_A]
        outside = epsilon(m, seen.nonuser_contacts, p.mean())
        for i in range(seen.users):
            counts = [1]
            for j in neighbours(seen, day, i):
                counts = np.convolve(counts, [1 - p[j], p[j]])
            belief[i] = sum(
                history[-1][i, c] * weight * step(m, c, 1 - (1 - m.beta) ** n * (1 - outside))
                for n, weight in enumerate(counts)
                for c in range(6)
            )
    return np.array(history)


def by_enumeration(seen, m, prior):
    """The forward algorithm on the full 6^n x 6^n transition matrix. Also the log likelihood."""
    users = range(seen.users)
    worlds = np.array(list(product(range(6), repeat=seen.users)))
    joint, history, log_likelihood = prior[worlds].prod(axis=1), [], 0
    for day in range(seen.days):
        joint = joint * [prod(evidence(m, seen, day, i, w[i]) for i in users) for w in worlds]
        log_likelihood += np.log(joint.sum())
        joint /= joint.sum()
        history.append(np.array([np.bincount(worlds[:, i], joint) for i in users]))
        outside = epsilon(m, seen.nonuser_contacts, history[-1][:, [I, I_A]].sum(axis=1).mean())
        matrix = np.ones((len(worlds), len(worlds)))
        for (row, world), i in product(enumerate(worlds), users):
            n = sum(world[j] in (I, I_A) for j in neighbours(seen, day, i))
            matrix[row] *= step(m, world[i], 1 - (1 - m.beta) ** n * (1 - outside))[worlds[:, i]]
        joint = joint @ matrix
    return np.array(history), log_likelihood


INSIDE = st.floats(0.05, 0.95)
WITH_ENDS = st.one_of(st.sampled_from([0.0, 1.0]), INSIDE)
NAMES = ["beta", "gamma", "delta", "alpha", "theta", "p_fa", "p_tp"]


def models(probability=INSIDE, tests=INSIDE):
    values = dict.fromkeys(NAMES, probability) | {"sensitivity": tests, "specificity": tests}
    return st.builds(betis.Model, **values)


@st.composite
def observations(draw, users=None, tests=False):
    """Any contacts and reports at all, whether or not the model could have produced them."""
    users, days = users or draw(st.integers(1, 6)), draw(st.integers(1, 7))
    user = st.integers(0, users - 1)
    daily = {"min_size": days, "max_size": days}
    contacts = draw(st.lists(st.lists(st.tuples(user, user), max_size=9), **daily))
    one_day = st.lists(st.sampled_from([0, 0, 0, 1, 2, 3]), min_size=users, max_size=users)
    f = np.array(draw(st.lists(st.floats(0.01, 1), min_size=1, max_size=4)))
    results = st.lists(st.tuples(st.integers(0, days - 1), user, st.integers(0, 1)), max_size=5)
    reports = draw(st.lists(one_day, **daily))
    return betis.Observations(contacts, reports, f / f.sum(), draw(results) if tests else ())


# Colds for anyone, literally: each of these ten is (state, has a cold).
TEN = [(S, 0), (S_FA, 1), *product([E, I, I_A, R], [0, 1])]


def ten_step(m, today, infection):
    cold, disease = today[1], step(m, today[0], infection)
    disease[[S, S_FA]] = disease[S] + disease[S_FA]
    catches = 1 - m.cold_ends if cold else m.theta
    return np.array([disease[s] * (catches if c else 1 - catches) for s, c in TEN])


def ten_evidence(m, seen, day, user):
    """A cold is reported as S_FA's is, unless the user is in I. Tests go by the state."""
    said = [
        report_probability(m, S_FA if c and s != I else s, seen.reports[day, user]) for s, c in TEN
    ]
    silent = SimpleNamespace(reports=np.full_like(seen.reports, 3), tests=seen.tests)
    return np.array(said) * [evidence(m, silent, day, user, s) for s, _ in TEN]


def ten_prior(prior):
    cold = prior[S_FA] / (prior[S] + prior[S_FA])
    return np.array([prior[s] * (1 if s < E else cold if c else 1 - cold) for s, c in TEN])


TO_SIX = np.eye(6)[[s for s, _ in TEN]]


def weighted(seen, day):
    weights = np.ones(len(seen.contacts[day])) if seen.weights is None else seen.weights[day]
    both = zip(seen.contacts[day], weights, strict=True)
    return [pair for (a, b), w in both for pair in [(a, b, w), (b, a, w)]]


def by_ten_states(seen, m, prior):
    belief, history = np.tile(ten_prior(prior), (seen.users, 1)), []
    for day in range(seen.days):
        for i in range(seen.users):
            if (both := belief[i] * ten_evidence(m, seen, day, i)).sum() > 0:
                belief[i] = both / both.sum()
        history.append(belief @ TO_SIX)
        p = history[-1][:, I] + history[-1][:, I_A]
        escape = np.full(seen.users, 1 - epsilon(m, seen.nonuser_contacts, p.mean()))
        for i, j, w in weighted(seen, day):
            escape[i] *= 1 - (1 - (1 - m.beta) ** w) * p[j]
        for i in range(seen.users):
            belief[i] = belief[i] @ [ten_step(m, today, 1 - escape[i]) for today in TEN]
    return np.array(history)


def all_histories(seen, m, prior, p_outside):
    """Every possible history of all users, (histories, days, users), and its probability."""
    users, anyone = range(seen.users), m.colds == "anyone"
    states = [s for s, _ in TEN] if anyone else range(6)
    paths = [([], 1.0)]
    for day in range(seen.days):
        seen_today = [
            ten_evidence(m, seen, day, i)
            if anyone
            else [evidence(m, seen, day, i, s) for s in states]
            for i in users
        ]
        longer = []
        for path, weight in paths:
            chances = [ten_prior(prior) if anyone else prior] * seen.users
            if day:
                escape = np.full(seen.users, 1.0 - p_outside)
                for i, j, w in weighted(seen, day - 1):
                    escape[i] *= (1 - m.beta) ** (w * (states[path[-1][j]] in (I, I_A)))
                chances = [
                    ten_step(m, TEN[s], 1 - escape[i]) if anyone else step(m, s, 1 - escape[i])
                    for i, s in enumerate(path[-1])
                ]
            chances = np.array(chances) * seen_today
            for world in product(*map(np.flatnonzero, chances)):
                longer.append(([*path, world], weight * chances[users, world].prod()))
        paths = longer
    weights = np.array([weight for _, weight in paths])
    return np.array(states)[np.array([path for path, _ in paths])], weights / weights.sum()
