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
        """Start with every probability of transmission at 0, until `set_beta` is called.

        `today` will hold that probability for each of today's contacts, and `typical` its mean over
        the contacts so far, of which there are `_contacts_averaged`.
        """
        self._beta = 0.0
        self._latest_weights: Floats | None = None  # of the last day that had contacts
        self._contacts_averaged = 0
        self.today: float | Floats = 0.0
        self.typical = 0.0

    def set_beta(self, beta: float) -> None:
        """Change beta, the probability that a contact of weight 1 passes an infection on.

        `today` and `typical` hold that probability for today's contacts and for an average one.
        Both were worked out from the old beta, so they are reset if the new one differs.
        """
        if beta != self._beta:
            self._beta = float(beta)
            self.today = self._beta
            self.restart_typical(self._latest_weights)

    def restart_typical(self, weights: Floats | None) -> None:
        """Restart `typical`, the running mean of the contacts' probability of transmission.

        The mean so far is forgotten. Until the next day with contacts, `typical` is the mean for
        contacts of these `weights`, (m,), or just beta if `weights` is None.
        """
        self._latest_weights = weights  # to restart from, if beta changes
        self._contacts_averaged = 0
        self.typical = float(np.mean(self._beta_for(weights)))

    def record_day(self, weights: Floats | None, contact_count: int) -> None:
        """Work out how likely each of today's contacts is to pass an infection on.

        The result is kept in `today`. It also enters `typical`, the running mean over the contacts
        of all days, which the filter uses for contacts with non-users.

        Args:
            weights: The weight of each of today's contacts, (m,), or None if they have none.
            contact_count: m, the number of today's contacts.
        """
        self.today = self._beta_for(weights)
        if contact_count == 0:
            return
        self._latest_weights = weights
        self._contacts_averaged += contact_count
        todays_mean = self._beta if weights is None else float(np.mean(self.today))
        # The mean moves towards today's, by today's share of all the contacts so far.
        self.typical += (todays_mean - self.typical) * contact_count / self._contacts_averaged

    def _beta_for(self, weights: Floats | None) -> float | Floats:
        """The probability of transmission for contacts of these `weights`; beta without any."""
        if weights is None:
            return self._beta
        return 1 - (1 - self._beta) ** weights
