import numpy as np
import pytest

import betis

MODEL = betis.Model()


def test_fit_recovers_beta_with_pair_and_not_with_betis():
    seen = betis.simulate(MODEL, days=45, seed=101).observe(0.6)
    wrong = betis.Model(beta=0.1)
    assert betis.fit(seen, wrong).model.beta == pytest.approx(0.5, rel=0.1)
    assert betis.fit(seen, wrong, method="betis").model.beta < 0.4


def test_fit_of_several_parameters(outbreak):
    fitted = betis.fit(
        outbreak.observe(1), betis.Model(theta=0.2, p_fa=0.3), ["theta", "p_fa"], "betis"
    )
    assert (fitted.model.theta, fitted.model.p_fa) == pytest.approx((0.05, 0.1), rel=0.1)


def test_a_tiny_beta_on_a_dense_network():
    model = betis.Model(beta=0.002, p_initial=0.03)
    seen = betis.simulate(model, betis.Town(600, 0.45, 1), days=40).observe(1)
    best = betis.fit(seen, MODEL, method="betis")
    low, high = best.intervals["beta"]
    assert 0.0015 < low < 0.002 < high < 0.0025 and best.doubts == ()
    for end in low, high:
        fall = best.log_likelihood - betis.estimate(seen, betis.Model(beta=end)).log_likelihood
        assert fall == pytest.approx(1.92, abs=0.15)


def test_an_interval_allows_for_the_other_parameters(outbreak):
    both = betis.fit(outbreak.observe(1), MODEL, ["theta", "delta_cold"], "betis")
    alone = betis.fit(outbreak.observe(1), both.model, "theta", "betis")
    assert np.ptp(both.intervals["theta"]) > 0.98 * np.ptp(alone.intervals["theta"])
    assert both.intervals["delta_cold"][0] < 0.25 < both.intervals["delta_cold"][1]


@pytest.mark.parametrize(
    ("reports", "doubt"),
    [([[0, 0]] * 3, "is flat"), ([[2, 0]] * 30, "at the edge"), ([[2, 3]] * 3, "cannot fix beta")],
)
def test_data_that_decide_nothing(reports, doubt):
    with pytest.warns(betis.FitWarning) as caught:
        best = betis.fit(betis.Observations([[(0, 1)]] * len(reports), reports), MODEL)
    assert doubt in " ".join(best.doubts) and best.doubts == tuple(str(w.message) for w in caught)
