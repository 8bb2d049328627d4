"""Beyond the paper: colds for anyone, kept beside a filter's six probabilities.

In the paper only the susceptible catch the other illness, so one cold proves that a user never had
COVID-19. With `Model(colds="anyone")` it proves nothing. A cold shows as it does in S_FA, unless
the user is in I. For BETIS, what is here equals a filter on ten states.
"""

import numpy as np

from betis.model import S_FA, SUSCEPTIBLE, E, I, Model, S
from betis.support.arrays import Floats


def share(part: Floats, whole: Floats, otherwise: Floats | float = 0.0) -> Floats:
    result = np.broadcast_to(otherwise, whole.shape).copy()
    return np.asarray(np.minimum(np.divide(part, whole, out=result, where=whole > 0), 1))


class Colds:
    """`given`, shape (6, users), is Pr[cold | state]. It is always 0 for S and 1 for S_FA."""

    def __init__(self, model: Model, prior: Floats) -> None:
        """At the start, a cold is as likely in any state as among the susceptible."""
        self._model, susceptible = model, prior[SUSCEPTIBLE].sum(axis=0)
        overall = prior[S_FA].sum() / max(susceptible.sum(), 1e-300)
        self.given = np.tile(share(prior[S_FA], susceptible, overall), (6, 1))
        self.given[S], self.given[S_FA] = 0, 1

    def update(self, likelihood: Floats) -> Floats:
        """From the paper's likelihood of the reports, (6, users), to one that allows for colds."""
        with_cold = self.given * likelihood[S_FA]
        either: Floats = with_cold + (1 - self.given) * likelihood[S]
        with_cold[I], either[I] = self.given[I] * likelihood[I], likelihood[I]
        self.given = share(with_cold, either, otherwise=self.given)  # Bayes' rule
        return either

    def predict(self, today: Floats, tomorrow: Floats) -> None:
        """Colds move between the states along with the belief, and then start and end."""
        moves, infected = self._model.transitions()[E:, E:].T, slice(E, None)
        everyone, with_cold = moves @ today[infected], moves @ (today * self.given)[infected]
        exposed = np.maximum(tomorrow[E] - everyone[0], 0)
        everyone[0] += exposed
        with_cold[0] += exposed * share(today[S_FA], today[SUSCEPTIBLE].sum(axis=0))
        had = share(with_cold, everyone)
        self.given[infected] = had * (1 - self._model.cold_ends) + (1 - had) * self._model.theta
