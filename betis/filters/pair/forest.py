"""Choose pairs that form no loop, and an order in which evidence can travel along them.

Users are the nodes of a graph, and pairs its edges. `keys`, (pairs,), names each pair's users.
"""

import numpy as np

from betis.filters.pair.joint import users_of
from betis.support.arrays import Bools, Ints
from betis.support.compiled import kernel

# The columns of the records that `leaves_first` keeps for each user.
COUNT = 0
PAIR = 1
PARTNER = 2


@kernel
def spanning_forest(keys: Ints, order: Ints, users: int) -> Bools:
    """Kruskal's algorithm: take the pairs in `order`, except those that would close a loop.

    `keys` names the two users of each pair. Returns whether each pair was taken, (pairs,).
    """
    # Users who are connected form a group. Following `leader` ends at the same user for them all.
    leader = np.arange(users, dtype=np.int32)
    in_forest = np.zeros(len(keys), dtype=np.bool_)
    for pair in order:
        i, j = users_of(keys[pair])
        while leader[i] != i:
            leader[i] = leader[leader[i]]  # shortens the way for next time
            i = leader[i]
        while leader[j] != j:
            leader[j] = leader[leader[j]]
            j = leader[j]
        in_forest[pair] = i != j
        leader[j] = i
    return in_forest


@kernel
def leaves_first(keys: Ints, forest: Ints, users: int) -> Ints:
    """Order the pairs of a forest by plucking leaves: users who have only one pair left.

    Args:
        keys: The two users of every pair.
        forest: The indices of the pairs in the forest, in rising order.
        users: The number of users.

    Returns:
        Rows of (pair, child, parent), in which each child comes before their parent.
    """
    # For each user: how many pairs are left, and the XOR of those pairs and of those partners.
    # XOR undoes itself, so when one pair is left, these are that pair and that partner.
    left = np.zeros((users, 3), dtype=np.int32)
    for pair in forest:
        i, j = users_of(keys[pair])
        for user, partner in (i, j), (j, i):
            left[user, COUNT] += 1
            left[user, PAIR] ^= pair
            left[user, PARTNER] ^= partner

    rows = np.empty((len(forest), 3), dtype=np.int32)
    row = 0
    for reached in forest:
        i, j = users_of(keys[reached])
        child = j if left[j, COUNT] == 1 else i
        # Plucking may make the parent a leaf. Follow on, but leave later pairs until they are
        # reached: going through memory in order is quicker.
        while left[child, COUNT] == 1 and left[child, PAIR] <= reached:
            pair = left[child, PAIR]
            parent = left[child, PARTNER]
            rows[row, 0] = pair
            rows[row, 1] = child
            rows[row, 2] = parent
            row += 1
            left[child, COUNT] = 0
            left[parent, COUNT] -= 1
            left[parent, PAIR] ^= pair
            left[parent, PARTNER] ^= child
            child = parent
    return rows
