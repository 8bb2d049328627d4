"""Choose the constants of `betis.baselines`, on the seeds that the pair filter was tuned on."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

import betis
from betis import baselines, scores

SEEDS = range(1000, 1008)
COUNT = {
    "days": [3, 5, 7, 10, 14, 20],
    "peak": [1, 1.5, 2, 3, 4, 6, 9],
    "doubt": [0, 0.03, 0.1, 0.2, 0.3, 0.5, 1],
    "before": [0, 0.03, 0.1, 0.2, 0.5, 1],
    "immune": [0, 0.01, 0.1, 1],
}
OWN = {"memory": [0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 1], "patience": [3, 10, 30, 100, 300]}


def tune(score: Callable[..., float], grid: dict[str, list[Any]]) -> dict[str, Any]:
    """Change one constant at a time, until no change raises the `score`."""
    score, best, before = cache(score), {k: v[len(v) // 2] for k, v in grid.items()}, None
    while best != before:
        before = dict(best)
        for name, values in grid.items():
            best[name] = max([best[name], *values], key=lambda v, n=name: score(**best | {n: v}))
    return best


if __name__ == "__main__":
    models = betis.Model(), replace(betis.Model(), p_fa=0.2, p_tp=0.75)
    outbreaks = [betis.simulate(model, seed=seed) for model in models for seed in SEEDS]
    runs = [(outbreak.observe(), outbreak) for outbreak in outbreaks]

    def found(**constants: Any) -> float:
        counts = ((baselines.contact_count(run[0], **constants), run) for run in runs)
        return np.mean([scores.share_found(count, *run, 100) for count, run in counts])

    def accuracy(**constants: Any) -> float:
        method = type("Tuned", (baselines.OwnReports,), constants)
        return -np.mean(
            [scores.log_loss(betis.estimate(seen, o.model, method), o) for seen, o in runs]
        )

    for score, grid in (found, COUNT), (accuracy, OWN):
        best = tune(score, grid)
        print(score.__name__, best, f"{score(**best):.3f}", flush=True)
