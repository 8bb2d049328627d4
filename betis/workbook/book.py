"""`betis book`: the notebooks, the manual and an API reference as a site that needs no network."""

import html
import re
import shutil
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import nbformat

from betis.support.checks import InputError
from betis.workbook import executed, reference
from betis.workbook.figures import run_all
from betis.workbook.location import SHIPPED, find_workbook, notebooks_in
from betis.workbook.params import changes, load

TOOLS = ["myst_nb", "sphinx-mathjax-offline", "sphinx_book_theme"]
SETTINGS = {
    "project": "betis",
    "html_title": "BETIS: a workbook",
    "extensions": TOOLS[:2],
    "html_theme": TOOLS[2],
    "html_static_path": ["static"],
    "html_css_files": ["book.css"],
    "author": "",
    "html_show_copyright": False,
    "html_show_search_summary": False,  # a browser may not fetch them from a folder
    "html_context": {"default_mode": "light"},
    "exclude_patterns": ["jupyter_execute"],
    "myst_enable_extensions": ["dollarmath"],
    "myst_heading_anchors": 3,
    "nb_execution_mode": "off",
    "nb_render_markdown_format": "myst",  # or a table that a cell outputs becomes raw pipes
}
CSS = """
.cell_output table.dataframe { display: block; overflow-x: auto; white-space: nowrap; }
.bd-content .cell_output table.dataframe :is(td, th) { padding: 0.15em 0.5em; font-size: 0.8rem; }
.bd-article table.table { font-size: 0.9rem; }
.bd-article table.table td { min-width: 6.5em; }
.bd-article pre { font-size: 0.74rem; }
.bd-article span.math { display: inline; overflow: visible; }
#api-reference pre, .cell_output pre { white-space: pre-wrap; }
.bd-article :is(code.literal, h2, h3, h4) { overflow-wrap: anywhere; }
"""
INDEX = """# BETIS: a workbook

{heading}

Can a phone app tell who is infected? This book replicates the Bayesian filter of Prasse and Van
Mieghem's paper (arXiv:2006.14285), tests its claims, and goes beyond it. It is independent of the
authors. To change a parameter or do the assignments, run the notebooks in JupyterLab.
"""


def contents(caption: str, *patterns: str) -> str:
    options = [":glob:", ":titlesonly:", ":maxdepth: 1", f":caption: {caption}", "", *patterns]
    return "\n```{toctree}\n" + "\n".join(options) + "\n```\n"


def dress(path: Path) -> None:
    """Number the title, fold the parameters away, and pass on each figure's alt text."""
    notebook = executed.read(path)
    for cell in notebook.cells[:1]:
        cell.source = re.sub("^# ", f"# {path.name[:2]} ", cell.source)
    for cell in executed.tagged(notebook, "parameters"):
        cell.metadata.tags.append("hide-input")
        cell.metadata.mystnb = {"code_prompt_show": "Show the parameters"}
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
                cell.metadata.mystnb = {"image": {"alt": html.unescape(alt)}}
    nbformat.write(notebook, path)


def gather(source: Path, params: Path | None) -> str:
    """Put the notebooks, manual and sets into `source`. Returns what differs from the paper."""
    workbook, parameters = find_workbook(), load(*filter(None, [params]))
    for folder, pattern in (
        ("docs", "*.md"),
        ("params", "*.yaml"),
        ("notebooks", "[0-9][0-9]_*.ipynb"),
    ):
        (source / folder).mkdir()
        for file in [*SHIPPED.glob(f"{folder}/{pattern}"), *workbook.glob(f"{folder}/{pattern}")]:
            shutil.copyfile(file, source / folder / file.name)
    if params:
        run_all(notebooks_in(workbook), parameters, results := source.parent / "results")
        shutil.copytree(results / "notebooks", source / "notebooks", dirs_exist_ok=True)
    for path in notebooks_in(source):
        dress(path)
    return changes(parameters)


def make_book(params: Path | None, out: Path | None) -> None:
    """Without `params`, the notebooks are shown as they were saved; with, they are run first."""
    if not all(map(find_spec, TOOLS)):
        raise InputError('the book needs more tools: in the clone, run pip install ".[book]"')
    out = out or Path("output", params.stem if params else "paper", "book")
    if out.exists() and any(out.iterdir()) and not (out / "searchindex.js").exists():
        raise InputError(f"{out}: holds other files than a book; choose another folder with --out")
    with tempfile.TemporaryDirectory(prefix="betis-") as name:
        source, site = Path(name, "source"), Path(name, "site")
        (source / "static").mkdir(parents=True)
        changed, heading, theme = gather(source, params), "", {}
        if changed:
            heading = f"**The results in this book come from other parameters:** `{changed}`."
            theme["announcement"] = html.escape(changed)
        index = INDEX.format(heading=heading) + contents("Notebooks", "notebooks/*")
        settings = SETTINGS | {"html_theme_options": theme}
        files = {
            "index.md": index
            + contents("Manual", "docs/teaching", "docs/parameters", "docs/*", "reference"),
            "reference.md": reference.page(),
            "conf.py": "".join(f"{key} = {value!r}\n" for key, value in settings.items()),
            "static/book.css": CSS,
        }
        for file, text in files.items():
            (source / file).write_text(text, encoding="utf-8")
        command = [
            sys.executable,
            "-m",
            "sphinx",
            "-q",
            "-W",
            "-d",
            Path(name, "cache"),
            source,
            site,
        ]
        built = subprocess.run([*map(str, command)], capture_output=True, text=True, check=False)
        if built.returncode:
            raise InputError(f"the book cannot be built:\n{built.stderr.replace(str(source), '.')}")
        shutil.copytree(site, out, dirs_exist_ok=True)
    print(f"Open {out / 'index.html'} in a browser.")
