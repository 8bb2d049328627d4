"""What every notebook does with its parameters: check them, and put them under its figures."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from betis import plots
from betis.workbook import params
from betis.workbook.keys import KEYS
from betis.world.outbreak import simulate
from betis.world.town import Town


class Page:
    """`Page(globals())` reads a notebook's parameters. Any that it lacks are the paper's.

    model, inaccurate    the `Model`, and the same with the poor reports of Figures 4 to 6
    town                 the `Town`
    seeds, grid_seeds    the seeds behind a mean, and those behind a costly one
    """

    def __init__(self, notebook: Mapping[str, Any]) -> None:
        values = params.defaults()
        for key in [key for key in KEYS if key in notebook]:
            several = pd.api.types.is_list_like(value := notebook[key])
            values[key] = KEYS[key](key, [*map(str, value)] if several else str(value))
        self._values, self._folder = values, notebook.get("figure_dir")
        self.model = params.model_of(values)
        self.inaccurate = replace(
            self.model, p_fa=values["p_fa_inaccurate"], p_tp=values["p_tp_inaccurate"]
        )
        self.town = Town(values["population"], values["d_inf"], values["p_move"])
        self.seeds, self.grid_seeds = (
            range(values["seed"], values["seed"] + values[key]) for key in ("seeds", "grid_seeds")
        )
        pd.set_option("display.width", 120, "display.max_columns", 20)  # or tables wrap
        self._differences = ", ".join(params.differences(values))
        if self._differences:
            print(f"Unlike the paper: {self._differences}.\n{params.density_note(values)}", end="")
            self._remark_if_dead()

    def _remark_if_dead(self) -> None:
        outbreak = simulate(self.model, self.town, 26, self._values["seed"])
        number = outbreak.reproduction_number()  # also low once most people have been infected
        if not number > 1 and outbreak.ever_infected < 0.25:
            cause = f"each case infects {number:.2f} others" if number >= 0 else "no case is left"
            print(f"Note: this outbreak dies out, since {cause}. Expect few cases to measure.")

    def setting(self, outbreaks: int = 1, adoption: bool = True) -> str:
        """The town, the share of users unless a figure varies it, and the seeds."""
        values = self._values
        users = f", {values['adoption']:.0%} use the app" if adoption else ""
        runs = {0: "", 1: "; one outbreak"}.get(
            outbreaks, f"; means of {outbreaks} outbreaks, with 95% intervals"
        )
        return f"Town of {self.town.population:,}{users}{runs}."

    def show(self, figure: Figure, name: str, caption: str, setting: str | None = None) -> None:
        """Display the figure and save it, with its caption, its setting and any changed values."""
        changed = f"Unlike the paper: {self._differences}." if self._differences else ""
        footer = f"{setting or self.setting()} {changed or 'Other parameters as in the paper.'}"
        if not figure.legends and any(axes.get_legend_handles_labels()[1] for axes in figure.axes):
            plots.legend(figure)
        plots.show(figure, name, self._folder, f"{caption}\n{footer}")
