"""Notebook 14's example of one user's history, run with the changes that its exercises ask for."""

import nbformat
import numpy as np
import pytest

import betis
from tests.reference import I_A, ROOT, E

NOTEBOOK = nbformat.read(ROOT / "notebooks" / "14_the_best_possible.ipynb", as_version=4)


def run_example(changes):
    """The variables after the cells up to the check, with each key of `changes` replaced."""
    sources = []
    for cell in NOTEBOOK.cells:
        if "## From one user to everyone" in cell.source:
            break
        if cell.cell_type == "code" and "plots.show" not in cell.source:
            sources.append(cell.source)
    code = "\n".join(sources)
    for old, new in changes.items():
        assert code.count(old) == 1, old
        code = code.replace(old, new)
    variables = {}
    exec(code, variables)
    return variables


def agrees_with_the_package(example):
    by_package = betis.hindsight(example["story"], example["paper"]).probabilities[:, 1]
    return np.allclose(example["by_hand"], by_package, rtol=0, atol=1e-6)


def test_the_draws_follow_the_posterior():
    example = run_example({})
    assert agrees_with_the_package(example)
    np.testing.assert_allclose(example["shares"], example["by_hand"], atol=0.03)
    assert example["by_hand"][3, I_A] == 1
    assert example["by_hand"][1, E:].sum() < 0.8


def test_exercise_1():
    example = run_example({"day_with_cas = 3": "day_with_cas = 2"})
    assert example["by_hand"][1, E:].sum() == pytest.approx(1)
    assert agrees_with_the_package(example)


def test_exercise_2():
    nothing_of_cas = {"np.array([0, 0, 0, paper.beta, paper.beta, 0])": "np.ones(6)"}
    example = run_example(nothing_of_cas)
    answer = f"only with probability {example['by_hand'][5, E:].sum():.2f}."
    assert any(answer in cell.source for cell in NOTEBOOK.cells), answer
    assert not agrees_with_the_package(example)

    same_story = {"[(BEN, CAS)]": "[]", "[0, 0, 2]]": "[0, 0, 0]]", "[(5, CAS, 1)]": "[]"}
    assert agrees_with_the_package(run_example(nothing_of_cas | same_story))
