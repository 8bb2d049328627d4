"""Keep the table's rows sorted by key as pairs come and go."""

import numpy as np

from betis.support.arrays import Bools, Floats, Ints
from betis.support.compiled import kernel


@kernel
def merge(keys: Ints, days_apart: Ints, keep: Bools, today: Ints) -> tuple[Ints, Ints, Ints, int]:
    """Merge `today`'s sorted keys with the old pairs to `keep`.

    Returns each pair's key, days apart and old row, which is -1 for a new pair. Also counts
    today's pairs that met yesterday too.
    """
    new_keys = np.empty(len(keys) + len(today), np.int64)
    new_apart, old_rows = np.empty(len(new_keys), np.int8), np.empty_like(new_keys)
    p = q = n = lasting = 0
    while p < len(keys) or q < len(today):
        known = p < len(keys) and (q == len(today) or keys[p] <= today[q])
        met = q < len(today) and (p == len(keys) or today[q] <= keys[p])
        if met or keep[p]:
            new_keys[n] = today[q] if met else keys[p]
            new_apart[n] = 0 if met else days_apart[p] + 1
            old_rows[n] = p if known else -1
            n += 1
        lasting += known and met and days_apart[p] == 0
        p, q = p + known, q + met
    return new_keys[:n], new_apart[:n], old_rows[:n], lasting


@kernel
def rearrange(keys: Ints, joints: Floats, old_rows: Ints, belief: Floats) -> None:
    """Move each joint to its new row. A new pair starts independent; `belief` is (6, users).

    This is done in place, since a large town would otherwise wait for fresh memory every day.
    Rows that move up go first to last, and the rest last to first, so none is overwritten.
    """
    for p in range(len(keys)):
        old = old_rows[p]
        if old > p:
            for s in range(6):
                for t in range(6):
                    joints[p, s, t] = joints[old, s, t]
    for p in range(len(keys) - 1, -1, -1):
        if old_rows[p] < p:
            i, j, old = keys[p] >> 32, keys[p] & 0xFFFFFFFF, old_rows[p]
            for s in range(6):
                for t in range(6):
                    joints[p, s, t] = belief[s, i] * belief[t, j] if old < 0 else joints[old, s, t]
