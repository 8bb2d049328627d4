"""Beyond the paper: fit parameters to observations alone.

Before each day's reports arrive, the filter gives them a probability. The sum of the logs is the
one-step predictive likelihood, and the fit maximises it.
"""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from betis.filters.base import ImpossibleReportWarning
from betis.filters.posterior import Method, estimate
from betis.model import Model
from betis.observations import Observations
from betis.support.arrays import Floats
from betis.support.checks import InputError, check_choice, check_type

FITTABLE = ("beta", "gamma", "delta", "alpha", "theta", "p_fa", "p_tp")
# At 0 or 1 awkward reports become impossible and are left out, which would reward those values.
BOUNDS = (0.001, 0.999)


@dataclass(frozen=True)
class Fit:
    model: Model
    log_likelihood: float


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
    from scipy.optimize import minimize, minimize_scalar  # slow to import

    check_type("model", model, Model)
    check_type("parameters", parameters, Iterable)
    names = [parameters] if isinstance(parameters, str) else list(parameters)
    for name in names:
        check_choice("a parameter to fit", name, FITTABLE)
    if not names or len(set(names)) < len(names):
        raise InputError("name each parameter to fit once")

    def changed(values: Floats) -> Model:
        return replace(model, **{n: float(v) for n, v in zip(names, values, strict=True)})

    def loss(values: Floats) -> float:
        return -estimate(seen, changed(values), method, prior, p_outside=p_outside).log_likelihood

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ImpossibleReportWarning)
        if len(names) == 1:
            best = minimize_scalar(
                lambda x: loss(np.array([x])), bounds=BOUNDS, options={"xatol": 0.003}
            )
            return Fit(changed(np.array([best.x])), -float(best.fun))
        # No gradients: the pair filter's choice of forest makes its likelihood slightly rough.
        result = minimize(
            loss,
            np.clip([getattr(model, name) for name in names], 0.02, 0.9),
            method="Nelder-Mead",
            bounds=[BOUNDS] * len(names),
            options={"xatol": 0.003, "fatol": 0.1},
        )
    if not result.success:
        warnings.warn(f"The fit did not converge: {result.message}", stacklevel=2)
    return Fit(changed(result.x), -float(result.fun))
