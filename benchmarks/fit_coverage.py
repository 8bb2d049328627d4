"""How often does the 95% interval of `betis.fit` cover the true beta? For docs/evidence.md."""

import tempfile

import pandas as pd

import betis
from benchmarks import markdown
from betis import scores

TOWN = betis.Town().resized(2000)


def village(seed: int) -> betis.Outbreak:
    with tempfile.TemporaryDirectory() as folder:
        return betis.write_example(folder, betis.Model(beta=0.15), people=500, seed=seed)


# Each setting: the outbreak of a seed, and the adoption.
SETTINGS = {
    "Town of 2,000, all users": (lambda seed: betis.simulate(betis.Model(), TOWN, 60, seed), 1),
    "Town of 2,000, 60% users": (lambda seed: betis.simulate(betis.Model(), TOWN, 60, seed), 0.6),
    "Town of 10,000, 60% users": (lambda seed: betis.simulate(betis.Model(), None, 60, seed), 0.6),
    "Village of 500, all users": (village, 1),
    "200 people, 50 contacts each, beta 0.008": (
        lambda seed: betis.simulate(
            betis.Model(0.008, p_initial=0.03), betis.Town(200, 0.33), 30, seed
        ),
        1,
    ),
}


def measure(setting: str, seed: int) -> dict[str, float]:
    simulate, adoption = SETTINGS[setting]
    outbreak = simulate(seed)
    best, true = betis.fit(outbreak.observe(adoption), outbreak.model), outbreak.model.beta
    low, high = best.intervals["beta"]
    return {
        "covered": low <= true <= high,
        "ratio": best.model.beta / true,
        "width": (high - low) / true,
    }


if __name__ == "__main__":
    groups = betis.sweep(measure, setting=SETTINGS, seed=range(1, 61)).groupby(
        "setting", sort=False
    )
    table = {
        "Covered": groups["covered"].agg(scores.share_of),
        "Fitted / true": groups["ratio"].agg(lambda values: scores.plus_minus(values, 2)),
        "Median width / true": groups["width"].median().round(2),
    }
    print(markdown(pd.DataFrame(table)))
