"""Beyond the paper: colds for anyone. They come and go whatever COVID-19 does.

`states` and `colds` have one entry per person. In the paper's model, `colds` is None.
"""

import numpy as np

from betis.model import S_FA, E, I, Model
from betis.support.arrays import Bools, Ints
from betis.support.streams import Stream, generator


def first_colds(model: Model, states: Ints) -> Bools | None:
    """Who has a cold on the first day: those whose state is S_FA. None in the paper's model."""
    if model.colds == "susceptible":
        return None
    return np.asarray(states == S_FA)


def next_colds(
    model: Model, had_cold: Bools | None, states: Ints, seed: int, day: int
) -> Bools | None:
    """Who has a cold on `day`, from who had one the day before. None in the paper's model.

    The susceptible have theirs in that day's `states`, so a seed gives one outbreak with either
    model.
    """
    if model.colds == "susceptible" or had_cold is None:
        return first_colds(model, states)
    p_cold = np.where(had_cold, 1 - model.cold_ends, model.theta)
    has_cold = generator(seed, Stream.COLDS, day).random(len(states)) < p_cold
    is_susceptible = states < E
    return np.where(is_susceptible, states == S_FA, has_cold)


def as_it_feels(states: Ints, colds: Bools | None) -> Ints:
    """The states by which people report: a cold feels like S_FA, except to someone in I."""
    if colds is None:
        return states
    return np.where(colds & (states != I), S_FA, states)
