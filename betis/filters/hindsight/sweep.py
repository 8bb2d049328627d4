"""One sweep: draw each user's whole history anew, given everyone else's.

Given the others, a user is a hidden Markov chain. Their chance of escape follows from who was
infectious around them. And their own being infectious has a likelihood: how well it explains what
happened to their susceptible contacts on the next day.

`histories` (users, days) holds one of the six states, and `outside` (days,) the probability of an
infection by anyone but a user.
"""

import numpy as np

from betis.filters.hindsight.evidence import Contacts, Steps, Tally
from betis.model import I_A, S_FA, E, I, S
from betis.support.arrays import Floats, Ints
from betis.support.compiled import inline, kernel


@kernel
def look_around(
    user: int, histories: Ints, met: Contacts, outside: Floats
) -> tuple[Floats, Floats]:
    """Per day: the user's chance of escape, and the likelihood ratio of their being infectious."""
    (first, others, spares), days = met, histories.shape[1]
    escape, odds = 1 - outside, np.ones(days)
    for day in range(days - 1):
        for c in range(first[user * days + day], first[user * days + day + 1]):
            other = others[c]
            if I <= histories[other, day] <= I_A:
                escape[day] = max(escape[day] * spares[c], 1e-60)
            elif histories[other, day + 1] < E:  # they escaped
                odds[day] = max(odds[day] * spares[c], 1e-60)
            elif histories[other, day] < E:  # they were infected, but perhaps by someone else
                rest = 1 - outside[day]
                for d in range(first[other * days + day], first[other * days + day + 1]):
                    if others[d] != user and I <= histories[others[d], day] <= I_A:
                        rest *= spares[d]
                odds[day] = min(odds[day] * (1 - rest * spares[c]) / (1 - rest), 1e60)
    return escape, odds


@inline
def step(spared: Floats, infected: Floats, escape: float, s: int, t: int) -> float:
    """Pr[state t tomorrow | state s today], given the chance to `escape` infection."""
    p: float = spared[s, t] * escape + infected[s, t] * (1 - escape) if s < E else spared[s, t]
    return p


@kernel
def look_ahead(user: int, steps: Steps, escape: Floats, odds: Floats) -> tuple[Floats, Floats]:
    """The backward pass. Both results have shape (days, n), and each day a scale of its own.

    They are Pr[the evidence from that day on | its state], and the same from the next day on.
    """
    kind, infectious, _, spared, infected, likelihood, evidence = steps
    days, n = len(escape), len(kind)
    ahead, onward = np.empty((days, n)), np.ones((days, n))
    for day in range(days - 1, -1, -1):
        total = 0.0
        for s in range(n):
            weight = likelihood[evidence[user, day], s] * (odds[day] if infectious[s] else 1.0)
            ahead[day, s] = max(onward[day, s] * weight, 1e-200)
            total += ahead[day, s]
        if not 1e-20 < total < 1e20:  # seldom, since scaling every day would be slow
            for s in range(n):
                ahead[day, s] /= total
        if day > 0:
            for s in range(n):
                total = 0.0
                for t in range(n):
                    total += step(spared, infected, escape[day - 1], s, t) * ahead[day, t]
                onward[day - 1, s] = total
    return ahead, onward


@kernel
def redraw(
    user: int,
    steps: Steps,
    escape: Floats,
    ahead: Floats,
    onward: Floats,
    luck: Floats,
    history: Ints,
) -> Floats:
    """The forward pass: draw a new `history`, and return each day's distribution, (days, 6)."""
    kind, _, start, spared, infected, _, _ = steps
    belief, chances = start[user] * ahead[0], np.zeros((len(luck), 6))
    belief /= belief.sum()
    state, before = int(np.argmax(belief.cumsum() > luck[0] * belief.sum())), belief.copy()
    for day in range(len(luck)):
        history[day] = kind[state]
        for s in range(len(kind)):
            chances[day, kind[s]] += belief[s]
            before[s] = belief[s] * (1 / onward[day, s])
        if day + 1 == len(luck):
            break
        for t in range(len(kind)):
            total = 0.0
            for s in range(len(kind)):
                total += before[s] * step(spared, infected, escape[day], s, t)
            belief[t] = total * ahead[day + 1, t]
        today, left = state, luck[day + 1] * onward[day, state]
        for t in range(len(kind)):
            weight = step(spared, infected, escape[day], today, t) * ahead[day + 1, t]
            if weight > 0:
                state, left = t, left - weight
            if left < 0:
                break
    return chances


@kernel
def sweep(
    steps: Steps, met: Contacts, outside: Floats, histories: Ints, luck: Floats, tally: Tally
) -> tuple[Floats, Floats]:
    """Returns, per day, the expected infections from outside and the expected susceptible users."""
    (users, days), (first, others, spares), (states, sources, unseen) = histories.shape, met, tally
    imported, susceptible = np.zeros(days), np.zeros(days)
    for user in range(users):
        escape, odds = look_around(user, histories, met, outside)
        ahead, onward = look_ahead(user, steps, escape, odds)
        chances = redraw(user, steps, escape, ahead, onward, luck[user], histories[user])
        unseen[user] += chances[0, E:].sum()
        for day in range(days):
            for s in range(6):
                states[user, day, s] += chances[day, s]
            if day == days - 1:
                break
            before = chances[day, S] + chances[day, S_FA]
            susceptible[day] += before
            newly = from_outside = max(before - chances[day + 1, S] - chances[day + 1, S_FA], 0.0)
            if escape[day] < 1 - outside[day]:  # the sources share the blame by their hazards
                for c in range(first[user * days + day], first[user * days + day + 1]):
                    if I <= histories[others[c], day] <= I_A:
                        blame = newly * np.log(spares[c]) / np.log(escape[day])
                        sources[c] += blame
                        from_outside -= blame
            imported[day] += max(from_outside, 0.0)
            unseen[user] += max(from_outside, 0.0)
    return imported, susceptible
