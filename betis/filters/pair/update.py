"""The pair filter's measurement update: one user's evidence also speaks of their contacts.

Belief propagation is exact on a tree. Around a triangle it counts evidence again on every lap, and
can talk a healthy household into an outbreak. So evidence travels along a spanning forest of the
most strongly coupled pairs: from the leaves to each root, and back.

Here `belief` has shape (users, 6), and `joints` (pairs, 6, 6). The kernels change both in place.
"""

import numpy as np

from betis.filters.pair.forest import leaves_first, spanning_forest
from betis.filters.pair.joint import TINY, row_sum, users_of
from betis.support.arrays import Floats, Ints
from betis.support.compiled import inline, kernel


def share_evidence(own: Floats, keys: Ints, joints: Floats, order: Ints) -> tuple[float, int]:
    """Finish an update in which each user's belief has so far seen only their own evidence.

    Args:
        own: Those beliefs, (users, 6). They are changed in place.
        keys: The two users of each pair, (pairs,).
        joints: Each pair's table from before the evidence, (pairs, 6, 6). Changed in place too.
        order: The indices of the pairs, the most strongly coupled first.

    Returns:
        What the pairs' dependence adds to the log evidence, and the number of conflicts: pairs
        whose two observations are possible alone but not together, so that one is left out.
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


@kernel
def collect(belief: Floats, joints: Floats, tree: Ints) -> Floats:
    """From the leaves inwards: each parent's belief takes in the evidence of their children.

    Args:
        belief: Each user's Pr[state], (users, 6). The parents' are changed in place.
        joints: Each pair's table, (pairs, 6, 6), with the lower user's state in the rows. Each
            takes in its child's evidence, in place.
        tree: Rows of (pair, child, parent), each child before their parent.

    Returns:
        For each row of `tree`, how much likelier the pair's dependence makes the evidence.
    """
    childs_evidence = np.empty(6)  # by the child's state: their belief now, over that before
    weighted = np.empty(6)  # by the parent's state: their belief, times what the child says of it
    factors = np.empty(len(tree))
    for row in range(len(tree)):
        pair = tree[row, 0]
        child = tree[row, 1]
        parent = tree[row, 2]
        joint = joints[pair] if child < parent else joints[pair].T  # rows: the child's state
        for s in range(6):
            before = row_sum(joint, s)
            childs_evidence[s] = belief[child, s] / before if before > TINY else 0.0

        total = 0.0
        for t in range(6):
            before = 0.0
            after = 0.0
            for s in range(6):
                before += joint[s, t]
                after += joint[s, t] * childs_evidence[s]
            weighted[t] = belief[parent, t] * after / before if before > TINY else 0.0
            total += weighted[t]
        factors[row] = total
        if total <= TINY:  # each is possible, but not both: the child's evidence is left out
            continue

        for s in range(6):
            belief[parent, s] = weighted[s] / total  # Bayes' rule
            for t in range(6):
                joint[s, t] *= childs_evidence[s]
    return factors


@kernel
def distribute(belief: Floats, joints: Floats, tree: Ints) -> None:
    """From the roots outwards: each child's belief follows from their parent's final one.

    It changes `belief`, (users, 6), and the pairs' tables `joints`, (pairs, 6, 6), in place.
    `tree` has rows of (pair, child, parent), each child before their parent.
    """
    for row in range(len(tree) - 1, -1, -1):
        pair = tree[row, 0]
        child = tree[row, 1]
        parent = tree[row, 2]
        joint = joints[pair] if parent < child else joints[pair].T  # rows: the parent's state
        fit_rows(joint, belief, parent, child)
        for t in range(6):
            belief[child, t] = row_sum(joint.T, t)


@kernel
def refit(belief: Floats, keys: Ints, joints: Floats, left_over: Ints) -> None:
    """Bring the tables of the pairs outside the forest near their users' new `belief`, (users, 6).

    It rescales the rows and the columns of `joints[left_over]` in turn, twice, in place. That is
    iterative proportional fitting. `keys` names each pair's two users.
    """
    for pair in left_over:
        i, j = users_of(keys[pair])
        for _ in range(2):
            fit_rows(joints[pair], belief, i, j)
            fit_rows(joints[pair].T, belief, j, i)


@inline
def fit_rows(joint: Floats, belief: Floats, user: int, other: int) -> None:
    """Rescale the rows of a pair's (6, 6) table, in place, to sum to `belief[user]`.

    The rows are the states of `user`, the columns those of `other`, and Pr[other | user] stays as
    it is. An empty row has none to keep, so there the two are taken to be independent.
    """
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
def copy_rows(source: Floats, target: Floats) -> None:
    """`target[:] = source` for (users, 6) arrays, which NumPy does slowly if one is a transpose."""
    for user in range(len(source)):
        for s in range(6):
            target[user, s] = source[user, s]
