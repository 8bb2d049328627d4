"""The flags of `betis estimate` that name files or say how to read them, and the reading."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from betis.data import cases, contacts, positions, reports
from betis.data.text import headers
from betis.data.text.options import Options
from betis.support.checks import InputError, check_choice
from betis.workbook.params import Parameters

SHARED = [option for option in fields(Options) if option.metadata]
RULE = ["min_minutes", "max_distance", "slot_minutes", "weigh_minutes"]
ONLY_CONTACTS = ["format", "duration_unit", "equal_rows"]
# Each kind of file: its reader, its fields, and the options that only some readers take.
KINDS: dict[str, tuple[Any, list[headers.Field], list[str]]] = {
    "contacts": (contacts.read_contacts, contacts.FIELDS["table"], RULE + ONLY_CONTACTS),
    "positions": (positions.read_positions, positions.FIELDS, RULE),
    "reports": (reports.read_reports, [*reports.LABELLED, headers.REPORT], []),
    "tests": (reports.read_tests, [*reports.LABELLED, headers.RESULT], []),
    "cases": (cases.read_cases, cases.FIELDS, []),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    files = parser.add_argument_group("files: contacts or positions, and any of the next three")
    source = files.add_mutually_exclusive_group(required=True)
    for kind, (_, columns, _) in KINDS.items():
        group = source if kind in ("contacts", "positions") else files
        names = ", ".join(field.name for field in columns)
        group.add_argument(f"--{kind}", type=Path, metavar="FILE", help=f"columns: {names}")

    add = parser.add_argument_group("reading").add_argument
    add("--format", choices=list(contacts.FIELDS), help="of the contacts; default: table")
    add("--min-minutes", type=float, help="a contact lasts this long on a day; default: 0")
    add("--weigh-minutes", type=float, help="weigh contacts by their length: this long counts as 1")
    add("--max-distance", type=float, help="metres; default: any, or 2 for positions")
    add("--slot-minutes", type=float, help="the time that a row stands for; 5 for positions")
    add("--duration-unit", metavar="UNIT", help="as for time; default: as headed, or min")
    add("--equal-rows", choices=["add", "once"], help="of contacts without times; default: add")
    for option in SHARED:
        add("--" + option.name.replace("_", "-"), **option.metadata)
    add("--column", action="append", default=[], metavar="FIELD=HEADING",
        help="name a column; reports.FIELD=HEADING names it in that file only")  # fmt: skip


def columns_for(kind: str, columns: list[headers.Field], named: list[str]) -> dict[str, str]:
    """The --column options that apply to one kind of file."""
    every, chosen = dict.fromkeys(f.name for _, fields, _ in KINDS.values() for f in fields), {}
    for option in named:
        target, equals, heading = option.partition("=")
        if not equals:
            raise InputError(f"--column takes FIELD=HEADING, not {option!r}")
        file, _, name = target.rpartition(".")
        check_choice("the field of --column", name, every)
        check_choice("the file of --column", file or kind, KINDS)
        if file == kind or (not file and name in [field.name for field in columns]):
            chosen[name] = heading
    return chosen


def read_files(arguments: argparse.Namespace, given: Parameters) -> dict[str, pd.DataFrame]:
    """The tables for `join`. A flag wins over a key that the parameter set gives."""
    flags = {name: value for name, value in vars(arguments).items() if value is not None}
    if "positions" in flags and flags.keys() & set(ONLY_CONTACTS):
        raise InputError("--format, --duration-unit and --equal-rows apply to --contacts only")
    if not flags.keys() & {"reports", "tests", "cases"}:
        raise InputError("give --reports, --tests or --cases")
    values: dict[str, Any] = given | {"format": given.get("contacts_format")} | flags
    tables, problems = {}, []
    for kind, (read, columns, own) in KINDS.items():
        names = [*own, *(option.name for option in SHARED)]
        options: dict[str, Any] = {
            name: values[name] for name in names if values.get(name) is not None
        }
        columns = contacts.FIELDS[options["format"]] if "format" in options else columns
        options["columns"] = columns_for(kind, columns, arguments.column)
        try:
            if kind in flags:
                tables[kind.replace("positions", "contacts")] = read(flags[kind], **options)
        except InputError as error:
            problems.append(str(error))
    if problems:
        raise InputError("\n".join(dict.fromkeys(problems)))
    return tables
