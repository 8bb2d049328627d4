"""Beyond the paper: two-stage pooled testing (Dorfman, 1943), which its Section 3.2 hopes for.

Samples are mixed and tested as one. A negative pool clears all its members; the members of a
positive pool are tested again singly. Every test, of either stage, counts against the budget.
"""

from dataclasses import dataclass

import numpy as np

from betis.choosing import choose
from betis.filters.posterior import Method, filter_class
from betis.model import I_A, Model, Report, is_infectious
from betis.observations import Observations
from betis.scores import ratio, true_states
from betis.support.arrays import Bools, Floats, Ints, as_indices, as_mask, as_probabilities
from betis.support.checks import (
    InputError,
    check_number,
    check_probability,
    check_type,
    check_whole,
)
from betis.support.streams import Stream, generator
from betis.world.outbreak import Outbreak


def expected_tests(risks: Floats) -> Floats:
    """Entry n - 1: the tests that a pool of the first n users takes, 1 + n Pr[any is positive]."""
    return _expected_tests(as_probabilities("risks", risks))


def _expected_tests(risks: Floats) -> Floats:
    tests = 1 + np.arange(1, len(risks) + 1) * (1 - np.cumprod(1 - risks))
    tests[:1] = 1  # a single sample needs no second test
    return np.asarray(tests)


def plan_pools(ranked: Ints, risk: Floats, budget: int, max_pool: int = 32) -> list[Ints]:
    """Cut the `ranked` users into pools, until their expected tests would exceed the `budget`.

    Each pool has the size that takes the fewest tests per member, given the members' `risk`.
    """
    check_whole("max_pool", max_pool, 1)
    check_number("budget", budget)
    risk = as_probabilities("risk", risk)
    ranked = as_indices("ranked", ranked, len(risk))
    if max_pool == 1:
        return list(ranked[: int(budget), None])
    pools, left = [], float(budget)
    while len(ranked) and left >= 1:
        tests = _expected_tests(risk[ranked[:max_pool]])
        tests = tests[tests <= left]
        size = int(np.argmin(tests / np.arange(1, len(tests) + 1))) + 1
        pools.append(ranked[:size])
        ranked, left = ranked[size:], left - tests[size - 1]
    return pools


def run_pools(
    pools: list[Ints],
    infectious: Bools,
    budget: int,
    model: Model,
    rng: np.random.Generator,
    dilution: float = 0.0,
) -> tuple[Ints, int]:
    """Both stages. Returns rows of (user, result), and the number of tests used.

    Each doubling of a pool loses the share `dilution` of the sensitivity. If the budget runs out
    in the second stage, the last members of positive pools get no result.
    """
    check_probability("dilution", dilution)
    check_whole("budget", budget)
    check_type("model", model, Model)
    if not hasattr(rng, "random"):
        raise InputError(f"rng must be a generator, such as np.random.default_rng(1), not {rng!r}")
    infectious, pools = as_mask("infectious", infectious), pools[:budget]
    if not pools:
        return np.empty((0, 2), dtype=int), 0
    members = as_indices("the members of pools", np.concatenate(pools), len(infectious))
    sizes = np.array([len(pool) for pool in pools])
    if sizes.min() == 0:
        raise InputError("a pool must have at least one member")

    def assay(has_virus: Bools, size: Ints) -> Bools:
        sensitivity = model.sensitivity * (1 - dilution) ** np.log2(size)
        return rng.random(len(size)) < np.where(has_virus, sensitivity, 1 - model.specificity)

    has_virus = np.logical_or.reduceat(infectious[members], sizes.cumsum() - sizes)
    result = np.repeat(assay(has_virus, sizes), sizes)
    suspects = np.flatnonzero(result & np.repeat(sizes > 1, sizes))
    retested, unresolved = np.split(suspects, [budget - len(pools)])
    result[retested] = assay(infectious[members[retested]], np.ones_like(retested))
    rows = np.delete(np.column_stack([members, result]), unresolved, axis=0)
    return rows, len(pools) + len(retested)


@dataclass(frozen=True, eq=False, repr=False)
class Screening:
    """What daily tests of users without symptoms found."""

    asymptomatic: Bools  # (days, users): in I_A
    found: Bools  # (days, users): in I_A, with a positive result on that day or known before
    tests: Ints  # (days,): tests used
    covered: Ints  # (days,): users who got a result

    @property
    def share_of_days(self) -> float:
        """Figure 3's measure: the share of a day's I_A users who are found, pooled over days."""
        return ratio(self.found.sum(), self.asymptomatic.sum())

    @property
    def share_of_people(self) -> float:
        """The share of users with an asymptomatic infection who are found before it ends."""
        return ratio(self.found.any(axis=0).sum(), self.asymptomatic.any(axis=0).sum())

    def __repr__(self) -> str:
        return f"<Screening: {self.tests.sum():,} tests found {self.share_of_people:.0%} of I_A>"


def screen(
    outbreak: Outbreak,
    seen: Observations,
    method: Method = "betis",
    *,
    budget: int = 100,
    max_pool: int = 32,
    dilution: float = 0.0,
    feedback: bool = False,
    model: Model | None = None,
) -> Screening:
    """Each day, pool and test the users without symptoms whose risk is highest.

    `max_pool=1` gives single tests. With `feedback`, results go to the filter, each as if from a
    single test, and known cases are not tested again. Nobody isolates. Give the `model` if `seen`
    was observed with another than the outbreak's.
    """
    check_whole("budget", budget)
    check_whole("max_pool", max_pool, 1)
    states, model = true_states(outbreak, seen), model or outbreak.model
    belief = filter_class(method)(model, seen.users, seen.nonuser_contacts)
    known, positive = np.zeros(seen.users, dtype=bool), np.zeros(states.shape, dtype=bool)
    tests, covered = np.zeros((2, seen.days), dtype=int)
    for day, reports in enumerate(seen.reports):
        belief.update(reports)
        risk, eligible = belief.risk, (reports == Report.HEALTHY) & ~known
        ranked = choose(risk, budget * max_pool, eligible, seed=outbreak.seed, day=day)
        pools = plan_pools(ranked, risk, budget, max_pool)
        rng = generator(outbreak.seed, Stream.TESTS, day)
        infectious = is_infectious(states[day])
        results, tests[day] = run_pools(pools, infectious, budget, model, rng, dilution)
        covered[day] = len(results)
        positive[day, results[results[:, 1] == 1, 0]] = True
        if feedback:
            belief.update(tests=results)
            positive[day] = known = known | positive[day]
        belief.predict(*seen.met_on(day))
    return Screening(states == I_A, positive & (states == I_A), tests, covered)
