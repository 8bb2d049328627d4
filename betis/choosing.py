"""Whom to test: the users with the highest priority, with ties broken by a seeded lottery."""

import numpy as np
from numpy.typing import ArrayLike

from betis.support.arrays import Ints, as_array, as_mask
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
    """Up to `budget` users, highest `priority` first, from those `eligible`. Both are (users,).

    A smaller budget gives the start of the same list. The lottery depends on `seed` and `day`.
    A user with priority minus infinity is never chosen.
    """
    check_whole("budget", budget)
    values = as_array("priority", priority).astype(float, copy=False)
    if values.ndim != 1:
        raise InputError(f"priority must be one number per user, not of shape {values.shape}")
    allowed = values > -np.inf
    if eligible is not None:
        allowed &= as_mask("eligible", eligible, () if np.isscalar(eligible) else values.shape)
    candidates = np.flatnonzero(allowed)
    if budget == 0 or len(candidates) == 0:
        return candidates[:0]
    values = values[candidates]
    if budget < len(candidates):  # go on with only those who can make the list
        last = np.sort(values)[-budget]
        in_reach = values >= min(last * (1 - 1e-9), last * (1 + 1e-9))
        candidates, values = candidates[in_reach], values[in_reach]
    # Equal risks can differ in their last bits, and from one processor to the next.
    mantissa, exponent = np.frexp(values)
    _, rank = np.unique(-np.ldexp(mantissa.round(11), exponent), return_inverse=True)
    lottery = generator(seed, Stream.TIES, day).random(len(allowed))[candidates]
    return candidates[np.argsort(rank + lottery)[:budget]]  # a lot is below 1, so only breaks ties
