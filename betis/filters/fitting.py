"""Beyond the paper: fit parameters to observations alone.

Before each day's reports arrive, the filter gives them a probability. The sum of the logs is the
one-step predictive likelihood. The fit finds its highest peak, and the peak's width gives an
interval. As in peaks.py, a parameter is handled as its logit.
"""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betis.filters.base import ImpossibleReportWarning
from betis.filters.pair import PairFilter
from betis.filters.peaks import MAX_LOGIT, MIN_LOGIT, Loss, Peak, find_peaks
from betis.filters.posterior import Method, estimate, filter_class
from betis.model import Model, Report
from betis.observations import Observations
from betis.support.arrays import Floats
from betis.support.checks import InputError, check_choice, check_type

FITTABLE = ("beta", "gamma", "delta", "alpha", "theta", "p_fa", "p_tp", "delta_cold")
BIAS_ALLOWANCE = 0.25  # for the pair filter's beta; docs/evidence.md says how it was chosen
ABOUT_AS_HIGH = 3.0  # a peak whose log likelihood is this near the best is a rival to it


class FitWarning(UserWarning):
    """The data do not decide a parameter, or the model does not fit the data."""


@dataclass(frozen=True)
class Fit:
    """The result of `fit`.

    Attributes:
        model: The model with the best values.
        log_likelihood: The filter's log likelihood under that model.
        intervals: The low and the high end for each fitted parameter. For beta with the pair
            filter this is a 95% interval, which allows for chance and for the filter's bias.
            All others allow for chance alone, and can miss far more often than 1 time in 20.
            None allows for a wrong model.
        doubts: What the fit warned of.
    """

    model: Model
    log_likelihood: float
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict, compare=False)
    doubts: tuple[str, ...] = ()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Load a pickle. Those of the first release hold no intervals."""
        vars(self).update({"intervals": {}} | state)


def fit(
    seen: Observations,
    model: Model,
    parameters: str | Sequence[str] = ("beta",),
    method: Method = "pair",
    prior: ArrayLike | None = None,
    *,
    p_outside: float = 0.0,
) -> Fit:
    """Find the values of some parameters under which the filter predicts `seen` best.

    A `FitWarning` says if the likelihood is flat, is highest at a bound, or has a second peak
    that is about as high.

    Args:
        seen: The observations.
        model: Gives all other parameters, and a place to start.
        parameters: One or more of beta, gamma, delta, alpha, theta, p_fa, p_tp and delta_cold.
        method: The filter, as for `estimate`. If the same people meet day after day, BETIS
            predicts too many infections, and so fits far too low a beta.
        prior: As for `estimate`.
        p_outside: As for `estimate`.

    Returns:
        The best model, with an interval for each fitted parameter.
    """
    from scipy.special import expit  # slow to import

    check_type("model", model, Model)
    names = names_to_fit(parameters)

    def model_at(logits: Floats) -> Model:
        """The model whose fitted parameters have these logits."""
        values = expit(logits).tolist()
        return replace(model, **dict(zip(names, values, strict=True)))

    @cache
    def log_likelihood(tried: Model) -> float:
        """Run the filter with that model."""
        with warnings.catch_warnings(action="ignore", category=ImpossibleReportWarning):
            return estimate(seen, tried, method, prior, p_outside=p_outside).log_likelihood

    def loss(logits: Floats) -> float:
        """Minus the log likelihood at these logits."""
        return -log_likelihood(model_at(logits))

    peaks = find_peaks(loss, starting_logits(model, names))
    best = peaks[0].logits
    ends = chance_intervals(loss, best)  # as logits, and without the allowance for bias

    doubts = [
        *doubts_about_values(seen, names, best, ends),
        *doubts_about_peaks(loss, names, peaks, ends),
    ]
    for doubt in doubts:
        warnings.warn(doubt, FitWarning, stacklevel=2)

    fitted = model_at(best)
    intervals = {}
    for name, (low, high) in zip(names, expit(ends).tolist(), strict=True):
        intervals[name] = (low, high)
        if allows_for_bias(name, method):
            intervals[name] = widened_for_bias(fitted.beta, low, high)
    return Fit(fitted, log_likelihood(fitted), intervals, tuple(doubts))


def names_to_fit(parameters: str | Sequence[str]) -> list[str]:
    """One parameter's name or several, checked, as a list."""
    check_type("parameters", parameters, Iterable)
    names = [parameters] if isinstance(parameters, str) else list(parameters)
    for name in names:
        check_choice("a parameter to fit", name, FITTABLE)
    if not names or len(set(names)) < len(names):
        raise InputError("name each parameter to fit once")
    return names


def starting_logits(model: Model, names: list[str]) -> Floats:
    """The logits of the model's values of the named parameters, kept well away from 0 and 1."""
    from scipy.special import logit

    # `delta_cold` may be None, which means delta. `cold_ends` is the number in either case.
    values = [model.cold_ends if name == "delta_cold" else getattr(model, name) for name in names]
    return np.asarray(logit(np.clip(values, 0.001, 0.9)))


def chance_intervals(loss: Loss, best: Floats) -> Floats:
    """Each parameter's low and high logit, (parameters, 2), around the peak `best`.

    `loss` takes the parameters' logits to minus the log likelihood. An interval ends where that
    has risen by 1.96² / 2 while the other parameters adjust, which allows for chance alone.
    """
    ends = []
    for centre, ridge in zip(best, ridges(loss, best), strict=True):
        below = distance_to_end(loss, best, -ridge, centre - MIN_LOGIT)
        above = distance_to_end(loss, best, ridge, MAX_LOGIT - centre)
        ends.append([centre - below, centre + above])
    return np.array(ends)


def ridges(loss: Loss, best: Floats) -> Floats:
    """For each parameter, the direction from the peak `best` in which the others make up for it.

    Row n of the result, (parameters, parameters), says how the best values of all logits shift
    when the nth is raised by one. That follows from the curvature of `loss`. Where the peak does
    not curve down in every direction, the others stay as they are.
    """
    alone = np.eye(len(best))
    if len(best) == 1:
        return alone
    curvature = np.empty_like(alone)  # up to a factor, which cancels below
    for row, column in np.ndindex(curvature.shape):
        together = 0.1 * (alone[row] + alone[column])
        opposed = 0.1 * (alone[row] - alone[column])
        curvature[row, column] = (loss(best + together) + loss(best - together)) - (
            loss(best + opposed) + loss(best - opposed)
        )
    if np.linalg.eigvalsh(curvature).min() <= 1e-6:
        return alone
    covariance = np.linalg.inv(curvature)
    return np.asarray(covariance / covariance.diagonal()[:, None])


def distance_to_end(loss: Loss, best: Floats, direction: Floats, room: float) -> float:
    """How far 1.96 standard deviations reach from the peak `best` in `direction`, up to `room`.

    Near the top, the likelihood's roughness would decide. So this looks for a point 3 to 7
    standard deviations away, and takes the peak to be a parabola through that point.
    """
    step = min(0.2, room)
    for _ in range(8):
        fall = loss(np.clip(best + step * direction, MIN_LOGIT, MAX_LOGIT)) - loss(best)
        deviations = np.sqrt(2 * max(fall, 0.1))
        one_deviation = step / deviations
        out_of_room = step == room and deviations <= 3
        if 3 < deviations < 7 or out_of_room:
            break
        step = min(4.5 * one_deviation, room)
    return float(min(1.96 * one_deviation, room))


def allows_for_bias(name: str, method: Method) -> bool:
    """Whether that parameter's interval allows for that filter's bias, and so covers 95%."""
    return name == "beta" and issubclass(filter_class(method), PairFilter)


def widened_for_bias(beta: float, low: float, high: float) -> tuple[float, float]:
    """The interval from `low` to `high` around `beta`, widened by `BIAS_ALLOWANCE`.

    Chance and bias add as independent errors do, by their squares. They are added on the scale
    of the log of the rate of infection, -log(1 - beta). For a small beta the allowance is thus a
    share of beta, and for a large one the interval stays below 1.
    """
    centre, *ends = np.log(-np.log1p(-np.array([beta, low, high])))
    below, above = np.hypot(np.array(ends) - centre, BIAS_ALLOWANCE)
    rates = np.exp([centre - below, centre + above])
    wide_low, wide_high = (-np.expm1(-rates)).tolist()
    return wide_low, wide_high


def doubts_about_values(
    seen: Observations, names: list[str], best: Floats, ends: Floats
) -> Iterator[str]:
    """Sentences on the parameters that the data do not decide.

    `best` holds the fitted values of `names` as logits, log(p / (1 - p)), shape (parameters,).
    `ends` holds the logits of the two ends of their intervals, (parameters, 2).
    """
    has_healthy_report = (seen.reports == Report.HEALTHY).any()
    _, _, test_results = seen.tests.T
    has_negative_test = (test_results == 0).any()
    if not has_healthy_report and not has_negative_test:
        yield (
            f"these data cannot fix {', '.join(names)}: they hold no healthy report and no "
            "negative test, so nothing counts against infection"
        )
        return
    for name, logit, (low, high) in zip(names, best, ends, strict=True):
        if high - low > 2:  # the odds could be seven times as high or as low
            yield f"the likelihood of {name} is flat: there are too few cases to tell"
        if min(logit - MIN_LOGIT, MAX_LOGIT - logit) < 1:
            edge = 1 if logit > 0 else 0
            yield f"the best {name} lies at the edge, near {edge}: the model may not fit"


def doubts_about_peaks(
    loss: Loss, names: list[str], peaks: list[Peak], ends: Floats
) -> Iterator[str]:
    """Sentences that warn if the search did not converge, or if it found a second peak.

    `peaks` are the likelihood's peaks over the parameters `names`, the highest first. `loss` is
    minus the log likelihood, so a high peak has a low loss. A second peak counts if it is about as
    high as the first, and lies outside the first's intervals. `ends` holds the low and the high
    end of each interval as logits, log(p / (1 - p)), shape (parameters, 2).
    """
    from scipy.special import expit

    best, *others = peaks
    if not best.converged:
        yield "the fit did not converge"
    for other in others:
        is_outside = (other.logits < ends[:, 0]) | (other.logits > ends[:, 1])
        if is_outside.any() and loss(other.logits) - loss(best.logits) < ABOUT_AS_HIGH:
            values = zip(names, expit(other.logits), strict=True)
            place = ", ".join(f"{name} = {value:.3g}" for name, value in values)
            yield (
                f"the likelihood has a second peak about as high, at {place}: "
                "the data do not tell the two apart"
            )
            return
