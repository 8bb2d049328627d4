"""The pair filter's two steps."""

from betis.filters.base import Filter
from betis.filters.betis import measurement_update
from betis.filters.pair.nonusers import NonUsers
from betis.filters.pair.table import PairTable
from betis.model import SUSCEPTIBLE, E
from betis.support.arrays import Floats, Ints


def time_update(belief: Floats, escape: Floats, transitions: Floats) -> Floats:
    """Equation (13). Unlike in BETIS, `escape`, (2, users), differs between S and S_FA."""
    spared = belief.copy()
    spared[SUSCEPTIBLE] *= escape
    tomorrow = transitions.T @ spared
    tomorrow[E] += (belief[SUSCEPTIBLE] - spared[SUSCEPTIBLE]).sum(axis=0)
    return tomorrow


class PairFilter(Filter):
    """Marginals per user and joints per pair, at a cost linear in the number of contacts."""

    def _start(self) -> None:
        self._pairs, self._nonusers = PairTable(), NonUsers()

    def _update(self, likelihood: Floats) -> int:
        expected = self.risk.sum()
        self._belief, log_evidence, impossible = measurement_update(self._belief, likelihood)
        log_shared, conflicts = self._pairs.share_evidence(self._belief)
        self.log_likelihood += log_evidence + log_shared
        if self.day > 0:
            self._nonusers.found += self.risk.sum() - expected
        return impossible + conflicts

    def _predict(self, contacts: Ints) -> None:
        nonusers = self._nonusers
        nonusers.lasting = self._pairs.meet(contacts, self._beta.today, self._belief)
        escape, nonusers.transmissions = self._pairs.escape(self.users)
        susceptible = self._belief[SUSCEPTIBLE].sum()
        epsilon = nonusers.rescale(self._epsilon(contacts), self.nonuser_scale(), susceptible)
        escape *= 1 - epsilon
        self._pairs.advance(escape, epsilon * self.shared_source(contacts), self._transitions)
        self._belief = time_update(self._belief, escape.T, self._transitions)

    def nonuser_risk(self, contacts: Ints) -> float:
        """Pr[a contact is infectious | one is susceptible], as today's pairs of users show it.

        One extra pair with the population's risk keeps this defined on a day without contacts.
        Each contact counts by its chance of passing an infection on.
        """
        susceptible = self._belief[SUSCEPTIBLE].sum(axis=0).take(contacts.T)
        extra = max(self._beta.typical, 1e-300)
        chances = (susceptible * self._beta.today).sum() + extra
        return min(float((self._nonusers.transmissions + extra * self.risk.mean()) / chances), 1)

    def shared_source(self, contacts: Ints) -> float:
        """Pr[a non-user who infects one of a pair infects the other too].

        The non-user must be a contact of both, which is as likely as that two contacts of a user
        have met. They then get a try each day, until removed or gone.
        """
        beta = self._beta.typical
        tries_again = (1 - beta) * (1 - self.model.delta) * self._nonusers.lasting
        return self._nonusers.clustering(contacts) * beta / max(1 - tries_again, 1e-12)

    def nonuser_scale(self) -> float:
        """Infections by non-users as the reports so far bear them out, over those (9) predicted.

        Non-users cannot be seen, so (9) is the part of the model to doubt when reports keep
        showing fewer or more cases than expected. The bounds stop a wrong model from running away.
        """
        return float(min(max(self._nonusers.found / self._nonusers.predicted, 0.25), 4))
