"""Drawings: the six states, a few users' story, and a tree of infections."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from betis.model import S_FA, I, Report, S
from betis.observations import Observations
from betis.plots.style import GREY, STATE_COLOURS, STATE_LABELS, STATE_WORDS


def state_diagram(axes: Axes) -> None:
    """The six states, and the daily probability of each step between them."""
    places = np.array([(0, 1), (0, -1), (2.6, 0), (5.2, 1), (5.2, -1), (7.8, 0)])
    for state, (x, y) in enumerate(places):
        axes.scatter(x, y, s=2300, color=STATE_COLOURS[state])
        ink = "white" if state in (3, 5) else "black"
        axes.text(x, y, STATE_LABELS[state], ha="center", va="center", size=19, color=ink)
        axes.text(x, y + (0.62 if y > 0 else -0.62), STATE_WORDS[state], ha="center", va="center")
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


def story(axes: Axes, seen: Observations, names: Sequence[str]) -> None:
    """A row per user and a column per day: each report as a dot, each contact as an arc."""
    words = {
        Report.HEALTHY: "healthy",
        Report.OTHER_ILLNESS: "other illness",
        Report.COVID: "COVID-19",
    }
    for (report, word), state, marker in zip(words.items(), (S, S_FA, I), "osD", strict=True):
        look: dict[str, Any] = {"color": STATE_COLOURS[state], "edgecolor": "black", "s": 220}
        axes.scatter(
            *np.nonzero(seen.reports == report),
            marker=marker,
            label=f"reports {word}",
            zorder=3,
            **look,
        )
    bend = np.linspace(0, 1, 20)
    for day, met in enumerate(seen.contacts):
        for a, b in met:
            axes.plot(
                day + 0.5 * (b - a) * bend * (1 - bend),
                a + (b - a) * bend,
                color=GREY,
                label="contact",
            )
    axes.set_yticks(range(len(names)), names)
    axes.set(xlabel="day", xticks=range(seen.days), ylim=(len(names) - 0.5, -0.5))
    axes.grid(False)


def tree(
    axes: Axes,
    days: Mapping[int, int],
    sources: Mapping[int, Sequence[int]],
    rows: list[int],
    title: str,
) -> None:
    """The users in `rows` at their day of infection, with an arrow from each source among them."""
    places = {user: (days[user], row) for row, user in enumerate(rows) if user in days}
    arrow = {"arrowstyle": "-|>", "color": "black", "shrinkA": 6, "shrinkB": 6}
    for user, place in places.items():
        inside = [source for source in sources[user] if source in places]
        label = "infected by a user shown" if inside else "infected by someone else"
        axes.plot(
            *place,
            "o",
            markersize=11,
            color=STATE_COLOURS[2],
            fillstyle="full" if inside else "none",
            label=label,
        )
        for source in inside:
            axes.annotate("", place, places[source], arrowprops=arrow)
    axes.set_yticks(range(len(rows)), [f"user {user}" for user in rows], size=11)
    axes.set(title=title, xlabel="first day in E", ylim=(max(len(rows), 1) - 0.4, -0.6))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
