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
    """From a sweep: column `y` against `x`, with its 95% band over seeds, a line per `by`."""
    check_columns("runs", runs, y)
    groups = runs.groupby(by, sort=False) if by else [(None, runs)]
    for index, (label, group) in enumerate(groups):
        points = group.groupby(x)[y]
        at = np.array([key for key, _ in points])
        mean, half = rounded([interval(values) for _, values in points]).T
        look: dict[str, Any] = {"label": label, "color": colours[index % len(colours)]}
        if colours is COLOURS:
            look["color"] = METHOD_COLOURS.get(str(label), look["color"])
        look |= {"marker": MARKERS[index % 6], "markevery": (index, 8) if len(at) > 25 else 1}
        look |= line
        axes.plot(at, mean, **look)
        low = mean - half if (runs[y] < 0).any() else np.maximum(mean - half, 0)
        axes.fill_between(at, low, mean + half, color=look["color"], alpha=0.18, linewidth=0)
    axes.set(xlabel=x, ylabel=y)
    if runs[y].isna().all():
        axes.update_datalim([(runs[x].min(), 0), (runs[x].max(), 1)])
        axes.text(0.5, 0.7, f"{y}: no cases to measure", ha="center", transform=axes.transAxes)


def curves(runs: pd.DataFrame, x: str, titles: Mapping[str, str], by: str) -> tuple[Figure, Any]:
    """A panel of `means` for each column that `titles` names, and the axes to adjust them by."""
    figure, [panels] = subplots(1, len(titles), squeeze=False)
    for axes, (y, title) in zip(panels, titles.items(), strict=True):
        means(axes, runs, x, y, by)
        axes.set(title=title, ylim=(None if (runs[y] < 0).any() else 0, None))
    return figure, panels


def dots(runs: pd.DataFrame, titles: Mapping[str, str], by: str) -> tuple[Figure, Any]:
    """A panel for each column that `titles` names, with a row for each value of `by`."""
    check_columns("runs", runs, by, *titles)
    rows = runs.groupby(by, sort=False)
    size = (12, 1.3 + 0.5 * rows.ngroups)
    figure, [panels] = subplots(1, len(titles), size=size, sharey=True, squeeze=False)
    for axes, (column, title) in zip(panels, titles.items(), strict=True):
        for place, (label, values) in enumerate(rows[column]):
            mean, half = rounded(interval(values))
            known = [
                colour for name, colour in METHOD_COLOURS.items() if str(label).startswith(name)
            ]
            axes.errorbar(mean, -place, xerr=half, fmt="o", markersize=8, color=[*known, GREEN][0])
        axes.set_yticks(-np.arange(rows.ngroups), [str(label) for label, _ in rows])
        low, high = axes.get_xlim()
        axes.set(title=title, xlabel=column, ylim=(0.4 - rows.ngroups, 0.6))
        axes.set_xlim(min(low, 0) if (runs[column] < 0).any() else 0, max(1.08 * high, 0.01))
    return figure, panels
