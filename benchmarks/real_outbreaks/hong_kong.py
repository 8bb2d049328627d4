"""Read the households of influenza patients in Hong Kong, of Cowling and others (2009).

A household was found through its index case, member 0. Its days count from that case's onset.
Everyone kept a diary of symptoms, and had a PCR test at each of three home visits.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import betis

FOLDERS = {2008: "HongKongNPIstudy", 2009: "HongKongNPIstudy2009V1"}
DIARY_FILES = {2008: "symptomday_d.csv", 2009: "symp_d.csv"}
PCR_FILES = {2008: "home_pcr.csv", 2009: "qPCR.csv"}
PCR_COLUMNS = {2008: "PCR", 2009: "qPCR"}  # a test is positive where this is above 0
SIGNS = ["headache", "sthroat", "cough", "pmuscle", "rnose", "phlegm"]
FEVER = 37.8  # degrees Celsius
HOME_VISITS = [1, 2, 3]
DAYS = 14


class Households(NamedTuple):
    """One year of the study.

    Attributes:
        people: user, household, is_index_case.
        reports: day, user, report, for each day with a diary.
        tests: day, user, result, for each PCR test at home.
    """

    people: pd.DataFrame
    reports: pd.DataFrame
    tests: pd.DataFrame


def read_households(folder: Path, year: int) -> Households:
    """The households of that `year` whose index case was positive at a home visit.

    A few households have tests but neither diaries nor dates of visits, and are left out.
    """
    folder = folder / FOLDERS[year]
    visits = pd.read_csv(folder / "hchar_h.csv", index_col="hhID")
    diaries = with_users(pd.read_csv(folder / DIARY_FILES[year]))
    diaries["day"] += diaries["hhID"].map(visits["v1_day"])
    diaries["report"] = reports_of(diaries)

    swabs = with_users(pd.read_csv(folder / PCR_FILES[year]))
    everyone = pd.concat([diaries, swabs]).drop_duplicates("user").sort_values("user")
    swabs = swabs[swabs["visit"].isin(HOME_VISITS)].dropna(subset=PCR_COLUMNS[year])
    swabs["result"] = np.where(swabs[PCR_COLUMNS[year]] > 0, "positive", "negative")
    for visit in HOME_VISITS:
        swabs.loc[swabs["visit"] == visit, "day"] = swabs["hhID"].map(visits[f"v{visit}_day"])

    confirmed = swabs.loc[(swabs["member"] == 0) & (swabs["result"] == "positive"), "hhID"]
    kept = everyone[everyone["hhID"].isin(confirmed) & everyone["hhID"].isin(visits.index)]
    people = pd.DataFrame(
        {"user": kept["user"], "household": kept["hhID"], "is_index_case": kept["member"] == 0}
    )
    reports = rows_in_study(diaries[diaries["report"] != "missing"], "report", people)
    return Households(people, reports, rows_in_study(swabs, "result", people))


def with_users(table: pd.DataFrame) -> pd.DataFrame:
    """`table` with a column user, such as "17-2" for member 2 of household 17."""
    return table.assign(user=table["hhID"].astype(str) + "-" + table["member"].astype(str))


def reports_of(diaries: pd.DataFrame) -> pd.Series:
    """What each row of the `diaries` would have been in an app.

    Fever with a cough or a sore throat is the disease, which betis calls covid. Any other two
    signs are the other illness. A row with nothing filled in is missing.
    """
    fever = diaries["bodytemp"] >= FEVER
    signs = diaries[SIGNS] == 1
    reports = pd.Series("healthy", index=diaries.index)
    reports[fever + signs.sum(axis=1) >= 2] = "other_illness"
    reports[fever & (signs["cough"] | signs["sthroat"])] = "covid"
    reports[diaries[["bodytemp", *SIGNS]].isna().all(axis=1)] = "missing"
    return reports


def rows_in_study(table: pd.DataFrame, column: str, people: pd.DataFrame) -> pd.DataFrame:
    """The columns day, user and `column` of `table`, for these `people` and the first 14 days."""
    rows = table[table["user"].isin(people["user"]) & (table["day"] < DAYS)]
    return rows[["day", "user", column]].astype({"day": int}).reset_index(drop=True)


def as_study(households: Households, *, with_tests: bool) -> betis.Study:
    """The households as a study in which members meet daily, with or without their PCR tests."""
    people = households.people
    pairs = people.merge(people, on="household", suffixes=("_a", "_b"))
    pairs = pairs.loc[pairs["user_a"] < pairs["user_b"], ["user_a", "user_b"]]
    contacts = pd.DataFrame({"day": range(DAYS)}).merge(pairs, how="cross")
    index_cases = people.loc[people["is_index_case"], ["user"]].assign(onset=0, end=np.nan)
    tests = households.tests if with_tests else None
    return betis.join(contacts, households.reports, tests, cases=index_cases, no_report="unknown")
