"""One day's contacts as *clean pairs*.

That is an (m, 2) array of people's indices, with each pair once, the lower index first, sorted.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from betis.support.arrays import Bools, Floats, Ints, as_array, whole_numbers
from betis.support.checks import InputError, check_type


def to_keys(low: Ints, high: Ints) -> Ints:
    """One integer for each pair (low, high), which sorts as the pairs do: low * 2^32 + high."""
    return np.asarray(low.astype(np.int64) << 32 | high)


def from_keys(keys: Ints) -> Ints:
    """The pairs, (m, 2), that `to_keys` made into these `keys`."""
    low = keys >> 32
    high = keys & 0xFFFFFFFF
    # Each column lies together in memory, because every caller reads whole columns.
    return np.array([low, high], dtype=np.int32).T


def as_pairs(contacts: ArrayLike, people: int) -> Ints:
    """`contacts` as an (m, 2) array of indices below `people`: checked, but not yet cleaned."""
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
    """Any pairs among that many `people`: sorted, lower index first, each once, none with self."""
    pairs = as_pairs(contacts, people)
    a, b = pairs.T
    keys = to_keys(a, b)
    already_clean = (a < b).all() and (keys[:-1] < keys[1:]).all()
    if already_clean:
        return pairs.astype(np.int32)  # a copy, which the caller cannot change
    keys = to_keys(np.minimum(a, b), np.maximum(a, b))
    keys = np.sort(keys[a != b])
    differs_from_previous = np.diff(keys, prepend=-1) > 0
    return from_keys(keys[differs_from_previous])


def clean_weighted(contacts: ArrayLike, weights: ArrayLike, people: int) -> tuple[Ints, Floats]:
    """Any pairs among that many `people`, with a weight each, as clean pairs and their weights.

    The weights of a repeated pair add up, and a weight of 0 means no contact.
    """
    a, b = as_pairs(contacts, people).T
    weights = as_array("a day's weights", weights, a.shape).astype(float)
    if not np.all((weights >= 0) & (weights < np.inf)):
        raise InputError("weights must be finite, and not negative")
    keys = to_keys(np.minimum(a, b), np.maximum(a, b))
    is_contact = (a != b) & (weights > 0)
    distinct_keys, pair_of_row = np.unique(keys[is_contact], return_inverse=True)
    total_weights = np.bincount(pair_of_row, weights[is_contact], minlength=len(distinct_keys))
    return from_keys(distinct_keys), total_weights.astype(float)


def clean_days(
    contacts: Iterable[ArrayLike], weights: Iterable[ArrayLike] | None, people: int
) -> tuple[list[Ints], list[Floats] | None]:
    """Each day's `contacts` among that many `people` as clean pairs, and their `weights` if any."""
    check_type("contacts", contacts, Iterable)
    if weights is None:
        return [clean(day, people) for day in contacts], None
    check_type("weights", weights, Iterable)
    contacts = list(contacts)
    weights = list(weights)
    if len(contacts) != len(weights):
        raise InputError(f"contacts cover {len(contacts)} days, weights {len(weights)}")
    daily_pairs = []
    daily_weights = []
    for given_pairs, given_weights in zip(contacts, weights, strict=True):
        clean_pairs, total_weights = clean_weighted(given_pairs, given_weights, people)
        daily_pairs.append(clean_pairs)
        daily_weights.append(total_weights)
    return daily_pairs, daily_weights


def select(pairs: Ints, keep: Bools) -> Ints:
    """The rows of `pairs`, (m, 2), where `keep`, (m,), is true; much quicker than `pairs[keep]`."""
    return pairs.T.compress(keep, axis=1).T


def without(pairs: Ints, absent: Bools) -> Ints:
    """The `pairs`, (m, 2), in which neither person is marked in `absent`, shape (people,)."""
    one_is_absent = absent.take(pairs[:, 0]) | absent.take(pairs[:, 1])
    return select(pairs, ~one_is_absent)


def count_contacts(pairs: Ints, marked: Bools) -> Ints:
    """How many of those `marked`, (people,), each person meets in `pairs`. Shape (people,)."""
    a, b = pairs.T
    a_who_met_one = a.compress(marked.take(b))
    b_who_met_one = b.compress(marked.take(a))
    return np.bincount(np.concatenate([a_who_met_one, b_who_met_one]), minlength=len(marked))


def total_over_contacts(pairs: Ints, values: Floats | Bools, weights: Floats | None) -> Floats:
    """For each person, the sum of the `values` of those whom they meet in `pairs`, (m, 2).

    `values` and the result have shape (people,). With `weights`, (m,), the sum is weighted.
    """
    a, b = pairs.T.astype(np.intp)
    weight = 1.0 if weights is None else weights
    total_for_a = np.bincount(a, weight * values[b], minlength=len(values))
    total_for_b = np.bincount(b, weight * values[a], minlength=len(values))
    return (total_for_a + total_for_b).astype(float, copy=False)


def among_users(pairs: Ints, users: int) -> Ints:
    """The clean `pairs` that the app sees: those within the first `users` people."""
    return select(pairs, pairs[:, 1] < users)  # the second index is the higher one


def weights_among_users(pairs: Ints, weights: Floats, users: int) -> Floats:
    """Of the `weights` of clean `pairs`, those that belong to `among_users(pairs, users)`."""
    return weights[pairs[:, 1] < users]


def nonuser_distribution(days: list[Ints], users: int) -> Floats:
    """f(m) of Section 2: the share of users and days with m = 0, 1, ... contacts with non-users.

    `days` holds each day's clean pairs, and the users are the first `users` people.
    """
    user_days = np.zeros(1)  # entry m counts those with m such contacts
    for pairs in days:
        low, high = pairs.T
        user_meets_nonuser = (low < users) & (high >= users)
        nonusers_met = np.bincount(low.compress(user_meets_nonuser), minlength=users)
        today = np.bincount(nonusers_met)
        if len(today) > len(user_days):
            user_days = np.pad(user_days, (0, len(today) - len(user_days)))
        user_days[: len(today)] += today
    return np.asarray(user_days / user_days.sum())
