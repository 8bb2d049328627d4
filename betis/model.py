r"""The hidden Markov model of Section 2: six states, how they change, and what people report.

    S <--> S_FA          S and S_FA are susceptible; S_FA has another illness with like symptoms
     \     /
        E                exposed: infected, not yet infectious
      /   \
     I     I_A           infectious, with and without symptoms
      \   /
        R                removed, and immune

The simulator and every filter take their probabilities from `Model`, and from nowhere else.
"""

from dataclasses import asdict, dataclass
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from betis.support.arrays import Bools, Floats, Ints, as_indices
from betis.support.checks import InputError, check_choice, check_probability


class State(IntEnum):
    S = 0
    S_FA = 1
    E = 2
    I = 3
    I_A = 4
    R = 5


class Report(IntEnum):
    HEALTHY = 0
    OTHER_ILLNESS = 1
    COVID = 2
    MISSING = 3


S, S_FA, E, I, I_A, R = range(6)
SUSCEPTIBLE = slice(S, S_FA + 1)
STATE_NAMES = [state.name for state in State]


def as_state(state: ArrayLike) -> Any:
    """A `State` that a caller has named, or an array of several, checked and fit for indexing."""
    if isinstance(state, str | Report):
        raise InputError(f"state must be a State, such as betis.State.I, not {state!r}")
    return as_indices("state", state, len(State))[()]  # [()] makes a single one a number


def is_infectious(states: Ints) -> Bools:
    """Where `states`, of any shape, is I or I_A."""
    return np.asarray((states == I) | (states == I_A))


@dataclass(frozen=True, repr=False)
class Model:
    """The probabilities of the model, per day. The defaults are those of Appendix B."""

    beta: float = 0.5  # an infectious contact passes the infection on
    gamma: float = 0.5  # E becomes infectious
    delta: float = 0.25  # I or I_A is removed; the other illness ends
    alpha: float = 0.1  # an infection is asymptomatic
    theta: float = 0.05  # S catches the other illness
    p_fa: float = 0.1  # the other illness is reported as COVID-19
    p_tp: float = 0.9  # I is reported as COVID-19
    p_initial: float = 0.01  # a person starts in I; alpha times as many start in I_A
    sensitivity: float = 1.0  # beyond the paper: a test of an infectious person is positive
    specificity: float = 1.0  # beyond the paper: a test of anyone else is negative
    colds: str = "susceptible"  # beyond the paper: or "anyone" can catch the other illness
    delta_cold: float | None = None  # beyond the paper: the other illness ends; None means delta

    def __post_init__(self) -> None:
        check_choice("colds", self.colds, ["susceptible", "anyone"])
        for name, value in self._values().items():
            if name != "colds":
                check_probability(name, value)
        if self.p_initial * (1 + self.alpha) > 1:
            raise InputError("p_initial * (1 + alpha), the share infected at the start, exceeds 1")

    @property
    def cold_ends(self) -> float:
        """The daily probability that the other illness ends."""
        return self.delta if self.delta_cold is None else self.delta_cold

    def prior(self, other_illness: bool = False) -> Floats:
        """The distribution of a person's state on the first day, shape (6,). Appendix B.

        In the paper nobody starts with the other illness. With `other_illness`, the susceptible
        have it at its stationary share theta / (theta + delta), as real people do.
        """
        susceptible = 1 - self.p_initial * (1 + self.alpha)
        ill = self.theta / (self.theta + self.cold_ends) if other_illness and self.theta else 0.0
        infected = [0, self.p_initial, self.p_initial * self.alpha, 0]
        return np.array([susceptible * (1 - ill), susceptible * ill, *infected])

    def transitions(self) -> Floats:
        """Pr[tomorrow's state | today's] for someone not infected today, shape (6, 6). Section 2.1.

        Rows are today's state. Infection, equation (2), comes first and takes S or S_FA to E.
        """
        gamma, delta, alpha, theta = self.gamma, self.delta, self.alpha, self.theta
        table = np.zeros((6, 6))
        table[S, [S, S_FA]] = 1 - theta, theta
        table[S_FA, [S, S_FA]] = self.cold_ends, 1 - self.cold_ends
        table[E, [E, I, I_A]] = 1 - gamma, gamma * (1 - alpha), gamma * alpha
        table[I, [I, R]] = 1 - delta, delta  # (3)
        table[I_A, [I_A, R]] = 1 - delta, delta
        table[R, R] = 1
        return table

    def report_likelihood(self) -> Floats:
        """Pr[report | state], shape (6 states, 4 reports). Section 2.2.

        A missing report says nothing, so its column is all ones.
        """
        table = np.zeros((6, 4))
        table[[S, E, I_A, R], Report.HEALTHY] = 1
        table[S_FA, [Report.OTHER_ILLNESS, Report.COVID]] = 1 - self.p_fa, self.p_fa
        table[I, [Report.OTHER_ILLNESS, Report.COVID]] = 1 - self.p_tp, self.p_tp
        table[:, Report.MISSING] = 1
        return table

    def test_likelihood(self) -> Floats:
        """Pr[result | state], shape (6 states, 2 results): negative, then positive."""
        positive = np.where(is_infectious(np.arange(6)), self.sensitivity, 1.0 - self.specificity)
        return np.column_stack([1 - positive, positive])

    def to_frame(self) -> pd.DataFrame:
        """One row per parameter."""
        return pd.Series(self._values()).rename_axis("parameter").to_frame("value")

    def __repr__(self) -> str:
        values = self._values()
        if self.sensitivity == self.specificity == 1:
            del values["sensitivity"], values["specificity"]
        texts = {name: repr(v) if name == "colds" else f"{v:g}" for name, v in values.items()}
        return f"Model({', '.join(f'{name}={text}' for name, text in texts.items())})"

    def _values(self) -> dict[str, Any]:
        """The parameters, without those about colds where they are as in the paper."""
        values = asdict(self)
        for name, as_in_paper in ("colds", "susceptible"), ("delta_cold", None):
            if values[name] == as_in_paper:
                del values[name]
        return values
