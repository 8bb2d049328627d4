"""The `betis` command: figures, init and estimate."""

import argparse
import io
import signal
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from betis import cli_estimate
from betis.checks import InputError
from betis.workbook import location
from betis.workbook.figures import make_figures


def figures(arguments: argparse.Namespace) -> None:
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)  # tidy up as on Ctrl-C
    try:
        make_figures(arguments.params, arguments.out, arguments.only)
    finally:
        signal.signal(signal.SIGTERM, previous)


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

    command = commands.add_parser("init", help="copy the notebooks and parameter sets to a folder")
    command.add_argument("folder", type=Path, metavar="DIR")
    command.set_defaults(run=init)

    command = commands.add_parser("estimate", help="estimate who is infected from your own files")
    cli_estimate.add_arguments(command)
    command.set_defaults(run=cli_estimate.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack the letters of an id
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = build_parser().parse_args(argv)
    try:
        arguments.run(arguments)
    except (InputError, OSError) as error:
        print(f"betis: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt as interrupt:
        print(f"betis: {str(interrupt) or 'interrupted'}", file=sys.stderr)
        return 130
    return 0
