"""Turn a filter's prior and test results into arrays shaped like its belief, (6, users)."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from betis.model import I, Model
from betis.support.arrays import Floats, Ints, as_distribution
from betis.support.checks import InputError, check_type, check_whole


class ImpossibleReportWarning(UserWarning):
    """A report or test result had probability zero under the belief, and was left out."""


def warn_of_impossible(day: int) -> None:
    """Warn that a report or test on that `day` had probability zero, so the filter skipped it."""
    warnings.warn(
        f"A report or test on day {day} is impossible under the model and was left out. "
        "So will any others be; `left_out` counts them.",
        ImpossibleReportWarning,
        stacklevel=3,
    )


def first_belief(model: Model, users: int, prior: ArrayLike | None) -> Floats:
    """Each user's probability of each state on day 0, shape (6, users).

    `prior` is one distribution for all, (6,), or one for each user, (users, 6). If it is None, the
    model's prior is used.
    """
    check_type("model", model, Model)
    check_whole("users", users, 1)
    if prior is None:
        prior = model.prior()
    prior = as_distribution("prior", prior, max_axes=2)
    if prior.shape not in [(6,), (users, 6)]:
        raise InputError(f"prior must have shape (6,) or ({users}, 6), not {prior.shape}")
    return np.broadcast_to(prior, (users, 6)).T.copy()


def result_likelihood(model: Model) -> Floats:
    """Pr[result | state], shape (6 states, 3 results): negative, positive, confirmed case.

    The first two depend on how accurate the model's tests are. A confirmed case is surely in I.
    """
    confirmed = np.arange(6) == I
    return np.column_stack([model.test_likelihood(), confirmed])


def likelihood_of_tests(model: Model, users: int, tests: Ints) -> Floats:
    """Pr[each user's results | each state], (6, users), from `tests`: rows of (user, result).

    It is 1 for those who were not tested, and several results of one user multiply.
    """
    tested, results = tests.T
    likelihood = np.ones((6, users))
    # Like `likelihood.T[tested] *= ...`, but a user who is listed twice gets both factors.
    np.multiply.at(likelihood.T, tested, result_likelihood(model).T[results])
    return likelihood
