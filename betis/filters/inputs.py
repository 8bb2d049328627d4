"""What a filter is given, checked and laid out as its belief is: with shape (6, users)."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from betis.model import I, Model
from betis.support.arrays import Floats, Ints, as_distribution
from betis.support.checks import InputError, check_type, check_whole


class ImpossibleReportWarning(UserWarning):
    """A report or test result had probability zero under the belief, and was left out."""


def warn_of_impossible(day: int) -> None:
    """Warn that an observation on that `day` was left out."""
    warnings.warn(
        f"A report or test on day {day} is impossible under the model and was left out. "
        "So will any others be; `left_out` counts them.",
        ImpossibleReportWarning,
        stacklevel=3,
    )


def first_belief(model: Model, users: int, prior: ArrayLike | None) -> Floats:
    """The belief on day 0, (6, users), from a `prior`, (6,) or (users, 6), or else the model's."""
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
    np.multiply.at(likelihood.T, tested, result_likelihood(model).T[results])
    return likelihood
