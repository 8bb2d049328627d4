"""How well a score ranks the cases above the others."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import rankdata


def auc(score: ArrayLike, is_case: ArrayLike) -> float:
    """The chance that a case has a higher `score` than someone who is not. A tie counts half."""
    is_case = np.asarray(is_case, dtype=bool)
    cases = is_case.sum()
    others = len(is_case) - cases
    pairs_won = rankdata(score)[is_case].sum() - cases * (cases + 1) / 2
    return float(pairs_won / (cases * others))
