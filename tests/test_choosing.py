import numpy as np

import betis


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
