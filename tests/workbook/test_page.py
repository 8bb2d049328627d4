import pytest

import betis
from betis import plots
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
