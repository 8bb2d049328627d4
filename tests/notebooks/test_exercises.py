"""The folded answers of notebooks 01 to 06, each run at the paper's size on a few seeds."""

from functools import cache

import pytest

import betis
from betis import Report, scores
from tests.reference import I_A, I

pytestmark = pytest.mark.slow
POOR = {"p_fa": 0.2, "p_tp": 0.75}


@cache
def result(p_move=0.1, adoption=0.6, method="betis", budget=100, **changes):
    """The mean of each measure over four outbreaks. `changes` go to the model."""

    def measure(seed):
        outbreak = betis.simulate(betis.Model(**changes), betis.Town(p_move=p_move), seed=seed)
        seen = outbreak.observe(adoption)
        posterior = betis.estimate(seen, outbreak.model, method)
        guess = posterior.most_likely()
        actual = outbreak.states[:, : seen.users] == I
        at_their_word = scores.recall_precision(seen.reports == Report.COVID, actual)
        return {
            "I": scores.estimated_over_true(posterior, outbreak, I),
            "I_a": scores.estimated_over_true(posterior, outbreak, I_A),
            "found": scores.share_found(posterior, seen, outbreak, budget),
            **scores.recall_precision(guess == I, actual),
            "word_recall": at_their_word["recall"],
            "word_precision": at_their_word["precision"],
            "named": (guess == I_A).sum(),
            "size": outbreak.ever_infected,
        }

    return betis.sweep(measure, seed=range(1, 5)).mean()


def test_01():
    assert result(theta=0)["I"] == pytest.approx(1, abs=0.03)
    assert result(theta=0)["I_a"] > 1.3
    assert result(p_move=1)["size"] > result()["size"]
    assert result(p_move=1)["I_a"] == pytest.approx(1, abs=0.1)


def test_02():
    fall = result() - result(theta=0.2)
    assert 0 < fall["recall"] < 0.1
    assert 0 < fall["precision"] < 0.1
    assert fall["word_precision"] > 0.2
    assert fall["word_recall"] == pytest.approx(0, abs=0.01)
    assert result(alpha=0.8)["named"] > 0


def test_03():
    assert result(budget=1000)["found"] < min(2 * result()["found"], 0.9)
    assert result(adoption=1)["found"] > result()["found"]


def test_04():
    assert result(p_fa=0.9, p_tp=0.1)["I"] == pytest.approx(result()["I"], abs=0.03)
    assert result(method="pair", **POOR)[["I", "I_a"]].tolist() == pytest.approx([1, 1], abs=0.12)


def test_05():
    no_colds = result(theta=0, **POOR)
    assert no_colds["recall"] == no_colds["precision"] == 1 > no_colds["word_recall"]
    coin_flips = result(p_fa=0.5, p_tp=0.5)
    assert coin_flips["recall"] > coin_flips["word_recall"]
    assert coin_flips["precision"] > coin_flips["word_precision"]


def test_06():
    assert result(budget=150, **POOR)["found"] < result()["found"]
    assert result(method="pair", **POOR)["found"] > result()["found"]
