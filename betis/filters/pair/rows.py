"""Keep the table's rows sorted by key as pairs come and go."""

import numpy as np

from betis.filters.pair.joint import users_of
from betis.support.arrays import Bools, Floats, Ints
from betis.support.compiled import inline, kernel

NO_ROW = -1  # the old row of a pair that is new


@inline
def key_at(keys: Ints, place: int) -> int:
    """`keys[place]`. Past the end of the sorted `keys`, it is a number above any key."""
    key: int = keys[place] if place < len(keys) else 2**63 - 1
    return key


@kernel
def merge(keys: Ints, days_apart: Ints, keep: Bools, today: Ints) -> tuple[Ints, Ints, Ints, int]:
    """Merge the pairs in the table with those that meet today, as one merges two sorted lists.

    Args:
        keys: The sorted keys of the pairs in the table, (pairs,).
        days_apart: The days since each of them met, (pairs,).
        keep: Whether each of them stays even if it does not meet today, (pairs,).
        today: The sorted keys of today's pairs.

    Returns:
        For each pair of the new table, its key, its days apart and its old row or NO_ROW. And
        last, how many of today's pairs met yesterday too.
    """
    most_rows = len(keys) + len(today)
    new_keys = np.empty(most_rows, np.int64)
    new_days_apart = np.empty(most_rows, np.int8)
    old_rows = np.empty(most_rows, np.int64)
    old_row = 0
    contact = 0
    new_row = 0
    lasting = 0
    while old_row < len(keys) or contact < len(today):
        # The lowest key that is left may be in the table, in today's list, or in both.
        key = min(key_at(keys, old_row), key_at(today, contact))
        in_table = key == key_at(keys, old_row)
        met = key == key_at(today, contact)
        if met or keep[old_row]:
            new_keys[new_row] = key
            new_days_apart[new_row] = 0 if met else days_apart[old_row] + 1
            old_rows[new_row] = old_row if in_table else NO_ROW
            new_row += 1
        if in_table and met:
            lasting += days_apart[old_row] == 0
        old_row += in_table
        contact += met
    return new_keys[:new_row], new_days_apart[:new_row], old_rows[:new_row], lasting


@inline
def copy_joint(joints: Floats, source: int, target: int) -> None:
    """`joints[target] = joints[source]` for (6, 6) tables, in a form that compiles better."""
    for s in range(6):
        for t in range(6):
            joints[target, s, t] = joints[source, s, t]


@kernel
def rearrange(keys: Ints, joints: Floats, old_rows: Ints, belief: Floats) -> None:
    """Move each pair's joint from its old row of `joints`, (rows, 6, 6), to its new one.

    This is done in place, since a large town would otherwise wait for fresh memory every day.
    Rows that move up go first to last, and the rest last to first, so none is overwritten.

    Args:
        keys: The pairs, in their new order.
        joints: The tables, in their old order.
        old_rows: Where each pair's table is now, or NO_ROW for a new pair.
        belief: Each user's own, (6, users). A new pair starts as the product of its two.
    """
    for row in range(len(keys)):
        old_row = old_rows[row]
        if old_row > row:
            copy_joint(joints, old_row, row)
    for row in range(len(keys) - 1, -1, -1):
        old_row = old_rows[row]
        if old_row == NO_ROW:
            i, j = users_of(keys[row])
            for s in range(6):
                for t in range(6):
                    joints[row, s, t] = belief[s, i] * belief[t, j]
        elif old_row < row:
            copy_joint(joints, old_row, row)
