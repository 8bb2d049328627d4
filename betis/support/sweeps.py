"""Run a function over a grid of seeds and parameters, on all cores or on a cluster."""

import os
from collections.abc import Callable, Iterable, Mapping
from itertools import product
from multiprocessing import parent_process
from numbers import Integral
from typing import Any

import pandas as pd
import tqdm
from joblib import Parallel, delayed
from joblib.parallel import LokyBackend, get_active_backend

from betis.support.checks import InputError
from betis.support.machine import affordable_workers

Row = Mapping[str, Any]


def progress_bar(total: int, unit: str) -> Any:
    """The environment variable BETIS_PROGRESS=0 turns it off. Workers show none."""
    if os.environ.get("BETIS_PROGRESS") == "0" or parent_process():
        return tqdm.tqdm(disable=True)
    from tqdm.auto import tqdm as bar  # this imports Jupyter's widgets

    return bar(total=total, unit=unit, leave=False)


def rows_at(function: Callable[..., Row | Iterable[Row]], point: Row) -> list[Row]:
    result = function(**point)
    rows = (
        [result] if isinstance(result, Mapping) or not isinstance(result, Iterable) else [*result]
    )
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError("the function of a sweep must return a dict, or yield several")
    return [{**point, **row} for row in rows]


def sweep(
    function: Callable[..., Row | Iterable[Row]], /, *, workers: int = -1, **grid: Iterable[Any]
) -> pd.DataFrame:
    """Call `function` with every combination of the keyword lists, and tabulate what it gives.

        sweep(run, seed=range(20), beta=[0.25, 0.5])

    `function` returns a dict, or yields several. Each becomes a row, beside the arguments that
    made it. Rows come in the order of the grid, so the table is the same for any number of
    `workers` (-1: one per core, as far as memory allows).
    Under `joblib.parallel_config(backend="dask")` the calls go to a Dask cluster.

    The environment variable BETIS_PROGRESS=0 turns the progress bar off.
    """
    if not callable(function):
        raise InputError(f"the first argument of a sweep must be a function, not {function!r}")
    if workers is not None and (not isinstance(workers, Integral) or workers == 0):
        raise InputError(f"workers must be a whole number above 0, or -1 for all, not {workers!r}")
    if workers == -1 and isinstance(get_active_backend()[0], LokyBackend):  # not on a cluster
        workers = affordable_workers()
    for name, values in grid.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"{name} must be a list of values, such as [{values!r}]")
    points = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    parallel = Parallel(n_jobs=workers, return_as="generator", batch_size=1)
    results = parallel(delayed(rows_at)(function, point) for point in points)
    table = []
    with progress_bar(len(points), "run") as progress:
        for rows in results:
            table += rows
            progress.update()
    return pd.DataFrame(table)
