import json
import os
import signal
import subprocess
import sys
import time

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from tests.reference import ROOT

TINY = "population: 300\nd_inf: 0.04\ndays: 12\nseeds: 1\n"
WRITE = "from pathlib import Path\n(Path(figure_dir) / 'plot.txt').write_text(str(beta))"


@pytest.fixture
def workbook(file):
    """Makes the test's folder a workbook of one notebook, with these cells."""

    def make(*sources):
        cells = [new_code_cell("beta = 0\nfigure_dir = None", metadata={"tags": ["parameters"]})]
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        notebook = new_notebook(
            cells=cells + [new_code_cell(s) for s in sources], metadata={"kernelspec": kernel}
        )
        file("beta: 0.125", "params/paper.yaml")
        return file(nbformat.writes(notebook), "notebooks/01_mine.ipynb")

    return make


def files_in(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }


def test_a_set_gets_its_own_folder_and_the_same_bytes_again(command, file, tmp_path, monkeypatch):
    committed = files_in(ROOT / "figures") | files_in(ROOT / "notebooks")
    code, out, _ = command("figures", "--params", file(TINY, "tiny.yaml"), "--only", "3")
    assert code == 0 and "[1/1] 03_testing.ipynb" in out
    first = files_in(tmp_path / "output" / "tiny")
    assert first.keys() == {"figure3.png", "figure3.pdf", "notebooks/03_testing.ipynb"}

    monkeypatch.setenv("MATPLOTLIBRC", str(file("font.size: 30\nsavefig.facecolor: red", "rc")))
    assert command("figures", "--params", "tiny.yaml", "--only", "testing", "--out", "b")[0] == 0
    again = files_in(tmp_path / "b")
    assert all(again[name] == first[name] for name in ("figure3.png", "figure3.pdf"))
    assert committed == files_in(ROOT / "figures") | files_in(ROOT / "notebooks")


def test_a_students_workbook_runs_in_this_python(command, workbook, file, tmp_path, monkeypatch):
    wrong = {"argv": ["no-such-python"], "display_name": "other", "language": "python"}
    file(json.dumps(wrong), "jupyter/kernels/python3/kernel.json")
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    workbook(WRITE)
    assert command("figures")[0] == 0
    assert (tmp_path / "output" / "paper" / "plot.txt").read_text() == "0.125"


@pytest.mark.parametrize(
    ("source", "cause"),
    [("1 / 0", "failed: ZeroDivisionError"), ("import os; os._exit(1)", "did not finish")],
)
def test_a_failure_names_notebook_and_cause_and_loses_nothing(
    command, workbook, file, tmp_path, source, cause
):
    workbook(WRITE, source)
    file("earlier", "out/plot.txt")
    code, _, error = command("figures", "--out", "out")
    assert code == 1 and f"01_mine.ipynb {cause}" in error
    assert files_in(tmp_path / "out") == {"plot.txt": b"earlier"}


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_nothing_half_written(workbook, tmp_path, stop):
    workbook(WRITE, "import time; time.sleep(120)")
    with subprocess.Popen(
        [sys.executable, "-m", "betis", "figures", "--out", "out"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # ignored in background jobs
    ) as process:
        while process.poll() is None and not list(tmp_path.glob("out/.betis-*/plot.txt")):
            time.sleep(0.05)
        process.send_signal(stop)
        assert process.communicate(timeout=60)[1] == "betis: interrupted in 01_mine.ipynb\n"
    assert process.returncode == 130 and files_in(tmp_path / "out") == {}


def test_refusals(command, workbook):
    assert "did you mean 01_tracing?" in command("figures", "--only", "01_tracng")[2]
    workbook(WRITE)
    assert "would overwrite the notebooks" in command("figures", "--out", ".")[2]


def test_init_copies_the_workbook_and_keeps_a_students_work(command, file, tmp_path):
    mine = file("my work", "my class/notebooks/01_tracing.ipynb")
    code, out, _ = command("init", "my class")
    assert code == 0 and "01_tracing.ipynb" in out and mine.read_text() == "my work"
    assert files_in(tmp_path / "my class" / "params") == files_in(ROOT / "params")
    assert len(list(mine.parent.iterdir())) == len(list(ROOT.glob("notebooks/[0-9]*.ipynb")))
