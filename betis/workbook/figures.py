"""`betis figures`: check a parameter set, then run the notebooks with it."""

import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from pathlib import Path

from betis.support.checks import InputError, suggestion
from betis.support.files import keep_access, write_whole
from betis.support.machine import PROCESS, affordable_workers
from betis.workbook.executed import may_replace, read
from betis.workbook.location import SHIPPED, find_workbook, notebooks_in
from betis.workbook.params import POSTERIORS_HELD, Parameters, density_note, load


def selected(notebooks: list[Path], only: Sequence[str]) -> list[Path]:
    """The notebooks named by number, by title or in full; all of them if none is named."""
    names: dict[str, list[Path]] = {}
    for path in notebooks:
        number, _, title = path.stem.partition("_")
        for name in {number, str(int(number)), title, path.stem}:
            names.setdefault(name, []).append(path)
    wanted = [Path(name).name.removesuffix(".ipynb") for name in only]
    for name in wanted:
        if name not in names:
            raise InputError(f"there is no notebook {name!r}{suggestion(name, names)}")
    return sorted({path for name in wanted for path in names[name]}) or notebooks


def make_figures(params: Path | None, out: Path | None, only: Sequence[str] = ()) -> None:
    """Write the figures to `out`, and the executed notebooks to `out`/notebooks."""
    workbook = find_workbook()
    params = params or workbook / "params" / "paper.yaml"
    parameters = load(params)
    notebooks = selected(notebooks_in(workbook), only)
    out = out or Path("output") / params.stem
    if (out / "notebooks").resolve() in (workbook / "notebooks", SHIPPED / "notebooks"):
        raise InputError(f"{out}: this would overwrite the notebooks; choose another folder")
    for notebook in notebooks:
        if may_replace(target := out / "notebooks" / notebook.name, notebook) is False:
            raise InputError(
                f"{target}: this would overwrite a notebook that was edited, or that this command "
                "did not write; move it, or choose another folder with --out"
            )

    print(f"{density_note(parameters)}Running {params.name} into {out}", flush=True)
    run_all(notebooks, parameters, out.resolve())


def run_one(notebook: Path, parameters: Parameters, out: Path, cores: int) -> str:
    """The notebook's files reach `out` only once it has finished. Returns a line to print."""
    from betis.workbook.kernel import execute  # slow to import, so only after the checks

    start, target = time.perf_counter(), out / "notebooks" / notebook.name
    with tempfile.TemporaryDirectory(dir=out, prefix=".betis-") as name:
        text = execute(notebook, parameters | {"figure_dir": name}, target.parent, cores)
        for file in Path(name).iterdir():
            keep_access(out / file.name, file)
            file.replace(out / file.name)
    done = f"{notebook.name}  {time.perf_counter() - start:.0f} s"
    if not may_replace(target, notebook):
        return f"{done}; left {target} as it was, since it may hold edits: move it to get a new one"
    write_whole(target, text)
    return done


def plan(parameters: Parameters, notebooks: int) -> tuple[int, int]:
    """How many notebooks run at a time, and with how many workers each, within cores and memory.

    Two at a time is best, so that one can compute while the other starts up or draws.
    """
    posterior = 48 * parameters["population"] * max(parameters["days"], parameters["loop_days"])
    lanes = min(2, notebooks, affordable_workers(POSTERIORS_HELD * posterior, 2 * PROCESS))
    reserved = 2 * PROCESS + lanes * (PROCESS + POSTERIORS_HELD * posterior)
    return lanes, max(affordable_workers(2 * posterior, reserved) // lanes, 1)


def turn(notebook: Path) -> int:
    """A notebook's metadata may ask for an early start, with "run": "first" or "run": "early".

    The paper's figures come first. Slow notebooks start early, so that the lanes end together.
    """
    return {"first": 0, "early": 1}.get(str(read(notebook).metadata.get("run")), 2)


def run_all(notebooks: list[Path], parameters: Parameters, out: Path) -> None:
    from betis.workbook.kernel import kill_kernels

    (out / "notebooks").mkdir(parents=True, exist_ok=True)
    lanes, cores = plan(parameters, len(notebooks))
    notebooks = sorted(notebooks, key=turn)
    with ThreadPoolExecutor(lanes) as pool:
        names = {pool.submit(run_one, n, parameters, out, cores): n.name for n in notebooks}
        try:
            for count, run in enumerate(as_completed(names), start=1):
                print(f"[{count}/{len(names)}] {run.result()}", flush=True)
        except KeyboardInterrupt:
            running = ", ".join(name for run, name in names.items() if run.running())
            raise KeyboardInterrupt(f"interrupted in {running}") from None
        finally:
            unfinished = {run for run in names if not run.cancel() and not run.done()}
            while unfinished:
                kill_kernels()
                unfinished = wait(unfinished, timeout=0.2).not_done
