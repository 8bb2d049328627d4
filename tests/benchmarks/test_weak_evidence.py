import numpy as np

from benchmarks import weak_evidence
from betis import Report
from betis.model import E, is_infectious


def test_the_outbreak_is_the_one_described():
    seen, states = weak_evidence.simulate(next(weak_evidence.seeds_that_spread(1)))
    assert states.shape == (24, 1000)
    assert np.sum(states[0] >= E) == 1
    assert np.sum(states[-1] >= E) >= weak_evidence.FEWEST_INFECTED
    assert 3.9 < 2 * len(seen.contacts[0]) / seen.users <= 4
    assert (seen.reports == Report.MISSING).all()
    day, user, result = seen.tests.T
    assert len(set(user)) == len(user) == 200
    assert day.min() > 7
    assert np.array_equal(result, is_infectious(states[day, user]))
