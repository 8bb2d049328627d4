"""One Markov chain of histories, and its estimate of the infections by non-users."""

from typing import Any

import numpy as np

from betis.filters.hindsight.evidence import Contacts, Steps, Tally
from betis.support.arrays import Floats, Ints

WEEK = np.array([1, 2, 3, 4, 3, 2, 1]) / 4  # smooths the daily counts
TRUST = 5.0  # infections a week that it takes to move the rate away from equation (9)


def rescaled(epsilon: Floats, imported: Floats, susceptible: Floats) -> Floats:
    """The daily `epsilon` of (9), times how far the infections blamed on non-users bear it out."""
    expected = epsilon * susceptible
    overall = (imported.sum() + 6 * TRUST) / (expected.sum() + 6 * TRUST)
    found, expected = (np.convolve(counts, WEEK)[3:-3] for counts in (imported, expected))
    return np.asarray(epsilon * (found + TRUST * overall) / (expected + TRUST))


def run_chain(
    steps: Steps,
    met: Contacts,
    histories: Ints,
    epsilon: Floats,
    p_outside: float,
    numbers: range,
    rng: np.random.Generator,
    progress: Any,
) -> Tally:
    """Sweep the `histories`, in place, and return the means. Negative `numbers` only settle in."""
    from betis.filters.hindsight.sweep import sweep  # loads Numba

    tally = Tally(
        np.zeros((*histories.shape, 6)), np.zeros(len(met.other)), np.zeros(len(histories))
    )
    nonusers = epsilon
    for number in numbers:
        if number == 0:
            for sums in tally:
                sums[:] = 0
        # Where nobody is infected from outside, no one user can leave a chain of infections.
        # So at first a few may be, and fewer with each sweep.
        leak = 10.0 ** np.interp(number, [numbers.start, 0], [-2, -7]) if number < 0 else 1e-12
        outside = np.clip(1 - (1 - nonusers) * (1 - p_outside), leak, 1 - 1e-9)
        counts = sweep(steps, met, outside, histories, rng.random(histories.shape), tally)
        nonusers = rescaled(epsilon, counts[0] * (nonusers / outside).clip(0, 1), counts[1])
        progress.update()
    for sums in tally:
        sums /= numbers.stop
    return tally
