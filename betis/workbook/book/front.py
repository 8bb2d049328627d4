"""The book's front page, and the menu of chapters that it defines."""

from collections.abc import Mapping

from betis.workbook.book.pages import REPORT, notice

START = "00_start_here"
# As in the table of notebook 00.
GROUPS = {
    "The paper": [
        "01_tracing", "02_identification", "03_testing", "04_tracing_inaccurate",
        "05_identification_inaccurate", "06_testing_inaccurate", REPORT,
    ],
    "Beyond the paper": [
        "08_pair_filter", "09_pooling", "10_isolation", "11_your_own_data", "12_playground",
        "13_when_the_model_is_wrong", "14_the_best_possible",
    ],
    "Coursework": ["15_assignments"],
}  # fmt: skip
OTHERS = "Added for this course"
MANUAL = ["docs/teaching", "docs/parameters", "docs/*", "reference"]

OPENING = """\
# BETIS: a workbook

A phone app knows whom its users met, and how they say they feel. Can it tell who is infected?
Bastian Prasse and Piet Van Mieghem say that it can, with a Bayesian filter called BETIS
([arXiv:2006.14285](https://arxiv.org/abs/2006.14285)). This book rebuilds their filter, tests their
claims, and goes beyond them. It is independent of the authors."""
ANIMATION = """\
<img src="{address}" alt="An outbreak, day by day: the true cases beside the estimated risks">

*A simulated outbreak, at {setting}. The left map shows who is really infectious.
The right map shows the risk that the filter gives each user.*"""
FINDINGS = """\
## What we found

At the paper's parameters, BETIS identifies almost every user who has symptoms, and it helps to
choose whom to test among those who have none. It is less good at counting: it overestimates the
number of infections, most of all those without symptoms. On real outbreaks, which the paper
did not try, our filters at best tie with simple rules ([Evidence](docs/evidence.md))."""
RUNNING = """\
## Run the notebooks

This book is for reading. To change a parameter, move a slider or do the assignments, you need
Python 3.11 to 3.13 and a copy of the betis project. In that copy's folder, run:

```sh
pip install .
betis init my-workbook
cd my-workbook
jupyter lab
```

Then open a notebook in `notebooks/`, and choose *Run > Run All Cells*. If your teacher gave you a
folder of notebooks, skip `betis init` and run `jupyter lab` there.

## Chapters"""


def front_page(titles: Mapping[str, str], changed: str, animation: str | None) -> str:
    """The front page, as Markdown.

    Args:
        titles: The title of each notebook in the book, by its file name without the extension.
        changed: The parameters of this book that are not the defaults, in words. May be empty.
        animation: The path of the town's animation, if there is one for those parameters.
    """
    parts = [OPENING]
    if changed:
        parts.append(
            notice(
                f"The notebooks were run with other parameters. {changed} Each notebook lists at "
                "its top those that it takes. The findings below, the manual, and the sentences "
                "that discuss each figure describe the default parameters."
            )
        )
    if animation:
        setting = "this book's parameters" if changed else "the paper's parameters"
        parts.append(ANIMATION.format(address=animation, setting=setting))
    parts.append(FINDINGS)
    if REPORT in titles and START in titles:
        parts.append(
            f"The [report](notebooks/{REPORT}.ipynb) judges each of the paper's claims. If the "
            f"filter is new to you, [start here](notebooks/{START}.ipynb)."
        )
    return "\n\n".join([*parts, RUNNING, *menu(titles)]) + "\n"


def menu(titles: Mapping[str, str]) -> list[str]:
    """The book's menu, as one Sphinx table of contents for each group of chapters.

    `titles` maps a notebook's name, such as "01_tracing", to its title. The opening notebook comes
    first, without a caption. Then come our groups, any notebooks that a teacher has added, and the
    manual.
    """
    groups = {"": [START], **GROUPS}
    ours = set().union(*groups.values())
    groups[OTHERS] = [name for name in titles if name not in ours]
    tables = []
    for caption, names in groups.items():
        entries = [menu_entry(name, titles[name]) for name in names if name in titles]
        if entries:
            tables.append(toctree(entries, f":caption: {caption}" if caption else ""))
    return [*tables, toctree(MANUAL, ":caption: Manual\n:glob:")]


def menu_entry(name: str, title: str) -> str:
    """The line that lists a notebook in Sphinx's table of contents.

    Usually that is its path, such as "notebooks/01_tracing", and Sphinx shows its `title`. A title
    that repeats the heading of its group is shortened: "09 Beyond the paper: pooled tests" gives
    "09 Pooled tests <notebooks/09_pooling>".
    """
    number, repeats_heading, rest = title.partition(" Beyond the paper: ")
    if repeats_heading and name in GROUPS["Beyond the paper"]:
        return f"{number} {rest[:1].upper()}{rest[1:]} <notebooks/{name}>"
    return f"notebooks/{name}"


def toctree(entries: list[str], options: str) -> str:
    """Sphinx's directive for a table of contents, with these `entries` and lines of `options`."""
    return "\n".join(["```{toctree}", ":titlesonly:", ":maxdepth: 1", options, "", *entries, "```"])
