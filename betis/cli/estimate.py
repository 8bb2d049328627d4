"""`betis estimate`: from a user's files to a file of risks, and a summary on the screen."""

import argparse
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

import betis
from betis.cli.summary import fitted, impossible_note, print_latest
from betis.data import contacts, headers, positions
from betis.data.headers import Field
from betis.data.output import check_target
from betis.filters import METHODS
from betis.filters.fitting import FITTABLE
from betis.support.checks import InputError, check_choice, check_whole
from betis.workbook import params

LABELLED = [headers.DAY, headers.TIME, headers.USER]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    files = parser.add_argument_group("files")
    source = files.add_mutually_exclusive_group(required=True)
    file: dict[str, Any] = {"type": Path, "metavar": "FILE"}
    source.add_argument("--contacts", **file, help="day or time, user_a, user_b")
    source.add_argument("--positions", **file, help="user, time, lat, lon")
    files.add_argument("--reports", **file, required=True, help="day, user, report")
    files.add_argument("--tests", **file, help="day, user, result")
    files.add_argument("--out", **file, required=True, help="the CSV file to write")

    add = parser.add_argument_group("the model").add_argument
    add("--params", **file, help="a parameter set; default: the paper's")
    add("--method", choices=list(METHODS), help="default: betis")
    add("--adoption", type=float, help="the share of people who are in the files; default: 1")
    add("--no-report", choices=["healthy", "unknown"], default="healthy", help="default: healthy")
    add("--fit", action="append", choices=FITTABLE, help="fit this parameter first; repeatable")
    add("--budget", type=int, default=10, help="how many users to propose for a test")

    add = parser.add_argument_group("reading").add_argument
    add("--format", choices=list(contacts.FIELDS), help="of the contacts; default: table")
    add("--min-minutes", type=float, help="a contact lasts this long on a day; default: 0")
    add("--max-distance", type=float, help="metres; default: any, or 2 for positions")
    add("--slot-minutes", type=float, help="the time that a row stands for; 5 for positions")
    add("--duration-unit", metavar="UNIT", help="as for time; default: as headed, or min")
    add("--time-unit", metavar="UNIT", help="of a time column of numbers: ms, s, min, h or days")
    add("--timezone", metavar="ZONE", help="in which days are counted, such as Europe/Amsterdam")
    add("--day-start", type=float, default=0, metavar="HOUR", help="default: 0")
    add("--date-order", choices=["dmy", "mdy"], help="for dates such as 03/04/2021")
    add("--column", action="append", default=[], metavar="FIELD=HEADING",
        help="name a column; reports.FIELD=HEADING names it in that file only")  # fmt: skip


def columns_for(kind: str, fields: list[Field], named: list[str]) -> dict[str, str]:
    """The --column options that apply to one kind of file."""
    every = [*contacts.FIELDS["table"], *positions.FIELDS, headers.REPORT, headers.RESULT]
    columns = {}
    for option in named:
        target, equals, heading = option.partition("=")
        if not equals:
            raise InputError(f"--column takes FIELD=HEADING, not {option!r}")
        file, _, name = target.rpartition(".")
        check_choice("the field of --column", name, dict.fromkeys(f.name for f in every))
        if file:
            check_choice(
                "the file of --column", file, ["contacts", "positions", "reports", "tests"]
            )
        if file == kind or (not file and name in [field.name for field in fields]):
            columns[name] = heading
    return columns


def read_files(arguments: argparse.Namespace, given: params.Parameters) -> list[pd.DataFrame]:
    """Contacts, reports and perhaps tests. A flag wins over a key that the parameter set gives."""

    def options(kind: str, fields: list[Field], *names: str) -> dict[str, Any]:
        names += ("time_unit", "timezone", "day_start", "date_order")
        flags = {name: getattr(arguments, name) for name in names}
        values = {name: given.get(name) if flag is None else flag for name, flag in flags.items()}
        values["columns"] = columns_for(kind, fields, arguments.column)
        return {name: value for name, value in values.items() if value is not None}

    definition = ("min_minutes", "max_distance", "slot_minutes")
    if arguments.contacts:
        layout = arguments.format or given.get("contacts_format", "table")
        chosen = options("contacts", contacts.FIELDS[layout], *definition, "duration_unit")
        tables = [betis.read_contacts(arguments.contacts, layout, **chosen)]
    elif arguments.format or arguments.duration_unit:
        raise InputError("--format and --duration-unit apply to --contacts, not to --positions")
    else:
        chosen = options("positions", positions.FIELDS, *definition)
        tables = [betis.read_positions(arguments.positions, **chosen)]
    chosen = options("reports", [*LABELLED, headers.REPORT])
    tables.append(betis.read_reports(arguments.reports, **chosen))
    if arguments.tests:
        chosen = options("tests", [*LABELLED, headers.RESULT])
        tables.append(betis.read_tests(arguments.tests, **chosen))
    return tables


def run(arguments: argparse.Namespace) -> None:
    paths = [arguments.contacts, arguments.positions, arguments.reports, arguments.tests]
    check_target(arguments.out, filter(None, [*paths, arguments.params]))
    check_whole("--budget", arguments.budget)
    given = params.read_file(arguments.params) if arguments.params else {}
    parameters = params.defaults() | given
    model, p_outside = params.model_of(parameters), parameters["p_outside"]
    method = arguments.method or parameters["method"]
    adoption = given.get("adoption", 1) if arguments.adoption is None else arguments.adoption

    tables = read_files(arguments, given)
    study = betis.join(*tables, adoption=adoption, no_report=arguments.no_report)
    print(*study.notes, sep="\n")
    if arguments.fit:
        fitter = "pair" if method == "betis" else method  # BETIS's likelihood is biased
        model = fitted(study, model, arguments.fit, fitter, p_outside)
    print(f"method {method}, with {model}")
    print(f"infection from outside: {p_outside:g} a day; other illness starts at its usual share")
    if arguments.tests:
        print(f"tests have sensitivity {model.sensitivity:g} and specificity {model.specificity:g}")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", betis.ImpossibleReportWarning)
        posterior = study.estimate(model, method, p_outside=p_outside)
    if posterior.left_out:
        print(impossible_note(study, posterior))
    study.write(posterior, arguments.out)
    print(f"wrote {study.seen.reports.size:,} rows to {arguments.out}")
    print_latest(study, posterior, arguments.budget)
