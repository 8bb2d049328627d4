"""One Markov chain of everyone's histories, and its estimate of the infections by non-users."""

from dataclasses import dataclass

import numpy as np

from betis.filters.hindsight.evidence import Contacts, UserModel
from betis.filters.hindsight.tally import empty_tally
from betis.support.arrays import Floats, Ints

WEEK = np.array([1, 2, 3, 4, 3, 2, 1]) / 4  # weights of the three days before and after a day
INERTIA_OF_A_WEEK = 5.0  # infections that it takes to move a week's rate away from equation (9)
INERTIA_OF_ALL_DAYS = 30.0  # the same for the rate of all days together


@dataclass(frozen=True)
class Problem:
    """All that a chain is given, and never changes.

    Attributes:
        users: The model, with the reports and tests.
        contacts: Who met whom.
        epsilon: BETIS's chance of infection by non-users, equation (9), (days,).
        p_outside: The daily chance of an infection from no known source.
    """

    users: UserModel
    contacts: Contacts
    epsilon: Floats
    p_outside: float


class Chain:
    """A Gibbs sampler. Each call of `sweep` moves it on.

    Attributes:
        histories: The latest draw of everyone's states, (users, days).
        sweeps: How many sweeps there have been since the last call of `forget`.
        tally: The sums over those sweeps.
        epsilon: The chain's own estimate of the chance of infection by non-users, (days,).
    """

    def __init__(self, problem: Problem, start: Ints, rng: np.random.Generator) -> None:
        """Begin with a copy of the states `start`, (users, days)."""
        self.problem = problem
        self.rng = rng
        self.histories = start.astype(np.int8, order="C")
        self.sweeps = 0
        self.tally = empty_tally(len(start), len(problem.epsilon), problem.contacts)
        self.epsilon = problem.epsilon

    def sweep(self, least_p_outside: float) -> None:
        """Redraw every history once, with at least that daily chance of infection from outside."""
        from betis.filters.hindsight.sweep import sweep  # loads Numba

        problem = self.problem
        p_outside = 1 - (1 - self.epsilon) * (1 - problem.p_outside)
        p_outside = np.clip(p_outside, least_p_outside, 1 - 1e-9)
        luck = self.rng.random(self.histories.shape)
        from_outside, susceptible = sweep(
            problem.users, problem.contacts, p_outside, luck, self.histories, self.tally
        )
        self.sweeps += 1
        share_of_nonusers = np.clip(self.epsilon / p_outside, 0, 1)
        self.epsilon = rescaled(problem.epsilon, from_outside * share_of_nonusers, susceptible)

    def forget(self) -> None:
        """Empty the tally, so that the sweeps so far don't count."""
        self.sweeps = 0
        for sums in self.tally:
            sums.fill(0)

    def compile(self) -> None:
        """Have Numba compile the sweep, or load it from disk, by sweeping over no users."""
        from betis.filters.hindsight.sweep import sweep  # loads Numba

        problem = self.problem
        nobody = self.histories[:0]
        no_luck = np.empty(nobody.shape)
        sweep(problem.users, problem.contacts, problem.epsilon, no_luck, nobody, self.tally)


def rescaled(epsilon: Floats, blamed: Floats, susceptible: Floats) -> Floats:
    """Correct BETIS's chance of infection by non-users, which is too high where it overestimates.

    Each day's `epsilon` is multiplied by the infections `blamed` on non-users in the week around
    it, over those that `epsilon` expects among the `susceptible`. A week with few infections
    leans on that ratio for all days. All arrays have shape (days,).
    """
    expected = epsilon * susceptible
    overall = (blamed.sum() + INERTIA_OF_ALL_DAYS) / (expected.sum() + INERTIA_OF_ALL_DAYS)
    blamed_that_week = sum_over_week(blamed) + INERTIA_OF_A_WEEK * overall
    expected_that_week = sum_over_week(expected) + INERTIA_OF_A_WEEK
    return np.asarray(epsilon * blamed_that_week / expected_that_week)


def sum_over_week(counts: Floats) -> Floats:
    """For each day, a weighted sum of the daily `counts` in the week around it, shape (days,)."""
    margin = len(WEEK) // 2
    return np.convolve(counts, WEEK)[margin:-margin]
