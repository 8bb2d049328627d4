"""Outbreaks that follow the model, in many settings: for trying the fit and the model's check."""

import tempfile
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

import betis
from betis import Model, Report, State

PAPER = Model()
VILLAGE = Model(beta=0.15)


@dataclass(frozen=True)
class Setting:
    """A disease, the place where it spreads, and what is recorded of it."""

    model: Model
    place: betis.Town | int  # a town, or the number of people in a village
    adoption: float = 1.0
    days: int = 60
    weighted: bool = False  # a villager's contact counts by its length
    records: str = "reports"  # or "tests too", "half missing", "line list"

    def observe(self, seed: int) -> tuple[betis.Observations, Model]:
        """What is seen of that seed's outbreak, and the true model of those records."""
        outbreak = self.simulate(seed)
        seen = outbreak.observe(self.adoption)
        states = outbreak.states[:, : seen.users]
        rng = np.random.default_rng(seed)
        model = self.model
        reports = seen.reports
        tests = ()
        if self.records == "tests too":
            tests = random_tests(states, model, rng)
        elif self.records == "half missing":
            reports = np.where(rng.random(reports.shape) < 0.5, Report.MISSING, reports)
        elif self.records == "line list":
            reports = onsets_only(states)
            model = replace(model, theta=0)  # a line list holds no colds
        changed = betis.Observations(
            seen.contacts, reports, seen.nonuser_contacts, tests, seen.weights
        )
        return changed, model

    def simulate(self, seed: int) -> betis.Outbreak:
        """The outbreak of that seed. A village is that of `betis.write_example`."""
        if isinstance(self.place, betis.Town):
            return betis.simulate(self.model, self.place, self.days, seed)
        with tempfile.TemporaryDirectory() as folder:
            outbreak = betis.write_example(
                folder, self.model, people=self.place, days=self.days, seed=seed
            )
            if not self.weighted:
                return outbreak
            contacts = betis.read_contacts(Path(folder, "contacts.csv"), weigh_minutes=120)
        return betis.simulate(self.model, days=self.days, seed=seed, contacts=contacts)


def random_tests(states: np.ndarray, model: Model, rng: np.random.Generator) -> np.ndarray:
    """Rows of (day, user, result) from testing one user in twenty on each day."""
    day, user = np.nonzero(rng.random(states.shape) < 0.05)
    positive = rng.random(len(day)) < model.test_likelihood()[states[day, user], 1]
    return np.column_stack([day, user, positive])


def onsets_only(states: np.ndarray) -> np.ndarray:
    """The reports, (days, users), that a line list implies: healthy, the onset, then nothing."""
    days_ill = np.cumsum(states == State.I, axis=0)
    reports = np.where(days_ill > 0, Report.MISSING, Report.HEALTHY)
    reports[(days_ill == 1) & (states == State.I)] = Report.COVID
    return reports


def town(adoption: float, model: Model = PAPER, records: str = "reports") -> Setting:
    """A town of 2,000 that is as dense as the paper's, over 60 days."""
    return Setting(model, betis.Town().resized(2000), adoption, records=records)


def village(adoption: float, model: Model = VILLAGE, **options: bool | str) -> Setting:
    """A village of 500, over 42 days."""
    return Setting(model, 500, adoption, days=42, **options)


IMPERFECT_TESTS = {"sensitivity": 0.8, "specificity": 0.99}
MAIN = {
    "Town of 2,000, all users": town(1),
    "Town of 2,000, 60% users": town(0.6),
    "Town of 10,000, 60% users": Setting(PAPER, betis.Town(), 0.6),
    "Village of 500, all users": village(1),
    "200 people, 50 contacts each, beta 0.008": Setting(
        Model(0.008, p_initial=0.03), betis.Town(200, 0.33), days=30
    ),
}
SMALL = ["Town of 2,000, 60% users", "Village of 500, all users"]  # two that are quick to run
OTHERS = {
    "Town, 20% users": town(0.2),
    "Town, 40% users": town(0.4),
    "Town, 80% users": town(0.8),
    "Town, 60% users, beta 0.25": town(0.6, Model(beta=0.25)),
    "Town, 60% users, beta 0.9": town(0.6, Model(beta=0.9)),
    "Town, all users, beta 0.9": town(1, Model(beta=0.9)),
    "Town, 60% users, inaccurate reports": town(0.6, Model(p_fa=0.2, p_tp=0.75)),
    "Town, 60% users, half asymptomatic": town(0.6, Model(alpha=0.5)),
    "Town, 60% users, colds for anyone": town(0.6, Model(colds="anyone")),
    "Town, 60% users, tests": town(0.6, Model(**IMPERFECT_TESTS), "tests too"),
    "Town, 60% users, half the reports missing": town(0.6, records="half missing"),
    "Town, 60% users, line list": town(0.6, records="line list"),
    "Village, 30% users": village(0.3),
    "Village, 60% users": village(0.6),
    "Village, beta 0.5": village(1, Model(beta=0.5)),
    "Village, weights": village(1, Model(beta=0.3), weighted=True),
    "Village, 60% users, weights": village(0.6, Model(beta=0.3), weighted=True),
    "Village, colds for anyone": village(1, Model(beta=0.15, colds="anyone")),
    "Village, tests": village(1, Model(beta=0.15, **IMPERFECT_TESTS), records="tests too"),
    "Village, half the reports missing": village(1, records="half missing"),
    "Village, line list": village(1, records="line list"),
}


def households_found_through_a_case(
    seed: int, days_before: int, line_list: bool = True
) -> tuple[betis.Study, Model]:
    """A study of about 170 households of four, each taken in because someone in it fell ill.

    Each record begins `days_before` days before that first case, and ends 14 days after it.
    It is a line list, or else daily reports. Also returns the true model of the disease.
    """
    model = Model(beta=0.08, p_initial=0.05, colds="anyone")
    households = np.arange(3600).reshape(-1, 4)
    pairs = np.array([pair for members in households for pair in combinations(members, 2)])
    outbreak = betis.simulate(model, days=15, seed=seed, contacts=[pairs])
    by_id = np.argsort(outbreak.ids)
    is_ill = outbreak.states[:, by_id] == State.I
    recruited = households[is_ill[0, households].any(axis=1)].ravel()

    met = pd.DataFrame(pairs[np.isin(pairs[:, 0], recruited)], columns=["user_a", "user_b"])
    contacts = met.merge(pd.DataFrame({"day": range(days_before + 15)}), how="cross")
    if line_list:
        cases = recruited[is_ill[:, recruited].any(axis=0)]
        onsets = pd.DataFrame({"case": cases, "onset": is_ill[:, cases].argmax(axis=0)})
        onsets["onset"] += days_before
        return betis.join(contacts, cases=betis.read_cases(onsets)), model

    said = outbreak.observe(adoption=1).reports[:, by_id[recruited]]
    day, member = np.nonzero(said)
    words = np.where(said[day, member] == Report.COVID, "covid", "other_illness")
    reports = pd.DataFrame({"day": day + days_before, "user": recruited[member], "report": words})
    return betis.join(contacts, reports), model
