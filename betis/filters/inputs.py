"""What a filter is given, checked and laid out as its belief is: with shape (6, users)."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from betis.model import Model
from betis.support.arrays import Floats, Ints, as_distribution
from betis.support.checks import InputError, check_type, check_whole


class ImpossibleReportWarning(UserWarning):
    """A report or test result had probability zero under the belief, and was left out."""


def warn_of_impossible(day: int) -> None:
    warnings.warn(
        f"A report or test on day {day} is impossible under the model and was left out. "
        "So will any others be; `left_out` counts them.",
        ImpossibleReportWarning,
        stacklevel=4,
    )


def first_belief(model: Model, users: int, prior: ArrayLike | None) -> Floats:
    check_type("model", model, Model)
    check_whole("users", users, 1)
    start = as_distribution("prior", model.prior() if prior is None else prior, max_axes=2)
    if start.shape not in [(6,), (users, 6)]:
        raise InputError(f"prior must have shape (6,) or ({users}, 6), not {start.shape}")
    return np.broadcast_to(start, (users, 6)).T.copy()


def likelihood_of_tests(model: Model, users: int, tests: Ints) -> Floats:
    """From rows of (user, result). Several results of one user multiply."""
    likelihood = np.ones((6, users))
    np.multiply.at(likelihood.T, tests[:, 0], model.test_likelihood().T[tests[:, 1]])
    return likelihood
