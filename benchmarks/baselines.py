"""Plain NumPy versions of the simulator and of BETIS, as one would first write them."""

import numpy as np
from scipy.spatial import KDTree

import betis
from betis.model import I_A, S_FA, E, I, S
from betis.support.arrays import Floats, Ints


def simulate(model: betis.Model, town: betis.Town, days: int) -> Ints:
    """A full KD-tree query each day. Returns the states, (days, population)."""
    rng, n = np.random.default_rng(1), town.population
    positions, states = rng.random((n, 2)), rng.choice(6, n, p=model.prior())
    thresholds = model.transitions().cumsum(axis=1)[:, :-1]
    history = []
    for _ in range(days):
        history.append(states)
        a, b = KDTree(positions).query_pairs(town.d_inf, output_type="ndarray").T
        infectious = (states == I) | (states == I_A)
        sources = np.bincount(a, infectious[b], n) + np.bincount(b, infectious[a], n)
        infected = (states <= S_FA) & (rng.random(n) < 1 - (1 - model.beta) ** sources)
        states = np.where(infected, E, (rng.random((n, 1)) >= thresholds[states]).sum(axis=1))
        moved = rng.random(n) < town.p_move
        positions[moved] = rng.random((moved.sum(), 2))
    return np.array(history)


def closed_form(risk: Floats, contacts: Ints, beta: float) -> Floats:
    a, b = contacts.T
    logs = np.log1p(-beta * risk)
    return np.exp(np.bincount(a, logs[b], len(risk)) + np.bincount(b, logs[a], len(risk)))


def convolution(risk: Floats, contacts: Ints, beta: float) -> Floats:
    """(15) and (16) as the paper states them: a Poisson binomial distribution per user."""
    neighbours: list[list[int]] = [[] for _ in risk]
    for a, b in contacts:
        neighbours[a].append(b)
        neighbours[b].append(a)
    escape = np.empty(len(risk))
    for user, met in enumerate(neighbours):
        infectious = np.ones(1)
        for other in met:
            infectious = np.convolve(infectious, [1 - risk[other], risk[other]])
        escape[user] = infectious @ (1 - beta) ** np.arange(len(infectious))
    return escape


def estimate(seen: betis.Observations, model: betis.Model, literal: bool = False) -> Floats:
    """BETIS on a (users, 6) array. Returns the posterior, (days, users, 6).

    The `literal` version convolves, and takes the users one at a time, as Appendix A.3 does.
    """
    belief = np.tile(model.prior(), (seen.users, 1))
    likelihood, transitions = model.report_likelihood().T, model.transitions()
    f, history = seen.nonuser_contacts, np.empty((seen.days, seen.users, 6))
    for day, contacts in enumerate(seen.contacts):
        belief = belief * likelihood[seen.reports[day]]
        history[day] = belief = belief / belief.sum(axis=1, keepdims=True)
        risk = belief[:, I] + belief[:, I_A]
        escape = (convolution if literal else closed_form)(risk, contacts, model.beta)
        escape *= f @ (1 - model.beta * risk.mean()) ** np.arange(len(f))
        if literal:
            for user in range(seen.users):
                own = transitions.copy()
                own[[S, S_FA]] *= escape[user]
                own[[S, S_FA], E] = 1 - escape[user]
                belief[user] = belief[user] @ own
        else:
            infected = (belief[:, S] + belief[:, S_FA]) * (1 - escape)
            belief[:, [S, S_FA]] *= escape[:, None]
            belief = belief @ transitions
            belief[:, E] += infected
    return history
