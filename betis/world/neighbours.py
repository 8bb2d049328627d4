"""Equation (1): who stands within d_inf of the people who have just moved.

A KD-tree answers this too, and the tests compare with one, but it must be rebuilt every day.
A grid of cells at least d_inf wide is far cheaper to fill, and a person's neighbours can only
be in the nine cells around them.
"""

import numpy as np

from betis.support.arrays import Bools, Floats, Ints
from betis.support.compiled import kernel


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

    keys = []
    for i in np.flatnonzero(moved):
        x, y = positions[i, 0], positions[i, 1]
        for row in range(int(x * side), int(x * side) + 3):
            for column in range(int(y * side), int(y * side) + 3):
                j = first[row, column]
                while j >= 0:
                    near = (positions[j, 0] - x) ** 2 + (positions[j, 1] - y) ** 2 <= d_inf**2
                    if near and (i < j or not moved[j]):  # two movers make one pair, not two
                        keys.append(np.int64(min(i, j)) << 32 | np.int64(max(i, j)))
                    j = following[j]
    return np.array(keys, dtype=np.int64)
