"""Panels that show one outbreak, day by day."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import StepPatch
from matplotlib.ticker import MaxNLocator, PercentFormatter
from numpy.typing import ArrayLike

from betis.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    MARKERS,
    METHOD_COLOURS,
    PURPLE,
    STATE_COLOURS,
    STATE_LABELS,
    STATE_WORDS,
    ordered,
)
from betis.support.arrays import Floats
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


def rounded(values: ArrayLike) -> Floats:
    """The last digits of a sum differ between processors, and would move a pixel here and there."""
    return np.asarray(np.round(np.asarray(values, dtype=float) + 1e-8, 4))


def tracing(
    axes: Axes,
    truth: ArrayLike | None,
    estimates: Mapping[str, ArrayLike],
    title: str,
    colours: Sequence[str] = COLOURS,
) -> None:
    """A panel of Figure 1 or 4: the true count, (days,), and labelled estimates of it."""
    if truth is not None:
        axes.plot(truth, color="black", linewidth=2.6, label="truth", zorder=3)
    for index, (label, estimate) in enumerate(estimates.items()):
        look: dict[str, Any] = {"marker": MARKERS[index % 6], "markevery": (index, 8)}
        look["color"] = METHOD_COLOURS.get(label, colours[index % len(colours)])
        axes.plot(rounded(estimate), linewidth=1.5, label=label, **look)
    counts_by_day(axes, title, "people")


def identification(axes: Axes, positives: pd.DataFrame, title: str) -> None:
    """A panel of Figure 2 or 5, from the table of `scores.positives`."""
    check_columns("positives", positives, "actual", "true", "false")
    axes.plot(positives["actual"], color="black", label="infected users")
    axes.plot(positives["true"], "o", color=BLUE, label="true positives", clip_on=False)
    axes.plot(positives["false"], "x", color=GREY, label="false positives", clip_on=False)
    counts_by_day(axes, title, "users")
    if positives["actual"].any() and not positives["true"].any():
        axes.set_ylim(0, 1.12 * axes.get_ylim()[1])
        axes.text(
            0.5,
            0.97,
            "None is identified, on any day",
            ha="center",
            va="top",
            transform=axes.transAxes,
        )


def testing(
    axes: Axes, asymptomatic: ArrayLike, found: Mapping[str, ArrayLike], title: str
) -> None:
    """A panel of Figure 3 or 6: the users in I_A, (days,), and labelled counts of those found."""
    axes.plot(asymptomatic, color="black", label="asymptomatic users")
    shades = ordered(len(found), "RdPu") if len(found) > 1 else [PURPLE]
    for (label, counts), marker, colour in zip(found.items(), cycle(MARKERS), shades):
        look: dict[str, Any] = {"fillstyle": "none", "markeredgewidth": 1.4, "clip_on": False}
        axes.plot(counts, marker, label=label, color=colour, **look)
    counts_by_day(axes, title, "users")


def cumulative(
    axes: Axes, asymptomatic: ArrayLike, found: Mapping[str, ArrayLike], title: str
) -> None:
    """The counts of `testing`, added up over the days. Each line ends in its share of the cases."""
    cases = np.cumsum(asymptomatic)
    testing(axes, cases, {label: np.cumsum(counts) for label, counts in found.items()}, title)
    for line in axes.lines[1:]:
        line.set(linestyle="-", markevery=10)
        last = (len(cases) - 1, np.asarray(line.get_ydata())[-1])
        share = f"{last[1] / max(cases[-1], 1):.0%}"
        axes.annotate(share, last, (6, 0), textcoords="offset points", va="center", size=11)
    axes.set(ylabel="user-days so far")


def reference(axes: Axes, level: float, label: str | None = None) -> None:
    """A dotted horizontal line to judge the others by."""
    axes.axhline(level, color="black", linewidth=1.2, linestyle=":", label=label)


def beliefs(axes: Axes, probabilities: ArrayLike, title: str) -> None:
    """One user's posterior, (days, 6), as a stack of the six states for each day."""
    tops = rounded(np.cumsum(np.asarray(probabilities)[:, [3, 4, 2, 1, 0, 5]], axis=1))
    edges, bottom = np.arange(len(tops) + 1) - 0.5, np.zeros(len(tops))
    for top, state in zip(tops.T, [3, 4, 2, 1, 0, 5], strict=True):
        look: dict[str, Any] = {"color": STATE_COLOURS[state], "baseline": bottom}
        look["label"] = f"{STATE_LABELS[state]}: {STATE_WORDS[state]}"
        axes.add_artist(StepPatch(top, edges, linewidth=0, **look))  # `stairs` is far slower
        bottom = top
    axes.set(title=title, xlabel="day", ylim=(0, 1), xlim=(edges[0], edges[-1]))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(False)
