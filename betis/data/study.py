"""A study: observations of real people, and the assumptions that suit them."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from betis.data.joining import observe
from betis.data.output import write_infections, write_risks
from betis.filters.exact import ExactFilter
from betis.filters.fitting import Fit, fit
from betis.filters.hindsight import SWEEPS, Hindsight, hindsight
from betis.filters.posterior import Method, Posterior, estimate, filter_class
from betis.model import S_FA, E, Model, S
from betis.observations import Observations
from betis.support.arrays import Floats
from betis.support.checks import InputError, check_choice, check_number, check_type
from betis.support.days import day_labels, is_dated
from betis.support.files import PathLike, as_path

P_OUTSIDE = 0.001

Belief = TypeVar("Belief", bound=Posterior)


def for_real_people(model: Model, method: Method, colds: str | None) -> Model:
    """Anyone can catch a cold, unless `colds` says otherwise or the filter cannot allow for it."""
    check_type("model", model, Model)
    default = model.colds if issubclass(filter_class(method), ExactFilter) else "anyone"
    return replace(model, colds=default if colds is None else colds)


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Observations of real people, with the ids and days that their files use.

    Unlike the paper's town, real people have colds on the first day and after COVID-19, and meet
    the rest of the world. So the methods here start the other illness at its stationary share, let
    anyone catch it unless `colds="susceptible"`, and allow infection from outside with
    probability `p_outside` a day.
    """

    seen: Observations
    ids: pd.Index  # (users,)
    days: NDArray[Any]  # (days,): whole numbers or dates
    adoption: float
    notes: list[str]  # what was read, assumed and left out
    inputs: list[Path]
    kinds: tuple[str, ...] = ("contacts", "reports")  # of the tables that were joined

    def estimate(
        self,
        model: Model,
        method: Method = "betis",
        *,
        p_outside: float = P_OUTSIDE,
        colds: str | None = None,
    ) -> Posterior:
        used, prior = self._setting(model, method, colds)
        return self._with_colds(
            estimate(self.seen, used, method, prior, p_outside=p_outside), model
        )

    def hindsight(
        self,
        model: Model,
        *,
        sweeps: int = SWEEPS,
        seed: int = 1,
        p_outside: float = P_OUTSIDE,
        colds: str | None = None,
    ) -> Hindsight:
        used, prior = self._setting(model, "betis", colds)
        result = hindsight(
            self.seen, used, sweeps=sweeps, seed=seed, prior=prior, p_outside=p_outside
        )
        return self._with_colds(result, model)

    def fit(
        self,
        model: Model,
        parameters: str | list[str] = "beta",
        method: Method = "pair",
        *,
        p_outside: float = P_OUTSIDE,
        colds: str | None = None,
    ) -> Fit:
        """As `betis.fit`. The prior is that of the `model` given, and stays fixed."""
        used, prior = self._setting(model, method, colds)
        best = fit(self.seen, used, parameters, method, prior, p_outside=p_outside)
        return replace(
            best, model=replace(model, **{n: getattr(best.model, n) for n in best.intervals})
        )

    def to_frame(self, posterior: Posterior) -> pd.DataFrame:
        """day, user, S, S_FA, E, I, I_A, R, risk, with the study's own days and ids."""
        table = self._own(posterior).to_frame()
        return table.assign(day=self.days[table["day"]], user=self.ids[table["user"]])

    def infections(self, result: Hindsight) -> pd.DataFrame:
        """`Hindsight.infections`, with the study's own days and ids. No source means outside."""
        check_type("result", result, Hindsight)
        table = self._own(result).infections()
        source = np.where(table["source"] < 0, "", self.ids[table["source"]])
        return table.assign(user=self.ids, day=self.days[table["day"]], source=source)

    def write(self, posterior: Posterior, path: PathLike) -> None:
        """Save the table of `to_frame` as CSV: whole or not at all, and never over an input."""
        write_risks(as_path("path", path), self._own(posterior), self.ids, self.days, self.inputs)

    def write_infections(self, result: Hindsight, path: PathLike) -> None:
        """The same for the table of `infections`."""
        write_infections(as_path("path", path), self.infections(result), self.inputs)

    @property
    def _blind_to_colds(self) -> bool:
        """A line list says nothing about colds, so they are left out, and S holds S_FA too."""
        return "cases" in self.kinds and "reports" not in self.kinds

    def _setting(self, model: Model, method: Method, colds: str | None) -> tuple[Model, Floats]:
        model = for_real_people(model, method, colds)
        model = replace(model, theta=0) if self._blind_to_colds else model
        prior = model.prior(other_illness=True)
        if "cases" in self.kinds:  # or an onset on the second day would be impossible
            prior[E] = min(model.p_initial, prior[S])
            prior[S] -= prior[E]
        return model, prior

    def _with_colds(self, belief: Belief, model: Model) -> Belief:
        if self._blind_to_colds:
            usual = replace(model, p_initial=0).prior(other_illness=True)[S_FA]
            belief.probabilities[:, :, S_FA] = usual * belief.probabilities[:, :, S]
            belief.probabilities[:, :, S] *= 1 - usual
        return belief

    def _own(self, posterior: Belief) -> Belief:
        check_type("posterior", posterior, Posterior)
        if posterior.probabilities.shape[:2] != self.seen.reports.shape:
            raise InputError(f"{posterior} does not come from {self}")
        return posterior

    def __repr__(self) -> str:
        return f"<Study: {len(self.ids):,} users, days {self.days[0]} to {self.days[-1]}>"


def join(
    contacts: pd.DataFrame,
    reports: pd.DataFrame | None = None,
    tests: pd.DataFrame | None = None,
    *,
    cases: pd.DataFrame | None = None,
    adoption: float = 1.0,
    no_report: str = "healthy",
) -> Study:
    """Join the readers' tables: contacts, and any of the others. The users are everyone named.

    `no_report` is "healthy", as in the paper, or "unknown". With `adoption` below 1, users meet a
    Poisson number of non-users a day, whose mean is their mean number of contacts with users
    times (1 - adoption) / adoption.
    """
    check_number("adoption", adoption, 0.001, 1)
    check_choice("no_report", no_report, ["healthy", "unknown"])
    others = {"reports": reports, "tests": tests, "cases": cases}
    tables = {"contacts": contacts} | {k: table for k, table in others.items() if table is not None}
    if len(tables) == 1:
        raise InputError("give reports, tests or cases beside the contacts")
    notes: list[str] = []
    seen, ids, days = observe(tables, adoption, no_report, notes)
    inputs = [Path(t.attrs["path"]).resolve() for t in tables.values() if "path" in t.attrs]
    labels = day_labels(days, is_dated(contacts["day"]))
    return Study(seen, ids, labels, adoption, notes, inputs, tuple(tables))
