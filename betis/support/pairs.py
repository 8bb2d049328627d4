"""One day's contacts: an (m, 2) array with each pair once, the lower index first, sorted."""

import numpy as np
from numpy.typing import ArrayLike

from betis.support.arrays import Bools, Floats, Ints, whole_numbers
from betis.support.checks import InputError


def to_keys(low: Ints, high: Ints) -> Ints:
    """One integer per pair, which sorts as the pairs do."""
    return np.asarray(low.astype(np.int64) << 32 | high)


def from_keys(keys: Ints) -> Ints:
    # Column-major, because every caller reads whole columns.
    return np.array([keys >> 32, keys & 0xFFFFFFFF], dtype=np.int32).T


def clean(contacts: ArrayLike, people: int) -> Ints:
    """Any list of pairs in the form above: order, repeats and self contacts don't matter."""
    pairs = whole_numbers("contacts", contacts)
    if pairs.size == 0:
        return np.empty((0, 2), dtype=np.int32)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError(f"a day's contacts must have shape (m, 2), not {pairs.shape}")
    if pairs.min() < 0 or pairs.max() >= people:
        stray = pairs.min() if pairs.min() < 0 else pairs.max()
        raise InputError(f"contacts name user {stray}, but users run from 0 to {people - 1}")
    a, b = pairs.T
    keys = to_keys(a, b)
    if (a < b).all() and (keys[:-1] < keys[1:]).all():
        return pairs.astype(np.int32)  # a copy, which the caller cannot change
    keys = np.sort(to_keys(np.minimum(a, b), np.maximum(a, b))[a != b])
    return from_keys(keys[np.diff(keys, prepend=-1) > 0])


def select(pairs: Ints, keep: Bools) -> Ints:
    """The rows of `pairs` where `keep` is true; much quicker than `pairs[keep]`."""
    return pairs.T.compress(keep, axis=1).T


def without(pairs: Ints, absent: Bools) -> Ints:
    """The pairs in which neither person is marked in `absent`, shape (people,)."""
    return select(pairs, ~(absent.take(pairs[:, 0]) | absent.take(pairs[:, 1])))


def count_contacts(pairs: Ints, marked: Bools) -> Ints:
    """How many contacts each person has among those `marked`. Both have shape (people,)."""
    a, b = pairs.T
    met = np.concatenate([a.compress(marked.take(b)), b.compress(marked.take(a))])
    return np.bincount(met, minlength=len(marked))


def among_users(pairs: Ints, users: int) -> Ints:
    """The pairs that the app sees: those within the first `users` people."""
    return select(pairs, pairs[:, 1] < users)


def nonuser_distribution(days: list[Ints], users: int) -> Floats:
    """f(m): the share of users and days with m contacts among non-users. Section 2."""
    tally = np.zeros(1)
    for pairs in days:
        a, b = pairs.T
        today = np.bincount(np.bincount(a.compress((a < users) & (b >= users)), minlength=users))
        if len(today) > len(tally):
            tally = np.pad(tally, (0, len(today) - len(tally)))
        tally[: len(today)] += today
    return np.asarray(tally / tally.sum())
