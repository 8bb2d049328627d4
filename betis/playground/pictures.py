"""The playground's three pictures. Their margins are fixed, which halves the time to draw them."""

import io
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from betis import plots, scores
from betis.model import I_A, E, I, Report, is_infectious
from betis.playground.scene import POSTERIOR, Scene


def canvas(rows: int, columns: int, height: float, **grid: Any) -> tuple[Figure, Any]:
    margins = {"left": 0.08, "right": 0.98, "top": 1 - 0.4 / height, "bottom": 1.05 / height}
    figure, axes = plots.subplots(rows, columns, size=(12, height), gridspec_kw=margins | grid)
    figure.set_layout_engine(None)
    return figure, axes


def legend_below(figure: Figure, *panels: Any) -> None:
    entries = [entry for a in panels for entry in zip(*a.get_legend_handles_labels(), strict=True)]
    figure.legend(*zip(*entries, strict=True), loc="lower center", ncols=len(entries))


def curves(scene: Scene) -> Figure:
    """Figures 1 and 3 in small."""
    figure, panels = canvas(1, 3, 3.7, wspace=0.28)
    outbreak, name = scene.outbreak, plots.FILTER_NAMES[scene.settings["method"]]
    for axes, state, title in zip(panels, (I, I_A), ("Symptomatic", "Asymptomatic"), strict=False):
        estimated = scene.posterior.population_estimate(state, len(outbreak.ids))
        plots.tracing(axes, outbreak.count(state), {name: estimated}, title)
    asymptomatic = scores.asymptomatic_users(scene.seen, outbreak)
    found = f"found by {scene.settings['budget']} tests a day"
    plots.testing(panels[2], asymptomatic, {found: scene.found}, "Asymptomatic users")
    panels[2].lines[0].set_label("_")  # the truth is in the legend already
    legend_below(figure, panels[0], panels[2])
    return figure


def town_map(scene: Scene, day: int | None = None, crowd: bool = True) -> Figure:
    """Where the infected are, beside where the filter thinks they are, among the `crowd`."""
    figure, (truth, belief) = canvas(1, 2, 5.6, bottom=0.11, left=0.04, right=0.92, wspace=0.02)
    day, users = scene.settings["day"] if day is None else day, scene.seen.users
    places, states = scene.outbreak.positions[day], scene.outbreak.states[day]
    for axes, background in (truth, places), (belief, places[:users]):
        if crowd:
            axes.plot(
                *background.T, ".", markersize=1.5, color="#CCCCCC", rasterized=True, zorder=0
            )
        axes.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[], aspect=1, facecolor="#FAFAFA")
        axes.spines[:].set_visible(False)
    is_user = np.arange(len(states)) < users
    for state, label, marker in (I, "symptomatic user", "o"), (I_A, "asymptomatic user", "D"):
        colour = plots.STATE_COLOURS[state]
        truth.plot(*places[(states == state) & is_user].T, marker, color=colour, label=label)
    unseen = places[is_infectious(states) & ~is_user]
    truth.plot(*unseen.T, "x", color=plots.GREY, markersize=4, label="infectious non-user")
    risk = scene.posterior.probabilities[day][:, [I, I_A]].sum(axis=1).round(4)
    shown = np.argsort(risk, kind="stable")[np.sort(risk) > 0.02]  # the highest on top
    look: dict[str, Any] = {"c": risk[shown], "s": 8 + 26 * risk[shown], "cmap": "Blues"}
    dots = belief.scatter(*places[shown].T, vmin=0, vmax=1, **look)
    figure.colorbar(dots, cax=figure.add_axes((0.91, 0.11, 0.015, 0.81)), label="risk")
    truth.set_title(f"The truth on day {day}")
    belief.set_title("Estimated risk of each user")
    legend_below(figure, truth)
    return figure


def animation(scene: Scene, frames: int = 25) -> bytes:
    """The town's map over the days, as a GIF."""
    pictures = []
    for day in range(0, scene.days, max(scene.days // frames, 1)):
        png = plots.render(town_map(scene, day, crowd=False), dpi=72)
        pictures.append(Image.open(io.BytesIO(png)).convert("RGB").quantize(128))
    first, *others = pictures
    first.save(
        gif := io.BytesIO(), "GIF", save_all=True, append_images=others, duration=400, loop=0
    )
    return gif.getvalue()


def story(scene: Scene) -> Figure:
    """One user's reports, contacts and posterior, above the truth."""
    figure, (events, belief, truth) = canvas(
        3, 1, 5, height_ratios=[5, 6, 1], left=0.17, hspace=0.1
    )
    user, seen = scene.settings["user"], scene.seen
    reports = seen.reports[:, user]
    partners = [day[:, ::-1][day == user] for day in seen.contacts]
    rows = {
        "met a user": [len(others) > 0 for others in partners],
        "met a COVID reporter": [
            (said[others] == Report.COVID).any()
            for said, others in zip(seen.reports, partners, strict=True)
        ],
        "said other illness": reports == Report.OTHER_ILLNESS,
        "said COVID-19": reports == Report.COVID,
    }
    colours = [plots.GREY, "black", plots.SKY, plots.RED]
    for row, (happened, colour) in enumerate(zip(rows.values(), colours, strict=True)):
        days = np.flatnonzero(happened)
        events.plot(days, np.full(len(days), row), "s", color=colour)
    events.set_yticks(range(len(rows)), list(rows), size=12)
    plots.beliefs(belief, scene.posterior.probabilities[:, user], "")
    states = scene.outbreak.states[:, user]
    plots.beliefs(truth, np.eye(6)[states], "")
    fate = f"infected on day {np.argmax(states >= E)}" if states[-1] >= E else "never infected"
    events.set(title=f"User {user}, {fate}", xlim=belief.get_xlim(), ylim=(-0.6, 3.6), xticks=[])
    belief.set(ylabel="posterior", xlabel="", xticks=[])
    truth.set_yticks([0.5], ["truth"])
    legend_below(figure, belief)
    return figure


# Each picture, and the settings on which it depends.
PICTURES = {
    curves: (*POSTERIOR, "budget"),
    town_map: (*POSTERIOR, "day"),
    story: (*POSTERIOR, "user"),
}
