"""Panels that show a sweep: means over seeds, with their 95% intervals."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from betis.plots.figures import subplots
from betis.plots.panels import rounded
from betis.plots.style import COLOURS, GREEN, MARKERS, METHOD_COLOURS
from betis.scores import interval
from betis.support.checks import check_columns


def means(
    axes: Axes,
    runs: pd.DataFrame,
    x: str,
    y: str,
    by: str | None = None,
    *,
    colours: Sequence[str] = COLOURS,
    **line: Any,
) -> None:
    """Draw the mean of one column of a sweep against another, with its 95% band over seeds.

    Args:
        axes: The panel to draw in.
        runs: The table from `sweep`, with a row for each setting and seed.
        x: The column along the horizontal axis.
        y: The column to average.
        by: A column whose values each get a line.
        colours: The lines' colours in turn. By default, a known method gets its usual colour.
        line: Passed on to matplotlib's `plot`, such as `linestyle="--"`.
    """
    check_columns("runs", runs, y)
    groups = runs.groupby(by, sort=False) if by else [(None, runs)]
    has_negatives = (runs[y] < 0).any()
    for index, (label, group) in enumerate(groups):
        points = group.groupby(x)[y]
        places = np.array([place for place, _ in points])
        mean, half_width = rounded([interval(values) for _, values in points]).T
        colour = colours[index % len(colours)]
        if colours is COLOURS:  # the caller chose none
            colour = METHOD_COLOURS.get(str(label), colour)
        look: dict[str, Any] = {
            "label": label,
            "color": colour,
            "marker": MARKERS[index % len(MARKERS)],
            # A long line marks every eighth point, and each line starts at another one.
            "markevery": (index, 8) if len(places) > 25 else 1,
            **line,
        }
        axes.plot(places, mean, **look)
        low = mean - half_width if has_negatives else np.maximum(mean - half_width, 0)
        high = mean + half_width
        axes.fill_between(places, low, high, color=look["color"], alpha=0.18, linewidth=0)
    axes.set(xlabel=x, ylabel=y)
    if runs[y].isna().all():  # nothing was drawn, so give the empty panel a range and a remark
        axes.update_datalim([(runs[x].min(), 0), (runs[x].max(), 1)])
        axes.text(0.5, 0.7, f"{y}: no cases to measure", ha="center", transform=axes.transAxes)


def curves(runs: pd.DataFrame, x: str, titles: Mapping[str, str], by: str) -> tuple[Figure, Any]:
    """Make a figure of means over seeds, as `plots.means` draws them, with a panel per column.

    Args:
        runs: The table from `sweep`, with a row for each setting and seed.
        x: The column along the horizontal axis.
        titles: The columns to average, each with the title of its panel.
        by: A column whose values each get a line.

    Returns:
        The figure, and the array of its panels.
    """
    figure, [panels] = subplots(1, len(titles), squeeze=False)
    for axes, (column, title) in zip(panels, titles.items(), strict=True):
        means(axes, runs, x, column, by)
        bottom = None if (runs[column] < 0).any() else 0
        axes.set(title=title, ylim=(bottom, None))
    return figure, panels


def dots(runs: pd.DataFrame, titles: Mapping[str, str], by: str) -> tuple[Figure, Any]:
    """Make a figure that compares methods or settings: a dot for each mean, with its 95% interval.

    Args:
        runs: The table from `sweep`, with a row for each setting and seed.
        titles: The columns to average, each with the title of its panel.
        by: A column whose values each get a row.

    Returns:
        The figure, and the array of its panels.
    """
    check_columns("runs", runs, by, *titles)
    rows = runs.groupby(by, sort=False)
    last_row_y = 1 - rows.ngroups  # the rows run downwards, at y = 0, -1, -2 and so on
    size = (12, 1.3 + 0.5 * rows.ngroups)
    figure, [panels] = subplots(1, len(titles), size=size, sharey=True, squeeze=False)
    for axes, (column, title) in zip(panels, titles.items(), strict=True):
        for row, (label, values) in enumerate(rows[column]):
            mean, half_width = rounded(interval(values))
            colour = method_colour(str(label))
            axes.errorbar(mean, -row, xerr=half_width, fmt="o", markersize=8, color=colour)
        axes.set_yticks(-np.arange(rows.ngroups), [str(label) for label, _ in rows])
        low, high = axes.get_xlim()
        axes.set(title=title, xlabel=column, ylim=(last_row_y - 0.6, 0.6))
        left = min(low, 0) if (runs[column] < 0).any() else 0
        axes.set_xlim(left, max(1.08 * high, 0.01))
    return figure, panels


def method_colour(label: str) -> str:
    """The usual colour of the method with whose name `label` starts, or green if there is none."""
    for name, colour in METHOD_COLOURS.items():
        if label.startswith(name):
            return colour
    return GREEN
