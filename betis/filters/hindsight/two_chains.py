"""Run two chains side by side, and measure how far they disagree."""

from concurrent.futures import ThreadPoolExecutor
from multiprocessing import parent_process

import joblib
import numpy as np

from betis.filters.hindsight.chain import Chain, Problem
from betis.model import I_A, E
from betis.support.arrays import Floats, Ints
from betis.support.streams import Stream, generator
from betis.support.sweeps import progress_bar

NEVER_ZERO = 1e-12  # the least daily chance of infection from outside, so that any case has a cause
WORTH_A_THREAD = 5000  # user-days; with fewer, a sweep is over before another thread has woken up


def run_chains(
    problem: Problem, starts: tuple[Ints, Ints], sweeps: int, seed: int, *, settle: bool
) -> tuple[Chain, Chain]:
    """Two chains that have tallied `sweeps` sweeps each, from two `starts` of shape (users, days).

    If they are to `settle`, half as many sweeps come first and don't count. Suppose that a start
    has A infecting B, and that nobody is infected from outside. While B's history is held fixed, A
    cannot be redrawn as healthy, so a wrong start would last. The settling sweeps therefore allow
    infections from outside: 1 in 100 a day at first, falling towards 1 in 10 million.
    """
    rng, other_rng = generator(seed, Stream.HINDSIGHT).spawn(2)
    one = Chain(problem, starts[0], rng)
    other = Chain(problem, starts[1], other_rng)
    if settle:
        settling_sweeps = max(sweeps // 2, 2)
        sweep_both(one, other, np.logspace(-2, -7, settling_sweeps, endpoint=False))
        one.forget()
        other.forget()
    sweep_both(one, other, np.full(sweeps, NEVER_ZERO))
    return one, other


def sweep_both(one: Chain, other: Chain, least_p_background: Floats) -> None:
    """Call `sweep` on both chains once per value of `least_p_background`.

    Each value is that sweep's least daily chance of infection by anyone but a user.

    The chains run on two cores if that pays. Each has its own random numbers, so the result is the
    same on one. The second thread gets a sweep at a time, so Ctrl-C waits for no more than that.
    """
    one.compile()  # here, because Ctrl-C would not reach the second thread
    side_by_side = one.histories.size >= WORTH_A_THREAD and second_core_is_free()
    progress = progress_bar(len(least_p_background), "sweep")
    with progress, ThreadPoolExecutor(max_workers=1) as second_thread:
        for least in least_p_background:
            if side_by_side:
                sweep_of_other = second_thread.submit(other.sweep, least)
                one.sweep(least)
                sweep_of_other.result()
            else:
                one.sweep(least)
                other.sweep(least)
            progress.update()


def second_core_is_free() -> bool:
    """Whether we may use two cores. The workers of `betis.sweep` already have one each."""
    return parent_process() is None and bool(joblib.cpu_count() > 1)


def disagreement(one: Chain, other: Chain) -> float:
    """How far the chains' tallies differ on who is in E or I_A: from 0, not at all, to 1.

    It is the sum of the differences over the sum of both. One user-day is added to the latter, so
    that chains which find almost nobody count as agreeing.
    """
    silent_in_one = (one.tally.states[:, :, E] + one.tally.states[:, :, I_A]) / one.sweeps
    silent_in_other = (other.tally.states[:, :, E] + other.tally.states[:, :, I_A]) / other.sweeps
    difference = np.abs(silent_in_one - silent_in_other).sum()
    return float(difference / (silent_in_one.sum() + silent_in_other.sum() + 1))
