"""Run two chains from opposite starts, compare them, and average."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from betis.filters.base import ImpossibleReportWarning
from betis.filters.betis import BetisFilter
from betis.filters.hindsight.chain import run_chain
from betis.filters.hindsight.evidence import UNLIKELY, Contacts, Steps, Tally, contacts_of, steps_of
from betis.filters.posterior import Posterior
from betis.model import I_A, E, I, Model
from betis.observations import Observations
from betis.support.arrays import Floats, Ints, as_array, as_indices
from betis.support.checks import check_probability, check_type, check_whole
from betis.support.machine import check_memory
from betis.support.streams import Stream, generator
from betis.support.sweeps import progress_bar

SWEEPS = 30
DISAGREEMENT = 0.075  # chains that differ by more get a warning


class MixingWarning(UserWarning):
    """The sampler's chains have not come to the same answer."""


@dataclass(frozen=True, eq=False, repr=False)
class Hindsight(Posterior):
    """A `Posterior` in which every day has seen all the data. It has no `log_likelihood`."""

    source: Ints  # (users,): the user who most likely infected each, or -1 for outside the data
    p_source: Floats  # (users,): the probability of that source, if the user was infected at all
    disagreement: float  # between the chains on who is in E or I_A: from 0, none, to 1

    @cached_property
    def p_infected(self) -> Floats:
        """The probability of ever having been infected, shape (users,)."""
        return np.asarray(self.probabilities[-1, :, E:].sum(axis=1).clip(0, 1))

    @cached_property
    def day(self) -> Ints:
        """The most likely first day in E, (users,). 0 stands for that day or earlier."""
        by_then = self.probabilities[:, :, E:].sum(axis=2)
        return np.asarray(np.diff(by_then, axis=0, prepend=0).round(12).argmax(axis=0))

    def infections(self) -> pd.DataFrame:
        """One row per user: user, p_infected, day, source, p_source."""
        columns = {
            name: getattr(self, name) for name in ("p_infected", "day", "source", "p_source")
        }
        return pd.DataFrame(columns).rename_axis("user").reset_index()


def hindsight(
    seen: Observations,
    model: Model,
    sweeps: int = SWEEPS,
    seed: int = 1,
    prior: ArrayLike | None = None,
    p_outside: float = 0.0,
    *,
    start: ArrayLike | None = None,
) -> Hindsight:
    """Each user's state on each day, given all of `seen`. Each chain averages `sweeps` sweeps.

    Where nobody is infected from outside the data, chains can stick; a small `p_outside` helps.
    Given states to `start` from, (days, users), both chains start there and skip the settling in.
    """
    check_type("seen", seen, Observations)
    check_whole("sweeps", sweeps, 1)
    check_probability("p_outside", p_outside)
    size = 200 * seen.reports.size + 120 * sum(map(len, seen.contacts))
    check_memory(f"hindsight on {seen.users:,} users over {seen.days:,} days", size)
    belief = BetisFilter(model, seen.users, seen.nonuser_contacts, prior=prior, p_outside=p_outside)
    steps, met = steps_of(seen, model, belief.probabilities), contacts_of(seen, model)
    gloomy, epsilon = first_guess(seen, belief)
    starts = [np.zeros_like(gloomy), gloomy]  # nobody is infected; BETIS's overestimate
    numbers = range(-max(sweeps // 2, 2), sweeps)
    if start is not None:
        states = as_indices("start", as_array("start", start, seen.reports.shape), 6)
        starts, numbers = [states.T.astype(np.int8, order="C") for _ in starts], range(sweeps)
    with progress_bar(2 * len(numbers), "sweep") as progress:
        one, other = (
            run_chain(steps, met, histories, epsilon, p_outside, numbers, rng, progress)
            for histories, rng in zip(
                starts, generator(seed, Stream.HINDSIGHT).spawn(2), strict=True
            )
        )
    silent = np.array([tally.states[:, :, E] + tally.states[:, :, I_A] for tally in (one, other)])
    disagreement = float(np.abs(silent[0] - silent[1]).sum() / (silent.sum() + 1))
    if disagreement > DISAGREEMENT:
        advice = f"The two chains disagree by {disagreement:.0%}; try more sweeps than {sweeps}."
        warnings.warn(advice, MixingWarning, stacklevel=2)
    mean = Tally(*((a + b) / 2 for a, b in zip(one, other, strict=True)))
    if left_out := impossible(steps, starts[1]):
        said = f"{left_out:,} reports or tests are impossible under the model, and were left out."
        warnings.warn(said, ImpossibleReportWarning, stacklevel=2)
    probabilities, sources = mean.states.transpose(1, 0, 2), likely_sources(met, mean, seen.days)
    return Hindsight(probabilities, "hindsight", np.nan, left_out, *sources, disagreement)


def first_guess(seen: Observations, belief: BetisFilter) -> tuple[Ints, Floats]:
    """From BETIS: histories (users, days), and each day's chance of infection by non-users, (9)."""
    histories, epsilon = np.empty((seen.users, seen.days), np.int8), np.empty(seen.days)
    for day in range(seen.days):
        with warnings.catch_warnings(action="ignore", category=ImpossibleReportWarning):
            belief.update(seen.reports[day], seen.tests_on(day))
        histories[:, day] = np.where(belief.risk > 0.1, I, belief.probabilities.argmax(axis=1))
        spared = (1 - belief._epsilon(seen.contacts[day])) / max(1 - belief.p_outside, 1e-300)
        epsilon[day] = max(1 - spared, 0) if len(seen.nonuser_contacts) > 1 else 0
        belief.predict(*seen.met_on(day))
    return np.maximum.accumulate(np.where(histories < E, 0, histories), axis=1), epsilon


def impossible(steps: Steps, histories: Ints) -> int:
    """On how many user-days these histories contradict the evidence."""
    best = np.array(
        [steps.likelihood[:, np.equal(steps.kind, state)].max(axis=1) for state in range(6)]
    )
    return int(np.count_nonzero(best[histories, steps.evidence] <= UNLIKELY))


def likely_sources(met: Contacts, mean: Tally, days: int) -> tuple[Ints, Floats]:
    """Each user's most likely source, and its share of the blame."""
    blamed, users = np.flatnonzero(mean.sources), np.arange(len(mean.outside))
    blame = (
        pd.DataFrame(
            {
                "user": np.r_[users, (met.first.searchsorted(blamed, side="right") - 1) // days],
                "source": np.r_[np.full_like(users, -1), met.other[blamed]],
                "blame": np.r_[mean.outside, mean.sources[blamed]],
            }
        )
        .groupby(["user", "source"], as_index=False)
        .sum()
    )
    by_user = blame.groupby("user")["blame"]
    share = (by_user.max() / by_user.sum()).fillna(1)
    return blame["source"].to_numpy()[by_user.idxmax().to_numpy()], share.to_numpy()
