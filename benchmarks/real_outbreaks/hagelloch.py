"""Read the measles outbreak of Hagelloch, 1861: 188 children, all of whom fell ill.

The file is that of the R package outbreaks, after Pfeilsticker (1863) and Oesterle (1992).
"""

from pathlib import Path

import numpy as np
import pandas as pd

import betis
from betis.support.arrays import Bools, Floats

FILE = "measles_hagelloch_1861.RData"
NO_CLASS = 0  # the file's code for a child who is not at school


def read_children(folder: Path) -> pd.DataFrame:
    """One row per child: family, school_class, onset and infector.

    The index is the child's id, as text that sorts as the rows do. Onsets are days since the
    first. The infector is an id too, and is missing for four children.
    """
    import rdata  # only this file needs it

    dates_as_days = {"Date": lambda days, _: days}
    converters = {**rdata.conversion.DEFAULT_CLASS_MAP, **dates_as_days}
    [table] = rdata.read_rda(folder / FILE, constructor_dict=converters).values()
    children = pd.DataFrame(
        {
            "child": table["case_ID"].astype("string").str.zfill(3),
            "family": table["family_ID"].astype(int),
            "school_class": table["class"].astype(int),
            "onset": (table["date_of_prodrome"] - table["date_of_prodrome"].min()).astype(int),
            "infector": table["infector"].astype("string").str.zfill(3),
        }
    )
    return children.set_index("child").sort_index()


def same_family(children: pd.DataFrame) -> Bools:
    """Which two children are of one family, shape (children, children)."""
    family = children["family"].to_numpy()
    return family[:, None] == family


def same_class(children: pd.DataFrame) -> Bools:
    """Which two children sit in one school class, shape (children, children)."""
    school_class = children["school_class"].to_numpy()
    return (school_class[:, None] == school_class) & (school_class != NO_CLASS)


def closeness(children: pd.DataFrame) -> Floats:
    """The weight of each two children's daily contact, shape (children, children).

    Living in the village gives 0.01. A shared class adds 0.1, and a shared family 1.
    """
    weights = 0.01 + 0.1 * same_class(children) + 1.0 * same_family(children)
    np.fill_diagonal(weights, 0)
    return weights


def as_study(children: pd.DataFrame, weights: Floats | None = None) -> betis.Study:
    """The outbreak as a line list of onsets, with its users in the order of `children`.

    Each day, two children meet with their entry of `weights`, shape (children, children), and
    not at all where that is 0. The default is their `closeness`.
    """
    if weights is None:
        weights = closeness(children)
    first, second = np.nonzero(np.triu(weights, k=1))
    ids = pd.Categorical(children.index)
    pairs = pd.DataFrame(
        {"user_a": ids[first], "user_b": ids[second], "weight": weights[first, second]}
    )
    days = pd.DataFrame({"day": range(children["onset"].max() + 1)})
    cases = pd.DataFrame({"user": children.index, "onset": children["onset"].to_numpy()})
    return betis.join(days.merge(pairs, how="cross"), cases=cases.assign(end=np.nan))
