"""Each check passes the notebook's folded solution, and names a typical mistake."""

import re

import nbformat
import numpy as np
import pytest

from betis import Report
from betis.workbook import assignments
from tests.reference import ROOT

CELLS = nbformat.read(ROOT / "notebooks" / "15_assignments.ipynb", as_version=4).cells
SOLUTIONS = re.findall(r"```python\n(.*?)```", "".join(cell.source for cell in CELLS), re.DOTALL)
CHECKS = re.findall(r"assignments\.(\w+)\((\w+)\)", "".join(cell.source for cell in CELLS))


def verdict(capsys, number, source):
    exec(source, scope := {"np": np, "Report": Report})
    check, function = CHECKS[number]
    getattr(assignments, check)(scope[function])
    return capsys.readouterr().out


@pytest.mark.parametrize(
    ("number", "right", "wrong", "words"),
    [
        (0, " / weighted.sum()", "", "sum to one"),
        (1, " * (1 - epsilon)", "", "non-users are left out"),
        (1, "np.prod(1 - beta * risks)", "(1 - beta * risks.sum())", "don't add up"),
        (2, "p_fa * symptoms", "p_fa", "only users with symptoms"),
        (2, ", 0)", ", -1)", "cannot be negative"),
        (3, "2 * ", "1 * ", "before any contact"),
        (3, " + met_a_case", "", "contacts of confirmed cases"),
        (4, "filtered * future", "filtered", "that is the filter"),
        (4, "transitions @", "transitions.T @", "Not yet"),
    ],
)
def test_a_check(capsys, number, right, wrong, words):
    assert len(SOLUTIONS) == len(CHECKS) == 5 and right in SOLUTIONS[number]
    assert verdict(capsys, number, SOLUTIONS[number]) == "Right.\n"
    with np.errstate(invalid="ignore"):
        assert words in verdict(capsys, number, SOLUTIONS[number].replace(right, wrong))
