"""The pairs that met lately, each with a joint distribution over its two users' states."""

import numpy as np

from betis.support import pairs
from betis.support.arrays import Floats, Ints

MEMORY = 14  # a pair that has been apart for more days than this is dropped,
NEGLIGIBLE = 2e-4  # and so is a parted pair this near to independence, in total variation


class PairTable:
    """One row per pair. The kernels are imported on first use, because Numba is slow to load."""

    def __init__(self) -> None:
        self.keys: Ints = np.empty(0, dtype=np.int64)  # (pairs,), sorted
        self.joints: Floats = np.empty((0, 6, 6))  # with spare rows at the end
        self.days_apart: Ints = np.empty(0, dtype=np.int8)  # 0 for those in contact today
        self.betas: Floats = np.empty(0)  # Pr[today's contact can infect]; 0 for the others
        self.coupling: Floats = np.empty(0)  # each joint's distance from independence

    def share_evidence(self, belief: Floats) -> tuple[float, int]:
        """Let each `belief`, (6, users), that has seen its own evidence see everyone's, in place.

        Returns what that adds to the log evidence, and the number of conflicts left out.
        """
        from betis.filters.pair.update import share_evidence

        # Coarse grades sort in linear time, and no rounding error decides between equal pairs.
        grades = (-4 * np.log2(np.maximum(self.coupling, 1e-12))).astype(np.uint8)
        strongest_first = np.argsort(grades, kind="stable")
        return share_evidence(belief.T, self.keys, self.joints, strongest_first)

    def meet(self, contacts: Ints, beta: float | Floats, belief: Floats) -> float:
        """Take in today's pairs, and drop stale ones. Returns the share that met yesterday too."""
        from betis.filters.pair.rows import merge, rearrange

        keep = (self.days_apart < MEMORY) & (self.coupling > NEGLIGIBLE)
        today = pairs.to_keys(*contacts.T)
        self.keys, self.days_apart, old, lasting = merge(self.keys, self.days_apart, keep, today)
        if (short := len(self.keys) - len(self.joints)) > 0:
            self.joints = np.pad(self.joints, [(0, short + len(self.keys) // 4), (0, 0), (0, 0)])
        rearrange(self.keys, self.joints, old, belief)
        self.betas = np.zeros(len(self.keys))
        self.betas[np.flatnonzero(self.days_apart == 0)] = beta
        return lasting / max(len(today), 1)

    def escape(self, users: int) -> tuple[Floats, float]:
        """Pr[no user infects i | S, or S_FA], (users, 2); and the expected transmissions."""
        from betis.filters.pair.predict import escape_contacts

        return escape_contacts(self.keys, self.joints, self.betas, users)

    def advance(self, escape: Floats, together: float, transitions: Floats) -> None:
        """Carry each joint to tomorrow."""
        from betis.filters.pair.predict import advance

        rows = self.keys, self.joints, self.days_apart
        self.coupling = advance(*rows, self.betas, escape, together, transitions)
