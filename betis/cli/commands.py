"""The `betis` command: figures, book, init and estimate."""

import argparse
import io
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

from betis.cli import estimate
from betis.support.checks import InputError
from betis.workbook import location


@contextmanager
def tidy_exit() -> Iterator[None]:
    """Being killed, or losing the terminal, tidies up as Ctrl-C does."""
    stops = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP")]
    if threading.current_thread() is not threading.main_thread():
        stops = []  # only the main thread gets signals
    previous = {s: signal.getsignal(s) for s in stops if signal.getsignal(s) != signal.SIG_IGN}

    def interrupt(*_: object) -> None:
        for stop in previous:  # a closing terminal sends a second signal, during the tidying
            signal.signal(stop, signal.SIG_IGN)
        raise KeyboardInterrupt

    for stop in previous:
        signal.signal(stop, interrupt)
    try:
        yield
    finally:
        for stop, handler in previous.items():
            signal.signal(stop, handler)


def figures(arguments: argparse.Namespace) -> None:
    from betis.workbook.figures import make_figures  # imports Jupyter's file format, slowly

    make_figures(arguments.params, arguments.out, arguments.only)


def book(arguments: argparse.Namespace) -> None:
    from betis.workbook.book import make_book

    make_book(arguments.params, arguments.out)


def init(arguments: argparse.Namespace) -> None:
    copied, kept = location.init(arguments.folder)
    print(f"Copied {len(copied)} files into {arguments.folder}.")
    if kept:
        print(f"Left {len(kept)} existing files as they are: {', '.join(p.name for p in kept)}")
    print("In that folder, run `jupyter lab` and open notebooks/00_start_here.ipynb.")


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="betis", description="The BETIS workbook.")
    parser.add_argument("--version", action="version", version=version("betis"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    command = commands.add_parser("figures", help="run the notebooks and write their figures")
    command.add_argument("--params", type=Path, metavar="FILE", help="default: the paper's set")
    command.add_argument("--out", type=Path, metavar="DIR", help="default: output/<name of set>")
    command.add_argument(
        "--only", action="append", default=[], metavar="NOTEBOOK", help="such as 01; repeatable"
    )
    command.set_defaults(run=figures)

    command = commands.add_parser("book", help="build the notebooks and manual into a web site")
    command.add_argument("--params", type=Path, metavar="FILE", help="run them with this set first")
    command.add_argument("--out", type=Path, metavar="DIR", help="default: output/<set>/book")
    command.set_defaults(run=book)

    command = commands.add_parser("init", help="copy the notebooks, sets and manual to a folder")
    command.add_argument("folder", type=Path, metavar="DIR")
    command.set_defaults(run=init)

    command = commands.add_parser("estimate", help="estimate who is infected from your own files")
    estimate.add_arguments(command)
    command.set_defaults(run=estimate.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack the letters of an id
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = build_parser().parse_args(argv)
    try:
        with tidy_exit():
            arguments.run(arguments)
    except (InputError, OSError) as error:
        print(*(f"betis: {line}" for line in str(error).splitlines()), sep="\n", file=sys.stderr)
        return 1
    except KeyboardInterrupt as interrupt:
        print(f"betis: {str(interrupt) or 'interrupted'}", file=sys.stderr)
        return 130
    return 0
