"""What must hold whichever options meet. Most faults have lain where two of them do."""

from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import betis
from betis import Report, pooling, scores
from betis.observations import CONFIRMED
from tests.reference import I_A, S_FA, E, I, S

DAYS = 8


@st.composite
def settings_of_a_study(draw):
    method = draw(st.sampled_from(["betis", "pair", "exact", "hindsight"]))
    return SimpleNamespace(
        method=method,
        people=4 if method == "exact" else 12,
        colds=draw(st.sampled_from(["susceptible"] + ["anyone"] * (method != "exact"))),
        weights=draw(st.sampled_from(["none", "equal", "unequal"])),
        tests=draw(st.sampled_from(["none", "perfect", "poor"])),
        missing=draw(st.sampled_from([0, 0.3])),
        adoption=draw(st.sampled_from([0.75, 1])),
        p_outside=draw(st.sampled_from([0, 0.01])),
        seed=draw(st.integers(0, 1000)),
    )


def outbreak_of(study, rng):
    accuracy = {"sensitivity": 0.8, "specificity": 0.9} if study.tests == "poor" else {}
    model = betis.Model(0.3, alpha=0.4, theta=0.15, p_initial=0.2, colds=study.colds, **accuracy)
    everyone = np.array(list(combinations(range(study.people), 2)))
    contacts = [everyone[rng.random(len(everyone)) < 2 / study.people] for _ in range(DAYS - 1)]
    contacts.insert(rng.integers(2), everyone[:0])  # a day without contacts, perhaps the first
    contacts[-2] = everyone
    weights = {
        "none": None,
        "equal": [np.full(len(day), 2.5) for day in contacts],
        "unequal": [rng.uniform(0.1, 3, len(day)) for day in contacts],
    }[study.weights]
    return betis.simulate(model, days=DAYS, seed=study.seed, contacts=contacts, weights=weights)


def observations_of(study, outbreak, rng):
    seen = outbreak.observe(study.adoption)
    seen.reports[rng.random(seen.reports.shape) < study.missing] = Report.MISSING
    if study.tests != "none":
        day, user = np.nonzero(rng.random(seen.reports.shape) < 0.15)
        states = outbreak.states[day, user]
        result = 1 * (rng.random(len(day)) < outbreak.model.test_likelihood()[states, 1])
        result[(states == I) & (rng.random(len(day)) < 0.5)] = CONFIRMED
        seen.tests = np.column_stack([day, user, result])
    return seen


def belief_of(study, seen, model):
    if study.method == "hindsight":
        return betis.hindsight(seen, model, sweeps=6, p_outside=study.p_outside)
    return betis.estimate(seen, model, study.method, p_outside=study.p_outside)


@pytest.mark.filterwarnings("ignore::betis.MixingWarning", "error::RuntimeWarning")
@settings(max_examples=200)
@given(settings_of_a_study())
def test_what_holds_in_every_combination(study):
    rng = np.random.default_rng(study.seed)
    outbreak = outbreak_of(study, rng)
    model = outbreak.model
    seen = observations_of(study, outbreak, rng)
    result = belief_of(study, seen, model)
    belief = result.probabilities

    # Each belief is a distribution, and what the model itself produced is never impossible.
    assert belief.min() >= 0 and np.allclose(belief.sum(axis=2), 1)
    assert result.left_out == 0

    # Reports and tests rule out what they should.
    assert np.allclose(belief[seen.reports == Report.HEALTHY][:, [S_FA, I]], 0)
    ill = belief[np.isin(seen.reports, [Report.OTHER_ILLNESS, Report.COVID])]
    assert np.allclose(ill[:, S], 0)
    assert study.colds == "anyone" or np.allclose(ill[:, [S_FA, I]].sum(axis=1), 1)
    for day, user, outcome in seen.tests:
        if outcome == CONFIRMED:
            assert belief[day, user, I] == pytest.approx(1)
        elif study.tests == "perfect":
            assert result.risk[day, user] == pytest.approx(outcome, abs=1e-9)

    # Equal weights are another beta.
    if study.weights == "equal":
        unweighted = betis.Observations(
            seen.contacts, seen.reports, seen.nonuser_contacts, seen.tests
        )
        stronger = replace(model, beta=1 - (1 - model.beta) ** 2.5)
        np.testing.assert_allclose(
            belief, belief_of(study, unweighted, stronger).probabilities, atol=1e-8
        )

    if study.method == "hindsight":  # nobody's infection is undone
        assert np.diff(belief[:, :, E:].sum(axis=2), axis=0).min() > -1e-9
        return

    # The truth is never ruled out, and no filter looks ahead.
    truth = scores.true_states(outbreak, seen)
    assert np.take_along_axis(belief, truth[:, :, None], axis=2).min() > 0
    other_ending = betis.Observations(
        seen.contacts,
        seen.reports,
        seen.nonuser_contacts,
        seen.tests[seen.tests[:, 0] < 5],
        seen.weights,
    )
    other_ending.reports[5:] = Report.MISSING
    other_belief = belief_of(study, other_ending, model).probabilities
    np.testing.assert_allclose(other_belief[:5], belief[:5], rtol=0, atol=1e-12)

    # Screening keeps to its budget, finds only true cases, and singly is Figure 3's measure.
    pooled = pooling.screen(outbreak, seen, study.method, budget=2, feedback=True)
    assert pooled.tests.max() <= 2 and (truth[pooled.found] == I_A).all()
    if study.tests != "poor" and not study.p_outside:
        singly = pooling.screen(outbreak, seen, study.method, budget=2, max_pool=1)
        np.testing.assert_equal(singly.share_of_days, scores.share_found(result, seen, outbreak, 2))
