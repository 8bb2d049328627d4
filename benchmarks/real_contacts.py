"""BETIS and the pair filter on outbreaks simulated over real contacts, for docs/data.md.

python -m benchmarks.real_contacts FOLDER_WITH_THE_THREE_FILES
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import betis
from betis import scores
from betis.model import I_A

DATA_SETS = {
    "Office, 2013": ("workplace_InVS_tij.dat.zip", "sociopatterns", None),
    "Office, 2015": ("workplace_InVS15_tij.dat.gz", "sociopatterns", None),
    "Haslemere, within 10 m": ("Kissler_DataS1.csv", "haslemere", 10),
}


def rows(folder: Path) -> Iterator[list[str]]:
    contacts = {
        name: betis.read_contacts(folder / file, format, max_distance=distance)
        for name, (file, format, distance) in DATA_SETS.items()
    }

    def measure(data: str, beta: float, seed: int) -> dict[str, float]:
        model = betis.Model(beta=beta, p_initial=0.03)
        outbreak = betis.simulate(model, days=60, seed=seed, contacts=contacts[data])
        seen = outbreak.observe(adoption=0.6)
        row = {"infected": outbreak.ever_infected, "I_a": outbreak.count(I_A).sum()}
        for method in "betis", "pair":
            posterior = betis.estimate(seen, model, method)
            row[f"loss {method}"] = scores.log_loss(posterior, outbreak)
            row[f"I_a {method}"] = posterior.population_estimate(I_A, len(outbreak.ids)).sum()
        return row

    runs = betis.sweep(measure, data=DATA_SETS, beta=[0.07, 0.3], seed=range(1, 101))
    for (data, beta), group in runs.groupby(["data", "beta"], sort=False):
        mean = group.mean(numeric_only=True)
        yield [
            f"{data} | {beta} | {mean['infected']:.0%}",
            f"{mean['I_a betis'] / mean['I_a']:.2f}, {mean['I_a pair'] / mean['I_a']:.2f}",
            f"{mean['loss betis']:.3f}, {mean['loss pair']:.3f}",
            scores.plus_minus(group["loss pair"] - group["loss betis"]),
        ]


if __name__ == "__main__":
    print(
        "| Contacts | beta | Ever infected | Estimated / true I_a | Log loss | Pair minus BETIS |"
    )
    print("|---|---|---|---|---|---|")
    for cells in rows(Path(sys.argv[1])):
        print("|", " | ".join(cells), "|")
