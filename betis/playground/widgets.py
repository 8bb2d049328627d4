"""Sliders for a `Scene`, with its pictures redrawn as they move."""

import io
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import ipywidgets
from matplotlib.figure import Figure

from betis import plots
from betis.playground.pictures import PICTURES, curves, story, town_map
from betis.playground.scene import Scene
from betis.plots.style import in_style
from betis.support.checks import InputError

# Setting: label, lowest, highest, step.
SLIDERS: dict[str, tuple[str, float, float, float]] = {
    "adoption": ("adoption", 0.05, 1.0, 0.05),
    "beta": ("beta", 0.0, 1.0, 0.05),
    "alpha": ("asymptomatic share", 0.0, 1.0, 0.05),
    "p_fa": ("false alarms, p_fa", 0.0, 1.0, 0.05),
    "p_tp": ("true reports, p_tp", 0.0, 1.0, 0.05),
    "p_move": ("mobility, p_move", 0.0, 1.0, 0.05),
    "budget": ("tests a day", 1, 500, 1),
    "seed": ("seed", 0, 50, 1),
}
LABEL = {"style": {"description_width": "150px"}}
# Half a window high at most, so that a picture and its control are in view together.
PICTURE = {"width": "100%", "max_height": "50vh", "object_fit": "contain"}


def slider(value: float, label: str, low: float, high: float, step: float) -> Any:
    kind = ipywidgets.IntSlider if step == 1 else ipywidgets.FloatSlider
    bounds = {"min": min(low, value), "max": max(high, value), "step": step}
    layout = {"width": "420px"}
    return kind(value, description=label, continuous_update=False, layout=layout, **bounds, **LABEL)


class Playground(ipywidgets.VBox):  # type: ignore[misc]
    """Display it in a notebook. `controls` holds a widget for each of the scene's settings."""

    def __init__(self, scene: Scene) -> None:
        self.scene, settings = scene, scene.settings
        controls = {name: slider(settings[name], *shape) for name, shape in SLIDERS.items()}
        methods = dict.fromkeys(["betis", "pair", settings["method"]])
        filters = [(plots.FILTER_NAMES[method], method) for method in methods]
        controls["method"] = ipywidgets.Dropdown(
            options=filters, value=settings["method"], description="filter", **LABEL
        )
        top = ipywidgets.HBox(list(controls.values()), layout={"flex_flow": "row wrap"})
        controls["day"] = slider(settings["day"], "day", 0, scene.days - 1, 1)
        controls["user"] = ipywidgets.BoundedIntText(
            settings["user"], max=scene.seen.users - 1, description="user", **LABEL
        )
        self.next_case = ipywidgets.Button(description="next infected user")
        self.next_case.on_click(self.show_next_case)
        self.controls, self.status = controls, ipywidgets.HTML()
        self.images = {draw: ipywidgets.Image(layout=PICTURE) for draw in PICTURES}
        for name, control in controls.items():
            control.observe(partial(self.on_change, name), names="value")
        chooser = ipywidgets.HBox([controls["user"], self.next_case])
        parts = [top, self.status, self.images[curves], controls["day"], self.images[town_map]]
        super().__init__([*parts, chooser, self.images[story]], layout={"max_width": "960px"})
        self.redraw()

    def on_change(self, name: str, change: Any) -> None:
        self.scene.settings[name] = change["new"]
        self.status.value = "Working ..."
        try:
            self.redraw()
        except InputError as error:  # Jupyter would hide it in its log
            self.status.value = f"<b>{escape(str(error))}</b>"

    def show_next_case(self, _button: Any) -> None:
        self.controls["user"].value = self.scene.next_case(self.scene.settings["user"])

    def redraw(self) -> None:
        self.controls["user"].max = self.scene.seen.users - 1
        for draw, needs in PICTURES.items():
            png = self.scene.cached(draw.__name__, needs, partial(self.render, draw))
            self.images[draw].value = png
        self.status.value = escape(repr(self.scene.outbreak)[1:-1])

    @in_style  # once for the whole picture, which is quicker than once for each call
    def render(self, draw: Callable[[Scene], Figure]) -> bytes:
        draw(self.scene).savefig(png := io.BytesIO(), dpi=90, pil_kwargs={"compress_level": 1})
        return png.getvalue()

    def __repr__(self) -> str:
        return "<Playground: run this notebook to get the sliders>"
