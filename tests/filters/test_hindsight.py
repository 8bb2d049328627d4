import tracemalloc
import warnings
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given

import betis
from betis import scores
from tests import reference
from tests.reference import I_A, E

MODEL = betis.Model(alpha=0.3, p_initial=0.2, theta=0.15, sensitivity=0.8, specificity=0.9)


@pytest.mark.parametrize(("colds", "p_outside"), [("susceptible", 0), ("anyone", 0.05)])
def test_against_all_histories_of_a_tiny_case(colds, p_outside):
    model = replace(MODEL, colds=colds, delta_cold=0.4)
    seen = betis.Observations(
        [[(0, 1), (1, 2)], [(0, 1), (0, 2)], [(1, 2)], []],
        [[2, 0, 0], [3, 0, 0], [0, 1, 0], [0, 2, 0]],
        tests=[(2, 2, 1), (2, 2, 0), (0, 1, 0)],
        weights=[[1, 0.5], [2, 1], [1], []],
    )
    prior = model.prior(other_illness=True)
    histories, chances = reference.all_histories(seen, model, prior, p_outside)
    result = betis.hindsight(seen, model, sweeps=4000, prior=prior, p_outside=p_outside)
    expected = np.tensordot(chances, np.eye(6)[histories], 1)
    np.testing.assert_allclose(result.probabilities, expected, rtol=0, atol=0.01)
    np.testing.assert_allclose(result.p_infected, chances @ (histories[:, -1] >= E), atol=0.01)
    first = np.diff(histories >= E, axis=1, prepend=False)
    assert result.day.tolist() == np.tensordot(chances, first, 1).argmax(axis=0).tolist()


@pytest.mark.parametrize("seed", range(3))
def test_the_last_day_against_the_exact_filter(seed):
    all_meet = [list(combinations(range(4), 2))]
    seen = betis.simulate(MODEL, days=8, seed=seed, contacts=all_meet).observe(1)
    exact = betis.estimate(seen, MODEL, "exact").probabilities[-1]
    np.testing.assert_allclose(
        betis.hindsight(seen, MODEL, 3000).probabilities[-1], exact, atol=0.02
    )


def test_sources():
    reports = np.zeros((9, 4), int)
    reports[:3, 0] = reports[3:7, 1] = reports[5:9, 3] = 2
    seen = betis.Observations([[(0, 1), (2, 3)]] * 2 + [[]] * 7, reports)
    table = betis.hindsight(seen, betis.Model(), 200, p_outside=0.01).infections()
    assert table["source"][[0, 1, 3]].tolist() == [-1, 0, -1] and table["p_source"][1] > 0.9
    assert (table["p_infected"] > 0.9).tolist() == [True, True, False, True]


@pytest.mark.filterwarnings("ignore::betis.MixingWarning", "ignore::betis.ImpossibleReportWarning")
@given(
    reference.models(reference.WITH_ENDS, reference.WITH_ENDS), reference.observations(tests=True)
)
def test_any_input_gives_distributions(model, seen):
    for colds in "susceptible", "anyone":
        result = betis.hindsight(seen, replace(model, colds=colds), sweeps=2)
        assert result.probabilities.min() >= 0 and np.allclose(result.probabilities.sum(axis=2), 1)
        assert np.isfinite(result.infections().to_numpy()).all()


def test_an_impossible_report_is_left_out():
    seen = betis.Observations([[]] * 5, [[2], [2], [0], [0], [2]], tests=[(0, 0, 1)])
    with pytest.warns(betis.ImpossibleReportWarning):
        result = betis.hindsight(seen, betis.Model())
    assert result.left_out == 1 and result.most_likely().ravel().tolist() == [3, 3, 5, 5, 5]


def test_seeds_progress_and_disagreement(outbreak, monkeypatch, capsys):
    monkeypatch.delenv("BETIS_PROGRESS")
    with pytest.warns(betis.MixingWarning, match="more sweeps"):
        one, same, other = (
            betis.hindsight(
                outbreak.observe(), replace(outbreak.model, alpha=0.9, beta=0.9), 1, seed
            ).probabilities
            for seed in (1, 1, 2)
        )
    assert np.array_equal(one, same) and not np.array_equal(one, other)
    assert "sweep" in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore::betis.MixingWarning")
def test_memory_does_not_grow_with_the_sweeps():
    seen, peaks = betis.simulate(MODEL, betis.Town().resized(300), days=20).observe(), []
    for sweeps in 1, 5, 300:
        tracemalloc.start()
        betis.hindsight(seen, MODEL, sweeps)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


@pytest.mark.slow
@pytest.mark.filterwarnings("error::betis.MixingWarning")
def test_in_the_papers_town():
    def measure(seed):
        truth = betis.simulate(betis.Model(), days=70, seed=seed)
        result = betis.hindsight(seen := truth.observe(), truth.model)
        found = scores.found_by_testing(result.probabilities[:, :, I_A], seen, truth, 100)[:60, -1]
        chance = np.take_along_axis(result.probabilities, truth.states[:, :6000, None], 2)[:60]
        cases = scores.asymptomatic_users(seen, truth)[:60].sum()
        return {
            "found": found.sum() / cases,
            "loss": -np.log(chance).mean(),
            "apart": result.disagreement,
        }

    mean = betis.sweep(measure, seed=range(101, 105)).mean()
    assert mean["found"] >= 0.8 and mean["loss"] <= 0.06 and mean["apart"] < 0.075


def test_a_given_start_is_used_and_left_alone(outbreak):
    seen, start = outbreak.observe(1), outbreak.states.copy()
    with warnings.catch_warnings(action="ignore", category=betis.MixingWarning):
        cold, warm = (betis.hindsight(seen, outbreak.model, 2, start=s) for s in (None, start))
    assert scores.log_loss(warm, outbreak) < scores.log_loss(cold, outbreak)
    assert np.array_equal(start, outbreak.states)
