"""The pair filter's measurement update: one user's evidence also speaks of their contacts.

Belief propagation is exact on a tree. Around a triangle it counts evidence again on every lap, and
can talk a healthy household into an outbreak. So evidence travels along a spanning forest of the
most strongly coupled pairs: from the leaves to each root, and back.

`belief` has shape (users, 6), `joints` (pairs, 6, 6). Both are changed in place.
"""

import numpy as np

from betis.support.arrays import Bools, Floats, Ints
from betis.support.compiled import inline, kernel

TINY = 1e-250  # dividing by less could overflow


@inline
def row_sum(joint: Floats, s: int) -> float:
    total: float = joint[s, 0] + joint[s, 1] + joint[s, 2] + joint[s, 3] + joint[s, 4] + joint[s, 5]
    return total


@inline
def fit_rows(joint: Floats, belief: Floats, user: int, other: int) -> None:
    """Rescale the rows of `joint` to sum to `user`'s belief. Pr[other | user] stays as it is."""
    for s in range(6):
        total = row_sum(joint, s)
        if total > TINY:
            scale = belief[user, s] / total
            for t in range(6):
                joint[s, t] *= scale
        else:
            for t in range(6):
                joint[s, t] = belief[user, s] * belief[other, t]


@kernel
def spanning_forest(keys: Ints, order: Ints, users: int) -> Bools:
    """Kruskal's algorithm: take the pairs in `order`, except those that would close a loop."""
    leader = np.arange(users, dtype=np.int32)
    in_forest = np.zeros(len(keys), dtype=np.bool_)
    for p in order:
        i, j = keys[p] >> 32, keys[p] & 0xFFFFFFFF
        while leader[i] != i:
            leader[i] = leader[leader[i]]
            i = leader[i]
        while leader[j] != j:
            leader[j] = leader[leader[j]]
            j = leader[j]
        in_forest[p] = i != j
        leader[j] = i
    return in_forest


@kernel
def leaves_first(keys: Ints, forest: Ints, users: int) -> Ints:
    """The pairs in `forest` as rows of (pair, child, parent), each child before its parent."""
    # Per user: how many pairs are left, and the XOR of their indices and of their partners.
    # When one pair is left, these are that pair and that partner.
    left = np.zeros((users, 3), dtype=np.int32)
    for p in forest:
        i, j = keys[p] >> 32, keys[p] & 0xFFFFFFFF
        left[i, 0], left[i, 1], left[i, 2] = left[i, 0] + 1, left[i, 1] ^ p, left[i, 2] ^ j
        left[j, 0], left[j, 1], left[j, 2] = left[j, 0] + 1, left[j, 1] ^ p, left[j, 2] ^ i
    rows = np.empty((len(forest), 3), dtype=np.int32)
    row = 0
    for reached in forest:  # as far as possible in memory order, for speed
        i, j = keys[reached] >> 32, keys[reached] & 0xFFFFFFFF
        child = j if left[j, 0] == 1 else i
        while left[child, 0] == 1 and left[child, 1] <= reached:
            p, parent = left[child, 1], left[child, 2]
            rows[row, 0], rows[row, 1], rows[row, 2] = p, child, parent
            left[child, 0] = 0
            left[parent, 0] -= 1
            left[parent, 1] ^= p
            left[parent, 2] ^= child
            row, child = row + 1, parent
    return rows


@kernel
def collect(belief: Floats, joints: Floats, tree: Ints) -> Floats:
    """From the leaves inwards: each parent's belief takes in the evidence of their children.

    Returns how much likelier each pair's dependence makes that evidence.
    """
    change, weighted, factors = np.empty(6), np.empty(6), np.empty(len(tree))
    for row in range(len(tree)):
        p, child, parent = tree[row, 0], tree[row, 1], tree[row, 2]
        joint = joints[p] if child < parent else joints[p].T  # rows: the child's state
        for s in range(6):
            before = row_sum(joint, s)
            change[s] = belief[child, s] / before if before > TINY else 0.0
        evidence = 0.0
        for t in range(6):
            before = after = 0.0
            for s in range(6):
                before += joint[s, t]
                after += joint[s, t] * change[s]
            weighted[t] = belief[parent, t] * after / before if before > TINY else 0.0
            evidence += weighted[t]
        factors[row] = evidence
        if evidence <= TINY:  # each is possible, but not both: the child's evidence is left out
            continue
        for s in range(6):
            belief[parent, s] = weighted[s] / evidence
            for t in range(6):
                joint[s, t] *= change[s]
    return factors


@kernel
def distribute(belief: Floats, joints: Floats, tree: Ints) -> None:
    """From the roots outwards: each child's belief follows from their parent's final one."""
    for row in range(len(tree) - 1, -1, -1):
        p, child, parent = tree[row, 0], tree[row, 1], tree[row, 2]
        joint = joints[p] if parent < child else joints[p].T  # rows: the parent's state
        fit_rows(joint, belief, parent, child)
        for t in range(6):
            belief[child, t] = row_sum(joint.T, t)


@kernel
def refit(belief: Floats, keys: Ints, joints: Floats, left_over: Ints) -> None:
    """Bring the pairs outside the forest near the new beliefs, by proportional fitting."""
    for p in left_over:
        i, j = keys[p] >> 32, keys[p] & 0xFFFFFFFF
        for _ in range(2):
            fit_rows(joints[p], belief, i, j)
            fit_rows(joints[p].T, belief, j, i)


@kernel
def copy_rows(source: Floats, target: Floats) -> None:
    """`target[:] = source`, which NumPy does slowly when one of them is a transpose."""
    for user in range(len(source)):
        for s in range(6):
            target[user, s] = source[user, s]


def share_evidence(own: Floats, keys: Ints, joints: Floats, order: Ints) -> tuple[float, int]:
    """Finish an update in which each user's belief has so far seen only their `own` evidence.

    `own`, (users, 6), is changed in place. Returns what dependence adds to the log evidence, and
    the number of conflicts left out.
    """
    belief = np.empty(own.shape)  # with each user's six numbers side by side in memory
    copy_rows(own, belief)
    in_forest = spanning_forest(keys, order, len(belief))
    tree = leaves_first(keys, np.flatnonzero(in_forest), len(belief))
    factors = collect(belief, joints, tree)
    distribute(belief, joints, tree)
    refit(belief, keys, joints, np.flatnonzero(~in_forest))
    copy_rows(belief, own)
    conflicts = factors <= TINY
    return float(np.log(factors[~conflicts]).sum()), int(conflicts.sum())
