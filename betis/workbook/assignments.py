"""The checks of notebook 15. Each runs a student's function, and says what is wrong with it."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np

from betis.baselines import rogan_gladen
from betis.filters.hindsight import hindsight
from betis.filters.posterior import estimate
from betis.model import Model, Report, State
from betis.observations import Observations
from betis.policies.loop import intervene
from betis.world.town import Town

Answer = Callable[..., Any]
MODEL = Model()


class Wrong(Exception):
    """What is wrong with an answer."""


def check(judge: Callable[[Answer], None]) -> Callable[[Answer], None]:
    @wraps(judge)
    def speak(answer: Answer) -> None:
        def attempt(*arguments: Any) -> Any:
            if (result := answer(*arguments)) is None or result is ...:
                raise Wrong("the function returns nothing so far.")
            return result

        try:
            judge(attempt)
        except Wrong as fault:
            print(f"Not yet: {fault}")
        else:
            print("Right.")

    return speak


def compare(result: Any, right: Any, mistakes: dict[str, Any]) -> None:
    """`mistakes` holds what each usual one would give, under the words that explain it."""
    if np.shape(result) != np.shape(right):
        raise Wrong(f"the result should have shape {np.shape(right)}, not {np.shape(result)}.")
    if not np.allclose(result, right, atol=1e-6):
        known = [
            words for words, value in mistakes.items() if np.allclose(result, value, atol=1e-6)
        ]
        raise Wrong([*known, f"expected {np.round(right, 4)}, but got {np.round(result, 4)}."][0])


@check
def check_update(update: Answer) -> None:
    belief, likelihood = np.array([0.5, 0.2, 0.1, 0.1, 0.05, 0.05]), MODEL.report_likelihood()[:, 2]
    product = belief * likelihood
    mistakes = {
        "the six numbers must sum to one; divide by the evidence.": product,
        "the belief is left out, but a rare state needs stronger evidence.": likelihood,
    }
    compare(update(belief.copy(), likelihood.copy()), product / product.sum(), mistakes)


@check
def check_escape(escape: Answer) -> None:
    risks, beta, epsilon = np.array([0.9, 0.3, 0.1]), 0.4, 0.05
    right = np.prod(1 - beta * risks) * (1 - epsilon)
    mistakes = {
        "that is the chance of being infected, not of escape.": 1 - right,
        "the non-users are left out; they must be escaped too.": right / (1 - epsilon),
        "chances of escape multiply; risks don't add up.": (1 - beta * risks.sum()) * (1 - epsilon),
        "the mean of a power is not the power of the mean.": (1 - beta) ** risks.sum()
        * (1 - epsilon),
    }
    compare(escape(risks, beta, epsilon), right, mistakes)


@check
def check_baseline(share_ill: Answer) -> None:
    for counts in [70, 11, 19], [80, 20, 0]:
        reports, (_, other, covid) = np.repeat([0, 1, 2], counts), np.array(counts) / 100
        right = rogan_gladen(Observations([[]], [reports]), MODEL, 1)[State.I][0]
        mistakes = {
            "that takes the reports at their word.": covid,
            "only users with symptoms can raise a false alarm.": (covid - MODEL.p_fa) / 0.8,
            "a share cannot be negative; clip it at 0.": (covid - MODEL.p_fa * (covid + other))
            / 0.8,
        }
        compare(share_ill(reports, MODEL.p_fa, MODEL.p_tp), right, mistakes)


@check
def check_policy(policy: Answer) -> None:
    def watched(today: Any) -> Any:
        priority, covid = policy(today), today.reports == Report.COVID
        if np.shape(priority) != covid.shape:
            raise Wrong(f"give one priority per user, shape {covid.shape}.")
        priority, met = np.asarray(priority, dtype=float), today.contacts_with(today.confirmed) > 0
        group = 2 * covid + met
        for lower, upper in zip(found := np.unique(group), found[1:], strict=False):
            if priority[group == lower].max() >= priority[group == upper].min():
                if lower // 2 < upper // 2:
                    raise Wrong("every report of COVID-19 must come before any contact.")
                raise Wrong("yesterday's contacts of confirmed cases must come before the rest.")
        return priority

    intervene(Model(p_initial=0.1), Town(500, 0.06), watched, budget=20, days=10, compliance=0)


@check
def check_smoother(smooth: Answer) -> None:
    reports, transitions = np.array([0, 0, 0, 2, 1, 2, 0]), MODEL.transitions()
    transitions[:2] = 0.95 * transitions[:2] + 0.05 * np.eye(6)[State.E]
    seen = Observations([[]] * len(reports), reports[:, None])
    right = hindsight(seen, MODEL, sweeps=1, p_outside=0.05).probabilities[:, 0]
    filtered = estimate(seen, MODEL, p_outside=0.05).probabilities[:, 0]
    result = smooth(filtered.copy(), transitions, MODEL.report_likelihood().T[reports])
    if np.shape(result) == right.shape and not np.allclose(np.sum(result, axis=1), 1):
        raise Wrong("each day's six numbers must sum to one.")
    compare(result, right, {"that is the filter; later reports have changed nothing.": filtered})
