"""Beyond the paper: colds for anyone. They come and go whatever COVID-19 does.

`states` and `colds` have one entry per person. In the paper's model, `colds` is None.
"""

import numpy as np

from betis.model import S_FA, E, I, Model
from betis.support.arrays import Bools, Ints
from betis.support.streams import Stream, generator


def first_colds(model: Model, states: Ints) -> Bools | None:
    """Who has a cold on the first day, shape (people,), from everyone's `states`.

    At the start, these are just the people in S_FA, which means susceptible with a cold. Later the
    infected can have colds too, which no state shows, so colds are tracked apart from here on. In
    the paper's model only the susceptible ever have one, so nothing is tracked and this is None.
    """
    if model.colds == "susceptible":
        return None
    return np.asarray(states == S_FA)


def next_colds(
    model: Model, had_cold: Bools | None, states: Ints, seed: int, day: int
) -> Bools | None:
    """Draw who has a cold on `day`, (people,), given who `had_cold` the day before.

    The result is None in the paper's model, where only the susceptible catch colds and the state
    S_FA says who has one. Otherwise a susceptible person still has one if their entry in `states`
    is S_FA. The others keep theirs unless it ends, or catch one with probability theta. That draw
    has its own random numbers from `seed`, so it does not change the outbreak.
    """
    if model.colds == "susceptible":
        return None
    if had_cold is None:  # the model has just been changed to one with colds for anyone
        return first_colds(model, states)
    p_cold = np.where(had_cold, 1 - model.cold_ends, model.theta)
    has_cold = generator(seed, Stream.COLDS, day).random(len(states)) < p_cold
    is_susceptible = states < E  # S or S_FA
    return np.where(is_susceptible, states == S_FA, has_cold)


def as_it_feels(states: Ints, colds: Bools | None) -> Ints:
    """The `states` from which reports are drawn, with S_FA for everyone marked in `colds`.

    Someone in I stays in I, since COVID-19's symptoms hide a cold. The arrays have the same shape.
    """
    if colds is None:
        return states
    return np.where(colds & (states != I), S_FA, states)
