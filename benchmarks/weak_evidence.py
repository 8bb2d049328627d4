"""How many sweeps hindsight needs where the data say little, for docs/evidence.md.

python -m benchmarks.weak_evidence

An infection without symptoms spreads from one person over a random network. Nobody reports, and a
fifth are tested once. Hindsight has to say who among the others was ever infected.
"""

import warnings
from collections.abc import Iterator
from functools import partial
from itertools import count, islice
from typing import Any

import numpy as np
import pandas as pd

import betis
from benchmarks import markdown
from benchmarks.ranking import auc
from betis import scores
from betis.model import I_A, E, is_infectious
from betis.support.arrays import Ints

PEOPLE = 1000
MEAN_CONTACTS = 4
DAYS = 24
FIRST_DAY_OF_TESTS = 8
P_OUTSIDE = 0.0001
# The prior expects one first case, half of it in I and half in I_A.
MODEL = betis.Model(beta=0.14, gamma=1, delta=1 / 8, alpha=1, theta=0, p_initial=0.5 / PEOPLE)

OUTBREAKS = 16
FEWEST_INFECTED = 50  # an outbreak that dies out early leaves nobody to rank
FIRST_SEED = 1  # hindsight's rule for stopping was chosen on seeds from 1000 on


def simulate(seed: int) -> tuple[betis.Observations, Ints]:
    """What is seen of one outbreak, and its true states, shape (days, people)."""
    rng = np.random.default_rng(seed)
    network = rng.integers(PEOPLE, size=(PEOPLE * MEAN_CONTACTS // 2, 2))
    network[0, 0] = PEOPLE - 1  # the highest index tells the simulator how many people there are
    world = betis.Simulation(MODEL, seed=seed, contacts=[network])
    world.states = np.zeros_like(world.states)
    world.states[rng.integers(PEOPLE)] = I_A
    history = [world.states]
    for _ in range(DAYS - 1):
        world.step()
        history.append(world.states)
    states = np.array(history)

    tested = rng.choice(PEOPLE, PEOPLE // 5, replace=False)
    day = rng.integers(FIRST_DAY_OF_TESTS, DAYS, len(tested))
    tests = np.column_stack([day, tested, is_infectious(states[day, tested])])
    no_reports = np.full(states.shape, betis.Report.MISSING)
    return betis.Observations([world.contacts] * DAYS, no_reports, tests=tests), states


def seeds_that_spread(first: int) -> Iterator[int]:
    """The seeds from `first` on whose outbreak infects at least `FEWEST_INFECTED` people."""
    for seed in count(first):
        _, states = simulate(seed)
        if np.sum(states[-1] >= E) >= FEWEST_INFECTED:
            yield seed


def auc_of_untested(result: betis.Hindsight, seen: betis.Observations, states: Ints) -> float:
    """How well `result` ranks who was ever infected, among those who had no test."""
    untested = ~np.isin(np.arange(PEOPLE), seen.tests[:, 1])
    return auc(result.p_infected[untested], states[-1, untested] >= E)


def measure(seed: int) -> Iterator[dict[str, Any]]:
    """A row each for 30 sweeps, the default and 1,000 sweeps, on the outbreak of that `seed`."""
    seen, states = simulate(seed)
    run = partial(betis.hindsight, seen, MODEL, p_outside=P_OUTSIDE)
    with warnings.catch_warnings(action="ignore", category=betis.MixingWarning):  # tabulated below
        results = {"30": run(30), "default": run()}
        # A default that went on to 1,000 sweeps has made that very run already.
        results["1,000"] = results["default"] if results["default"].sweeps == 1000 else run(1000)
    reference = auc_of_untested(results["1,000"], seen, states)
    for name, result in results.items():
        area = auc_of_untested(result, seen, states)
        yield {
            "`sweeps`": name,
            "Sweeps taken": result.sweeps,
            "Disagreement": result.disagreement,
            "AUC": area,
            "AUC minus that of 1,000": area - reference,
        }


def table(runs: pd.DataFrame) -> pd.DataFrame:
    """The rows of `measure` for many seeds, as means with their 95% intervals."""
    means = scores.over_seeds(runs, by="`sweeps`")
    means["Sweeps taken"] = runs.groupby("`sweeps`")["Sweeps taken"].mean().round().astype(int)
    return means


if __name__ == "__main__":
    seeds = list(islice(seeds_that_spread(FIRST_SEED), OUTBREAKS))
    print(markdown(table(betis.sweep(measure, seed=seeds))))
