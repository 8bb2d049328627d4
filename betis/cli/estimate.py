"""`betis estimate`: from a user's files to a file of risks, and a summary on the screen."""

import argparse
import warnings
from pathlib import Path
from typing import Any

import betis
from betis.cli import inputs, summary
from betis.data.output import check_target
from betis.data.study import for_real_people
from betis.filters import METHODS
from betis.filters.fitting import FITTABLE
from betis.filters.hindsight import SWEEPS
from betis.support.checks import check_whole
from betis.support.files import keep_access
from betis.workbook import params


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_arguments(parser)
    add = parser.add_argument_group("the model").add_argument
    add("--params", type=Path, metavar="FILE", help="a parameter set; default: the paper's")
    add("--method", choices=list(METHODS), help="default: betis")
    add("--colds", choices=["anyone", "susceptible"], help="who can have one; default: anyone")
    add("--adoption", type=float, help="the share of people who are in the files; default: 1")
    add("--no-report", choices=["healthy", "unknown"], default="healthy", help="default: healthy")
    add("--fit", action="append", choices=FITTABLE, help="fit this parameter first; repeatable")
    add = parser.add_argument_group("the result").add_argument
    add("--out", type=Path, metavar="FILE", required=True, help="the CSV file to write")
    add("--hindsight", action="store_true", help="use all the data for every day, and write who "
        "was infected when and by whom to a second file")  # fmt: skip
    add("--sweeps", type=int, default=SWEEPS, help=f"of --hindsight; default: {SWEEPS}")
    add("--budget", type=int, default=10, help="how many users to propose for a test")


def run(arguments: argparse.Namespace) -> None:
    out, paths = arguments.out, [getattr(arguments, name) for name in [*inputs.KINDS, "params"]]
    infections = out.parent / f"{out.stem}_infections.csv"
    for target in [out, infections] if arguments.hindsight else [out]:
        check_target(target, filter(None, paths))
    check_whole("--budget", arguments.budget)
    check_whole("--sweeps", arguments.sweeps, 1)
    given = params.read_file(arguments.params) if arguments.params else {}
    parameters = params.defaults() | given
    method = arguments.method or parameters["method"]
    colds = arguments.colds or given.get("colds")
    model = for_real_people(params.model_of(parameters), method, colds)
    setting: dict[str, Any] = {"p_outside": parameters["p_outside"], "colds": model.colds}
    adoption = given.get("adoption", 1) if arguments.adoption is None else arguments.adoption

    tables = inputs.read_files(arguments, given)
    study = betis.join(**tables, adoption=adoption, no_report=arguments.no_report)
    print(*study.notes, sep="\n")
    with warnings.catch_warnings():
        for kind in betis.ImpossibleReportWarning, betis.FitWarning, betis.MixingWarning:
            warnings.simplefilter("ignore", kind)  # the summary has words for each
        if arguments.fit:
            fitter = "pair" if method == "betis" else method  # BETIS's likelihood is biased
            best = study.fit(model, arguments.fit, fitter, **setting)
            summary.print_fit(best, fitter)
            model = best.model
        summary.print_setting(
            study, model, "hindsight" if arguments.hindsight else method, setting["p_outside"]
        )
        posterior = study.estimate(model, method, **setting)
        if "beta" not in (arguments.fit or ()):
            summary.check_beta(posterior, model)
        if arguments.hindsight:
            posterior = study.hindsight(model, sweeps=arguments.sweeps, **setting)
    summary.print_doubts(study, posterior, model.colds)
    study.write(posterior, out)
    print(f"wrote {study.seen.reports.size:,} rows to {out}")
    if isinstance(posterior, betis.Hindsight):
        is_new = not infections.exists()
        study.write_infections(posterior, infections)
        if is_new:  # it is as sensitive as the risks
            keep_access(out, infections)
        print(f"wrote each user's chance, day and source of infection to {infections}")
    summary.print_latest(study, posterior, arguments.budget)
