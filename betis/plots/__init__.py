"""One style for every figure, and the panels that several notebooks draw."""

from betis.plots.figures import legend, render, show, subplots
from betis.plots.panels import (
    beliefs,
    counts_by_day,
    identification,
    means,
    percent,
    reference,
    state_diagram,
    testing,
    tracing,
)
from betis.plots.style import (
    BLUE,
    COLOURS,
    FILTER_NAMES,
    GREEN,
    GREY,
    MARKERS,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    STATE_COLOURS,
    STATE_LABELS,
    STYLE,
)

__all__ = [
    "BLUE", "COLOURS", "FILTER_NAMES", "GREEN", "GREY", "MARKERS", "ORANGE", "PURPLE", "RED", "SKY",
    "STATE_COLOURS", "STATE_LABELS", "STYLE", "beliefs", "counts_by_day", "identification",
    "legend", "means", "percent", "reference", "render", "show", "state_diagram", "subplots",
    "testing", "tracing",
]  # fmt: skip
