"""What a testing policy gets to see: observations, and a filter's reading of them."""

from copy import deepcopy

import numpy as np

from betis.filters.base import Filter
from betis.support import pairs
from betis.support.arrays import Bools, Floats, Ints, as_mask
from betis.support.checks import check_whole

NEVER = -(10**6)  # the day of something that has not happened


class Today:
    """The app's records on the morning of `day`, once the reports are in. Arrays are (users,).

    reports         today's reports
    past_reports    the reports of each day, today's last
    past_contacts   the contacts of each earlier day, (m, 2)
    confirmed_on    the day on which a user's positive sample was taken, or long ago (negative)
    negative_on     the same for their latest negative sample
    """

    def __init__(self, belief: Filter) -> None:
        self.past_reports: list[Ints] = []
        self.past_contacts: list[Ints] = []
        self.confirmed_on = np.full(belief.users, NEVER)
        self.negative_on = np.full(belief.users, NEVER)
        self._results: list[Ints] = []  # by the day of the sample: rows of (user, result)
        self._settled, self._started = belief, False

    @property
    def day(self) -> int:
        return len(self.past_reports) - 1

    @property
    def reports(self) -> Ints:
        return self.past_reports[-1]

    @property
    def confirmed(self) -> Bools:
        return self.confirmed_on >= 0

    @property
    def risk(self) -> Floats:
        """The filter's Pr[I] + Pr[I_A]. The filter only runs for a policy that asks."""
        return self._filter().risk

    @property
    def probabilities(self) -> Floats:
        """The filter's belief, shape (users, 6)."""
        return self._filter().probabilities

    def contacts_with(self, marked: Bools, days_ago: int = 1) -> Ints:
        """How many of the `marked` users each user met, that many days ago."""
        marked = as_mask("marked", marked, self.confirmed_on.shape)
        check_whole("days_ago", days_ago)
        if not 1 <= days_ago <= self.day:
            return np.zeros(len(marked), dtype=int)
        return pairs.count_contacts(self.past_contacts[-days_ago], marked)

    def _receive(self, results: Ints) -> None:
        """The results of the oldest samples still out, as rows of (user, result)."""
        users, positive = results[:, 0], results[:, 1] == 1
        self.confirmed_on[users[positive]] = self.negative_on[users[~positive]] = len(self._results)
        self._results.append(results)

    def _filter(self) -> Filter:
        """A late result is evidence about the day of its sample. So one filter waits at the first
        day whose results are out, and a copy of it runs on from there without them."""
        belief = self._settled
        if not self._started:
            belief.update(self.past_reports[0])
            self._started = True
        for day in range(belief.day, self.day):
            if day < len(self._results):
                belief.update(tests=self._results[day])
            elif belief is self._settled:
                belief = deepcopy(belief)
            belief.predict(self.past_contacts[day])
            belief.update(self.past_reports[day + 1])
        return belief
