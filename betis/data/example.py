"""A made-up village of households and workplaces, written out as the files an app would export."""

from itertools import combinations

import numpy as np
import pandas as pd

from betis.data.reports import REPORTS, RESULTS
from betis.model import Model, Report
from betis.support.arrays import Ints
from betis.support.checks import InputError, check_whole
from betis.support.files import PathLike, as_path, write_whole
from betis.support.streams import Stream, generator
from betis.world.outbreak import Outbreak, simulate

MONDAY = np.datetime64("2021-03-01")
EXAMPLE_MODEL = Model(beta=0.15)  # people here have more contacts than in the paper's town


def pairs_within(groups: Ints) -> Ints:
    members = pd.Series(groups).groupby(groups).indices.values()
    return np.array([pair for group in members for pair in combinations(group, 2)]).reshape(-1, 2)


def village_log(people: int, days: int, rng: np.random.Generator) -> pd.DataFrame:
    """Households of about three meet daily; on weekdays, colleagues in teams of eight sometimes."""
    home = pairs_within(np.cumsum(rng.random(people) < 1 / 3))
    work = pairs_within(rng.permutation(people) // 8)
    names = np.array([f"{person:04d}" for person in range(people)])
    log = []
    for day in range(days):
        at_work = work[rng.random(len(work)) < (0.3 if day % 7 < 5 else 0)]
        met = np.concatenate([home, at_work])
        minutes = np.concatenate(
            [rng.integers(60, 300, len(home)), rng.integers(1, 60, len(at_work))]
        )
        columns = {"user_a": names[met[:, 0]], "user_b": names[met[:, 1]], "minutes": minutes}
        log.append(pd.DataFrame({"day": MONDAY + day, **columns}))
    return pd.concat(log, ignore_index=True)


def write_example(
    folder: PathLike,
    model: Model = EXAMPLE_MODEL,
    *,
    people: int = 1000,
    days: int = 42,
    seed: int = 1,
) -> Outbreak:
    """Write contacts.csv, reports.csv and tests.csv into `folder`; return the truth behind them.

    Everyone uses the app. Meetings of at least 15 minutes spread the infection, only people with
    symptoms send a report, and one in ten who report COVID-19 is tested that day.
    """
    check_whole("people", people, 2)
    check_whole("days", days, 1)
    paths = [as_path("folder", folder) / f"{name}.csv" for name in ("contacts", "reports", "tests")]
    if existing := [path for path in paths if path.exists()]:
        raise InputError(f"{existing[0]}: exists already; choose another folder for the example")
    rng = generator(seed, Stream.EXAMPLE)
    log = village_log(people, days, rng)
    outbreak = simulate(model, days=days, seed=seed, contacts=log[log["minutes"] >= 15])
    said = outbreak.observe(adoption=1).reports
    day, user = np.nonzero(said)
    ill = pd.DataFrame({"day": MONDAY + day, "user": outbreak.ids[user]})
    reports = ill.assign(report=np.array(list(REPORTS))[said[day, user]])
    positive = rng.random(len(day)) < model.test_likelihood()[outbreak.states[day, user], 1]
    tested = (said[day, user] == Report.COVID) & (rng.random(len(day)) < 0.1)
    tests = ill.assign(result=np.array(list(RESULTS))[positive.astype(int)])[tested]
    for path, table in zip(paths, [log, reports, tests], strict=True):
        write_whole(path, table.to_csv(index=False, lineterminator="\n"))
    return outbreak
