"""BETIS, the filter of Appendix A. It treats users as independent of each other, equation (6).

The paper finds the distribution of the number of infectious contacts by convolution, (15) and
(16), and then only averages (1 - beta)^m over it. That average is the distribution's generating
function, so it is exactly a product over the contacts j::

    escape_i = prod_j (1 - beta p_j) * (1 - epsilon)

Notebook 00 derives this. Beliefs here have shape (6, users).
"""

import numpy as np

from betis.filters.base import Filter
from betis.model import S_FA, SUSCEPTIBLE, E, S
from betis.support.arrays import Floats, Ints


def measurement_update(belief: Floats, likelihood: Floats) -> tuple[Floats, float, int]:
    """Bayes' rule for each user, equation (12).

    Args:
        belief: Pr[state] before today's evidence, (6, users).
        likelihood: Pr[today's evidence | state], (6, users).

    Returns:
        The new belief, the log probability of the evidence, and the number of users whose
        evidence was impossible. Those keep their belief.
    """
    weighted = belief * likelihood
    evidence = weighted.sum(axis=0)
    impossible = np.flatnonzero(evidence == 0)
    weighted[:, impossible] = belief[:, impossible]
    evidence[impossible] = 1  # so that it changes neither the belief nor the sum of logs
    weighted /= evidence
    return weighted, float(np.log(evidence).sum()), len(impossible)


def escape_probability(
    risk: Floats, contacts: Ints, beta: float | Floats, epsilon: float
) -> Floats:
    """The probability that nobody infects each user today, (users,). Equations (10), (15), (16).

    Args:
        risk: Each user's probability of being infectious, (users,).
        contacts: The pairs of users who met today, (m, 2).
        beta: The probability that an infectious contact passes the infection on.
        epsilon: The probability of infection by a non-user.
    """
    escape = np.full(len(risk), 1 - epsilon)
    i, j = contacts.T.astype(np.intp)
    # Like `escape[i] *= ...`, but a user with several contacts gets a factor for each.
    np.multiply.at(escape, i, 1 - beta * risk[j])
    np.multiply.at(escape, j, 1 - beta * risk[i])
    return escape


def time_update(belief: Floats, escape: Floats, transitions: Floats) -> Floats:
    """Each user's Pr[state] tomorrow, shape (6, users). The paper's equation (13).

    Everyone first moves as if nobody were infected. Then only those of the susceptible who `escape`
    infection remain so, and the others go to E.

    Args:
        belief: Today's Pr[state], (6, users).
        escape: The probability that nobody infects each user today, (users,).
        transitions: Pr[tomorrow's state | today's] for someone not infected today, (6, 6).
    """
    tomorrow = transitions.T @ belief
    tomorrow[SUSCEPTIBLE] *= escape
    tomorrow[E] += (belief[S] + belief[S_FA]) * (1 - escape)
    return tomorrow


class BetisFilter(Filter):
    """The paper's filter: six probabilities per user.

    Its arguments and methods are those of `Filter`.
    """

    def _update(self, likelihood: Floats) -> int:
        """Apply Bayes' rule to the belief, with Pr[evidence | state] in `likelihood`, (6, users).

        Returns how many users' evidence had probability zero, and was left out.
        """
        self._belief, log_evidence, impossible = measurement_update(self._belief, likelihood)
        self.log_likelihood += log_evidence
        return impossible

    def _predict(self, contacts: Ints) -> None:
        """Turn today's Pr[state] into tomorrow's, given the pairs of users who met, (m, 2)."""
        beta = self._contact_beta
        epsilon = self._epsilon(contacts)  # the probability of infection by a non-user
        escape = escape_probability(self.risk, contacts, beta, epsilon)
        self._belief = time_update(self._belief, escape, self._transitions)
