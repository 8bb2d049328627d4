"""What the users' contacts and reports reveal about the people whom the app cannot see."""

from dataclasses import dataclass

import numpy as np

from betis.support import pairs
from betis.support.arrays import Ints

PRIOR_INFECTIONS = 30.0  # how many infections by non-users it takes to move `scale`


@dataclass
class NonUsers:
    """Running estimates, on the assumption that non-users meet people as users do."""

    lasting: float = 0.0  # the share of today's contacts that met yesterday too
    transmissions: float = 0.0  # from infectious to susceptible users, expected today
    wedges: int = 0  # two contacts of one user,
    triangles: int = 0  # who have met each other too
    predicted: float = PRIOR_INFECTIONS  # infections by non-users, according to (9)
    found: float = PRIOR_INFECTIONS  # and as the reports bear them out

    def clustering(self, contacts: Ints) -> float:
        """Count in today's contacts. Returns the share of wedges so far that are triangles."""
        a, b = contacts.T
        fork = np.flatnonzero(a[:-1] == a[1:])  # consecutive contacts of one user
        keys, ends = pairs.to_keys(a, b), pairs.to_keys(b[fork], b[fork + 1])
        ends.sort()  # which makes them quicker to look up
        self.triangles += int(np.sum(keys.take(keys.searchsorted(ends), mode="clip") == ends))
        self.wedges += len(fork)
        return self.triangles / max(self.wedges, 1)

    def rescale(self, epsilon: float, scale: float, susceptible: float) -> float:
        """`epsilon` of (9) times `scale`. Books the infections that each of the two implies."""
        scaled = min(epsilon * scale, max(epsilon, 0.5))
        self.predicted += susceptible * epsilon
        self.found += susceptible * scaled
        return scaled
