"""BETIS, the filter of Appendix A. It treats users as independent of each other, equation (6).

The paper finds the distribution of the number of infectious contacts by convolution, (15) and
(16), and then only averages (1 - beta)^m over it. That average is the distribution's generating
function, so it is exactly a product over the contacts j:

    escape_i = prod_j (1 - beta p_j) * (1 - epsilon)

Notebook 00 derives this. Beliefs here have shape (6, users).
"""

import numpy as np

from betis.arrays import Floats, Ints
from betis.filters.base import Filter
from betis.model import S_FA, SUSCEPTIBLE, E, S


def measurement_update(belief: Floats, likelihood: Floats) -> tuple[Floats, float, int]:
    """Bayes' rule for each user, equation (12).

    Returns the posterior, which takes over the memory of `likelihood`; the log probability of the
    evidence; and the number of users whose evidence was impossible. Those keep their belief.
    """
    posterior = np.multiply(belief, likelihood, out=likelihood)
    evidence = np.ones(6) @ posterior  # the sum over states
    impossible = evidence == 0
    if left_out := int(np.count_nonzero(impossible)):
        posterior[:, impossible], evidence[impossible] = belief[:, impossible], 1
    posterior /= evidence
    return posterior, float(np.log(evidence).sum()), left_out


def escape_probability(risk: Floats, contacts: Ints, beta: float, epsilon: float) -> Floats:
    """The probability that nobody infects each user today, shape (users,). (10), (15) and (16)."""
    escape = np.full(len(risk), 1 - epsilon)
    a, b = contacts.T.astype(np.intp)
    spares = 1 - beta * risk
    np.multiply.at(escape, a, spares.take(b))
    np.multiply.at(escape, b, spares.take(a))
    return escape


def time_update(belief: Floats, escape: Floats, transitions: Floats) -> Floats:
    """Tomorrow's belief, equation (13). Only those who `escape` infection remain susceptible."""
    tomorrow = transitions.T.copy() @ belief  # a contiguous copy multiplies faster
    tomorrow[SUSCEPTIBLE] *= escape
    tomorrow[E] += (belief[S] + belief[S_FA]) * (1 - escape)
    return tomorrow


class BetisFilter(Filter):
    """The paper's filter: six probabilities per user."""

    def _update(self, likelihood: Floats) -> int:
        self._belief, log_evidence, impossible = measurement_update(self._belief, likelihood)
        self.log_likelihood += log_evidence
        return impossible

    def _predict(self, contacts: Ints) -> None:
        escape = escape_probability(self.risk, contacts, self.model.beta, self._epsilon(contacts))
        self._belief = time_update(self._belief, escape, self._transitions)
