"""95% intervals from resampling whole households, whose members are not independent."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.ranking import auc

RESAMPLES = 1000


def resampled(rows: pd.DataFrame, statistic: Callable[[pd.DataFrame], float]) -> np.ndarray:
    """The `statistic` of each of `RESAMPLES` draws from the households in `rows`.

    The same rows always give the same draws, so two results can be subtracted draw by draw.
    """
    households = list(rows.groupby("household").indices.values())
    rng = np.random.default_rng(1)
    values = []
    for _ in range(RESAMPLES):
        drawn = rng.integers(len(households), size=len(households))
        positions = np.concatenate([households[household] for household in drawn])
        values.append(statistic(rows.take(positions).reset_index(drop=True)))
    return np.array(values)


def as_text(value: float, draws: np.ndarray) -> str:
    """A `value` with the middle 95% of its resampled `draws`, as in "0.71 [0.66, 0.75]"."""
    low, high = np.percentile(draws, [2.5, 97.5])
    return f"{value:z.2f} [{low:z.2f}, {high:z.2f}]"


def mean_of(column: str, rows: pd.DataFrame) -> float:
    """The mean of that `column`."""
    return float(rows[column].mean())


def auc_of(column: str, rows: pd.DataFrame) -> float:
    """How well that `column` ranks the rows in which is_case is true."""
    return auc(rows[column], rows["is_case"])


def mean_with_interval(column: str, rows: pd.DataFrame) -> str:
    """The mean of that `column` with its interval, as text."""
    draws = resampled(rows[["household", column]], partial(mean_of, column))
    return as_text(mean_of(column, rows), draws)


def auc_with_interval(column: str, rows: pd.DataFrame) -> str:
    """The AUC of that `column` with its interval, as text."""
    draws = resampled(rows[["household", "is_case", column]], partial(auc_of, column))
    return as_text(auc_of(column, rows), draws)


def compare(
    rows: pd.DataFrame,
    score: Callable[[str, pd.DataFrame], float],
    name: str,
    methods: list[str],
    rules: list[str],
) -> pd.DataFrame:
    """A table of each method's and each rule's score, and of its lead over the best rule.

    Args:
        rows: What is scored, with the column household and one for each method and rule.
        score: From a column's name and some rows to a number, as `mean_of` and `auc_of` are.
        name: The heading of the scores.
        methods: The columns that come from betis.
        rules: The columns that come from simple rules.
    """
    values = {column: score(column, rows) for column in methods + rules}
    draws = {column: resampled(rows, partial(score, column)) for column in values}
    best = max(rules, key=values.get)
    table = []
    for column, value in values.items():
        lead = as_text(value - values[best], draws[column] - draws[best])
        table.append(
            {
                "Method": column,
                name: as_text(value, draws[column]),
                "Minus the best rule": "" if column == best else lead,
            }
        )
    return pd.DataFrame(table).set_index("Method")
