"""Beyond the paper: contacts that differ in length or closeness."""

import numpy as np

from betis.support.arrays import Floats


class Transmission:
    """The probability that a contact with an infectious person passes the infection on.

    today     for today's contacts among users: beta, or with weights w, 1 - (1 - beta)^w, (m,)
    typical   for a contact with a non-user, whose weight nobody knows: the mean of those so far
    """

    def __init__(self, beta: float) -> None:
        self._beta = self.typical = float(beta)
        self.today: float | Floats = self._beta
        self._contacts = 0

    def weigh(self, weights: Floats | None, contacts: int) -> None:
        """Take in today's `contacts`, and their weights."""
        self.today = self._beta if weights is None else 1 - (1 - self._beta) ** weights
        self._contacts += contacts
        mean = self._beta if weights is None else float(np.sum(self.today)) / max(contacts, 1)
        self.typical += (mean - self.typical) * contacts / max(self._contacts, 1)
