"""Both filters on outbreaks simulated over real contacts, for docs/evidence.md.

python -m benchmarks.real_contacts FOLDER_WITH_THE_THREE_FILES
"""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

import betis
from benchmarks import markdown
from betis import scores
from betis.model import I_A

DATA_SETS = {
    "Office, 2013": ("workplace_InVS_tij.dat.zip", "sociopatterns", None),
    "Office, 2015": ("workplace_InVS15_tij.dat.gz", "sociopatterns", None),
    "Haslemere, within 10 m": ("Kissler_DataS1.csv", "haslemere", 10),
}
# Beta, and what the filters know. In the last two, a contact's length matters to the virus.
CASES = [(0.07, "all alike"), (0.3, "all alike"), (0.5, "by length, unknown"), (0.5, "by length")]


def measure(contacts: pd.DataFrame, beta: float, weights: str, seed: int) -> dict[str, float]:
    model = betis.Model(beta=beta, p_initial=0.03)
    spreading = contacts.drop(columns="weight") if weights == "all alike" else contacts
    outbreak = betis.simulate(model, days=60, seed=seed, contacts=spreading)
    seen = outbreak.observe(adoption=0.6)
    if weights == "by length, unknown":  # the filter gets the mean chance of a contact instead
        model = betis.Model(beta=1 - ((1 - beta) ** contacts["weight"]).mean(), p_initial=0.03)
        seen = betis.Observations(seen.contacts, seen.reports, seen.nonuser_contacts)
    row = {"infected": outbreak.ever_infected, "I_a": outbreak.count(I_A).sum()}
    row["I_a users"] = scores.asymptomatic_users(seen, outbreak).sum()
    for method in "betis", "pair":
        posterior = betis.estimate(seen, model, method)
        row[f"loss {method}"] = scores.log_loss(posterior, outbreak)
        row[f"I_a {method}"] = posterior.population_estimate(I_A, len(outbreak.ids)).sum()
        found = scores.found_by_testing(posterior.probabilities[:, :, I_A], seen, outbreak, 10)
        row[f"found {method}"] = found[:, -1].sum()
    return row


def rows(folder: Path) -> Iterator[dict[str, Any]]:
    for name, (file, format, distance) in DATA_SETS.items():
        contacts = betis.read_contacts(
            folder / file, format, max_distance=distance, weigh_minutes=15
        )
        for beta, weights in CASES:
            runs = betis.sweep(partial(measure, contacts, beta, weights), seed=range(1, 101))
            mean = runs.mean()

            def both(measure: str, over: float, digits: int, mean: pd.Series = mean) -> str:
                return ", ".join(
                    f"{mean[f'{measure} {m}'] / over:.{digits}f}" for m in ("betis", "pair")
                )

            yield {
                "Contacts": name,
                "Weights": weights,
                "beta": beta,
                "Ever infected": f"{mean['infected']:.0%}",
                "Estimated / true I_a": both("I_a", mean["I_a"], 2),
                "I_a found by 10 tests": both("found", mean["I_a users"], 2),
                "Log loss": both("loss", 1, 3),
                "Pair minus BETIS": scores.plus_minus(runs["loss pair"] - runs["loss betis"]),
            }


if __name__ == "__main__":
    print(markdown(pd.DataFrame(rows(Path(sys.argv[1]))).set_index("Contacts")))
