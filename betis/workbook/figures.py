"""`betis figures`: check a parameter set, then run the notebooks with it."""

import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from pathlib import Path

from joblib import cpu_count

from betis.checks import InputError, suggestion
from betis.town import Town
from betis.workbook.location import SHIPPED, find_workbook, notebooks_in
from betis.workbook.params import Parameters, load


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


def density_note(parameters: Parameters) -> str:
    town, paper = Town(parameters["population"], parameters["d_inf"]), Town()
    if town.d_inf != paper.d_inf or town.population == paper.population:
        return ""
    return (
        f"Note: population changed and d_inf did not, so people have "
        f"{town.contacts_per_person:.2f} contacts a day, not {paper.contacts_per_person:.2f}. "
        f"d_inf: {paper.resized(town.population).d_inf:.4g} keeps the paper's density.\n"
    )


def make_figures(params: Path | None, out: Path | None, only: Sequence[str] = ()) -> None:
    """Write the figures to `out`, and the executed notebooks to `out`/notebooks."""
    workbook = find_workbook()
    params = params or workbook / "params" / "paper.yaml"
    parameters = load(params)
    notebooks = selected(notebooks_in(workbook), only)
    out = out or Path("output") / params.stem
    if (out / "notebooks").resolve() in (workbook / "notebooks", SHIPPED / "notebooks"):
        raise InputError(f"{out}: this would overwrite the notebooks; choose another folder")

    print(f"{density_note(parameters)}Running {params.name} into {out}", flush=True)
    (out / "notebooks").mkdir(parents=True, exist_ok=True)
    run_all(notebooks, parameters, out.resolve())


def run_one(notebook: Path, parameters: Parameters, out: Path, cores: int) -> float:
    """The notebook's files reach `out` only once it has finished. Returns the seconds taken."""
    from betis.workbook.kernel import execute  # slow to import, so only after the checks

    start = time.perf_counter()
    with tempfile.TemporaryDirectory(dir=out, prefix=".betis-") as name:
        staging = Path(name)
        execute(notebook, parameters | {"figure_dir": name}, staging / notebook.name, cores)
        (staging / notebook.name).replace(out / "notebooks" / notebook.name)
        for file in staging.iterdir():
            file.replace(out / file.name)
    return time.perf_counter() - start


def run_all(notebooks: list[Path], parameters: Parameters, out: Path) -> None:
    """Two at a time, so that one can compute while the other starts up or draws."""
    from betis.workbook.kernel import kill_kernels

    lanes = min(2, cpu_count(), len(notebooks))
    # The paper's figures come first. The rest run backwards, so that the lanes end together.
    notebooks = notebooks[:7] + notebooks[:6:-1]
    with ThreadPoolExecutor(lanes) as pool:
        cores = cpu_count() // lanes
        names = {pool.submit(run_one, n, parameters, out, cores): n.name for n in notebooks}
        try:
            for count, run in enumerate(as_completed(names), start=1):
                print(f"[{count}/{len(names)}] {names[run]}  {run.result():.0f} s", flush=True)
        except KeyboardInterrupt:
            running = ", ".join(name for run, name in names.items() if run.running())
            raise KeyboardInterrupt(f"interrupted in {running}") from None
        finally:
            unfinished = {run for run in names if not run.cancel() and not run.done()}
            while unfinished:
                kill_kernels()
                unfinished = wait(unfinished, timeout=0.2).not_done
