"""One style for every figure, and the panels that several notebooks draw."""

from betis.plots.diagrams import state_diagram, story, tree
from betis.plots.figures import legend, render, show, subplots
from betis.plots.over_seeds import curves, dots, means
from betis.plots.panels import (
    beliefs,
    counts_by_day,
    cumulative,
    identification,
    percent,
    reference,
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
    METHOD_COLOURS,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    STATE_COLOURS,
    STATE_LABELS,
    STYLE,
    ordered,
)

__all__ = [
    "BLUE", "COLOURS", "FILTER_NAMES", "GREEN", "GREY", "MARKERS", "METHOD_COLOURS", "ORANGE",
    "PURPLE", "RED", "SKY", "STATE_COLOURS", "STATE_LABELS", "STYLE", "beliefs", "counts_by_day",
    "cumulative", "curves", "dots", "identification", "legend", "means", "ordered", "percent",
    "reference", "render", "show", "state_diagram", "story", "subplots", "testing", "tracing",
    "tree",
]  # fmt: skip
