import pytest

from betis.workbook import cell

VALUES = {"beta": 0.25, "gamma": [1, 2]}


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("beta = 0.5  # the paper has beta = 0.5", "beta = 0.25  # the paper has beta = 0.5"),
        ("gamma, delta = 0.5, 0.25", "gamma, delta = [1, 2], 0.25"),
        ("β = 'é'; beta: float = 1 / 2; gamma=0", "β = 'é'; beta: float = 0.25; gamma=[1, 2]"),
        ("gamma = [\n  5,\n]  # list\nhalf = beta / 2", "gamma = [1, 2]  # list\nhalf = beta / 2"),
        ("%time 1\nbeta = 1", "%time 1\nbeta = 0.25"),
        ("beta = delta = 1", "beta = delta = 1\nbeta = 0.25"),
        ("beta, delta = divmod(1, 2)", "beta, delta = divmod(1, 2)\nbeta = 0.25"),
        ("if True:\n    beta = 1", "if True:\n    beta = 1\nbeta = 0.25"),
        ("def f():\n    beta = 1", "def f():\n    beta = 1"),
    ],
)
def test_values_go_into_the_cell(before, after):
    assert cell.with_values(before, VALUES) == after
    assert ("beta" in cell.declared(before)) == ("0.25" in after and "delta = 0.5" not in before)
