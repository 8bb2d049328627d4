"""What a release offers and computes. `python record.py > recorded.json` in a checkout of it."""

import inspect
import json
import tempfile
from importlib import import_module
from pathlib import Path

import numpy as np

import betis
from betis.workbook import params

MODULES = ["scores", "policies", "pooling", "plots", "claims", "playground"]


def arguments(function):
    """Each argument's name, kind and whether it has a default, with the default if it is plain."""
    plain = (int, float, str, type(None))
    return [
        f"{p.kind.name} {p.name}"
        + ("" if p.default is p.empty else "=")
        + (repr(p.default) if isinstance(p.default, plain) else "")
        for p in inspect.signature(function).parameters.values()
    ]


def interface():
    """Each public name, by the path at which it is defined, with its arguments if it has any."""
    things = {name: getattr(betis, name) for name in betis.__all__ if name not in MODULES}
    things = {f"{thing.__module__}:{name}": thing for name, thing in things.items()}
    for module in [import_module(f"betis.{name}") for name in [*MODULES, "playground.pictures"]]:
        for name, thing in vars(module).items():
            own = getattr(thing, "__module__", "").startswith(module.__name__)
            if own or (name.isupper() and not hasattr(betis.model, name)):
                things[f"{module.__name__}:{name}"] = thing
    for path, thing in list(things.items()):
        if inspect.isclass(thing):
            members = {n: m for n, m in vars(thing).items() if n[0] != "_" or n == "__init__"}
            things |= {f"{path}.{name}": member for name, member in members.items()}
    return {p: arguments(t) if inspect.isfunction(t) else None for p, t in things.items()}


def seeded():
    model, town = betis.Model(), betis.Town().resized(1500)
    outbreak = betis.simulate(model, town, days=40, seed=7)
    seen = outbreak.observe(0.6)
    results = {
        "states": np.bincount(outbreak.states.ravel()),
        "reports": np.bincount(seen.reports.ravel()),
        "f": seen.nonuser_contacts,
        "lottery": betis.choose(np.zeros(100), 5, seed=3, day=2),
    }
    for method in "betis", "pair":
        posterior = betis.estimate(seen, model, method)
        results[method] = [*posterior.probabilities.sum(axis=(0, 1)), posterior.log_likelihood]
        results[f"{method} scores"] = [*betis.scores.summary(posterior, seen, outbreak).values()]
        pooled = betis.pooling.screen(outbreak, seen, method, budget=10, feedback=True)
        results[f"{method} pooled"] = [pooled.found.sum(), pooled.tests.sum()]
    for policy in betis.policies.NAMED:
        loop = betis.intervene(model, town, policy, budget=4, days=30, delay=1, compliance=0.8)
        results[f"policy {policy}"] = [loop.ever_infected, loop.isolated.sum(), loop.tests.sum()]
    ring = [[(0, 1), (1, 2), (2, 3), (3, 0)], [(0, 2)]]
    four = betis.simulate(betis.Model(p_initial=0.3), days=9, seed=2, contacts=ring)
    results["exact"] = betis.estimate(four.observe(1), four.model, "exact").risk.sum(axis=0)
    with tempfile.TemporaryDirectory() as folder:
        village = betis.write_example(folder, people=200, days=15)
        contacts = betis.read_contacts(Path(folder) / "contacts.csv", min_minutes=15)
    results["village"] = [*np.bincount(village.states.ravel()), len(contacts)]
    return {name: np.asarray(values, dtype=float).tolist() for name, values in results.items()}


if __name__ == "__main__":
    sets = {path.name: params.read_file(path) for path in sorted(Path("params").glob("*.yaml"))}
    parts = {"interface": interface(), "seeded": seeded(), "sets": sets}
    rows = {
        part: ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in values.items())
        for part, values in parts.items()
    }
    print("{" + ",\n".join(f'"{part}": {{\n{text}\n}}' for part, text in rows.items()) + "}")
