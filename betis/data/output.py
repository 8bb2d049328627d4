"""Write the results as CSV."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from betis.filters.posterior import Posterior
from betis.model import STATE_NAMES
from betis.support.checks import InputError
from betis.support.files import replacing, write_whole


def as_cell(text: str) -> str:
    """An id as a CSV cell. An apostrophe stops a spreadsheet from running it as a formula."""
    if text.startswith(("=", "+", "-", "@", "\t", "\r")):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text


def check_target(path: Path, inputs: Iterable[Path]) -> None:
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; name a file to write")
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: this is not an ordinary file; name a file to write")
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path}: this is one of the inputs; choose another name for the output")


def write_risks(
    path: Path, posterior: Posterior, ids: pd.Index, days: NDArray[Any], inputs: Iterable[Path]
) -> None:
    check_target(path, inputs)
    cells, row = [as_cell(user) for user in ids], "%s,%s" + ",%.12g" * 7 + "\n"
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(["day", "user", *STATE_NAMES, "risk"]) + "\n")
        daily = zip(map(str, days), posterior.probabilities, posterior.risk, strict=True)
        for day, probabilities, risk in daily:
            values = np.column_stack([probabilities, risk]).tolist()
            file.writelines(row % (day, cell, *p) for cell, p in zip(cells, values, strict=True))


def write_infections(path: Path, table: pd.DataFrame, inputs: Iterable[Path]) -> None:
    check_target(path, inputs)
    rows = [
        f"{as_cell(user)},{infected:.4g},{day},{as_cell(source)},{sure:.4g}\n"
        for user, infected, day, source, sure in table.astype({"day": str}).to_numpy()
    ]
    write_whole(path, "".join([",".join(table.columns) + "\n", *rows]))
