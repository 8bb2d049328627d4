"""Beyond the paper: colds for anyone. They come and go whatever COVID-19 does."""

import numpy as np

from betis.model import S_FA, E, I, Model
from betis.support.arrays import Bools, Ints
from betis.support.streams import Stream, generator


def next_colds(model: Model, had: Bools, states: Ints, seed: int, day: int) -> Bools:
    """Who has a cold on `day`, given who `had` one the day before. Arrays are (population,).

    The susceptible have theirs in their `states`, so a seed gives one outbreak with either model.
    """
    luck = generator(seed, Stream.COLDS, day).random(len(states))
    has = luck < np.where(had, 1 - model.cold_ends, model.theta)
    return np.where(states < E, states == S_FA, has)


def as_it_feels(states: Ints, colds: Bools | None) -> Ints:
    """The states by which people report: a cold feels like S_FA, except to someone in I."""
    return states if colds is None else np.where(colds & (states != I), S_FA, states)
