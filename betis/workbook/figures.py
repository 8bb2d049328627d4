"""`betis figures`: check a parameter set, then run the notebooks with it."""

import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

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

    from betis.workbook.kernel import execute  # slow to import, so only after the checks

    print(f"{density_note(parameters)}Running {params.name} into {out}", flush=True)
    (out / "notebooks").mkdir(parents=True, exist_ok=True)
    for count, notebook in enumerate(notebooks, start=1):
        print(f"[{count}/{len(notebooks)}] {notebook.name} ... ", end="", flush=True)
        start = time.perf_counter()
        try:
            # A notebook's files reach `out` only once it has finished.
            with tempfile.TemporaryDirectory(dir=out.resolve(), prefix=".betis-") as name:
                staging = Path(name)
                execute(notebook, parameters | {"figure_dir": name}, staging / notebook.name)
                (staging / notebook.name).replace(out / "notebooks" / notebook.name)
                for file in staging.iterdir():
                    file.replace(out / file.name)
        except KeyboardInterrupt:
            raise KeyboardInterrupt(f"interrupted in {notebook.name}") from None
        finally:
            print(f"{time.perf_counter() - start:.0f} s", flush=True)
