"""Verdicts for the replication report, computed from measurements over seeds."""

import operator
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

import pandas as pd

from betis.scores import binomial_interval, interval, plus_minus, share_of
from betis.support.checks import check_choice, check_number, check_type

RELATIONS = {"≥": operator.ge, "≤": operator.le, ">": operator.gt, "<": operator.lt}


def as_text(values: pd.Series) -> str:
    return share_of(values) if values.dtype == bool else plus_minus(values)


@dataclass(frozen=True, eq=False)
class Check:
    """One measure, with a value per seed. It passes if its whole 95% interval meets the bar.

    Values that are true or false get a binomial interval. A check that is `aside` shows another
    reading of the claim, and has no part in the verdict.
    """

    measure: str
    values: pd.Series
    relation: str
    bar: float
    baseline: pd.Series | None = None
    baseline_name: str = ""
    aside: bool = False

    def __post_init__(self) -> None:
        check_choice("relation", self.relation, RELATIONS)
        check_number("bar", self.bar if self.bar == self.bar else 0, -inf)  # NaN: no cases
        check_type("values", self.values, pd.Series)

    @property
    def passes(self) -> bool:
        mean, half = interval(self.values)
        ends = (
            binomial_interval(self.values)
            if self.values.dtype == bool
            else (mean - half, mean + half)
        )
        return all(RELATIONS[self.relation](end, self.bar) for end in ends)

    def cells(self) -> list[str]:
        baseline = "" if self.baseline is None else as_text(self.baseline)
        bar = f"{self.relation} {self.bar:.2g} {'✓' if self.passes else '✗'}"
        return [
            f"*Aside:* {self.measure}" if self.aside else self.measure,
            as_text(self.values),
            bar if self.values.count() > 1 else "",
            f"{baseline} {self.baseline_name}".strip(),
        ]


def verdict(checks: Sequence[Check]) -> str:
    """All checks pass, some do, or none does. Without an interval there is no verdict."""
    checks = [check for check in checks if not check.aside]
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
    return markdown(rows)


def markdown(rows: Sequence[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


class Verdicts:
    """Collects a report's claims, each with its checks and with its finding in plain words."""

    def __init__(self) -> None:
        self.checks: dict[str, Sequence[Check]] = {}
        self.findings: dict[str, str] = {}

    def judge(self, claim: str, finding: str, *checks: Check) -> Any:
        """Record the claim, and return its verdict and measurements for a notebook to show."""
        from IPython.display import Markdown

        self.checks[claim], self.findings[claim] = checks, re.sub(r"\bnan%?", "(no cases)", finding)
        rows = [["Measure", "Result, 95% interval", "Bar", "Rival"], ["---"] * 4]
        heading = f"{claim}: **{verdict(checks)}**. {self.findings[claim]}"
        return Markdown(f"{heading}\n\n{markdown([*rows, *(check.cells() for check in checks)])}")

    def summary(self) -> str:
        """A row per claim, as Markdown."""
        rows = [[c, f"**{verdict(self.checks[c])}**", found] for c, found in self.findings.items()]
        return markdown([["Claim", "Verdict", "What we found"], ["---"] * 3, *rows])
