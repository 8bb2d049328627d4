"""Make a figure, give it a legend, and show or save it."""

import io
import textwrap
from typing import Any

from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from betis.plots.style import StyledAxes, in_style, new_figure
from betis.support.checks import check_choice, check_type, check_whole
from betis.support.files import PathLike, as_path, write_whole


def subplots(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] | None = None, **options: Any
) -> tuple[Figure, Any]:
    """A figure and its axes in the workbook's style, whatever the user's matplotlibrc says."""
    check_whole("rows", rows, 1)
    check_whole("columns", columns, 1)
    size = size or (10 if columns == 1 else 12, 1.2 + 3.6 * rows)
    figure = new_figure(size)
    each = options.pop("subplot_kw", None) or {}
    if not each.keys() & {"projection", "polar"}:
        each = {"axes_class": StyledAxes} | each
    return figure, figure.subplots(rows, columns, subplot_kw=each, **options)


def legend(figure: Figure, columns: int = 6) -> None:
    """One legend for all panels, below them and so clear of the data."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(entries.values(), list(entries), loc="outside lower center", ncols=columns)


@in_style
def add_caption(figure: Figure, caption: str) -> None:
    """Write `caption` below the figure, so that it goes wherever the picture goes."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
    for key in figure.legends:  # or it would follow the edge of the picture down
        key.set_bbox_to_anchor((0, 0, 1, 1), figure.transFigure)
    width = int(12.6 * figure.get_figwidth())
    text = "\n".join(textwrap.fill(line, width) for line in caption.splitlines())
    look: dict[str, Any] = {"va": "top", "size": 10.5, "color": "#333333", "parse_math": False}
    figure.text(0.01, -0.01, text, gid="caption", in_layout=False, **look)


def render(figure: Figure, format: str = "png", dpi: int = 130) -> bytes:
    """The figure as a file's content, without the date and version that would vary."""
    check_type("figure", figure, Figure)
    check_choice("format", format, ["png", "pdf"])
    metadata = {"png": ["Software"], "pdf": ["CreationDate", "Creator", "Producer"]}[format]
    options: dict[str, Any] = {"format": format, "dpi": dpi, "metadata": dict.fromkeys(metadata)}
    for text in figure.texts:
        if text.get_gid() == "caption":
            below = 0.15 + 0.185 * len(text.get_text().splitlines())  # inches
            options["bbox_inches"] = Bbox.from_extents(0, -below, *figure.get_size_inches())
    figure.savefig(content := io.BytesIO(), **options)
    return content.getvalue()


def show(
    figure: Figure, name: str = "figure", folder: PathLike | None = None, caption: str = ""
) -> None:
    """Display the figure in a notebook and, given a `folder`, save it there as PNG and PDF.

    The `caption` goes into the picture, and with the titles makes its alt text.
    """
    from IPython.display import Image, display

    check_type("figure", figure, Figure)
    titles = [figure.get_suptitle(), *(axes.get_title("left") for axes in figure.axes)]
    alt = ". ".join(filter(None, [*titles, " ".join(caption.split())]))
    if caption:
        add_caption(figure, caption)
    png = render(figure)
    if folder is not None:
        figure.set_layout_engine(None)  # the PDF keeps the layout just found
        folder = as_path("folder", folder)
        write_whole(folder / f"{name}.png", png)
        write_whole(folder / f"{name}.pdf", render(figure, "pdf"))
    display(Image(png, width=round(75 * figure.get_figwidth()), alt=alt or None))
