"""One day's contacts: an (m, 2) array with each pair once, the lower index first, sorted."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betis.support.arrays import Bools, Floats, Ints, as_array, whole_numbers
from betis.support.checks import InputError, check_type


def to_keys(low: Ints, high: Ints) -> Ints:
    """One integer per pair, which sorts as the pairs do."""
    return np.asarray(low.astype(np.int64) << 32 | high)


def from_keys(keys: Ints) -> Ints:
    # Column-major, because every caller reads whole columns.
    return np.array([keys >> 32, keys & 0xFFFFFFFF], dtype=np.int32).T


def as_pairs(contacts: ArrayLike, people: int) -> Ints:
    """A list of pairs as it is, checked."""
    pairs = whole_numbers("contacts", contacts)
    if pairs.size == 0:
        return np.empty((0, 2), dtype=np.int32)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError(f"a day's contacts must have shape (m, 2), not {pairs.shape}")
    if pairs.min() < 0 or pairs.max() >= people:
        stray = pairs.min() if pairs.min() < 0 else pairs.max()
        raise InputError(f"contacts name user {stray}, but users run from 0 to {people - 1}")
    return pairs


def clean(contacts: ArrayLike, people: int) -> Ints:
    """Any list of pairs in the form above: order, repeats and self contacts don't matter."""
    pairs = as_pairs(contacts, people)
    a, b = pairs.T
    keys = to_keys(a, b)
    if (a < b).all() and (keys[:-1] < keys[1:]).all():
        return pairs.astype(np.int32)  # a copy, which the caller cannot change
    keys = np.sort(to_keys(np.minimum(a, b), np.maximum(a, b))[a != b])
    return from_keys(keys[np.diff(keys, prepend=-1) > 0])


def clean_day(contacts: ArrayLike, weights: ArrayLike | None, people: int) -> tuple[Ints, Any]:
    """As `clean`, perhaps with a weight per row. Those of a pair add up, and 0 means no contact."""
    if weights is None:
        return clean(contacts, people), None
    a, b = as_pairs(contacts, people).T
    weights = as_array("a day's weights", weights, a.shape).astype(float)
    if not np.all((weights >= 0) & (weights < np.inf)):
        raise InputError("weights must be finite, and not negative")
    real = (a != b) & (weights > 0)
    keys, pair = np.unique(to_keys(np.minimum(a, b), np.maximum(a, b))[real], return_inverse=True)
    return from_keys(keys), np.bincount(pair, weights[real], len(keys)).astype(float)


def clean_days(
    contacts: Iterable[ArrayLike], weights: Iterable[ArrayLike] | None, people: int
) -> tuple[list[Ints], list[Floats] | None]:
    """Each day's contacts in the form above, and their weights if they have any."""
    check_type("contacts", contacts, Iterable)
    if weights is None:
        return [clean(day, people) for day in contacts], None
    check_type("weights", weights, Iterable)
    contacts, weights = list(contacts), list(weights)
    if len(contacts) != len(weights):
        raise InputError(f"contacts cover {len(contacts)} days, weights {len(weights)}")
    days = [clean_day(met, weight, people) for met, weight in zip(contacts, weights, strict=True)]
    return [met for met, _ in days], [weight for _, weight in days]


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


def total_over_contacts(pairs: Ints, values: Floats | Bools, weights: Floats | None) -> Floats:
    """Per person, the sum over their contacts of the weight times the other's value, (people,)."""
    (a, b), people = pairs.T.astype(np.intp), len(values)
    weight = 1.0 if weights is None else weights
    total = np.bincount(a, weight * values[b], people) + np.bincount(b, weight * values[a], people)
    return total.astype(float, copy=False)


def among_users(pairs: Ints, users: int) -> Ints:
    """The pairs that the app sees: those within the first `users` people."""
    return select(pairs, pairs[:, 1] < users)


def weights_among_users(pairs: Ints, weights: Floats | None, users: int) -> Floats | None:
    return None if weights is None else weights[pairs[:, 1] < users]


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
