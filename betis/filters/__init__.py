"""Three filters behind one interface: the paper's BETIS, the pair filter and the exact filter."""

from betis.filters.base import Filter
from betis.filters.betis import BetisFilter
from betis.filters.exact import ExactFilter
from betis.filters.pair import PairFilter

METHODS: dict[str, type[Filter]] = {"betis": BetisFilter, "pair": PairFilter, "exact": ExactFilter}
