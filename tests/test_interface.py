import dataclasses
import re
import subprocess
import sys

import numpy as np
import pytest

import betis
from tests.reference import ROOT

MODEL = betis.Model()
SEEN = betis.Observations([[]], [[0, 0]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: betis.Model(beta=1.5), "beta must be a number from 0 to 1, not 1.5"),
        (lambda: betis.Model(alpha=float("nan")), "alpha must"),
        (lambda: betis.Model(p_tp="0.9"), "p_tp must"),
        (lambda: betis.Model(p_initial=1), "exceeds 1"),
        (lambda: betis.Town(population=0), "population must"),
        (lambda: betis.Town(population=10.5), "population must"),
        (lambda: betis.simulate(MODEL, betis.Town(10**11)), "GB of memory"),
        (lambda: betis.simulate(MODEL, betis.Town(10**6, 0.5)), "GB of memory"),
        (lambda: betis.simulate(MODEL, [[(0, 1)]]), "as contacts=..."),
        (lambda: betis.simulate(MODEL, days=0), "days must"),
        (lambda: betis.simulate(MODEL, betis.Town(), contacts=[[(0, 1)]]), "not both"),
        (lambda: betis.simulate(MODEL, betis.Town(9), 2).observe(0), "adoption must"),
        (lambda: betis.Observations([[(0, 2)]], [[0, 0]]), "user 2"),
        (lambda: betis.Observations([[(-1, 0)]], [[0, 0]]), "user -1"),
        (lambda: betis.Observations([[(0.5, 1)]], [[0, 0]]), "whole numbers"),
        (lambda: betis.Observations([[], []], [[0]]), "cover 2 days"),
        (lambda: betis.Observations([[]], [[4]]), "reports must"),
        (lambda: betis.Observations([[]], [[0]], [0.5, 0.4]), "sum to 1"),
        (lambda: betis.Observations([[]], [[0]], tests=[(1, 0, 1)]), "day of a test"),
        (lambda: betis.estimate(SEEN, MODEL, "pairs"), "betis, pair, exact"),
        (lambda: betis.estimate(SEEN, MODEL, prior=[0.5, 0.5]), "prior must have shape"),
        (lambda: betis.BetisFilter(MODEL, 2).update([0]), "shape (2,)"),
        (lambda: betis.fit(SEEN, MODEL, "bta"), "not 'bta'"),
        (lambda: betis.sweep(dict, seed=3), "a list of values"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(betis.InputError, match=re.escape(message)):
        call()


def test_model_and_town_are_frozen():
    for thing, name in (MODEL, "beta"), (betis.Town(), "p_move"):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(thing, name, 0.3)


def test_import_is_light():
    code = "import sys, betis; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "betis.filters.pair" in loaded
    assert not loaded & {"matplotlib", "numba", "IPython", "ipywidgets", "papermill"}


def test_filters_never_import_the_truth():
    for path in (ROOT / "betis" / "filters").glob("*.py"):
        assert not re.search(r"betis\.(simulation|outbreak|town|scores)", path.read_text())


def test_choose_ranks_and_breaks_ties_reproducibly():
    priority = np.array([0.1, 0.9, 0.5, 0.9, -np.inf])
    assert betis.choose(priority, 9, [True, False, True, True, True]).tolist() == [3, 2, 0]
    assert len(betis.choose(priority, 0)) == 0
    ties = np.full(1000, 0.3)
    chosen = betis.choose(ties, 50, seed=1, day=2)
    assert chosen[:10].tolist() == betis.choose(ties, 10, seed=1, day=2).tolist()
    assert chosen.tolist() != betis.choose(ties, 50, seed=1, day=3).tolist()
    assert chosen.max() > 500
    ties[::2] = np.nextafter(0.3, 1)
    assert chosen.tolist() == betis.choose(ties, 50, seed=1, day=2).tolist()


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
