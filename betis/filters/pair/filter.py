"""The pair filter's two steps."""

from betis.filters.base import Filter
from betis.filters.betis import measurement_update
from betis.filters.pair.nonusers import NonUsers
from betis.filters.pair.table import PairTable
from betis.model import SUSCEPTIBLE, E
from betis.support.arrays import Floats, Ints


def time_update(belief: Floats, escape: Floats, transitions: Floats) -> Floats:
    """Tomorrow's belief, equation (13), where S and S_FA differ in their chance of escape.

    Args:
        belief: Today's Pr[state], (6, users).
        escape: Pr[nobody infects the user today | S, or S_FA], (2, users).
        transitions: Pr[tomorrow's state | today's] for someone not infected today, (6, 6).
    """
    not_infected = belief.copy()
    not_infected[SUSCEPTIBLE] *= escape
    infected = belief[SUSCEPTIBLE] - not_infected[SUSCEPTIBLE]
    tomorrow = transitions.T @ not_infected
    tomorrow[E] += infected.sum(axis=0)
    return tomorrow


class PairFilter(Filter):
    """Six probabilities per user, as in BETIS, and a joint table for each pair that met lately.

    Its cost is linear in the number of contacts. Its arguments and its two steps are those of
    `Filter`. The three methods here describe the non-users, and a subclass may override each.
    """

    def _start(self) -> None:
        """Begin without any pairs, and with nothing learnt about the non-users."""
        self._pairs = PairTable()
        self._nonusers = NonUsers()

    def _update(self, likelihood: Floats) -> int:
        """Take in a (6, users) `likelihood`: first each user's own, then that of their contacts.

        Returns how many users' evidence was impossible.
        """
        expected_cases = self.risk.sum()
        self._belief, log_evidence, impossible = measurement_update(self._belief, likelihood)
        log_dependence, conflicts = self._pairs.share_evidence(self._belief)
        self.log_likelihood += log_evidence + log_dependence
        if self.day > 0:  # the first day's surprise is about the prior
            self._nonusers.found += self.risk.sum() - expected_cases
        return impossible + conflicts

    def _predict(self, contacts: Ints) -> None:
        """Carry the users' beliefs and the pairs' tables to tomorrow, given `contacts`, (m, 2)."""
        share_lasting = self._pairs.meet(contacts, self._contact_beta, self._belief)
        escape_users, transmissions = self._pairs.escape(self.users)
        self._nonusers.learn_from(contacts, share_lasting, transmissions)

        epsilon = self._epsilon(contacts)
        # Scaling up stops at one half, so that a wrong model cannot infect everyone in a day.
        scaled_epsilon = min(epsilon * self.nonuser_scale(), max(epsilon, 0.5))
        susceptible_users = self._belief[SUSCEPTIBLE].sum()
        self._nonusers.predicted += susceptible_users * epsilon
        self._nonusers.found += susceptible_users * scaled_epsilon

        escape = escape_users * (1 - scaled_epsilon)
        p_both_infected = scaled_epsilon * self.shared_source(contacts)
        self._pairs.advance(escape, p_both_infected, self._transitions)
        self._belief = time_update(self._belief, escape.T, self._transitions)

    def nonuser_risk(self, contacts: Ints) -> float:
        """Pr[a contact is infectious | one is susceptible], as today's pairs of users show it.

        Each contact counts by its chance of passing an infection on. One imaginary contact with
        the users' mean risk keeps the result defined on a day without contacts.

        Args:
            contacts: Today's contacts among users, (m, 2).

        Returns:
            What takes the place of p_inf in equation (9).
        """
        p_susceptible = self._belief[SUSCEPTIBLE].sum(axis=0).take(contacts.T)  # (2, m)
        imaginary_beta = max(self._nonuser_beta, 1e-300)
        transmissions = self._nonusers.transmissions + imaginary_beta * self.risk.mean()
        if_all_were_infectious = (p_susceptible * self._contact_beta).sum() + imaginary_beta
        return min(float(transmissions / if_all_were_infectious), 1)

    def shared_source(self, contacts: Ints) -> float:
        """Pr[a non-user who infects one of a pair infects the other too].

        The non-user must be a contact of both, which is as likely as that two contacts of a user
        have met. They then get a try each day, until they are removed or have gone.

        Args:
            contacts: Today's contacts among users, (m, 2), which have been counted in already.

        Returns:
            The probability, the same for all pairs.
        """
        beta = self._nonuser_beta
        p_another_try = (1 - beta) * (1 - self.model.delta) * self._nonusers.share_lasting
        return self._nonusers.clustering * beta / max(1 - p_another_try, 1e-12)

    def nonuser_scale(self) -> float:
        """Infections by non-users as the reports so far bear them out, over those (9) predicted.

        Non-users cannot be seen, so (9) is the part of the model to doubt when reports keep
        showing fewer or more cases than expected.

        Returns:
            A factor on epsilon. Its bounds, 0.25 and 4, stop a wrong model from running away.
        """
        scale = self._nonusers.found / self._nonusers.predicted
        return float(min(max(scale, 0.25), 4))
