"""Equation (1): who stands within d_inf of the people who have just moved.

A KD-tree answers this too, and the tests compare with one, but it must be rebuilt every day.
A grid of cells at least d_inf wide is far cheaper to fill, and a person's neighbours can only
be in the nine cells around them.
"""

import numpy as np

from betis.compiled import AHEAD, kernel, prefetch
from betis.model import Bools, Floats, Ints


@kernel
def contacts_of_movers(positions: Floats, moved: Bools, d_inf: float) -> Ints:
    """Each pair within `d_inf` of which at least one has `moved`, as a key of `pairs.to_keys`."""
    people = len(positions)
    side = max(1, int(1 / max(d_inf * 1.000001, (2 * people) ** -0.5)))  # few empty cells
    # Each cell is a chain: its `first` person, then the `following` one, until -1.
    first = np.full((side + 2, side + 2), -1, dtype=np.int32)
    following = np.empty(people, dtype=np.int32)
    for person in range(people):
        row, column = int(positions[person, 0] * side) + 1, int(positions[person, 1] * side) + 1
        following[person] = first[row, column]
        first[row, column] = person

    # A walk is a mover, and the next person to look at in one of the nine chains around them.
    walks, count = np.empty((9 * moved.sum() + 1, 2), dtype=np.int32), 0
    for i in np.flatnonzero(moved):
        top, left = int(positions[i, 0] * side), int(positions[i, 1] * side)
        for row in range(top, top + 3):
            for column in range(left, left + 3):
                walks[count, 0], walks[count, 1] = i, first[row, column]
                count += first[row, column] >= 0

    keys = []
    while count:  # all walks take a step together, so that none waits for memory alone
        unfinished = 0
        for walk in range(count):
            prefetch(positions, walks[min(walk + 4 * AHEAD, count - 1), 1])
            i, j = np.int64(walks[walk, 0]), np.int64(walks[walk, 1])
            dx, dy = positions[i, 0] - positions[j, 0], positions[i, 1] - positions[j, 1]
            if dx**2 + dy**2 <= d_inf**2 and (i < j or not moved[j]):  # two movers are one pair
                keys.append(min(i, j) << 32 | max(i, j))
            walks[unfinished, 0], walks[unfinished, 1] = i, following[j]
            unfinished += following[j] >= 0
        count = unfinished
    return np.array(keys, dtype=np.int64)
