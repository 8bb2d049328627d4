import re
from pathlib import Path

import numpy as np
import pytest

import betis
from betis import plots
from betis.workbook import params
from betis.workbook.keys import FILES
from betis.workbook.page import Page


def test_the_papers_parameters_pass_in_silence(capsys):
    page = Page({"beta": 0.5, "adoptions": (0.2, 0.4, 0.6, 0.8, 1), "seed": 1, "other": object()})
    assert (page.model, page.town, page.seeds) == (betis.Model(), betis.Town(), range(1, 21))
    assert page.inaccurate.p_tp == 0.75 and capsys.readouterr().out == ""


@pytest.mark.parametrize("changed", [{"population": 1000}, {"beta": 0.1}])
def test_a_dead_outbreak_is_pointed_out(capsys, changed):
    Page(changed)
    said = capsys.readouterr().out
    assert "dies out" in said and ("d_inf: 0.02214" in said) == ("population" in changed)


def test_a_bad_value_gets_one_line_in_jupyter():
    with pytest.raises(betis.InputError) as caught:
        Page({"beta": 5})
    [line] = caught.value._render_traceback_()
    assert line.startswith("InputError: beta must be a number from 0 to 1")


def test_a_figure_states_its_setting_and_what_differs(tmp_path):
    figure, axes = plots.subplots()
    axes.plot([1], label="line")
    Page({"alpha": 0.4, "figure_dir": tmp_path}).show(figure, "mine", "A line.")
    assert figure.texts[0].get_text() == (
        "A line.\nTown of 10,000, 60% use the app; one outbreak. Unlike the paper: alpha = 0.4."
    )
    assert len(figure.legends) == 1 and (tmp_path / "mine.pdf").exists()


def test_an_outbreak_that_is_over_quickly_is_not_called_dead(capsys):
    Page({"population": 1000, "d_inf": 0.07})
    assert "dies out" not in capsys.readouterr().out


def test_our_own_choices_are_never_called_the_papers(capsys):
    figure, _ = plots.subplots()
    Page({}).show(figure, "mine", "Nothing.")
    caption = " ".join(figure.texts[0].get_text().split())
    assert caption.endswith("the paper's, or our defaults where it gives none.")
    Page({"days": 60, "budgets": [5], "beta": 0.6})
    said = "Unlike the paper: beta = 0.6. Unlike our defaults: budgets = [5], days = 60.\n"
    assert capsys.readouterr().out.endswith(said)


@pytest.mark.parametrize(
    ("key", "value", "advice"),
    [
        ("budgets", 100, "[100]"),
        ("budgets", [1e2], "[100]"),
        ("budgets", {5, 10}, "[5, 10]"),
        ("adoptions", ["0.5"], "[0.5]"),
        ("adoptions", 0.5, "[0.5]"),
        ("method", "Pair", "'pair'"),
        ("colds", "anyone ", "'anyone'"),
        ("days", 6e1, "60"),
        ("max_distance", "none", "None"),
        ("contacts_file", "none", "''"),
    ],
)
def test_what_only_a_set_may_say_is_refused_with_what_to_write(key, value, advice):
    with pytest.raises(betis.InputError, match=re.escape(f"write {key} = {advice}")):
        Page({key: value})


def test_no_number_passes_as_text():
    for key, value in params.defaults().items():
        if not isinstance(value, str):
            with pytest.raises(betis.InputError, match=key):
                Page({key: str(value)})


def test_what_a_notebook_can_use_is_accepted_and_left_as_it_is():
    variables = dict.fromkeys(FILES) | {
        "contacts_file": Path(__file__),
        "population": 1e4,
        "p_move": 0,
        "days": np.int64(5),
        "budgets": range(10, 0, -5),
        "adoptions": np.linspace(0.5, 1, 2),
    }
    before = dict(variables)
    assert Page(variables).town == betis.Town(p_move=0)
    assert all(variables[key] is value for key, value in before.items())


def test_reports_without_contacts_are_not_ignored():
    with pytest.raises(betis.InputError, match="reports_file needs a contacts_file"):
        Page({"reports_file": __file__})
