"""Programs and files written against release 96e966f. Never edit its folder to make one pass."""

import json
import pkgutil
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import betis
from betis.workbook import params
from tests.reference import ROOT
from tests.release import record

RELEASE = Path(__file__).parent / "96e966f"
RECORDED = json.loads((RELEASE / "recorded.json").read_text())
TINY = {"population": 300, "d_inf": 0.04, "days": 12, "loop_days": 8, "seeds": 2, "grid_seeds": 2}


def test_every_public_name_is_at_its_old_path_and_takes_its_old_arguments():
    for path, before in RECORDED["interface"].items():
        thing = pkgutil.resolve_name(path)
        if before is None:
            continue
        now = record.arguments(thing)
        assert all("=" in new or new.startswith("VAR") for new in set(now) - set(before)), path
        for place, old in enumerate(before):
            # An argument may gain a default, but neither move nor change the one that it has.
            if old.startswith("KEYWORD_ONLY") and any("VAR_KEYWORD" in new for new in now):
                continue  # test_its_readers_options passes these
            allowed = now[place : place + 1] if old.startswith("POSITIONAL") else now
            assert any(old in (new, new.split("=")[0]) for new in allowed), (path, old)


def test_seeded_results():
    now = record.seeded()
    for name, before in RECORDED["seeded"].items():
        np.testing.assert_allclose(now[name], before, rtol=1e-9, err_msg=name)


@pytest.fixture
def workbook(tmp_path):
    """A student's folder of that release. Returns a function that shrinks a set's town."""
    shutil.copytree(RELEASE / "params", tmp_path / "params")
    (tmp_path / "notebooks").mkdir()
    for source in RELEASE.glob("notebooks/*.json"):
        shutil.copy(source, tmp_path / "notebooks" / source.stem)

    def tiny(name):
        lines = (RELEASE / "params" / name).read_text().splitlines()
        lines = [line for line in lines if line.split(":")[0] not in TINY]
        (tmp_path / name).write_text("\n".join([*lines, *(f"{k}: {v}" for k, v in TINY.items())]))
        return name

    return tiny


@pytest.mark.slow
def test_its_notebooks_run(command, workbook, tmp_path):
    code, _, error = command("figures", "--params", workbook("paper.yaml"), "--out", "out")
    assert (code, error) == (0, "")
    assert len(list(tmp_path.glob("out/notebooks/*.ipynb"))) == 13
    assert len(list(tmp_path.glob("out/*.png"))) == len(list(tmp_path.glob("out/*.pdf"))) == 24
    assert "Verdict" in (tmp_path / "out" / "claims.md").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("name", RECORDED["sets"])
def test_its_parameter_sets_open_whole_and_run(command, workbook, tmp_path, name):
    before = RECORDED["sets"]["paper.yaml"] | RECORDED["sets"][name]
    assert params.load(RELEASE / "params" / name).items() >= before.items()
    assert command("figures", "--params", workbook(name), "--only", "01")[0] == 0
    assert (tmp_path / "output" / Path(name).stem / "figure1.png").exists()


@pytest.mark.parametrize("page", ["data", "interface", "performance"])
def test_its_documented_examples_run(command, page):
    scope, text = {"__name__": "__main__"}, (RELEASE / "docs" / f"{page}.txt").read_text()
    for language, block in re.findall(r"```(python|sh)\n(.*?)```", text, re.DOTALL):
        if "distributed" in block:
            pytest.importorskip("distributed")
        if language == "python":
            exec(block.replace("1_000_000", "2_000"), scope)
        else:
            assert command(*block.replace("\\\n", "").split()[1:])[0] == 0
    assert "betis" in scope


def test_its_readers_options(file):
    path = file("when,who,user_b,lat,lon,report,result\n3,a,b,1,1,covid,1\n3,b,a,1,1,other,0\n")
    options = {"time_unit": "h", "timezone": "UTC", "day_start": 4, "date_order": "dmy"}
    for reader in betis.read_contacts, betis.read_positions, betis.read_reports, betis.read_tests:
        user = "user_a" if reader is betis.read_contacts else "user"
        assert reader(path, columns={"time": "when", user: "who"}, **options)["day"][0] == -1


FILES = {
    "c.csv": "time,me,user_b,duration,distance\n03/04/2021 23:30,a,b,1200,1\n"
    "05/04/2021 10:00,b,c,60,1\n",
    "s.dat": "0 a b\n20 a b\n86400 b c\n172800 a c\n",
    "h.csv": "1,a,b,1\n193,b,c,1\n385,a,c,9\n",
    "p.csv": "user,time,lat,lon\na,0,52,4\nb,0,52,4\nc,50,53,4\n",
    "dated.csv": "day,user,feeling\n2021-04-03,a,covid\n",
    "r.csv": "day,user,report\n0,a,covid\n1,b,other_illness\n2,c,missing\n",
    "t.csv": "day,user,result\n1,c,negative\n",
}


@pytest.mark.parametrize(
    "flags",
    [
        "--contacts c.csv --reports dated.csv --format table --min-minutes 15 --max-distance 2 "
        "--duration-unit s --timezone Europe/Amsterdam --day-start 4 --date-order dmy "
        "--column user_a=me --column reports.report=feeling",
        "--contacts s.dat --format sociopatterns --reports r.csv --tests t.csv --method pair "
        "--adoption 0.5 --no-report unknown --fit beta --fit theta --budget 2",
        "--contacts h.csv --format haslemere --reports r.csv --method exact --no-report healthy",
        "--contacts h.csv --format haslemere --reports r.csv --params params/masks.yaml",
        "--positions p.csv --reports r.csv --time-unit h --slot-minutes 10 --method betis",
    ],
)
def test_its_flags_and_the_format_of_the_risks(command, workbook, file, flags):
    for name, content in FILES.items():
        file(content, name)
    code, _, error = command("estimate", *flags.split(), "--out", "risks.csv")
    assert (code, error) == (0, "")
    risks = pd.read_csv("risks.csv")
    assert list(risks) == ["day", "user", "S", "S_FA", "E", "I", "I_A", "R", "risk"]
    assert risks["user"].tolist() == ["a", "b", "c"] * 3 and risks["risk"].idxmax() == 0


def test_its_other_commands(command, tmp_path):
    assert command("init", "mine")[0] == 0
    for stored in [*RELEASE.glob("params/*"), *RELEASE.glob("notebooks/*")]:
        assert (tmp_path / "mine" / stored.parent.name / stored.name.removesuffix(".json")).exists()
    with pytest.raises(SystemExit, match="0"):
        command("--version")


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_its_make_targets():
    targets = "figures lab notebooks test lint test-browser test-install benchmark lock"
    command = ["make", "--dry-run", *targets.split(), "PARAMS=mine.yaml", "ROWS=million"]
    planned = subprocess.check_output(command, cwd=ROOT, text=True)
    assert "mine.yaml" in planned and "million" in planned
