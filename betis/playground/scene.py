"""The playground's settings, and what follows from them. A change redoes only what it affects."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar, cast

import numpy as np

from betis import scores
from betis.filters.posterior import Posterior, estimate, filter_class
from betis.model import I_A, E, I, Model
from betis.observations import Observations
from betis.support.arrays import Ints
from betis.support.checks import check_type, check_whole
from betis.world.outbreak import Outbreak, simulate
from betis.world.town import Town

T = TypeVar("T")

# The settings on which each stage depends.
OUTBREAK = ("beta", "alpha", "p_move", "seed")
SEEN = (*OUTBREAK, "adoption", "p_fa", "p_tp")
POSTERIOR = (*SEEN, "method")


class Scene:
    """Change `settings`, then read any property."""

    def __init__(
        self,
        model: Model,
        town: Town,
        days: int = 100,
        *,
        adoption: float = 0.6,
        budget: int = 100,
        seed: int = 1,
        method: str = "betis",
    ) -> None:
        check_type("model", model, Model)
        check_type("town", town, Town)
        check_whole("budget", budget)
        filter_class(method)
        self._model, self._town, self.days = model, town, days
        self._cache: dict[str, tuple[list[Any], Any]] = {}
        self.settings: dict[str, Any] = {
            **{name: getattr(model, name) for name in ("beta", "alpha", "p_fa", "p_tp")},
            **{"p_move": town.p_move, "adoption": adoption, "budget": budget, "seed": seed},
            "method": method,
        }
        self.settings |= {"day": int(self.outbreak.count(I).argmax()), "user": self.next_case(-1)}

    def cached(self, stage: str, needs: tuple[str, ...], compute: Callable[[], T]) -> T:
        """The last result of that `stage`, unless a setting that it `needs` has changed."""
        key = [self.settings[name] for name in needs]
        if stage not in self._cache or self._cache[stage][0] != key:
            self._cache[stage] = key, compute()
        return cast(T, self._cache[stage][1])

    @property
    def model(self) -> Model:
        names = ("beta", "alpha", "p_fa", "p_tp")
        return replace(self._model, **{name: self.settings[name] for name in names})

    @property
    def outbreak(self) -> Outbreak:
        town, seed = replace(self._town, p_move=self.settings["p_move"]), self.settings["seed"]
        return self.cached(
            "outbreak", OUTBREAK, lambda: simulate(self.model, town, self.days, seed)
        )

    @property
    def seen(self) -> Observations:
        adoption = self.settings["adoption"]
        return self.cached("seen", SEEN, lambda: self.outbreak.observe(adoption, model=self.model))

    @property
    def posterior(self) -> Posterior:
        method = self.settings["method"]
        return self.cached("posterior", POSTERIOR, lambda: estimate(self.seen, self.model, method))

    @property
    def found(self) -> Ints:
        """The asymptomatic users found by each day's tests, shape (days,)."""

        def test() -> Any:
            priority, budget = self.posterior.probabilities[:, :, I_A], self.settings["budget"]
            return scores.found_by_testing(priority, self.seen, self.outbreak, budget)[:, -1:].sum(
                1
            )

        return np.asarray(self.cached("found", (*POSTERIOR, "budget"), test))

    def next_case(self, after: int) -> int:
        """The next user who is infected during the outbreak; just the next user if nobody is."""
        states = self.outbreak.states[:, : self.seen.users]
        cases = np.flatnonzero((states[0] < E) & (states[-1] > E))
        if len(cases) == 0:
            return (after + 1) % self.seen.users
        return int(cases[np.searchsorted(cases, after, side="right") % len(cases)])
