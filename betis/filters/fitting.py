"""Beyond the paper: fit parameters to observations alone.

Before each day's reports arrive, the filter gives them a probability. The sum of the logs is the
one-step predictive likelihood, and the fit maximises it. It searches the logit, log(p / (1 - p)),
so that a beta of 0.002 is found as precisely as one of 0.5.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betis.filters.base import ImpossibleReportWarning
from betis.filters.posterior import Method, estimate
from betis.model import Model, Report
from betis.observations import Observations
from betis.support.arrays import Floats
from betis.support.checks import InputError, check_choice, check_type

FITTABLE = ("beta", "gamma", "delta", "alpha", "theta", "p_fa", "p_tp", "delta_cold")
# Logits of 1e-6 and 0.999. At 0 or 1, awkward reports would be left out as impossible, for free.
LOW, HIGH = -13.8, 6.9

Loss = Callable[[Floats], float]  # from logits to minus the log likelihood


class FitWarning(UserWarning):
    """The data do not decide a parameter."""


@dataclass(frozen=True)
class Fit:
    """`intervals` has each parameter's 95% likelihood interval. It allows for chance, but not for
    a wrong model or a filter's bias. `doubts` repeats what the fit warned of."""

    model: Model
    log_likelihood: float
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict, compare=False)
    doubts: tuple[str, ...] = ()


def fit(
    seen: Observations,
    model: Model,
    parameters: str | Sequence[str] = ("beta",),
    method: Method = "pair",
    prior: ArrayLike | None = None,
    *,
    p_outside: float = 0.0,
) -> Fit:
    """`model` with the named `parameters` set to the values that predict `seen` best."""
    from scipy.special import expit, logit  # slow to import

    check_type("model", model, Model)
    check_type("parameters", parameters, Iterable)
    names = [parameters] if isinstance(parameters, str) else list(parameters)
    for name in names:
        check_choice("a parameter to fit", name, FITTABLE)
    if not names or len(set(names)) < len(names):
        raise InputError("name each parameter to fit once")

    def changed(logits: Floats) -> Model:
        return replace(model, **dict(zip(names, expit(logits).tolist(), strict=True)))

    @cache
    def log_likelihood(model: Model) -> float:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ImpossibleReportWarning)
            return estimate(seen, model, method, prior, p_outside=p_outside).log_likelihood

    def loss(logits: Floats) -> float:
        return -log_likelihood(changed(logits))

    start = [model.cold_ends if name == "delta_cold" else getattr(model, name) for name in names]
    best, converged = search(loss, logit(np.clip(start, 0.001, 0.9)))
    ends = np.array([interval(loss, best, n, way) for n, way in enumerate(ridges(loss, best))])
    doubts = [
        *doubts_about(seen, names, best, ends),
        *["the fit did not converge"] * (not converged),
    ]
    for doubt in doubts:
        warnings.warn(doubt, FitWarning, stacklevel=2)
    intervals = dict(zip(names, map(tuple, expit(ends).tolist()), strict=True))
    return Fit(changed(best), -loss(best), intervals, tuple(doubts))


def search(loss: Loss, start: Floats) -> tuple[Floats, bool]:
    """The best logits. No gradients: the pair filter's choice of forest makes `loss` rough."""
    from scipy.optimize import minimize, minimize_scalar

    if len(start) == 1:
        line = minimize_scalar(
            lambda x: loss(np.array([x])), bounds=(LOW, HIGH), options={"xatol": 0.01}
        )
        return np.array([line.x]), bool(line.success)
    simplex = start + np.vstack([np.zeros(len(start)), -np.eye(len(start))])
    options: Any = {"xatol": 0.01, "fatol": 0.1, "initial_simplex": simplex}
    bounds = [(LOW, HIGH)] * len(start)
    result = minimize(loss, start, method="Nelder-Mead", bounds=bounds, options=options)
    return result.x, bool(result.success)


def ridges(loss: Loss, best: Floats) -> Floats:
    """Row n: how the best values of all parameters shift when the nth is raised by one."""
    steps = 0.1 * np.eye(len(best))
    if len(best) > 1:
        curvature = [
            [
                loss(best + a + b) + loss(best - a - b) - loss(best + a - b) - loss(best - a + b)
                for a in steps
            ]
            for b in steps
        ]
        if np.linalg.eigvalsh(curvature).min() > 1e-6:
            covariance = np.linalg.inv(curvature)
            return np.asarray(covariance / covariance.diagonal()[:, None])
    return np.eye(len(best))


def interval(loss: Loss, best: Floats, n: int, ridge: Floats) -> list[float]:
    """The nth logit either side of its best, where the log likelihood has fallen by 1.96² / 2.

    Near the top, roughness would decide. So each side is a parabola through a point further down.
    """
    ends = []
    for room in LOW - best[n], HIGH - best[n]:
        step = np.sign(room) * min(0.2, abs(room))
        for _ in range(8):
            fall = loss(np.clip(best + step * ridge, LOW, HIGH)) - loss(best)
            deviations = np.sqrt(2 * max(fall, 0.1))
            reach = abs(step) / deviations  # per standard deviation
            if 3 < deviations < 7 or (step == room and deviations <= 3):
                break
            step = np.sign(room) * min(4.5 * reach, abs(room))
        ends.append(best[n] + np.sign(room) * min(1.96 * reach, abs(room)))
    return ends


def doubts_about(seen: Observations, names: list[str], best: Floats, ends: Floats) -> Iterator[str]:
    if not (seen.reports == Report.HEALTHY).any() and seen.tests[:, 2].all():
        yield (
            f"these data cannot fix {', '.join(names)}: they hold no healthy report and no "
            "negative test, so nothing counts against infection"
        )
        return
    for name, value, (low, high) in zip(names, best, ends, strict=True):
        if high - low > 2:  # the odds could be seven times as high or as low
            yield f"the likelihood of {name} is flat: there are too few cases to tell"
        if min(value - LOW, HIGH - value) < 1:
            yield f"the best {name} lies at the edge, near {int(value > 0)}: the model may not fit"
