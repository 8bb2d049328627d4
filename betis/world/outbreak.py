"""A whole outbreak, and what the app sees of it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from betis.model import STATE_NAMES, E, I, Model, as_state, is_infectious
from betis.observations import Observations
from betis.support import pairs
from betis.support.arrays import Bools, Floats, Ints
from betis.support.checks import InputError, check_type, check_whole
from betis.world.colds import as_it_feels
from betis.world.recorded import Recording
from betis.world.simulation import Simulation, count_users, draw_reports
from betis.world.town import Movement, Town, check_fits


@dataclass(frozen=True, eq=False, repr=False)
class Outbreak:
    """The truth. Filters never get it; scores compare them with it."""

    model: Model
    town: Town | None  # None on recorded contacts
    seed: int
    states: Ints  # (days, population)
    contacts: list[Ints]  # per day, (m, 2), users and non-users alike
    ids: pd.Index  # (population,): who each column of `states` is in the recorded contacts
    weights: list[Floats] | None = None  # per day, (m,), if the contacts have any
    colds: Bools | None = None  # (days, population): who has the other illness, if anyone can

    def observe(self, adoption: float = 0.6, *, model: Model | None = None) -> Observations:
        """What the app sees when the first share `adoption` of the people use it.

        A `model` with other p_fa and p_tp gives other reports of the same outbreak.
        """
        check_type("model", model or self.model, Model)
        users = count_users(len(self.ids), adoption)
        reports = [
            draw_reports(model or self.model, states[:users], self.seed, day)
            for day, states in enumerate(as_it_feels(self.states, self.colds))
        ]
        weights: Any = self.weights and [
            pairs.weights_among_users(met, weight, users)
            for met, weight in zip(self.contacts, self.weights, strict=True)
        ]
        return Observations(
            contacts=[pairs.among_users(day, users) for day in self.contacts],
            reports=np.array(reports),
            nonuser_contacts=pairs.nonuser_distribution(self.contacts, users),
            weights=weights,
        )

    def count(self, state: int) -> Ints:
        """How many people are in `state` on each day, shape (days,)."""
        return np.asarray(np.count_nonzero(self.states == as_state(state).item(), axis=1))

    @property
    def ever_infected(self) -> float:
        """The share of the population that has been infected by the last day."""
        return float(np.mean(self.states[-1] >= E))

    def reproduction_number(self, first: int = 5, last: int = 25) -> float:
        """How many people a case infects, by the days from `first` to `last`. NaN without cases.

        It is the infections per infectious person and day, times the 1 / delta days of a case.
        """
        check_whole("first", first)
        check_whole("last", last, first + 1)
        days = self.states[first : last + 1]
        infections, case_days = (
            np.sum((days[:-1] < E) & (days[1:] == E)),
            is_infectious(days[:-1]).sum(),
        )
        return float(infections / (case_days * self.model.delta or np.nan))

    @cached_property
    def positions(self) -> Floats:
        """Where everyone stood, shape (days, population, 2). Replayed from the seed on demand."""
        if self.town is None:
            raise InputError("an outbreak on recorded contacts has no positions")
        movement, positions = Movement(self.town, self.seed), np.empty((*self.states.shape, 2))
        for today in positions:
            today[:] = movement.positions
            movement.move()
        return positions

    def to_frame(self) -> pd.DataFrame:
        """The number of people in each state, one row per day."""
        counts = {name: self.count(state) for state, name in enumerate(STATE_NAMES)}
        return pd.DataFrame(counts).rename_axis("day")

    def __repr__(self) -> str:
        symptomatic = self.count(I)
        return (
            f"<Outbreak: {len(self.ids):,} people, {len(self.states)} days, "
            f"peak of {symptomatic.max():,} in I on day {symptomatic.argmax()}, "
            f"{self.ever_infected:.0%} ever infected>"
        )


def simulate(
    model: Model,
    town: Town | None = None,
    days: int = 100,
    seed: int = 1,
    *,
    contacts: Recording | None = None,
    weights: Iterable[ArrayLike] | None = None,
) -> Outbreak:
    """Run an outbreak in `town`, or on recorded `contacts`, which repeat to fill the `days`.

    `contacts` is a table from `read_contacts`, or one (m, 2) array of indices per day. The
    table may have a column weight; with arrays, `weights` gives one (m,) array per day.
    """
    check_whole("days", days, 1)
    if contacts is None and isinstance(town, Town | None):
        check_fits(town or Town(), days)
    world, history = Simulation(model, town, seed=seed, contacts=contacts, weights=weights), []
    for day in range(days):
        if day > 0:
            world.step()
        history.append((world.states, world.contacts, world.weights, world.colds))
    states, met, weighed, colds = map(list, zip(*history, strict=True))
    return Outbreak(
        model,
        world.town,
        seed,
        np.array(states),
        met,
        world.ids,
        weights=None if world.weights is None else weighed,
        colds=None if world.colds is None else np.array(colds),
    )
