"""Hong Kong: can diaries of symptoms tell whose PCR test is positive?"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import betis
from benchmarks.real_outbreaks import hong_kong
from benchmarks.real_outbreaks.intervals import (
    auc_of,
    auc_with_interval,
    compare,
    mean_with_interval,
)
from betis import Report
from betis.support.arrays import Ints

# The fit starts here. It cannot fit a test's accuracy, so that is assumed.
START = betis.Model(beta=0.1, sensitivity=0.9, specificity=0.99)
FITTED = ["beta", "gamma", "delta", "alpha", "theta", "p_fa", "p_tp", "delta_cold"]
RECENT_DAYS = 3

FILTER = "Pair filter"
HINDSIGHT = "Hindsight"
WITHOUT_CONTACTS = "The same with beta 0"
RECENT_RULE = f"Rule: own worst report of the last {RECENT_DAYS} days"
EVER_RULE = "Rule: own worst report"


def severity(reports: Ints) -> Ints:
    """Reports of any shape as 0 for healthy or missing, 1 for other illness, 2 for the disease."""
    return np.where(reports == Report.MISSING, Report.HEALTHY, reports)


def worst_of_recent_days(reports: Ints) -> Ints:
    """Each user's highest `severity` in the `RECENT_DAYS` up to each day, shape (days, users)."""
    return pd.DataFrame(severity(reports)).rolling(RECENT_DAYS, min_periods=1).max().to_numpy(int)


def scored_tests(households: hong_kong.Households, model: betis.Model) -> pd.DataFrame:
    """A row for each PCR test of someone who is not an index case, and what the diaries said.

    The methods see no test. The columns that end in _today hold what was known on the day of the
    test, and those that end in _ever what was known of its user after the last day.
    """
    study = hong_kong.as_study(households, with_tests=False)
    rows = households.tests.merge(households.people[~households.people["is_index_case"]])
    day = rows["day"].to_numpy()
    user = study.ids.get_indexer(rows["user"])
    reports = study.seen.reports
    without_contacts = replace(model, beta=0)
    return rows.assign(
        is_case=rows["result"] == "positive",
        report_today=reports[day, user],
        betis_today=study.estimate(model, "pair").risk[day, user],
        alone_today=study.estimate(without_contacts, "pair").risk[day, user],
        rule_today=worst_of_recent_days(reports)[day, user],
        betis_ever=study.hindsight(model).p_infected[user],
        alone_ever=study.hindsight(without_contacts).p_infected[user],
        rule_ever=severity(reports).max(axis=0)[user],
    )


def per_person(tests: pd.DataFrame) -> pd.DataFrame:
    """From `scored_tests`, a row for each person, who is a case if any test was positive."""
    columns = ["household", "is_case", "betis_ever", "alone_ever", "rule_ever"]
    return tests.groupby("user")[columns].max().reset_index(drop=True)


def today_table(tests: pd.DataFrame) -> pd.DataFrame:
    """The AUC for a positive test on its day, from `scored_tests`."""
    names = {"betis_today": FILTER, "alone_today": WITHOUT_CONTACTS, "rule_today": RECENT_RULE}
    rows = tests[["household", "is_case", *names]].rename(columns=names)
    return compare(rows, auc_of, "AUC", [FILTER, WITHOUT_CONTACTS], [RECENT_RULE])


def ever_table(people: pd.DataFrame) -> pd.DataFrame:
    """The AUC for any positive test, from `per_person`."""
    names = {"betis_ever": HINDSIGHT, "alone_ever": WITHOUT_CONTACTS, "rule_ever": EVER_RULE}
    rows = people.rename(columns=names)
    return compare(rows, auc_of, "AUC", [HINDSIGHT, WITHOUT_CONTACTS], [EVER_RULE])


def by_own_reports(rows: pd.DataFrame, groups: pd.Series, column: str) -> pd.DataFrame:
    """In each of the `groups` of `rows`: the share positive, and the mean and AUC of `column`."""
    table = {}
    for name, group in rows.groupby(groups):
        table[name] = {
            "Number": f"{len(group):,}",
            "Positive": mean_with_interval("is_case", group),
            "betis expects": mean_with_interval(column, group),
            "Its AUC within the group": auc_with_interval(column, group),
        }
    return pd.DataFrame(table).T.rename_axis("Own reports")


def today_by_own_reports(tests: pd.DataFrame) -> pd.DataFrame:
    """The positive tests and the filter's risk, by how the user felt on and before that day."""
    groups = pd.Series("No symptoms lately", index=tests.index)
    groups[tests["rule_today"] > 0] = "Symptoms lately, but not today"
    groups[tests["report_today"] == Report.OTHER_ILLNESS] = "Other illness today"
    groups[tests["report_today"] == Report.COVID] = "The disease today"
    return by_own_reports(tests, groups, "betis_today")


def ever_by_own_reports(people: pd.DataFrame) -> pd.DataFrame:
    """The people with a positive test and hindsight's `p_infected`, by their worst report."""
    names = {0: "Never any symptoms", 1: "Other illness at worst", 2: "The disease on some day"}
    return by_own_reports(people, people["rule_ever"].map(names), "betis_ever")


def tables(folder: Path) -> Iterator[tuple[str, pd.DataFrame]]:
    """The benchmark's tables on Hong Kong, each with its title.

    Each year is scored with the model that was fitted to the other.
    """
    years = {year: hong_kong.read_households(folder, year) for year in hong_kong.FOLDERS}
    models = {}
    for year, households in years.items():
        models[year] = hong_kong.as_study(households, with_tests=True).fit(START, FITTED).model
    fitted = pd.DataFrame({year: vars(model) for year, model in models.items()}).loc[FITTED].T
    yield "The fitted parameters", fitted.map("{:.2f}".format).rename_axis("Fitted to")

    of_each_year = [
        scored_tests(years[2008], models[2009]),
        scored_tests(years[2009], models[2008]),
    ]
    tests = pd.concat(of_each_year, ignore_index=True)
    people = per_person(tests)
    yield f"PCR is positive today: {len(tests):,} tests", today_table(tests)
    yield "The same by own reports", today_by_own_reports(tests)
    yield f"PCR is ever positive: {len(people):,} people", ever_table(people)
    yield "The same by own reports", ever_by_own_reports(people)
