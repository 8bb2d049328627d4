"""Whom to test: the users with the highest priority, with ties broken by a seeded lottery."""

import numpy as np
from numpy.typing import ArrayLike

from betis.support.arrays import Bools, Floats, Ints, as_array, as_mask
from betis.support.checks import InputError, check_whole
from betis.support.streams import Stream, generator


def choose(
    priority: ArrayLike,
    budget: int,
    eligible: ArrayLike | None = None,
    *,
    seed: int = 1,
    day: int = 0,
) -> Ints:
    """Pick the users with the highest priority. A smaller budget gives the start of the same list.

    Args:
        priority: One number for each user, (users,). Minus infinity means "never".
        budget: How many users to pick, at most.
        eligible: True for those who may be picked, (users,). By default everyone.
        seed: Decides the lottery among users of equal priority.
        day: Gives another lottery with the same seed.

    Returns:
        The indices of the chosen users, highest priority first.
    """
    check_whole("budget", budget)
    priority = as_array("priority", priority).astype(float, copy=False)
    if priority.ndim != 1:
        raise InputError(f"priority must be one number per user, not of shape {priority.shape}")
    allowed = priority > -np.inf
    if eligible is not None:
        shape = () if np.isscalar(eligible) else priority.shape  # one True or False is for all
        allowed &= as_mask("eligible", eligible, shape)
    candidates = np.flatnonzero(allowed)
    if budget == 0 or len(candidates) == 0:
        return candidates[:0]

    # To save time, rank only those whose priority is high enough to be chosen.
    candidates = candidates[within_reach(priority[candidates], budget)]
    rank = ranks(priority[candidates])
    lots = generator(seed, Stream.TIES, day).random(len(priority))
    order = np.argsort(rank + lots[candidates])  # a lot is below 1, so it only breaks ties
    return candidates[order[:budget]]


def within_reach(values: Floats, count: int) -> Bools:
    """True for the `count` highest `values`, and for any that is lower only by a rounding error.

    For example, [0.9, 0.5, 0.1, 0.5] with a count of 2 gives [True, True, False, True]. Only these
    can be among the top `count`, so the caller need not rank the rest.
    """
    if count >= len(values):
        return np.ones(len(values), dtype=bool)
    lowest_needed = np.sort(values)[-count]
    # The first product is the lower one for a positive number, and the second for a negative one.
    a_little_lower = min(lowest_needed * (1 - 1e-9), lowest_needed * (1 + 1e-9))
    return np.asarray(values >= a_little_lower)


def ranks(values: Floats) -> Ints:
    """The rank of each of the `values`, from 0 for the highest: [0.2, 0.9, 0.2] gives [1, 0, 1].

    Values are first rounded to about eleven significant digits, because risks that should be equal
    can differ in their last bits, and differently from one processor to the next.
    """
    mantissa, exponent = np.frexp(values)  # a value is mantissa * 2^exponent
    rounded = np.ldexp(mantissa.round(11), exponent)
    _, rank = np.unique(-rounded, return_inverse=True)
    return rank
