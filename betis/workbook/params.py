"""Read a parameter set: one flat YAML file that lists what differs from params/paper.yaml."""

from dataclasses import fields
from pathlib import Path
from typing import Any

import yaml

from betis.filters.exact import MAX_USERS
from betis.model import Model
from betis.support.checks import InputError, suggestion
from betis.support.files import open_text, survey
from betis.workbook.keys import FILES, KEYS, Text
from betis.workbook.location import SHIPPED
from betis.world.town import Town, check_fits

Parameters = dict[str, Any]
POSTERIORS_HELD = 6  # by one notebook, at 48 bytes a user and day


def parse(path: Path) -> yaml.Node | None:
    with open_text(path, survey(path)[0]) as stream:
        source = stream.read().replace("\t", " ").replace("\xa0", " ").rstrip("\x1a")
    try:
        node: yaml.Node | None = yaml.compose(source, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        where = f", line {mark.line + 1}" if mark else ""
        raise InputError(
            f"{path}{where}: not valid YAML ({error.problem}); write one `key: value` per line"
        ) from None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from None
    return node


def text_of(key: str, node: yaml.Node) -> Text:
    if isinstance(node, yaml.ScalarNode):
        return str(node.value)
    if all(isinstance(item, yaml.ScalarNode) for item in node.value):
        return [item.value for item in node.value]
    raise InputError(f"{key} is nested; a parameter set is one flat list of `key: value`")


def read_file(path: Path) -> Parameters:
    """The keys that this file gives, each checked on its own."""
    root = parse(path)
    if root is None or root.value == "":
        return {}
    if not isinstance(root, yaml.MappingNode):
        line = root.start_mark.line + 1
        raise InputError(f"{path}, line {line}: write `key: value`, with a space after the colon")
    values: Parameters = {}
    lines: dict[str, int] = {}
    for key_node, node in root.value:
        key, line = str(key_node.value), key_node.start_mark.line + 1
        try:
            if key not in KEYS:
                raise InputError(f"unknown key {key!r}{suggestion(key, KEYS)}")
            if key in lines:
                raise InputError(f"{key} is repeated; line {lines[key]} sets it too")
            values[key], lines[key] = KEYS[key](key, text_of(key, node)), line
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
    return values


def model_of(parameters: Parameters) -> Model:
    return Model(**{field.name: parameters[field.name] for field in fields(Model)})


def defaults() -> Parameters:
    return read_file(SHIPPED / "params" / "paper.yaml")


def load(*paths: Path) -> Parameters:
    """The paper's parameters, overridden by each file in turn, and checked as a whole."""
    parameters = defaults()
    for path in paths:
        parameters |= read_file(path)
    try:
        check_together(parameters)
    except InputError as error:
        raise InputError(f"{paths[-1] if paths else 'paper.yaml'}: {error}") from None
    for key in FILES:  # the notebooks run in another folder
        parameters[key] = parameters[key] and str(Path(parameters[key]).expanduser().resolve())
    return parameters


def check_together(parameters: Parameters) -> None:
    model_of(parameters)
    town = Town(parameters["population"], parameters["d_inf"], parameters["p_move"])
    days = max(parameters["days"], parameters["loop_days"])
    check_fits(town, days, bytes_per_person=48 * POSTERIORS_HELD)
    if parameters["method"] == "exact" and town.population > MAX_USERS:
        raise InputError(f"method exact takes a population of at most {MAX_USERS}; use pair")
    if parameters["method"] == "exact" and parameters["colds"] == "anyone":
        raise InputError("method exact allows colds for the susceptible only; use pair")
    for key in FILES:
        if parameters[key] and not parameters["contacts_file"]:
            raise InputError(f"{key} needs a contacts_file")
        if parameters[key] and not Path(parameters[key]).expanduser().is_file():
            raise InputError(f"{key}: there is no file {parameters[key]}")


def density_note(parameters: Parameters) -> str:
    town, paper = Town(parameters["population"], parameters["d_inf"]), Town()
    if town.d_inf != paper.d_inf or town.population == paper.population:
        return ""
    return (
        f"Note: population changed and d_inf did not, so people have "
        f"{town.contacts_per_person:.2f} contacts a day, not {paper.contacts_per_person:.2f}. "
        f"d_inf: {paper.resized(town.population).d_inf:.4g} keeps the paper's density.\n"
    )


def differences(parameters: Parameters) -> list[str]:
    """Each value that is not the paper's, as text. Of a file, only the name."""
    paper = defaults()
    changed = {key: value for key, value in parameters.items() if value != paper[key]}
    return [
        f"{key} = {Path(value).name if key in FILES else value}" for key, value in changed.items()
    ]
