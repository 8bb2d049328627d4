"""The panels that several notebooks draw."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter
from numpy.typing import ArrayLike

from betis.plots.style import BLUE, COLOURS, MARKERS, RED, STATE_COLOURS, STATE_LABELS
from betis.scores import interval
from betis.support.checks import check_columns


def percent(*axes_or_axis: Any) -> None:
    """Label each given axis, such as `axes.yaxis`, in per cent."""
    for axis in axes_or_axis:
        if axis.get_scale() == "linear":
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(PercentFormatter(1, decimals=0))


def counts_by_day(axes: Axes, title: str, ylabel: str) -> None:
    axes.set(title=title, xlabel="day", ylabel=ylabel, ylim=(0, max(axes.get_ylim()[1], 1)))
    axes.margins(x=0.01)
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))


def tracing(axes: Axes, truth: ArrayLike, estimates: Mapping[str, ArrayLike], title: str) -> None:
    """A panel of Figure 1 or 4: the true count, (days,), and labelled estimates of it."""
    axes.plot(truth, color="black", linewidth=2.6, label="truth", zorder=3)
    for index, (label, estimate) in enumerate(estimates.items()):
        marks: dict[str, Any] = {"marker": MARKERS[index % 6], "markevery": (index, 8)}
        axes.plot(estimate, linewidth=1.5, label=label, **marks)
    counts_by_day(axes, title, "people")


def identification(axes: Axes, positives: pd.DataFrame, title: str) -> None:
    """A panel of Figure 2 or 5, from the table of `scores.positives`."""
    check_columns("positives", positives, "actual", "true", "false")
    axes.plot(positives["actual"], color="black", label="infected users")
    axes.plot(positives["true"], "o", color=BLUE, label="true positives", clip_on=False)
    axes.plot(positives["false"], "x", color=RED, label="false positives", clip_on=False)
    counts_by_day(axes, title, "users")


def testing(
    axes: Axes, asymptomatic: ArrayLike, found: Mapping[str, ArrayLike], title: str
) -> None:
    """A panel of Figure 3 or 6: the users in I_A, (days,), and labelled counts of those found."""
    axes.plot(asymptomatic, color="black", label="asymptomatic users")
    for index, (label, counts) in enumerate(found.items()):
        marks: dict[str, Any] = {"fillstyle": "none", "markeredgewidth": 1.4, "clip_on": False}
        axes.plot(counts, MARKERS[index % 6], label=label, **marks)
    counts_by_day(axes, title, "users")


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
        mean, half = np.array([interval(values) for _, values in points]).T
        look: dict[str, Any] = {"label": label, "color": colours[index % len(colours)]}
        look |= {"marker": MARKERS[index % 6], "markevery": (index, 8) if len(at) > 25 else 1}
        look |= line
        axes.plot(at, mean, **look)
        low = np.maximum(mean - half, 0)  # all that the workbook plots this way is positive
        axes.fill_between(at, low, mean + half, color=look["color"], alpha=0.18, linewidth=0)
    axes.set(xlabel=x, ylabel=y)
    if runs[y].isna().all():
        axes.update_datalim([(runs[x].min(), 0), (runs[x].max(), 1)])
        axes.text(0.5, 0.7, f"{y}: no cases to measure", ha="center", transform=axes.transAxes)


def reference(axes: Axes, level: float, label: str | None = None) -> None:
    """A dotted horizontal line to judge the others by."""
    axes.axhline(level, color="black", linewidth=1.2, linestyle=":", label=label)


def beliefs(axes: Axes, probabilities: ArrayLike, title: str) -> None:
    """One user's posterior, (days, 6), as a stack of the six states for each day."""
    tops = np.cumsum(np.asarray(probabilities)[:, [3, 4, 2, 1, 0, 5]], axis=1)
    edges, bottom = np.arange(len(tops) + 1) - 0.5, np.zeros(len(tops))
    for top, state in zip(tops.T, [3, 4, 2, 1, 0, 5], strict=True):
        look: dict[str, Any] = {"color": STATE_COLOURS[state], "label": STATE_LABELS[state]}
        axes.stairs(top, edges, baseline=bottom, fill=True, **look)
        bottom = top
    axes.set(title=title, xlabel="day", ylim=(0, 1), xlim=(edges[0], edges[-1]))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(False)


def state_diagram(axes: Axes) -> None:
    """The six states, and the daily probability of each step between them."""
    places = np.array([(0, 1), (0, -1), (2.6, 0), (5.2, 1), (5.2, -1), (7.8, 0)])
    names = ["susceptible", "other illness", "exposed", "symptomatic", "asymptomatic", "removed"]
    for state, (x, y) in enumerate(places):
        axes.scatter(x, y, s=2300, color=STATE_COLOURS[state])
        ink = "white" if state in (3, 5) else "black"
        axes.text(x, y, STATE_LABELS[state], ha="center", va="center", size=19, color=ink)
        axes.text(x, y + (0.62 if y > 0 else -0.62), names[state], ha="center", va="center")
    steps = [(0, 1, r"$\vartheta$", -0.42, 0), (1, 0, r"$\delta$", 0.42, 0),
             (0, 2, "infection", 0.3, 0.27), (1, 2, "infection", 0.3, -0.27),
             (2, 3, r"$\gamma(1-\alpha)$", -0.3, 0.27), (2, 4, r"$\gamma\alpha$", -0.15, -0.25),
             (3, 5, r"$\delta$", 0.1, 0.22), (4, 5, r"$\delta$", 0.1, -0.25)]  # fmt: skip
    for start, end, label, dx, dy in steps:
        bend = f"arc3,rad={0.25 if end < 2 else 0}"
        arrow = {"arrowstyle": "-|>", "shrinkA": 27, "shrinkB": 27, "connectionstyle": bend}
        arrow |= {"color": "black", "linewidth": 1.5}
        axes.annotate("", tuple(places[end]), tuple(places[start]), arrowprops=arrow)
        x, y = (places[start] + places[end]) / 2
        axes.text(x + dx, y + dy, label, ha="center", va="center", size=15)
    axes.set(xlim=(-0.9, 8.7), ylim=(-1.9, 1.9))
    axes.set_axis_off()
