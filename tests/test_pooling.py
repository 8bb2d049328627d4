from dataclasses import replace

import numpy as np
import pytest

import betis
from betis import pooling, scores

MODEL = betis.Model()


@pytest.mark.parametrize(("risk", "size"), [(0.4, 1), (0.1, 4), (0.01, 11), (0.0, 32)])
def test_pool_sizes_are_dorfmans(risk, size):
    assert len(pooling.plan_pools(np.arange(500), np.full(500, risk), 20)[0]) == size


def test_retests_count_against_the_budget():
    pools, infectious = (
        [np.array([0, 1, 2]), np.array([3, 4]), np.array([5])],
        np.arange(6) % 4 == 1,
    )
    rng = np.random.default_rng(0)
    rows, used = pooling.run_pools(pools, infectious, 9, MODEL, rng)
    assert (rows.tolist(), used) == ([[0, 0], [1, 1], [2, 0], [3, 0], [4, 0], [5, 1]], 6)
    rows, used = pooling.run_pools(pools, infectious, 4, MODEL, rng)
    assert (rows.tolist(), used) == ([[0, 0], [3, 0], [4, 0], [5, 1]], 4)
    rows, used = pooling.run_pools(pools, infectious, 9, MODEL, rng, dilution=1)
    assert (rows[:, 1].tolist(), used) == ([0, 0, 0, 0, 0, 1], 3)


@pytest.mark.parametrize("feedback", [False, True])
def test_screening_keeps_to_its_budget(outbreak, feedback):
    options = {"budget": 20, "feedback": feedback}
    single = pooling.screen(outbreak, outbreak.observe(), max_pool=1, **options)
    pooled = pooling.screen(outbreak, outbreak.observe(), **options)
    assert (single.tests == 20).all() and pooled.tests.max() <= 20
    assert pooled.covered.sum() > 2 * single.covered.sum()
    assert pooled.share_of_days > single.share_of_days > 0


def test_screening_reads_the_reports_with_the_model_given(outbreak):
    seen = outbreak.observe(model=(contrary := betis.Model(p_fa=0.9, p_tp=0.1)))
    told, untold = (pooling.screen(outbreak, seen, budget=20, model=m) for m in (contrary, None))
    assert told.share_of_days > 1.5 * untold.share_of_days


def test_a_false_positive_is_never_a_find(outbreak):
    def found(**accuracy):
        model = replace(outbreak.model, **accuracy)
        options = {"budget": 100, "feedback": True, "model": model}
        return pooling.screen(outbreak, outbreak.observe(), **options).share_of_people

    assert found(sensitivity=0, specificity=0.9) == 0
    assert 0 < found(specificity=0.9) < found()


@pytest.mark.parametrize("colds", ["susceptible", "anyone"])
@pytest.mark.parametrize("method", ["betis", "pair"])
def test_single_tests_are_figure_3s_measure(colds, method):
    model = betis.Model(alpha=0.3, theta=0.15, p_initial=0.03, colds=colds)
    outbreak = betis.simulate(model, betis.Town().resized(500), days=20)
    seen = outbreak.observe()
    day, user = np.nonzero(np.random.default_rng(1).random(seen.reports.shape) < 0.2)
    seen.tests = np.column_stack([day, user, np.isin(outbreak.states[day, user], [3, 4])])
    posterior = betis.estimate(seen, model, method)
    for budget in 5, seen.users:
        screened = pooling.screen(outbreak, seen, method, budget=budget, max_pool=1)
        assert screened.share_of_days == scores.share_found(posterior, seen, outbreak, budget)
    assert screened.share_of_days == 1
