"""A quick way to find who stands near whom, for equation (1).

A KD-tree answers this too, and the tests compare with one, but it must be rebuilt every day. Here
only those who have moved are looked up, in a grid. Its cells are at least as wide as the contact
distance, so a person's neighbours can only be in the nine cells around them.
"""

import numpy as np

from betis.support import pairs
from betis.support.arrays import Bools, Floats, Ints
from betis.support.compiled import kernel

NOBODY = -1  # ends the chain of people in a cell


class NeighbourSearch:
    """Finds the pairs of people who are near each other, starting from its last answer."""

    def __init__(self) -> None:
        """Start with no earlier positions or pairs, so that the first search covers everyone."""
        self._positions: Floats | None = None
        self._pairs: Ints = np.empty((0, 2), dtype=np.int32)

    def pairs_within(self, positions: Floats, distance: float) -> Ints:
        """The sorted pairs, (m, 2), whose `positions`, (people, 2), are at most `distance` apart.

        Only those who moved since the last call are searched again, and the other pairs are reused.
        So `distance` must be the same in every call, and the caller must not change the result.
        """
        if self._positions is None:
            moved = np.ones(len(positions), dtype=bool)
        else:
            changed = positions != self._positions
            moved = changed[:, 0] | changed[:, 1]
        unmoved_pairs = pairs.without(self._pairs, moved)
        old_keys = pairs.to_keys(*unmoved_pairs.T)  # a key is a pair packed into one number
        new_keys = np.sort(contacts_of_movers(positions, moved, float(distance)))
        # Both parts are sorted already, and the "stable" sort is quick at merging such parts.
        keys = np.sort(np.concatenate([old_keys, new_keys]), kind="stable")
        self._positions = positions.copy()
        self._pairs = pairs.from_keys(keys)
        return self._pairs


@kernel
def fill_grid(positions: Floats, side: int) -> tuple[Ints, Ints]:
    """Sort people, by their `positions` (people, 2), into `side` by `side` cells on a unit square.

    Returns each cell as a chain of people. `first[row, column]` is its first person, and
    `following[person]` the next one, until NOBODY. A border of empty cells surrounds the grid.
    """
    first = np.full((side + 2, side + 2), NOBODY, dtype=np.int32)
    following = np.empty(len(positions), dtype=np.int32)
    for person in range(len(positions)):
        row = int(positions[person, 0] * side) + 1
        column = int(positions[person, 1] * side) + 1
        following[person] = first[row, column]
        first[row, column] = person
    return first, following


@kernel
def contacts_of_movers(positions: Floats, moved: Bools, distance: float) -> Ints:
    """The pairs at most `distance` apart of which at least one person has moved.

    `positions`, (people, 2), lie on a unit square, and `moved` is (people,). People are sorted into
    a grid, and each mover is compared with those in the nine cells around them. A pair is returned
    as one number, lower index * 2^32 + higher index.
    """
    # Cells are at least `distance` wide, so nobody within reach is further than the next cell.
    # And there are at most two cells a person, since more would only be empty.
    narrowest_useful = (2 * len(positions)) ** -0.5
    cell_width = max(distance * 1.000001, narrowest_useful)  # with a margin for rounding
    side = max(1, int(1 / cell_width))
    # A cell's people form a chain: `first` has its first person, and `following` each one's next.
    first, following = fill_grid(positions, side)

    keys = []
    for i in np.flatnonzero(moved):
        x = positions[i, 0]
        y = positions[i, 1]
        own_row = int(x * side) + 1  # 1 more, because the grid has an empty border
        own_column = int(y * side) + 1
        for row in range(own_row - 1, own_row + 2):
            for column in range(own_column - 1, own_column + 2):
                j = first[row, column]
                while j != NOBODY:
                    near = (positions[j, 0] - x) ** 2 + (positions[j, 1] - y) ** 2 <= distance**2
                    if near and (i < j or not moved[j]):  # two movers make one pair, not two
                        keys.append(np.int64(min(i, j)) << 32 | np.int64(max(i, j)))
                    j = following[j]
    return np.array(keys, dtype=np.int64)
