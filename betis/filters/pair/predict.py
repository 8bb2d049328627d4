"""The pair filter's time update: equation (13), for two users at once.

`keys` (pairs,) names each pair (i, j), `joints` (pairs, 6, 6) has i's state in its rows, and
`days_apart` (pairs,) is 0 for the pairs that are in contact today. `betas` (pairs,) is the
probability that a pair's contact today passes an infection on.
"""

import numpy as np

from betis.filters.pair.update import TINY, row_sum
from betis.model import I_A, S_FA, E, I, R, S
from betis.support.arrays import Floats, Ints
from betis.support.compiled import inline, kernel


@inline
def spares(joint: Floats, s: int, beta: float) -> float:
    """1 - beta Pr[the column's user is infectious | the row's user is in state s]."""
    infectious = joint[s, I] + joint[s, I_A]
    harmless = joint[s, S] + joint[s, S_FA] + joint[s, E] + joint[s, R]
    total = infectious + harmless
    return (harmless + (1 - beta) * infectious) / total if total > TINY else 1.0


@kernel
def escape_contacts(keys: Ints, joints: Floats, betas: Floats, users: int) -> tuple[Floats, float]:
    """Pr[no user infects i | i is in S, or in S_FA], shape (users, 2).

    Also returns the sum of beta over expected contacts of a susceptible with an infectious user.
    """
    escape, met_infectious = np.ones((users, 2)), 0.0
    for p in range(len(keys)):  # a parted pair has beta 0, and changes nothing
        i, j, joint = keys[p] >> 32, keys[p] & 0xFFFFFFFF, joints[p]
        for s in range(2):
            escape[i, s] *= spares(joint, s, betas[p])
            escape[j, s] *= spares(joint.T, s, betas[p])
            met_infectious += betas[p] * (joint[s, I] + joint[s, I_A] + joint[I, s] + joint[I_A, s])
    return escape, met_infectious


@inline
def escape_others(escape_all: float, escape_partner: float) -> float:
    return min(escape_all / escape_partner, 1.0) if escape_partner > TINY else 0.0


@inline
def progress(joint: Floats, exposed: Floats, transitions: Floats) -> None:
    """Move the rows' user on by a day, and add those just `exposed`, shape (6,), to row E.

    It spells out the entries of `transitions` that can be nonzero.
    """
    stay_s, catch = transitions[S, S], transitions[S, S_FA]
    cure, stay_ill = transitions[S_FA, S], transitions[S_FA, S_FA]
    stay_e, to_i, to_a = transitions[E, E], transitions[E, I], transitions[E, I_A]
    stay_i, remove_i = transitions[I, I], transitions[I, R]
    stay_a, remove_a = transitions[I_A, I_A], transitions[I_A, R]
    for t in range(6):
        s, ill, e, i, a = joint[S, t], joint[S_FA, t], joint[E, t], joint[I, t], joint[I_A, t]
        joint[S, t] = s * stay_s + ill * cure
        joint[S_FA, t] = s * catch + ill * stay_ill
        joint[E, t] = e * stay_e + exposed[t]
        joint[I, t] = i * stay_i + e * to_i
        joint[I_A, t] = a * stay_a + e * to_a
        joint[R, t] += i * remove_i + a * remove_a


@inline
def distance_from_independence(joint: Floats, columns: Floats) -> float:
    for t in range(6):
        columns[t] = row_sum(joint.T, t)
    distance = 0.0
    for s in range(6):
        row = row_sum(joint, s)
        for t in range(6):
            distance += abs(joint[s, t] - row * columns[t])
    return distance / 2


@kernel
def advance(
    keys: Ints,
    joints: Floats,
    days_apart: Ints,
    betas: Floats,
    escape: Floats,
    together: float,
    transitions: Floats,
) -> Floats:
    """Carry each joint to tomorrow, in place, and return its distance from independence.

    `escape` (users, 2) covers every source. The partner's factor is divided out of it, and their
    state used instead. With probability `together`, one non-user infects both of a pair.
    """
    coupling, escape_of_j = np.empty(len(keys)), np.empty((len(keys), 2))
    for p in range(len(keys)):  # j lies anywhere in memory, and a short loop waits less for it
        for s in range(2):
            escape_of_j[p, s] = escape[keys[p] & 0xFFFFFFFF, s]
    escape_i, escape_j, scratch = np.empty(2), np.empty(2), np.empty(6)
    only_i, only_j = np.empty(6), np.empty(6)  # just that one is infected, by the other's state
    for p in range(len(keys)):
        i, joint = keys[p] >> 32, joints[p]
        passes, shared = betas[p], together if days_apart[p] == 0 else 0.0
        for s in range(2):
            escape_i[s] = escape_others(escape[i, s], spares(joint, s, passes))
            escape_j[s] = escape_others(escape_of_j[p, s], spares(joint.T, s, passes))
        for t in range(6):
            only_i[t] = only_j[t] = 0.0

        both = 0.0
        for s in range(2):
            for t in range(2):  # both are susceptible
                neither = escape_others(escape_i[s] * escape_j[t], 1 - shared)
                only_i[t] += joint[s, t] * max(escape_j[t] - neither, 0.0)
                only_j[s] += joint[s, t] * max(escape_i[s] - neither, 0.0)
                both += joint[s, t] * max(1 - escape_i[s] - escape_j[t] + neither, 0.0)
                joint[s, t] *= neither
            for t in range(E, 6):  # only one is, and the other may infect them: (2)
                spared = 1 - passes if t in (I, I_A) else 1.0
                only_i[t] += joint[s, t] * (1 - escape_i[s] * spared)
                only_j[t] += joint[t, s] * (1 - escape_j[s] * spared)
                joint[s, t] *= escape_i[s] * spared
                joint[t, s] *= escape_j[s] * spared

        progress(joint, only_i, transitions)
        for s in range(6):  # where j was infected, i has moved on too
            scratch[s] = 0.0
            for before in range(6):
                scratch[s] += only_j[before] * transitions[before, s]
        scratch[E] += both
        progress(joint.T, scratch, transitions)
        coupling[p] = distance_from_independence(joint, scratch)
    return coupling
