"""Start a filter on a set of observations, and hand it a day's, whatever its subclass takes."""

import inspect
from functools import lru_cache

from numpy.typing import ArrayLike

from betis.filters import METHODS
from betis.filters.base import Filter
from betis.model import Model
from betis.observations import Observations
from betis.support.arrays import Ints
from betis.support.checks import InputError, check_choice, check_type

Method = str | type[Filter]


def filter_class(method: Method) -> type[Filter]:
    """The filter that `method` names. A subclass of `Filter` stands for itself."""
    if isinstance(method, type) and issubclass(method, Filter):
        return method
    check_choice("method", method, METHODS)
    return METHODS[method]


def start_filter(
    seen: Observations,
    model: Model,
    method: Method,
    prior: ArrayLike | None = None,
    p_outside: float = 0.0,
) -> Filter:
    """A filter for the users of `seen`, on day 0 and before that day's reports."""
    check_type("seen", seen, Observations)
    kind = filter_class(method)
    belief = kind(model, seen.users, seen.nonuser_contacts, prior=prior, p_outside=p_outside)
    if seen.weights is not None:
        if not takes_two_arguments(kind, "predict"):
            raise InputError(f"these contacts have weights, and {kind.__name__}.predict takes none")
        # Users may meet non-users before they first meet each other.
        first_weights = next((weights for weights in seen.weights if len(weights)), None)
        belief._beta.expect(first_weights)
    return belief


def update_with(belief: Filter, reports: Ints | None, tests: Ints) -> None:
    """`belief.update(reports, tests)`, also for a subclass whose `update` takes reports only."""
    if takes_two_arguments(type(belief), "update"):
        belief.update(reports, tests)
        return
    if reports is not None:
        belief.update(reports)
    Filter.update(belief, tests=tests)


@lru_cache(maxsize=32)  # reading a signature is slow, and this is asked every day
def takes_two_arguments(kind: type, method_name: str) -> bool:
    """Whether that method of the class `kind` can be called with two arguments beside `self`."""
    signature = inspect.signature(getattr(kind, method_name))
    try:
        signature.bind("self", "first", "second")
    except TypeError:
        return False
    return True
