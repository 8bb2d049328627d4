"""BETIS, Prasse and Van Mieghem's Bayesian filter for who is infected (arXiv:2006.14285).

Simulate an outbreak, let the app observe it, and estimate who is infected::

    outbreak = betis.simulate(betis.Model(), betis.Town(), days=100, seed=1)
    seen = outbreak.observe(adoption=0.6)
    posterior = betis.estimate(seen, betis.Model())

The page "The model and the filters" of the manual says in which order to read the six files that
are the paper. The rest goes beyond the paper, or is plumbing.
"""

import sys

from betis import baselines, policies, pooling, scores
from betis.choosing import choose
from betis.data.cases import read_cases
from betis.data.contacts import read_contacts
from betis.data.example import write_example
from betis.data.positions import read_positions
from betis.data.reports import read_reports, read_tests
from betis.data.study import Study, join
from betis.filters.base import Filter, ImpossibleReportWarning
from betis.filters.betis import BetisFilter
from betis.filters.exact import ExactFilter
from betis.filters.fitting import Fit, FitWarning, fit
from betis.filters.hindsight import Hindsight, MixingWarning, hindsight
from betis.filters.model_check import check_model
from betis.filters.pair import PairFilter
from betis.filters.posterior import Posterior, estimate
from betis.model import Model, Report, State
from betis.observations import Observations
from betis.policies.loop import Intervention, intervene
from betis.policies.today import Today
from betis.support.checks import InputError
from betis.support.sweeps import sweep
from betis.world.outbreak import Outbreak, simulate
from betis.world.simulation import Simulation
from betis.world.town import Town

__all__ = [
    "BetisFilter", "ExactFilter", "Filter", "Fit", "FitWarning", "Hindsight",
    "ImpossibleReportWarning", "InputError", "Intervention", "MixingWarning", "Model",
    "Observations", "Outbreak", "PairFilter", "Posterior", "Report", "Simulation", "State", "Study",
    "Today", "Town", "baselines", "check_model", "choose", "estimate", "fit", "hindsight",
    "intervene", "join", "policies", "pooling", "read_cases", "read_contacts", "read_positions",
    "read_reports", "read_tests", "scores", "simulate", "sweep", "write_example",
]  # fmt: skip

# Modules that have moved, so that `from betis.town import Town` and old pickles keep working.
for _old, _new in {
    "checks": "support.checks",
    "fitting": "filters.fitting",
    "intervention": "policies.loop",
    "outbreak": "world.outbreak",
    "posterior": "filters.posterior",
    "simulation": "world.simulation",
    "sweeps": "support.sweeps",
    "today": "policies.today",
    "town": "world.town",
}.items():
    _module = sys.modules[f"betis.{_new}"]
    sys.modules[f"betis.{_old}"] = _module
    globals()[_old] = _module
