"""Beyond the paper: the exact filter, over all 6^n joint states of n users.

It assumes nothing about independence, so it is the ground truth for the other two filters.
Non-users are not in the joint state; they enter through (9), as in BETIS.
"""

import numpy as np

from betis.filters.base import Filter
from betis.model import SUSCEPTIBLE, E, is_infectious
from betis.support.arrays import Floats, Ints
from betis.support.checks import InputError

MAX_USERS = 8
JUST_INFECTED = 6  # a seventh state within the time update, which may not advance on the same day


class ExactFilter(Filter):
    """One probability per combination of states: an array with an axis of length 6 per user."""

    def _start(self) -> None:
        if self.users > MAX_USERS:
            raise InputError(
                f"method exact takes at most {MAX_USERS} users, not {self.users:,}, because it "
                "keeps 6^users probabilities; use method pair"
            )
        if self.model.colds == "anyone":
            raise InputError(
                "method exact allows colds for the susceptible only, since colds for anyone would "
                "take 10^users probabilities; use method pair"
            )
        self._joint = np.ones([1] * self.users)
        for user in range(self.users):
            self._joint = self._joint * self._along(user, self._belief[:, user])

    def _update(self, likelihood: Floats) -> int:
        impossible = 0
        for user in range(self.users):
            weighted = self._joint * self._along(user, likelihood[:, user])
            if (evidence := weighted.sum()) > 0:
                self._joint = weighted / evidence
                self.log_likelihood += float(np.log(evidence))
            else:
                impossible += 1
        self._marginalise()
        return impossible

    def _predict(self, contacts: Ints) -> None:
        # Being infected makes nobody infectious today, so users can be infected one by one.
        joint = np.pad(self._joint, (0, 1))
        betas = np.broadcast_to(self._beta.today, len(contacts))
        escape_nonusers = 1 - self._epsilon(contacts)
        for user in range(self.users):
            escape = np.full([1] * self.users, escape_nonusers)
            for row, side in np.argwhere(contacts == user):
                spares = 1 - betas[row] * is_infectious(np.arange(7))
                other = contacts[row, 1 - side]
                escape = escape * self._along(other, spares)  # (2)
            by_state, escape = np.moveaxis(joint, user, 0), np.moveaxis(escape, user, 0)
            by_state[JUST_INFECTED] = (by_state[SUSCEPTIBLE] * (1 - escape)).sum(axis=0)
            by_state[SUSCEPTIBLE] *= escape
        transitions = np.vstack([self._transitions, np.eye(6)[E]])
        for _ in range(self.users):  # each product takes the first axis and puts it last
            joint = np.tensordot(joint, transitions, axes=(0, 0))
        self._joint = joint
        self._marginalise()

    def _along(self, user: int, values: Floats) -> Floats:
        """`values`, one per state, shaped to broadcast along that user's axis."""
        return values.reshape([-1 if axis == user else 1 for axis in range(self.users)])

    def _marginalise(self) -> None:
        marginals, rest = [], self._joint
        for _ in range(self.users):
            marginals.append(rest.reshape(6, -1).sum(axis=1))
            rest = rest.sum(axis=0)
        self._belief = np.column_stack(marginals) / rest
