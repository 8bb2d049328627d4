"""The belief: filters that estimate the users' states from observations, never from the truth.

The paper is in `plain.py`, which has the two steps of any filter, in `betis.py`, which fills them
in, and in `posterior.py`, which runs them over the days. The rest goes beyond it. A new filter is
a subclass of `Filter` (base.py) in a file of its own here, and gets a name in METHODS.
"""

from betis.filters.base import Filter
from betis.filters.betis import BetisFilter
from betis.filters.exact import ExactFilter
from betis.filters.pair import PairFilter

METHODS: dict[str, type[Filter]] = {"betis": BetisFilter, "pair": PairFilter, "exact": ExactFilter}
