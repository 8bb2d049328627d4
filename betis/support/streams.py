"""Random numbers. One seed gives one outbreak, and each source of chance has a stream of its own.

Changing the quality of reports, the adoption or a testing policy therefore leaves everyone's
movements, and everyone's luck with the disease, as they were.
"""

from enum import IntEnum

import numpy as np

from betis.support.arrays import Floats, Ints
from betis.support.checks import check_whole


class Stream(IntEnum):
    MOVEMENT = 0
    DISEASE = 1
    REPORTS = 2
    TESTS = 3
    TIES = 4
    COMPLIANCE = 5
    EXAMPLE = 6
    COLDS = 7
    HINDSIGHT = 8


def generator(seed: int, stream: Stream, day: int = 0) -> np.random.Generator:
    check_whole("seed", seed)
    check_whole("day", day)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream, day)))


def draw(table: Floats, rows: Ints, rng: np.random.Generator) -> Ints:
    """For each entry of `rows`, shape (n,), draw a column with that row's probabilities."""
    luck, rows = rng.random(len(rows)), rows.astype(np.intp)
    column = np.zeros(len(rows), dtype=np.int8)
    for threshold in table.cumsum(axis=1).T[:-1]:
        column += luck >= threshold.take(rows)
    return column
