"""Hagelloch: who falls ill next, and who infected whom?"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import betis
from benchmarks.real_outbreaks import hagelloch
from benchmarks.real_outbreaks.intervals import compare, mean_of, mean_with_interval
from betis.model import E
from betis.support.arrays import Floats

# Ten days until the first signs, a week of being infectious, and hardly a silent case.
MEASLES = betis.Model(gamma=1 / 10, delta=1 / 7, alpha=0.01)
HORIZON = 3  # days ahead in which an onset is forecast
USUAL_GAP = 11  # days from the onset of a source to that of its case
RULE = "Rule: onset 7 to 14 days before; family, then class"


def gaps_between_onsets(children: pd.DataFrame) -> np.ndarray:
    """Entry [i, j] is how many days child i fell ill after child j."""
    onset = children["onset"].to_numpy()
    return onset[:, None] - onset


def recent_contacts(children: pd.DataFrame, days: int, fewest: int, most: int) -> Floats:
    """Each child's summed closeness to those who fell ill `fewest` to `most` days ago.

    The result has shape (days, children).
    """
    days_since_onset = np.arange(days)[:, None] - children["onset"].to_numpy()
    is_recent = (days_since_onset >= fewest) & (days_since_onset <= most)
    return (is_recent @ hagelloch.closeness(children)).round(9)  # so that equal sums tie


def forecast_rows(children: pd.DataFrame, forecasts: dict[str, Floats]) -> pd.DataFrame:
    """A row for each child and each day before their onset, with the `forecasts` of that day.

    Each forecast has shape (days, children). A row is a case if the onset is within `HORIZON` days.
    """
    onset = children["onset"].to_numpy()
    day, child = np.nonzero(np.arange(onset.max())[:, None] < onset)
    rows = pd.DataFrame({name: forecast[day, child] for name, forecast in forecasts.items()})
    rows["household"] = children["family"].to_numpy()[child]
    rows["day"] = day
    rows["is_case"] = onset[child] - day <= HORIZON
    return rows


def auc_within_days(column: str, rows: pd.DataFrame) -> float:
    """The AUC of that `column` of `forecast_rows`, over pairs of children on the same day.

    Pairs from different days would reward a forecast that knows nothing but the date.
    """
    is_case = rows["is_case"]
    rank = rows.groupby("day")[column].rank()
    cases = is_case.groupby(rows["day"]).sum()
    others = (~is_case).groupby(rows["day"]).sum()
    pairs_won = rank[is_case].sum() - (cases * (cases + 1) / 2).sum()
    return float(pairs_won / (cases * others).sum())


def forecast_table(children: pd.DataFrame, study: betis.Study, model: betis.Model) -> pd.DataFrame:
    """The AUC of both filters' Pr[E], and of two counts of contacts, for an onset soon."""
    methods = {
        "BETIS": study.estimate(model, "betis").probabilities[:, :, E],
        "Pair filter": study.estimate(model, "pair").probabilities[:, :, E],
    }
    rules = {}
    for fewest, most in [(5, 12), (7, 14)]:
        name = f"Rule: contacts with an onset {fewest} to {most} days ago"
        rules[name] = recent_contacts(children, study.seen.days, fewest, most)
    rows = forecast_rows(children, methods | rules)
    return compare(rows, auc_within_days, "AUC", list(methods), list(rules))


def sources_by_rule(children: pd.DataFrame) -> Floats:
    """Entry [i, j] is the chance that the simple rule names child j as the source of child i.

    Among those who fell ill 7 to 14 days earlier it takes the family first, then the class, then
    anyone; failing those, any earlier case. Of these it names the one whose onset was nearest to
    `USUAL_GAP` days earlier, and draws lots in a tie.
    """
    gap = gaps_between_onsets(children)
    in_window = (gap >= 7) & (gap <= 14)
    circles = [
        in_window & hagelloch.same_family(children),
        in_window & hagelloch.same_class(children),
        in_window,
        gap > 0,
    ]
    chances = np.zeros(gap.shape)
    for child in range(len(children)):
        for circle in circles:
            suspects = np.flatnonzero(circle[child])
            if len(suspects):
                distance = np.abs(gap[child, suspects] - USUAL_GAP)
                nearest = suspects[distance == distance.min()]
                chances[child, nearest] = 1 / len(nearest)
                break
    return chances


def source_rows(children: pd.DataFrame, result: betis.Hindsight) -> pd.DataFrame:
    """A row for each child with a recorded infector, which sets `result` against the record.

    The columns are household; stated, hindsight's probability for its source; right, whether that
    is the recorded one; rule, the chance that the rule's is; gap and recorded_gap, the days since
    the onset of the named and of the recorded source; and latent, the days spent in E.
    """
    onset = children["onset"].to_numpy()
    recorded = children.index.get_indexer(children["infector"])
    rows = pd.DataFrame(
        {
            "household": children["family"].to_numpy(),
            "stated": result.p_source,
            "right": result.source == recorded,
            "rule": sources_by_rule(children)[np.arange(len(children)), recorded],
            "gap": np.where(result.source >= 0, onset - onset[result.source], np.nan),
            "recorded_gap": onset - onset[recorded],
            "latent": onset - result.day,
        }
    )
    return rows[children["infector"].notna().to_numpy()]


def source_table(sources: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """How often the likeliest source is the recorded one, from each setting's `source_rows`."""
    any_setting = next(iter(sources.values()))
    rows = pd.DataFrame({"household": any_setting["household"], RULE: any_setting["rule"]})
    for setting, of_setting in sources.items():
        rows[setting] = of_setting["right"]
    return compare(rows, mean_of, "Right", list(sources), [RULE])


def calibration_table(sources: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Sources grouped by the probability that hindsight gave them, and how many were right."""
    table = []
    for setting, rows in sources.items():
        labels = ["up to 0.5", "0.5 to 0.8", "over 0.8"]
        bands = pd.cut(rows["stated"], [0, 0.5, 0.8, np.inf], labels=labels)
        for band, in_band in rows.groupby(bands, observed=True):
            table.append(
                {
                    "Method": setting,
                    "`p_source`": band,
                    "Children": len(in_band),
                    "Mean `p_source`": f"{in_band['stated'].mean():.2f}",
                    "Right": mean_with_interval("right", in_band),
                    "The rule, on the same": mean_with_interval("rule", in_band),
                }
            )
    return pd.DataFrame(table).set_index("Method")


def timing_table(sources: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """How long before a child's onset its source fell ill, by the record and by hindsight."""
    table = {"The record": describe_gaps(next(iter(sources.values()))["recorded_gap"])}
    for setting, rows in sources.items():
        table[setting] = describe_gaps(rows["gap"].dropna())
        table[setting]["Likeliest time in E is one day"] = f"{(rows['latent'] == 1).mean():.0%}"
    return pd.DataFrame(table).T.fillna("").rename_axis("Sources of")


def describe_gaps(gaps: pd.Series) -> dict[str, str]:
    """The median of the days between the onsets of source and case, and the share under a week."""
    return {
        "Median days between the onsets": f"{gaps.median():.0f}",
        "Under 7 days": f"{(gaps < 7).mean():.0%}",
    }


def tables(folder: Path) -> Iterator[tuple[str, pd.DataFrame]]:
    """The benchmark's tables on Hagelloch, each with its title."""
    children = hagelloch.read_children(folder)
    study = hagelloch.as_study(children)
    model = study.fit(MEASLES, "beta").model
    title = f"An onset within {HORIZON} days, with the fitted beta of {model.beta:.3f}"
    yield title, forecast_table(children, study, model)

    # What someone would get who kept the paper's durations, and had no weights to give.
    all_alike = hagelloch.same_family(children) | hagelloch.same_class(children)
    unprepared = hagelloch.as_study(children, all_alike.astype(float))
    papers_disease = unprepared.fit(betis.Model(), "beta").model
    results = {
        "Hindsight, measles": study.hindsight(model),
        "Hindsight, the paper's disease": unprepared.hindsight(papers_disease),
    }
    sources = {name: source_rows(children, result) for name, result in results.items()}
    yield "The likeliest source is the recorded infector", source_table(sources)
    yield "How sure hindsight was", calibration_table(sources)
    yield "The time from a source to its case", timing_table(sources)
