"""`make benchmark`: speed and memory, each beside its baseline, as a Markdown table."""

import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import betis
from benchmarks import baselines, large_town

Row = tuple[str, str, str, str, bool]  # what, baseline, measured, target, whether it is met
MODEL, TOWN = betis.Model(), betis.Town()
BETIS = [sys.executable, "-m", "betis"]


def best_of(repeats: int, *functions: Callable[[], object]) -> list[float]:
    """Each function's shortest time in seconds. They take turns, so that noise hits all alike."""
    times = np.empty((repeats, len(functions)))
    for repeat, index in np.ndindex(times.shape):
        start = time.perf_counter()
        functions[index]()
        times[repeat, index] = time.perf_counter() - start
    return list(times.min(axis=0))


def in_subprocess(*command: str | Path) -> tuple[float, float, str]:
    """Seconds, peak memory in GB, and what it printed. POSIX only."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed:\n{output}")
    unit = 1 if sys.platform == "darwin" else 1024
    return time.perf_counter() - start, usage.ru_maxrss * unit / 1e9, output


def faster(what: str, before: float, after: float, count: int, target: float) -> Row:
    measured = f"{after / count * 1e9:,.0f} ns: {before / after:,.1f} times faster"
    baseline = f"{before / count * 1e9:,.0f} ns"
    return what, baseline, measured, f"{target:g} times", before / after >= target


def simulator() -> Iterator[Row]:
    times = best_of(7, lambda: baselines.simulate(MODEL, TOWN, 100), lambda: betis.simulate(MODEL))
    yield faster("Simulator, per person and day", *times, 100 * TOWN.population, 1.7)


def filters() -> Iterator[Row]:
    seen = betis.simulate(MODEL).observe(0.6)
    size, expected = seen.reports.size, betis.estimate(seen, MODEL).probabilities
    for literal in (False, True):
        np.testing.assert_allclose(baselines.estimate(seen, MODEL, literal), expected, atol=1e-10)
    untuned, tuned, pair = best_of(
        25,
        lambda: baselines.estimate(seen, MODEL),
        lambda: betis.estimate(seen, MODEL),
        lambda: betis.estimate(seen, MODEL, "pair"),
    )
    [literal] = best_of(2, lambda: baselines.estimate(seen, MODEL, literal=True))
    yield faster("BETIS, per user and day", untuned, tuned, size, 1.5)
    yield faster("The same, against the literal convolution", literal, tuned, size, 200)
    yield (
        "Pair filter, per user and day",
        f"{untuned / size * 1e9:.0f} ns (untuned BETIS)",
        f"{pair / size * 1e9:.0f} ns: {pair / untuned:.1f} times its cost",
        "at most 6 times",
        pair / untuned <= 6,
    )


def million() -> Iterator[Row]:
    for method, limit in ("betis", 1), ("pair", 2):
        large_town.run(1000, method)  # loads the compiled code
        # Many runs, so that both sizes are averaged over the machine's good and bad moments.
        small = np.mean([large_town.run(10_000, method) for _ in range(50)]) * 1e9 / (100 * 10_000)
        command = [sys.executable, "-m", "benchmarks.large_town", "1000000", method]
        seconds, memory, printed = in_subprocess(*command)
        large = float(printed) * 1e9 / (100 * 1_000_000)
        yield (
            f"1,000,000 people, 100 days, {method}",
            f"{small:.0f} ns per person and day at 10,000",
            f"{seconds:.0f} s, {memory:.2f} GB; {large:.0f} ns: {large / small:.1f} times",
            f"180 s, {limit} GB; 2 times",
            seconds < 180 and memory < limit and large < 2 * small,
        )


def playground() -> Iterator[Row]:
    from betis.playground import Playground, Scene

    for method in "betis", "pair":
        seed = Playground(Scene(MODEL, TOWN, method=method)).controls["seed"]
        [seconds] = best_of(5, lambda seed=seed: setattr(seed, "value", seed.value + 1))
        what = f"Playground, a new outbreak and all three pictures, {method}"
        yield what, "", f"{seconds:.1f} s", "about 1 s", round(seconds) <= 1


def write_big_study(folder: Path) -> None:
    """Ten million records of 20,000 users over 50 days, in no order, stamped to the second."""
    rng, rows = np.random.default_rng(1), 1_000_000
    for part in range(10):
        a = rng.integers(20_000, size=rows)
        stamps = np.datetime64("2021-03-01T00:00:00") + rng.integers(50 * 86400, size=rows)
        table = {"time": stamps, "user_a": a, "user_b": (a + rng.integers(1, 9, rows)) % 20_000}
        pd.DataFrame(table).assign(minutes=rng.integers(1, 30, rows)).to_csv(
            folder / "contacts.csv", mode="a", header=part == 0, index=False
        )
    (folder / "reports.csv").write_text("day,user,report\n2021-03-05,7,covid\n")


def reading() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_big_study(folder)
        files = [f"--{n}={folder / n}.csv" for n in ("contacts", "reports", "out")]
        seconds, memory, _ = in_subprocess(*BETIS, "estimate", *files, "--min-minutes=15")
    what = "`betis estimate` on 10,000,000 contact rows"
    yield what, "", f"{seconds:.0f} s, {memory:.2f} GB", "60 s, 2 GB", seconds < 60 and memory < 2


def within(what: str, limit: int, *command: str) -> Row:
    seconds, _, _ = in_subprocess(*command)
    return what, "", f"{seconds:.0f} s", f"{limit} s", seconds < limit


def figures() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        command = [*BETIS, "figures", "--out", folder]
        six = [f"--only=0{number}" for number in range(1, 7)]
        yield within("The paper's six figures", 60, *command, *six)
        yield within("All figures", 240, *command)


def tests() -> Iterator[Row]:
    yield within("`make test`", 480, "make", "test")


EVERY = simulator, filters, million, playground, reading, figures, tests
ROWS = {row.__name__: row for row in EVERY}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(ROWS):
        sys.exit(f"unknown rows {', '.join(unknown)}; there are {', '.join(ROWS)}")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| What | Baseline | Measured | Target | Met |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or ROWS:
        for *cells, met in ROWS[name]():
            print("|", " | ".join(cells), "|", "yes" if met else "no", "|", flush=True)
