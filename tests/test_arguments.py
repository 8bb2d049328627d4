"""Every public argument is taken as it was meant, or refused with an InputError."""

import copy
import pickle
import re

import numpy as np
import pandas as pd
import pytest

import betis
from betis import claims, plots, pooling, scores
from betis.playground import Scene

MODEL, TOWN = betis.Model(p_initial=0.2), betis.Town().resized(50)
WORLD = betis.Simulation(MODEL, TOWN)
TRUTH = betis.simulate(MODEL, TOWN, days=5)
SEEN = TRUTH.observe(0.6)
POSTERIOR = betis.estimate(SEEN, MODEL)
MASK, RNG = np.arange(50) < 9, np.random.default_rng(0)
RUNS = pd.DataFrame({"seed": [1, 2], "by": "a", "word": "x"})
MET = pd.DataFrame({"day": [1, 2], "user_a": "a", "user_b": "b"})
SAID = pd.DataFrame({"day": [1], "user": "a", "report": "covid"})


def policy(ask):
    return betis.intervene(MODEL, TOWN, ask, days=2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: WORLD.step([3, 4]), "isolated must have shape (50,)"),
        (lambda: WORLD.step(np.arange(50)), "isolated must be True or False"),
        (lambda: WORLD.test(MASK), "not True and False"),
        (lambda: WORLD.test([-1]), "people must be from 0 to 49, not -1"),
        (lambda: WORLD.test([50]), "not 50"),
        (lambda: WORLD.test([1.7]), "whole numbers"),
        (lambda: WORLD.user_contacts(0.6), "not a share"),
        (lambda: WORLD.nonuser_contacts(1.0), "not a share"),
        (lambda: WORLD.reports(-1), "users must"),
        (lambda: WORLD.reports(51), "users must"),
        (lambda: WORLD.reports(2.5), "whole numbers"),
        (lambda: betis.simulate(betis.Model), "model must be of type Model, not the class Model"),
        (lambda: betis.simulate(MODEL, TOWN, seed=-1), "seed must"),
        (lambda: betis.simulate(MODEL, contacts=3), "contacts must"),
        (lambda: betis.simulate(MODEL, contacts=MET.assign(day=0.5)), "day must hold whole"),
        (lambda: betis.simulate(MODEL, contacts=MET.assign(user_b=None)), "without a user"),
        (lambda: TRUTH.count("I"), "such as betis.State.I"),
        (lambda: TRUTH.count(betis.Report.COVID), "must be a State"),
        (lambda: TRUTH.count(6), "from 0 to 5"),
        (lambda: TRUTH.observe(model="poor"), "model must"),
        (lambda: betis.Observations([[]], [[True, False]]), "not True and False"),
        (lambda: betis.Observations([[]], [["covid"]]), "reports must be numbers"),
        (lambda: betis.Observations(None, [[0]]), "contacts must"),
        (lambda: betis.Observations([[]], [[0]], [[1.0]]), "nonuser_contacts must"),
        (lambda: SEEN.tests_on(-1), "day must"),
        (lambda: betis.estimate(TRUTH, MODEL), "seen must be of type Observations"),
        (lambda: betis.estimate(SEEN, "pair"), "model must"),
        (lambda: betis.estimate(SEEN, MODEL, dict), "method must"),
        (lambda: betis.estimate(SEEN, MODEL, prior="flat"), "prior must"),
        (lambda: betis.fit(SEEN, MODEL, None), "parameters must"),
        (lambda: POSTERIOR.population_estimate(-1, 50), "state must"),
        (lambda: POSTERIOR.population_estimate(3, TOWN), "population must"),
        (lambda: betis.choose([1, 2, 3], 1, [0, 2]), "eligible must have shape (3,)"),
        (lambda: betis.choose([1, 2, 3], 1, [0.1, 0.9, 0]), "eligible must be True or False"),
        (lambda: betis.choose(["a"], 1), "priority must"),
        (lambda: betis.choose([1], 1, day=-1), "day must"),
        (lambda: betis.intervene(MODEL, None, "none"), "town must"),
        (lambda: policy(None), "policy must"),
        (lambda: policy(lambda today: today.contacts_with([1, 2])), "marked must"),
        (lambda: policy(lambda today: today.contacts_with(today.confirmed, -1)), "days_ago must"),
        (lambda: betis.sweep(lambda n: n, n=[1], workers=1), "must return a dict"),
        (lambda: betis.sweep(dict, n=[1], workers=0), "workers must"),
        (lambda: betis.sweep(None, n=[1]), "must be a function"),
        (lambda: scores.positives(POSTERIOR.risk, SEEN.reports > 0), "flagged must be True"),
        (lambda: scores.recall_precision(MASK[:1], MASK), "flagged must have shape"),
        (lambda: scores.log_loss(POSTERIOR, betis.simulate(MODEL, TOWN, 6)), "cannot come from"),
        (lambda: scores.summary(SEEN, POSTERIOR, TRUTH), "posterior must"),
        (lambda: scores.share_found(TRUTH, SEEN, TRUTH, 1), "priority must"),
        (lambda: scores.error([1], TRUTH, 3), "estimate must"),
        (lambda: scores.share_of([0.5]), "outcomes must"),
        (lambda: betis.hindsight(SEEN, MODEL, sweeps=0), "sweeps must"),
        (lambda: betis.baselines.contact_count(SEEN, doubt=2), "doubt must"),
        (lambda: scores.found_by_testing(POSTERIOR.risk[0], SEEN, TRUTH, 1), "priority must"),
        (lambda: scores.found_at_random(SEEN, TRUTH, -1), "budget must"),
        (lambda: scores.over_seeds(RUNS, "buy"), "no column buy"),
        (lambda: scores.over_seeds(RUNS, "by"), "must be numbers"),
        (lambda: pooling.expected_tests([2.0]), "risks must"),
        (lambda: pooling.plan_pools(MASK, MASK / 2, 5), "ranked must"),
        (lambda: pooling.run_pools([[-1]], MASK, 5, MODEL, RNG), "members of pools must"),
        (lambda: pooling.run_pools([[1]], TRUTH.states[0], 5, MODEL, RNG), "infectious must"),
        (lambda: pooling.run_pools([[1]], MASK, -1, MODEL, RNG), "budget must"),
        (lambda: pooling.run_pools([[1]], MASK, 1, MODEL, 7), "rng must"),
        (lambda: pooling.screen(SEEN, TRUTH), "outbreak must"),
        (lambda: claims.Check("x", RUNS["seed"], "=", 1), "relation must"),
        (lambda: plots.render(plots.subplots()[0], "gif"), "format must"),
        (lambda: Scene(MODEL, TOWN, method="pairs"), "method must"),
        (lambda: betis.read_reports(None), "path must"),
        (lambda: betis.write_example(".", people=0), "people must"),
        (lambda: betis.join(SAID, MET), "contacts has no column user_a"),
        (lambda: betis.join(MET, SAID.assign(day=1.5)), "day must hold whole"),
        (lambda: betis.join(MET, SAID.assign(user=None)), "empty cell"),
        (lambda: betis.join(MET, SAID).to_frame(POSTERIOR), "does not come from"),
    ],
)
def test_refused(call, message):
    with pytest.raises(betis.InputError, match=re.escape(message)):
        call()


@pytest.mark.parametrize("form", [bool, int, float, np.uint8, "list"])
def test_a_mask_may_be_ones_and_zeros(form):
    world = betis.Simulation(betis.Model(beta=1, p_initial=0.3), betis.Town(200, 0.1))
    world.step([1] * 200 if form == "list" else np.ones(200, form))
    assert not (world.states == betis.State.E).any()
    flags = [[1, 0]] if form == "list" else np.array([[1, 0]], form)
    assert scores.positives(flags, [[0, 0]]).iloc[0].tolist() == [0, 0, 1]


@pytest.mark.parametrize("kind", [np.uint8, np.uint64, np.int32, float, object])
def test_any_type_of_whole_number(kind):
    seen = betis.Observations(np.array([[(1, 0)]], kind), np.array([[2, 0]], kind))
    assert seen.contacts[0].tolist() == [[0, 1]] and seen.reports.tolist() == [[2, 0]]
    assert np.array_equal(WORLD.test(np.arange(50).astype(kind)), WORLD.test(range(50)))
    assert np.array_equal(WORLD.user_contacts(0.6 * 50), WORLD.user_contacts(30))


def test_no_tests_find_nobody():
    assert scores.summary(POSTERIOR, SEEN, TRUTH, budget=0)["share of I_a found"] == 0


@pytest.mark.parametrize("kind", [np.int8, np.int32, np.int64])
def test_observations_keep_their_own_copies(kind):
    met, said, tests = (np.array([row], kind) for row in [(0, 1), (2, 0), (0, 1, 1)])
    seen = betis.Observations([met], said, tests=tests)
    met[:] = said[:] = tests[:] = 0
    assert [*seen.contacts[0][0], *seen.reports[0], *seen.tests[0]] == [0, 1, 2, 0, 0, 1, 1]


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "America/Lima", "UTC"])
def test_a_day_in_a_time_zone_stays_that_day(zone):
    days = pd.to_datetime(["2021-03-01 00:00", "2021-03-02 23:00"]).tz_localize(zone)
    study = betis.join(MET.assign(day=days), SAID.assign(day=days[:1].tz_localize(None)))
    assert study.days.astype(str).tolist() == ["2021-03-01", "2021-03-02"]
    assert [len(day) for day in study.seen.contacts] == [1, 1]


@pytest.mark.parametrize(
    "twin", [copy.copy, copy.deepcopy, lambda w: pickle.loads(pickle.dumps(w))]
)
@pytest.mark.parametrize("where", [{"town": TOWN}, {"contacts": TRUTH.contacts[:2]}])
def test_a_copy_of_a_simulation_has_the_same_future_and_leaves_the_original_alone(twin, where):
    world = betis.Simulation(MODEL, **where)
    world.step()
    for each in twin(world), world:
        for _ in range(4):
            each.step()
        expected = betis.simulate(MODEL, days=6, **where)
        assert np.array_equal(each.states, expected.states[-1])
        assert np.array_equal(each.contacts, expected.contacts[-1])
