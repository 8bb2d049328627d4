"""Start a filter, and pass it a day's evidence. This works for a user's own subclass too."""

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
    """The class for a filter's name, such as `BetisFilter` for "betis".

    If `method` is already a subclass of `Filter`, it is returned as it is.
    """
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
    """A new filter for the users of `seen`, on day 0 and before that day's reports.

    The arguments are those of `estimate`. If the contacts have weights, a filter whose `predict`
    cannot take weights is refused.
    """
    check_type("seen", seen, Observations)
    kind = filter_class(method)
    belief = kind(model, seen.users, seen.nonuser_contacts, prior=prior, p_outside=p_outside)
    if seen.weights is not None:
        if not takes_two_arguments(kind, "predict"):
            raise InputError(f"these contacts have weights, and {kind.__name__}.predict takes none")
        # A contact with a non-user gets the typical weight of the users' contacts. Until users
        # first meet, there is none, so borrow the weights of the first day on which they do.
        first_weights = next((weights for weights in seen.weights if len(weights)), None)
        belief._beta.restart_typical(first_weights)
    return belief


def update_with(belief: Filter, reports: Ints | None, tests: Ints) -> None:
    """Give the filter `belief` today's evidence, which changes it in place.

    `reports` has shape (users,), or is None, and `tests` has rows of (user, result). Someone's own
    subclass may define `update(self, reports)`, without tests. It then gets the reports, and the
    base class `Filter` applies the tests.
    """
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
