"""The workbook's colours and style, and figures that keep that style to themselves."""

import inspect
from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar, cast

import matplotlib.colors
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from betis.filters import METHODS

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
GREY = "#777777"
# Sky, orange, red and purple belong to the states, so that methods need other colours.
COLOURS = [BLUE, GREEN, "#8C6D31", GREY, "#332288", "#999933"]
MARKERS = "os^Dv<"
STATE_COLOURS = ["#DDDDDD", SKY, ORANGE, RED, PURPLE, "#555555"]
STATE_LABELS = ["S", "S$_\\mathrm{fa}$", "E", "I", "I$_\\mathrm{a}$", "R"]
STATE_WORDS = ["susceptible", "other illness", "exposed", "symptomatic", "asymptomatic", "removed"]
FILTER_NAMES = {name: name for name in METHODS}
FILTER_NAMES |= {"betis": "BETIS", "pair": "pair filter", "exact": "exact filter"}
METHOD_COLOURS = {
    "BETIS": BLUE,
    "pair filter": GREEN,
    **dict.fromkeys(["Rogan-Gladen", "contact count", "contact tracing"], COLOURS[2]),
    **dict.fromkeys(["reports at their word", "at random"], GREY),
    "sampler": COLOURS[4],
    **dict.fromkeys(["own reports", "by symptoms"], COLOURS[5]),
    **dict.fromkeys(["exact filter", "no tests"], "black"),
}

STYLE = {
    "font.size": 13,
    "axes.titlesize": 14,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "figure.constrained_layout.w_pad": 0.1,
    "figure.constrained_layout.h_pad": 0.07,
    "grid.color": "#EAEAEA",
    "lines.linewidth": 2,
    "lines.markersize": 5,
    "legend.frameon": False,
    "legend.fontsize": 12,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 1.7,
    "pdf.fonttype": 42,
}


def ordered(count: int, palette: str = "YlGnBu") -> list[str]:
    """Colours from light to dark, for values that have an order."""
    shades = matplotlib.colormaps[palette](np.linspace(0.88, 0.36, count)[::-1])
    return [matplotlib.colors.to_hex(shade) for shade in shades]


Method = TypeVar("Method", bound=Callable[..., Any])
IN_STYLE = ContextVar("in_style", default=False)


def in_style(method: Method) -> Method:
    """`method`, run with matplotlib's defaults and STYLE. The user's settings return after it."""

    @wraps(method)
    def styled(*arguments: Any, **keywords: Any) -> Any:
        if IN_STYLE.get():
            return method(*arguments, **keywords)
        token = IN_STYLE.set(True)
        try:
            with matplotlib.style.context(["default", STYLE]):
                return method(*arguments, **keywords)
        finally:
            IN_STYLE.reset(token)

    return cast(Method, styled)


class StyledFigure(Figure):
    """matplotlib reads its global settings at every call that draws, not only at the first."""


class StyledAxes(Axes):
    pass


for kind in StyledFigure, StyledAxes:
    for name in dir(kind):
        member = inspect.getattr_static(kind, name)
        if inspect.isfunction(member) and not name.startswith(("_", "get_")):
            setattr(kind, name, in_style(member))


@in_style
def new_figure(size: tuple[float, float]) -> Figure:
    return StyledFigure(figsize=size, layout="constrained")
