"""What the users' contacts and reports reveal about the people whom the app cannot see."""

from dataclasses import dataclass

import numpy as np

from betis.support import pairs
from betis.support.arrays import Ints

PRIOR_INFECTIONS = 30.0  # both counts of infections start here, so that a few change little


@dataclass
class NonUsers:
    """Running estimates, on the assumption that non-users meet people as users do.

    Attributes:
        share_lasting: The share of today's contacts that met yesterday too.
        transmissions: Those expected today from infectious to susceptible users.
        wedges: How often we have looked at two contacts of one user.
        triangles: How often those two had met each other as well.
        predicted: The infections by non-users so far, according to equation (9).
        found: The same, as the reports bear them out.
    """

    share_lasting: float = 0.0
    transmissions: float = 0.0
    wedges: int = 0
    triangles: int = 0
    predicted: float = PRIOR_INFECTIONS
    found: float = PRIOR_INFECTIONS

    @property
    def clustering(self) -> float:
        """The probability that two contacts of one person have met each other too."""
        return self.triangles / max(self.wedges, 1)

    def learn_from(self, contacts: Ints, share_lasting: float, transmissions: float) -> None:
        """Count in today's `contacts`, (m, 2), and keep the two figures that describe them."""
        self.share_lasting = share_lasting
        self.transmissions = transmissions
        wedges, triangles = sample_triangles(contacts)
        self.wedges += wedges
        self.triangles += triangles


def sample_triangles(contacts: Ints) -> tuple[int, int]:
    """Look at neighbouring rows (a, b) and (a, c) of the sorted `contacts`, (m, 2).

    Returns how many such pairs of rows there are, and for how many (b, c) is a contact too.
    """
    a, b = contacts.T
    rows = np.flatnonzero(a[:-1] == a[1:])
    contact_keys = pairs.to_keys(a, b)
    third_sides = np.sort(pairs.to_keys(b[rows], b[rows + 1]))  # sorted ones are quicker to look up
    nearest_contacts = contact_keys.take(contact_keys.searchsorted(third_sides), mode="clip")
    return len(rows), int(np.sum(nearest_contacts == third_sides))
