"""Beyond the paper: contacts that differ in length or closeness.

A contact of weight w passes an infection on with probability 1 - (1 - beta)^w.
"""

import numpy as np

from betis.support.arrays import Floats


class Transmission:
    """The probability that a contact with an infectious person passes the infection on.

    Without weights, both attributes are just beta.

    Attributes:
        today: For each of today's contacts among users, (m,).
        typical: For a contact with a non-user, whose weight nobody knows. It is the mean over the
            users' contacts since beta last changed.
    """

    def __init__(self) -> None:
        self._beta = 0.0
        self._latest_weights: Floats | None = None  # of the last day that had contacts
        self._contacts_in_mean = 0
        self.today: float | Floats = 0.0
        self.typical = 0.0

    def use(self, beta: float) -> None:
        """Go on with this `beta`. If it is a new one, the mean starts again."""
        if beta != self._beta:
            self._beta = float(beta)
            self.today = self._beta
            self.expect(self._latest_weights)

    def expect(self, weights: Floats | None) -> None:
        """Take these `weights`, (m,), as typical until a day with contacts shows what is."""
        self._latest_weights = weights
        self._contacts_in_mean = 0
        self.typical = float(np.mean(self._chances(weights)))

    def weigh(self, weights: Floats | None, contacts: int) -> None:
        """Take in the number of today's `contacts`, and their `weights`, (m,), if they have any."""
        self.today = self._chances(weights)
        if contacts == 0:
            return
        self._latest_weights = weights
        self._contacts_in_mean += contacts
        todays_mean = self._beta if weights is None else float(np.mean(self.today))
        self.typical += (todays_mean - self.typical) * contacts / self._contacts_in_mean

    def _chances(self, weights: Floats | None) -> float | Floats:
        """The probability of transmission for contacts of these `weights`; beta without any."""
        if weights is None:
            return self._beta
        return 1 - (1 - self._beta) ** weights
