"""How good an estimate is. Here the posterior meets the truth.

A ratio whose denominator is zero, as in an outbreak without cases, is NaN: not defined.
"""

from functools import partial

import numpy as np
import pandas as pd

from betis.choosing import choose
from betis.filters.posterior import Posterior
from betis.model import I_A, I, Report
from betis.observations import Observations
from betis.support.arrays import Bools, Floats, Ints, as_array, as_mask
from betis.support.checks import InputError, check_columns, check_number, check_type, check_whole
from betis.world.outbreak import Outbreak


def ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else float("nan")


def true_states(outbreak: Outbreak, view: Observations | Posterior) -> Ints:
    """The true states, (days, users), of the users in observations or a posterior of `outbreak`."""
    check_type("outbreak", outbreak, Outbreak)
    if not isinstance(view, Observations | Posterior):
        raise InputError(f"expected Observations or a Posterior, not {type(view).__name__}")
    days, users = (view.reports if isinstance(view, Observations) else view.probabilities).shape[:2]
    if days != len(outbreak.states) or users > len(outbreak.ids):
        raise InputError(f"{users:,} users over {days} days cannot come from {outbreak}")
    return outbreak.states[:, :users]


def _counts(posterior: Posterior, outbreak: Outbreak, state: int) -> tuple[Floats, Ints]:
    """The estimated and the true number of people in `state`, each (days,)."""
    check_type("posterior", posterior, Posterior)
    true_states(outbreak, posterior)
    return posterior.population_estimate(state, len(outbreak.ids)), outbreak.count(state)


def _masks(flagged: Bools, actual: Bools) -> tuple[Bools, Bools]:
    actual = as_mask("actual", actual)
    return as_mask("flagged", flagged, actual.shape), actual


def estimated_over_true(posterior: Posterior, outbreak: Outbreak, state: int) -> float:
    """The population estimate over the true count, each summed over the days."""
    estimated, true = _counts(posterior, outbreak, state)
    return ratio(estimated.sum(), true.sum())


def error(estimate: Posterior | Floats, outbreak: Outbreak, state: int) -> float:
    """The daily distance from the true count, as a share of it. From a posterior, or counts."""
    check_type("outbreak", outbreak, Outbreak)
    true = outbreak.count(state)
    counts = _counts(estimate, outbreak, state)[0] if isinstance(estimate, Posterior) else estimate
    if np.shape(counts) != true.shape:
        raise InputError(f"estimate must have shape {true.shape}, not {np.shape(counts)}")
    return ratio(np.abs(counts - true).sum(), true.sum())


def days_above(posterior: Posterior, outbreak: Outbreak, state: int) -> float:
    """The share of days on which the population estimate is at or above the true count."""
    estimated, true = _counts(posterior, outbreak, state)
    return float(np.mean(estimated >= true - 1e-9))


def positives(flagged: Bools, actual: Bools) -> pd.DataFrame:
    """Per day: actual cases, true positives and false positives. Both are (days, users)."""
    flagged, actual = _masks(flagged, actual)
    if actual.ndim != 2:
        raise InputError(f"flagged and actual must have shape (days, users), not {actual.shape}")
    masks = {"actual": actual, "true": flagged & actual, "false": flagged & ~actual}
    counts = {name: np.count_nonzero(mask, axis=1) for name, mask in masks.items()}
    return pd.DataFrame(counts).rename_axis("day")


def recall_precision(flagged: Bools, actual: Bools) -> dict[str, float]:
    """The share of cases that are flagged, and the share of flags that are cases."""
    flagged, actual = _masks(flagged, actual)
    hits = (flagged & actual).sum()
    return {"recall": ratio(hits, actual.sum()), "precision": ratio(hits, flagged.sum())}


def _testable(seen: Observations, outbreak: Outbreak) -> Bools:
    """Who may be in I_A, (days, users): those without symptoms, or with colds for anyone, all."""
    check_type("seen", seen, Observations)
    true_states(outbreak, seen)
    return np.asarray((seen.reports == Report.HEALTHY) | (outbreak.colds is not None))


def found_by_testing(priority: Floats, seen: Observations, outbreak: Outbreak, budget: int) -> Ints:
    """Section 3.2: test the users without symptoms who have the highest `priority` (days, users).

    Entry [k, n - 1] of the result, shape (days, budget), is the number of I_A users that n tests
    find on day k. Results don't feed back, so a user can be found on several days. If anyone
    can have a cold, symptoms no longer rule out I_A, and all users can be tested.
    """
    check_whole("budget", budget)
    testable, truth = _testable(seen, outbreak), true_states(outbreak, seen)
    priority = as_array("priority", priority, truth.shape)
    hits = np.zeros((seen.days, budget), dtype=int)
    for day in range(seen.days):
        tested = choose(priority[day], budget, testable[day], seed=outbreak.seed, day=day)
        hits[day, : len(tested)] = truth[day, tested] == I_A
    return hits.cumsum(axis=1)


def found_at_random(seen: Observations, outbreak: Outbreak, budget: int) -> Floats:
    """The expected number of I_A users among `budget` drawn by lot from those users, (days,)."""
    check_number("budget", budget)
    testable = np.count_nonzero(_testable(seen, outbreak), axis=1)
    chance = np.minimum(budget / np.maximum(testable, 1), 1)
    return np.asarray(chance * asymptomatic_users(seen, outbreak))


def asymptomatic_users(seen: Observations, outbreak: Outbreak) -> Ints:
    """The number of users in I_A, shape (days,)."""
    return np.asarray(np.count_nonzero(true_states(outbreak, seen) == I_A, axis=1))


def share_found(
    posterior: Posterior | Floats, seen: Observations, outbreak: Outbreak, budget: int
) -> float:
    """The share of I_A users among the `budget` with the highest Pr[I_A], pooled over the days.

    In place of a `posterior`, any priority (days, users) will do.
    """
    priority = posterior.probabilities[:, :, I_A] if isinstance(posterior, Posterior) else posterior
    found = found_by_testing(priority, seen, outbreak, budget)
    return ratio(found[:, -1:].sum(), asymptomatic_users(seen, outbreak).sum())


def log_loss(posterior: Posterior, outbreak: Outbreak) -> float:
    """Minus the natural log of the probability of the true state, per user and day."""
    check_type("posterior", posterior, Posterior)
    truth = true_states(outbreak, posterior)[:, :, None]
    given = np.take_along_axis(posterior.probabilities, truth, axis=2)
    return float(-np.log(np.maximum(given, 1e-300)).mean())


def summary(
    posterior: Posterior, seen: Observations, outbreak: Outbreak, budget: int = 100
) -> dict[str, float]:
    """The measures by which the workbook compares filters. Recall and precision are for I."""
    return {
        "estimated / true I": estimated_over_true(posterior, outbreak, I),
        "estimated / true I_a": estimated_over_true(posterior, outbreak, I_A),
        "share of I_a found": share_found(posterior, seen, outbreak, budget),
        "log loss": log_loss(posterior, outbreak),
        **recall_precision(posterior.most_likely() == I, true_states(outbreak, seen) == I),
    }


def interval(values: pd.Series) -> tuple[float, float]:
    """The mean over seeds, and half the width of its 95% Student-t interval. NaN is skipped."""
    from scipy.special import stdtrit  # slow to import

    values = pd.Series(values)
    known = as_array(f"the values of {values.name or 'a measure'}", values.dropna()).astype(float)
    if len(known) < 2:
        return ratio(known.sum(), len(known)), float("nan")
    error = known.std(ddof=1) / np.sqrt(len(known))
    return float(known.mean()), float(stdtrit(len(known) - 1, 0.975) * error)


def plus_minus(values: pd.Series, digits: int = 3) -> str:
    """`interval` as text."""
    check_whole("digits", digits)
    mean, half = interval(values)
    if np.isnan(mean):
        return "not defined"
    return f"{mean:,.{digits}f}" + ("" if np.isnan(half) else f" ± {half:,.{digits}f}")


def binomial_interval(outcomes: pd.Series) -> tuple[float, float]:
    """The 95% interval of the share of `outcomes` that are true. Clopper and Pearson's."""
    from scipy.special import betaincinv  # slow to import

    known = as_mask("outcomes", pd.Series(outcomes).dropna())
    yes, no = int(known.sum()), int((~known).sum())
    low = betaincinv(yes, no + 1, 0.025) if yes else 0
    return float(low), float(betaincinv(yes + 1, no, 0.975) if no else 1)


def share_of(outcomes: pd.Series) -> str:
    """Outcomes that are true or false as text, such as "19 of 20 (75% to 100%)"."""
    low, high = binomial_interval(outcomes)
    known = pd.Series(outcomes).dropna()
    return f"{known.sum():.0f} of {len(known)} ({low:.0%} to {high:.0%})"


def first_above(values: pd.Series, limit: float | pd.Series) -> str:
    """In words: the first label of `values`, a share, at which they exceed the `limit`."""
    check_type("values", values, pd.Series)
    excess = (values - limit).dropna()
    if excess.empty:
        return "not defined, for lack of cases"
    beyond = excess.index[excess > 0]
    return f"first at {beyond[0]:.0%}" if len(beyond) else f"never, up to {excess.index[-1]:.0%}"


def crossing(values: pd.Series, limit: float | pd.Series) -> str:
    """As `first_above`, but where the straight lines between the points cross."""
    words, excess = first_above(values, limit), (values - limit).dropna()
    after = int(np.argmax(excess > 0)) if len(excess) else 0
    if after == 0:
        return words.replace("first at", "already at")
    near = excess.iloc[after - 1 : after + 1]
    return f"at about {np.interp(0, near, near.index):.0%}"


def over_seeds(runs: pd.DataFrame, by: str | list[str], digits: int = 3) -> pd.DataFrame:
    """A sweep as a table of mean ± 95% interval, with a row per value of the columns `by`."""
    check_columns("runs", runs, "seed")
    check_columns("runs", runs.iloc[:0].reset_index(allow_duplicates=True), *np.atleast_1d(by))
    groups = runs.drop(columns="seed").groupby(by, sort=False, observed=True, dropna=False)
    # With `agg(plus_minus, digits=digits)`, pandas before 3.1 would pool all the columns.
    return pd.DataFrame(groups.agg(partial(plus_minus, digits=digits)))
