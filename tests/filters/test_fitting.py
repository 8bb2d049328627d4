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
