"""Names for the types of arrays, and conversions that refuse what they would have to guess at."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from betis.support.checks import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def as_array(name: str, values: ArrayLike, shape: tuple[int, ...] | None = None) -> NDArray[Any]:
    """`values` as an array of numbers, none of them NaN, and of that `shape` if one is given."""
    try:
        array = np.asarray(values)
        array = array.astype(float) if array.dtype == object else array
    except (ValueError, TypeError):
        raise InputError(f"{name} must be numbers, in rows of equal length") from None
    if array.dtype.kind not in "biuf" or (array.dtype.kind == "f" and np.isnan(array).any()):
        raise InputError(f"{name} must be numbers, and none of them NaN")
    if shape is not None and array.shape != shape:
        raise InputError(f"{name} must have shape {shape}, not {array.shape}")
    return array


def whole_numbers(name: str, values: ArrayLike) -> Ints:
    """`values` as signed integers. Fractions are refused, never rounded, and so is a mask."""
    array = as_array(name, values)
    if array.dtype.kind == "i":
        return array
    if array.size and array.dtype == bool:
        raise InputError(f"{name} must hold whole numbers, not True and False")
    if not np.all((np.abs(array) < 2.0**63) & (array == np.trunc(array))):
        raise InputError(f"{name} must hold whole numbers")
    return array.astype(np.int64)


def as_indices(name: str, values: ArrayLike, limit: int) -> Ints:
    """Whole numbers from 0 to below `limit`. NumPy would count a negative one from the end."""
    array = whole_numbers(name, values)
    if array.size and not 0 <= array.min() <= array.max() < limit:
        stray = array.min() if array.min() < 0 else array.max()
        raise InputError(f"{name} must be from 0 to {limit - 1}, not {stray}")
    return array


def as_mask(name: str, values: ArrayLike, shape: tuple[int, ...] | None = None) -> Bools:
    """True and False, which may be written as 1 and 0."""
    array = as_array(name, values, shape)
    if array.dtype != bool and not np.isin(array, (0, 1)).all():
        raise InputError(f"{name} must be True or False for each person, not indices or amounts")
    return array.astype(bool, copy=False)


def as_probabilities(name: str, values: ArrayLike) -> Floats:
    """One probability per person, shape (n,)."""
    array = as_array(name, values).astype(float)
    if array.ndim != 1 or not np.all((array >= 0) & (array <= 1 + 1e-9)):
        raise InputError(f"{name} must be a list of probabilities, from 0 to 1")
    return array


def as_distribution(name: str, values: ArrayLike, max_axes: int = 1) -> Floats:
    """Probabilities that sum to one along the last axis, with rounding errors divided out."""
    array = np.atleast_1d(as_array(name, values)).astype(float)
    total = array.sum(axis=-1, keepdims=True)
    if not (array.ndim <= max_axes and np.all(array >= 0) and np.allclose(total, 1, atol=1e-6)):
        raise InputError(f"{name} must be a list of probabilities that sum to 1")
    return np.asarray(array / total)
