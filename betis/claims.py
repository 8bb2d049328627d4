"""Verdicts for the replication report, computed from measurements over seeds."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf

import pandas as pd

from betis.scores import interval, plus_minus
from betis.support.checks import check_choice, check_number, check_type

RELATIONS = {"≥": operator.ge, "≤": operator.le, ">": operator.gt, "<": operator.lt}


@dataclass(frozen=True, eq=False)
class Check:
    """One measure, with a value per seed. It passes if its whole 95% interval meets the bar."""

    measure: str
    values: pd.Series
    relation: str
    bar: float
    baseline: pd.Series | None = None
    baseline_name: str = ""

    def __post_init__(self) -> None:
        check_choice("relation", self.relation, RELATIONS)
        check_number("bar", self.bar if self.bar == self.bar else 0, -inf)  # NaN: no cases
        check_type("values", self.values, pd.Series)

    @property
    def passes(self) -> bool:
        mean, half = interval(self.values)
        return all(RELATIONS[self.relation](end, self.bar) for end in (mean - half, mean + half))

    def cells(self) -> list[str]:
        baseline = "" if self.baseline is None else plus_minus(self.baseline)
        bar = f"{self.relation} {self.bar:.2g} {'✓' if self.passes else '✗'}"
        return [
            self.measure,
            plus_minus(self.values),
            bar if self.values.count() > 1 else "",
            f"{baseline} {self.baseline_name}".strip(),
        ]


def verdict(checks: Sequence[Check]) -> str:
    """All checks pass, some do, or none does. Without an interval there is no verdict."""
    if not checks or any(check.values.count() < 2 for check in checks):
        return "cannot be judged"
    passed = sum(check.passes for check in checks)
    return "holds" if passed == len(checks) else "holds in part" if passed else "fails"


def table(claims: Mapping[str, Sequence[Check]]) -> str:
    """The claims as Markdown, a row per check."""
    rows = [["Claim", "Verdict", "Measure", "Mean ± 95%", "Bar", "Baseline"], ["---"] * 6]
    for claim, checks in claims.items():
        rows.append([claim, f"**{verdict(checks)}**", *checks[0].cells()])
        rows += [["", "", *check.cells()] for check in checks[1:]]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)
