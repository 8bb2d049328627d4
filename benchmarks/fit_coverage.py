"""How often does the interval of `betis.fit` cover the truth? For docs/evidence.md."""

import warnings
from collections.abc import Iterator
from typing import Any

import pandas as pd

import betis
from benchmarks import markdown
from benchmarks.settings import MAIN, OTHERS, SMALL
from betis import scores

ALL_THREE = "beta, gamma, delta"


def measure(setting: str, fitted: str, method: str, seed: int) -> Iterator[dict[str, Any]]:
    """Fit one outbreak. Yields a row for each of the parameters in `fitted`, such as "beta"."""
    seen, model = (MAIN | OTHERS)[setting].observe(seed)
    with warnings.catch_warnings(action="ignore", category=betis.FitWarning):
        best = betis.fit(seen, model, fitted.split(", "), method)
    for name, (low, high) in best.intervals.items():
        true = getattr(model, name)
        yield {
            "parameter": name,
            "covered": low <= true <= high,
            "ratio": getattr(best.model, name) / true,
            "width": (high - low) / true,
        }


def coverage(runs: pd.DataFrame, *columns: str) -> str:
    """A Markdown table of the rows of `measure`, grouped by those columns."""
    groups = runs.groupby(list(columns), sort=False)
    table = {
        "Covered": groups["covered"].agg(scores.share_of),
        "Fitted / true": groups["ratio"].agg(lambda ratios: scores.plus_minus(ratios, 2)),
        "Median width / true": groups["width"].median().map("{:.2f}".format),
    }
    return markdown(pd.DataFrame(table).rename_axis([name.capitalize() for name in columns]))


def main() -> None:
    """Print three tables: beta in the main settings, beta in the others, and other fits."""
    beta = {"fitted": ["beta"], "method": ["pair"]}
    runs = betis.sweep(measure, setting=MAIN, **beta, seed=range(1, 61))
    print(coverage(runs, "setting"), end="\n\n")

    runs = betis.sweep(measure, setting=OTHERS, **beta, seed=range(1, 6))
    places = runs["setting"].str.split(",").str[0]
    print(coverage(runs.assign(setting=places + ", other settings"), "setting"), end="\n\n")

    seeds = range(1, 21)
    sweeps = [
        betis.sweep(measure, setting=SMALL, fitted=["gamma", "delta"], method=["pair"], seed=seeds),
        betis.sweep(measure, setting=SMALL, fitted=["beta"], method=["betis"], seed=seeds),
        betis.sweep(
            measure, setting=SMALL[1:], fitted=[ALL_THREE], method=["pair"], seed=seeds[:10]
        ),
    ]
    print(coverage(pd.concat(sweeps), "setting", "method", "fitted", "parameter"))


if __name__ == "__main__":
    main()
