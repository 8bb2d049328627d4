"""How often does `betis.check_model` warn, with a right and a wrong model? For docs/evidence.md."""

import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

import betis
from benchmarks import markdown
from benchmarks.settings import MAIN, OTHERS, SMALL, VILLAGE, households_found_through_a_case

FILTERS = {"betis": "BETIS", "pair": "Pair filter"}
SEEDS = range(1, 41)

Rows = Iterator[dict[str, Any]]


def both_filters(case: str, seen: betis.Observations | betis.Study, model: betis.Model) -> Rows:
    """A row for each filter, which says whether the check warns of that model on those data."""
    for method, name in FILTERS.items():
        with warnings.catch_warnings(action="ignore"):
            if isinstance(seen, betis.Study):
                posterior = seen.estimate(model, method)
                adoption = seen.adoption
            else:
                posterior = betis.estimate(seen, model, method)
                adoption = 1 if len(seen.nonuser_contacts) == 1 else None
            warned = betis.check_model(posterior, model, adoption=adoption)["parted"].any()
        yield {"Case": case, "filter": name, "warned": warned}


def right_model(setting: str, seed: int) -> Rows:
    """Check the true model on one outbreak. The settings beyond the main ones share one case."""
    seen, model = (MAIN | OTHERS)[setting].observe(seed)
    case = setting if setting in MAIN else f"The {len(OTHERS)} other settings"
    yield from both_filters(case, seen, model)


def village_as_study(seed: int) -> Rows:
    """Check the true disease on the example's files, with all that a `Study` assumes by default."""
    with tempfile.TemporaryDirectory() as folder:
        betis.write_example(folder, VILLAGE, seed=seed)
        study = betis.join(
            betis.read_contacts(Path(folder, "contacts.csv"), min_minutes=15),
            betis.read_reports(Path(folder, "reports.csv")),
            betis.read_tests(Path(folder, "tests.csv")),
        )
    yield from both_filters("Village of 1,000, read from its files as a `Study`", study, VILLAGE)


def after_a_fit(setting: str, seed: int) -> Rows:
    """Check the model on one outbreak after fitting its beta."""
    seen, model = MAIN[setting].observe(seed)
    with warnings.catch_warnings(action="ignore", category=betis.FitWarning):
        fitted = betis.fit(seen, model).model
    yield from both_filters(f"{setting}, fitted beta", seen, fitted)


def wrong_beta(setting: str, seed: int) -> Rows:
    """Check two models on one outbreak: one whose beta is far too low, and one far too high."""
    seen, model = MAIN[setting].observe(seed)
    for wrong in model.beta / 5, min(4 * model.beta, 0.95):
        case = f"{setting}, beta {wrong:g} for {model.beta:g}"
        yield from both_filters(case, seen, replace(model, beta=wrong))


def households(days_before: int, seed: int) -> Rows:
    """Check the true disease on a line list of households that were found through a case."""
    study, model = households_found_through_a_case(seed, days_before)
    case = f"Households, from {days_before} days before their first case"
    yield from both_filters(case, study, model)


def warnings_by_case(*sweeps: pd.DataFrame) -> str:
    """A Markdown table that says, for each case and filter, how many outbreaks drew a warning."""
    groups = pd.concat(sweeps).groupby(["Case", "filter"], sort=False)["warned"]
    counts = groups.agg(lambda warned: f"{warned.sum()} of {len(warned)}")
    return markdown(counts.unstack(sort=False))


def main() -> None:
    """Print a table of the cases in which the check should be silent, then one of the others."""
    silent = warnings_by_case(
        betis.sweep(right_model, setting=MAIN, seed=SEEDS),
        betis.sweep(right_model, setting=OTHERS, seed=SEEDS[:10]),
        betis.sweep(after_a_fit, setting=SMALL, seed=SEEDS),
        betis.sweep(village_as_study, seed=SEEDS),
        betis.sweep(households, days_before=[0], seed=SEEDS),
    )
    print(silent, end="\n\n")
    print(
        warnings_by_case(
            betis.sweep(wrong_beta, setting=SMALL, seed=SEEDS),
            betis.sweep(households, days_before=[10], seed=SEEDS),
        )
    )


if __name__ == "__main__":
    main()
