"""BETIS, Prasse and Van Mieghem's Bayesian filter for who is infected (arXiv:2006.14285).

    outbreak = betis.simulate(betis.Model(), betis.Town(), days=100, seed=1)
    seen = outbreak.observe(adoption=0.6)
    posterior = betis.estimate(seen, betis.Model())

The names below, and the modules `scores`, `policies`, `pooling` and `plots`, are the public
interface; docs/interface.md describes it.
"""

from betis import policies, pooling, scores
from betis.checks import InputError
from betis.choosing import choose
from betis.data.contacts import read_contacts
from betis.data.example import write_example
from betis.data.positions import read_positions
from betis.data.reports import read_reports, read_tests
from betis.data.study import Study, join
from betis.filters.base import Filter, ImpossibleReportWarning
from betis.filters.betis import BetisFilter
from betis.filters.exact import ExactFilter
from betis.filters.pair import PairFilter
from betis.fitting import Fit, fit
from betis.intervention import Intervention, intervene
from betis.model import Model, Report, State
from betis.observations import Observations
from betis.outbreak import Outbreak, simulate
from betis.posterior import Posterior, estimate
from betis.simulation import Simulation
from betis.sweeps import sweep
from betis.today import Today
from betis.town import Town

__all__ = [
    "BetisFilter", "ExactFilter", "Filter", "Fit", "ImpossibleReportWarning", "InputError",
    "Intervention", "Model", "Observations", "Outbreak", "PairFilter", "Posterior", "Report",
    "Simulation", "State", "Study", "Today", "Town", "choose", "estimate", "fit", "intervene",
    "join", "policies", "pooling", "read_contacts", "read_positions", "read_reports", "read_tests",
    "scores", "simulate", "sweep", "write_example",
]  # fmt: skip
