from functools import partial

import numpy as np
import pandas as pd
import pytest

import betis
from benchmarks.ranking import auc
from benchmarks.real_outbreaks import hagelloch, hong_kong, influenza, intervals, measles
from betis import Report
from tests.benchmarks.published import folder_with, hagelloch_children


@pytest.fixture
def few_resamples(monkeypatch):
    monkeypatch.setattr(intervals, "RESAMPLES", 20)


def test_auc_counts_a_tie_as_half():
    assert auc([1, 2, 2, 3], [False, False, True, True]) == 3.5 / 4


def test_a_forecast_gains_nothing_from_knowing_the_date():
    rows = pd.DataFrame({"day": [0, 0, 0, 1, 1, 1], "is_case": np.array([0, 0, 1, 0, 1, 1], bool)})
    rows["forecast"] = [0.1, 0.3, 0.2, 0.7, 0.8, 0.9]
    assert measles.auc_within_days("day", rows) == 0.5
    assert measles.auc_within_days("forecast", rows) == 3 / 4


def test_households_are_resampled_whole():
    rows = pd.DataFrame({"household": [1] * 50 + [2] * 50, "right": [0] * 50 + [1] * 50})
    assert set(intervals.resampled(rows, partial(intervals.mean_of, "right"))) == {0, 0.5, 1}


def test_the_lead_is_over_the_best_rule_on_the_same_households(few_resamples):
    rows = pd.DataFrame({"household": range(10), "good rule": np.linspace(0, 1, 10)})
    rows["poor rule"] = 0.0
    rows["method"] = rows["good rule"] - 0.1
    table = intervals.compare(rows, intervals.mean_of, "", ["method"], ["poor rule", "good rule"])
    assert table.loc["method", "Minus the best rule"] == "-0.10 [-0.10, -0.10]"


def test_the_rule_for_sources_prefers_family_then_class_and_splits_a_tie():
    children = pd.DataFrame(
        {
            "onset": [0, 3, 3, 14, 14, 14],
            "family": [1, 2, 3, 1, 4, 5],
            "school_class": [0, 1, 0, 1, 1, 0],
        }
    )
    chances = measles.sources_by_rule(children)[:, :3]
    nobody_earlier = [0, 0, 0]
    the_first = [1, 0, 0]
    expected = [nobody_earlier, the_first, the_first, the_first, [0, 1, 0], [0, 0.5, 0.5]]
    assert chances.tolist() == expected


def test_a_diary_becomes_reports():
    diaries = pd.DataFrame(np.nan, index=range(5), columns=["bodytemp", *hong_kong.SIGNS])
    diaries["bodytemp"] = [37.8, 37.8, 37.7, np.nan, np.nan]
    diaries["cough"] = [1, 0, 1, 1, np.nan]
    diaries["headache"] = [0, 1, 0, 1, np.nan]
    expected = ["covid", "other_illness", "healthy", "other_illness", "missing"]
    assert hong_kong.reports_of(diaries).tolist() == expected


def test_hagelloch_is_read_whole_and_in_order():
    children = hagelloch_children()
    assert len(children) == 188
    assert children["infector"].isin(children.index).sum() == 184
    study = hagelloch.as_study(children)
    assert study.ids.tolist() == children.index.tolist()
    onsets = np.argmax(study.seen.reports == Report.COVID, axis=0)
    assert onsets.tolist() == children["onset"].tolist()
    assert np.unique(study.seen.weights[0]).round(2).tolist() == [0.01, 0.11, 1.01, 1.11]


def test_in_hagelloch_the_rule_names_more_sources_than_hindsight(few_resamples):
    children = hagelloch_children()
    all_alike = hagelloch.same_family(children) | hagelloch.same_class(children)
    study = hagelloch.as_study(children, all_alike.astype(float))
    with pytest.warns(betis.FitWarning, match="Don't trust"):
        rows = measles.source_rows(children, study.hindsight(betis.Model(beta=0.02)))
    assert len(rows) == 184
    assert rows["rule"].mean() == pytest.approx(0.63, abs=0.01)
    assert 0.2 < rows["right"].mean() < 0.4
    assert measles.calibration_table({"hindsight": rows})["Children"].sum() == 184
    assert measles.timing_table({"hindsight": rows}).loc["The record", "Under 7 days"] == "0%"


def test_hong_kong_has_one_index_case_in_each_of_465_households():
    households = 0
    for year, name in hong_kong.FOLDERS.items():
        people = hong_kong.read_households(folder_with(name), year).people
        assert (people.groupby("household")["is_index_case"].sum() == 1).all()
        households += people["household"].nunique()
    assert households == 465


@pytest.mark.filterwarnings("ignore::betis.FitWarning")
def test_in_hong_kong_no_method_sees_the_tests_that_score_it(few_resamples):
    households = hong_kong.read_households(folder_with(hong_kong.FOLDERS[2009]), 2009)
    model = betis.Model(beta=0, delta=0.13, p_tp=0.4)  # without infections the chains agree at once
    tests = influenza.scored_tests(households, model)
    all_negative = households._replace(tests=households.tests.assign(result="negative"))
    blind = influenza.scored_tests(all_negative, model)
    assert tests["is_case"].any() and not tests["is_index_case"].any()
    assert tests.filter(regex="_today|_ever").equals(blind.filter(regex="_today|_ever"))
    assert len(influenza.today_table(tests)) == 3
    assert len(influenza.ever_table(influenza.per_person(tests))) == 3
