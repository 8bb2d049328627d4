"""Beyond the paper: the daily loop of testing and isolation that its introduction proposes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from betis.choosing import choose
from betis.filters import METHODS
from betis.filters.posterior import Method, filter_class
from betis.model import STATE_NAMES, E, Model
from betis.policies.rules import NAMED, Policy, highest_risk
from betis.policies.today import NEVER, Today
from betis.support import pairs
from betis.support.arrays import Ints
from betis.support.checks import InputError, check_choice, check_probability, check_whole
from betis.support.streams import Stream, generator
from betis.world.simulation import Simulation, count_users
from betis.world.town import Town, check_fits


@dataclass(frozen=True, eq=False, repr=False)
class Intervention:
    """How an outbreak went under a policy."""

    states: Ints  # (days, population)
    tests: Ints  # rows of (day of the sample, user, result)
    isolated: Ints  # (days,): how many people were in isolation

    @property
    def ever_infected(self) -> float:
        """The share of the population that has been infected by the last day."""
        return float(np.mean(self.states[-1] >= E))

    def to_frame(self) -> pd.DataFrame:
        """Per day: people in each state, tests taken, people in isolation."""
        counts = {name: (self.states == c).sum(axis=1) for c, name in enumerate(STATE_NAMES)}
        tests = np.bincount(self.tests[:, 0], minlength=len(self.states))
        table = pd.DataFrame({**counts, "tests": tests, "isolated": self.isolated})
        return table.rename_axis("day")

    def __repr__(self) -> str:
        return (
            f"<Intervention: {self.ever_infected:.1%} ever infected, {len(self.tests):,} tests, "
            f"{self.isolated.sum():,} days in isolation>"
        )


def intervene(
    model: Model,
    town: Town,
    policy: str | Policy,
    *,
    budget: int = 100,
    adoption: float = 0.6,
    days: int = 120,
    seed: int = 1,
    delay: int = 0,
    isolation_days: int = 10,
    compliance: float = 1.0,
    method: Method = "betis",
) -> Intervention:
    """Each day: reports arrive, `policy` picks `budget` users to test, and positives isolate.

    `policy` is a function (see `betis.policies`), whose `today.risk` comes from the filter
    `method`, or one of "none", "random", "symptoms", "contacts", "betis" and "pair". Results take
    `delay` days. Confirmed users, and those waiting for a result, are not tested. Isolation starts
    when the result arrives, before that day's contacts.
    """
    check_whole("days", days, 1)
    check_whole("delay", delay)
    check_whole("isolation_days", isolation_days)
    check_probability("compliance", compliance)
    check_fits(town, days, bytes_per_person=3)
    if isinstance(policy, str) or not callable(policy):
        check_choice("policy", policy, NAMED | METHODS)
        method, policy = (policy, highest_risk) if policy in METHODS else (method, NAMED[policy])

    users = count_users(town.population, adoption)
    world = Simulation(model, town, seed=seed)
    today = Today(filter_class(method)(model, users, world.nonuser_contacts(users)))
    complies = generator(seed, Stream.COMPLIANCE).random(users) < compliance
    sampled_on, released_on = np.full(users, NEVER), np.zeros(town.population, dtype=int)
    samples: list[Ints] = []
    states, in_isolation = [], []

    def deliver(results: Ints) -> None:
        today._receive(results)
        positives = results[results[:, 1] == 1, 0]
        released_on[positives[complies[positives]]] = world.day + isolation_days

    for day in range(days):
        today.past_reports.append(world.reports(users))
        if 0 < delay <= day:
            deliver(samples[day - delay])
        priority = policy(today)
        if np.shape(priority) != (users,):
            raise InputError(f"a policy must return one priority for each of the {users} users")
        eligible = ~today.confirmed & (sampled_on <= day - delay)
        tested = choose(priority, budget, eligible, seed=seed, day=day)
        sampled_on[tested] = day
        samples.append(np.column_stack([tested, world.test(tested)]))
        if delay == 0:
            deliver(samples[day])

        isolated = day < released_on
        today.past_contacts.append(pairs.without(world.user_contacts(users), isolated))
        states.append(world.states)
        in_isolation.append(np.count_nonzero(isolated))
        world.step(isolated)

    sample_days = np.repeat(np.arange(days), [len(rows) for rows in samples])
    tests = np.column_stack([sample_days, np.concatenate(samples)])
    return Intervention(np.array(states), tests, np.array(in_isolation))
