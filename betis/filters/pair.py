"""Beyond the paper: the pair filter, which mends the overestimate of BETIS.

Contacts last for days, so BETIS errs in two ways. Neighbours' states are correlated, which (6)
discards. And the contacts of someone who is still susceptible are less often infectious than the
population is, which p_inf in (9) ignores.

Beside each user's six probabilities, this filter keeps a 6 x 6 joint distribution for each pair
that met lately. docs/model.md gives the steps, and notebook 08 measures what each part is worth.
The loops are compiled: `pair_update` holds the measurement update, `pair_predict` the time update.
"""

import numpy as np

from betis import pairs
from betis.arrays import Floats, Ints
from betis.filters.base import Filter
from betis.filters.betis import measurement_update
from betis.model import SUSCEPTIBLE, E

MEMORY = 14  # a pair that has been apart for more days than this is dropped,
NEGLIGIBLE = 2e-4  # and so is a parted pair this near to independence, in total variation
PRIOR_INFECTIONS = 30.0  # how many infections by non-users it takes to move `nonuser_scale`


class PairFilter(Filter):
    """Marginals per user and joints per pair, at a cost linear in the number of contacts."""

    def _start(self) -> None:
        self._keys: Ints = np.empty(0, dtype=np.int64)  # (pairs,), sorted
        self._joints: Floats = np.empty((0, 6, 6))
        self._arrays = [self._joints, self._joints]
        self._days_apart: Ints = np.empty(0, dtype=np.int8)
        self._coupling: Floats = np.empty(0)  # each joint's distance from independence
        self._lasting = self._met_infectious = 0.0
        self._triangles = self._wedges = 0
        self._predicted = self._found = PRIOR_INFECTIONS

    def _update(self, likelihood: Floats) -> int:
        from betis.filters.pair_update import share_evidence

        expected = self.risk.sum()
        own, log_evidence, impossible = measurement_update(self._belief, likelihood)
        belief = own.T.copy()
        # Coarse grades sort in linear time, and no rounding error decides between equal pairs.
        grades = (-4 * np.log2(np.maximum(self._coupling, 1e-12))).astype(np.uint8)
        strongest_first = np.argsort(grades, kind="stable")
        log_shared, conflicts = share_evidence(belief, self._keys, self._joints, strongest_first)
        self._belief = belief.T.copy()
        self.log_likelihood += log_evidence + log_shared
        if self.day > 0:
            self._found += self.risk.sum() - expected
        return impossible + conflicts

    def _predict(self, contacts: Ints) -> None:
        from betis.filters.pair_predict import advance, escape_contacts, regroup

        beta, today = float(self.model.beta), pairs.to_keys(*contacts.T)
        worth_keeping = (self._days_apart < MEMORY) & (self._coupling > NEGLIGIBLE)
        room = self._room(int(worth_keeping.sum()) + len(today))
        old = self._keys, self._joints, self._days_apart
        self._keys, self._joints, self._days_apart, lasting = regroup(
            self._belief.T.copy(), *old, worth_keeping, today, room
        )
        self._lasting = lasting / max(len(today), 1)
        kept = self._keys, self._joints, self._days_apart

        escape, self._met_infectious = escape_contacts(*kept, beta, self.users)
        infections = self._epsilon(contacts)
        epsilon = min(infections * self.nonuser_scale(), max(infections, 0.5))
        susceptible = self._belief[SUSCEPTIBLE].sum()
        self._predicted += susceptible * infections
        self._found += susceptible * epsilon

        escape *= 1 - epsilon
        together = epsilon * self.shared_source(contacts)
        self._coupling = advance(*kept, beta, escape, together, self._transitions)
        # Unlike in BETIS, the chance of escape differs between S and S_FA.
        spared = self._belief.copy()
        spared[SUSCEPTIBLE] *= escape.T
        infected = (self._belief[SUSCEPTIBLE] - spared[SUSCEPTIBLE]).sum(axis=0)
        self._belief = self._transitions.T @ spared
        self._belief[E] += infected

    def _room(self, count: int) -> Floats:
        """Space for tomorrow's joints. Two arrays take turns, since fresh memory is slow."""
        self._arrays.reverse()
        if len(self._arrays[0]) < count:
            self._arrays[0] = np.empty((count + count // 10, 6, 6))
        return self._arrays[0]

    def nonuser_risk(self, contacts: Ints) -> float:
        """Pr[a contact is infectious | one is susceptible], as today's pairs of users show it.

        One extra pair with the population's risk keeps this defined on a day without contacts.
        """
        susceptible = self._belief[SUSCEPTIBLE].sum(axis=0).take(contacts).sum()
        return min(float((self._met_infectious + self.risk.mean()) / (susceptible + 1)), 1)

    def shared_source(self, contacts: Ints) -> float:
        """Pr[a non-user who infects one of a pair infects the other too].

        The non-user must be a contact of both, which is as likely as that two contacts of a user
        have met. They then get a try each day, until removed or gone.
        """
        a, b = contacts.T
        fork = np.flatnonzero(a[:-1] == a[1:])  # consecutive contacts of one user
        keys, ends = pairs.to_keys(a, b), pairs.to_keys(b[fork], b[fork + 1])
        self._triangles += int(np.sum(keys.take(keys.searchsorted(ends), mode="clip") == ends))
        self._wedges += len(fork)
        beta = self.model.beta
        tries_again = (1 - beta) * (1 - self.model.delta) * self._lasting
        return self._triangles / max(self._wedges, 1) * beta / max(1 - tries_again, 1e-12)

    def nonuser_scale(self) -> float:
        """Infections by non-users as the reports so far bear them out, over those (9) predicted.

        Non-users cannot be seen, so (9) is the part of the model to doubt when reports keep
        showing fewer or more cases than expected. The bounds stop a wrong model from running away.
        """
        return float(np.clip(self._found / self._predicted, 0.25, 4))
