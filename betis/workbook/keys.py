"""The keys of a parameter set, and how the text of each becomes a checked value.

YAML's own typing is not used: it reads 1e-3 as text, 010 as 8 and no as false.
"""

import re
from collections.abc import Callable
from typing import Any

from betis.data.contacts import FIELDS
from betis.filters import METHODS
from betis.support.checks import (
    InputError,
    check_choice,
    check_number,
    check_positive,
    check_probability,
    check_whole,
)

Text = str | list[str]
Converter = Callable[[str, Text], Any]

FILES = ("contacts_file", "reports_file", "tests_file", "cases_file")
NOTHING = ("", "~", "null", "none")


def text(key: str, value: Text) -> str:
    if not isinstance(value, str):
        raise InputError(f"{key} takes one value, not a list")
    return value.strip()


def as_number(key: str, value: Text) -> float:
    written = text(key, value)
    if re.fullmatch(r"[-+]?(\d[\d_]*(?<!_)\.?\d*|\.\d+)([eE][-+]?\d+)?", written):
        return float(written.replace("_", ""))
    hint = "; use a decimal point and no separators" if re.fullmatch(r"[\d,. ]+", written) else ""
    raise InputError(f"{key} must be a number, not {written!r}{hint}")


def number(check: Callable[[str, Any], None]) -> Converter:
    def convert(key: str, value: Text) -> float:
        check(key, result := as_number(key, value))
        return result

    return convert


def whole(low: int) -> Converter:
    def convert(key: str, value: Text) -> int:
        if re.fullmatch(r"\d{1,3}\.\d{3}", written := text(key, value)):
            raise InputError(f"{key} must be a whole number without separators, not {written!r}")
        result = as_number(key, value)
        check_whole(key, int(result) if result.is_integer() else result, low)
        check_number(key, result, low, 1e15)
        return int(result)

    return convert


def one_of(choices: Any) -> Converter:
    def convert(key: str, value: Text) -> str:
        check_choice(key, word := text(key, value).lower(), choices)
        return word

    return convert


def several(item: Converter) -> Converter:
    def convert(key: str, value: Text) -> list[Any]:
        if not value:
            raise InputError(f"{key} needs at least one value")
        return sorted({item(key, v) for v in ([value] if isinstance(value, str) else value)})

    return convert


def optional(item: Converter, nothing: Any) -> Converter:
    return lambda key, value: nothing if text(key, value).lower() in NOTHING else item(key, value)


probability, amount = number(check_probability), number(check_number)
share = number(lambda key, value: check_positive(key, value, high=1))

KEYS: dict[str, Converter] = {
    **dict.fromkeys(["beta", "gamma", "delta", "alpha", "theta", "p_initial"], probability),
    **dict.fromkeys(["p_fa", "p_tp", "p_fa_inaccurate", "p_tp_inaccurate"], probability),
    **dict.fromkeys(["sensitivity", "specificity", "dilution", "compliance"], probability),
    **dict.fromkeys(["p_move", "p_outside"], probability),
    **dict.fromkeys(["population", "days", "loop_days", "seeds", "grid_seeds"], whole(1)),
    **dict.fromkeys(["max_pool", "loop_budget"], whole(1)),
    **dict.fromkeys(["seed", "delay", "isolation_days"], whole(0)),
    **dict.fromkeys(["budgets", "loop_budgets"], several(whole(1))),
    **dict.fromkeys(["d_inf", "min_minutes"], amount),
    **dict.fromkeys(FILES, optional(text, "")),
    "adoption": share,
    "adoptions": several(share),
    "colds": one_of(["susceptible", "anyone"]),
    "delta_cold": optional(probability, None),
    "weigh_minutes": optional(number(check_positive), None),
    "method": one_of(METHODS),
    "contacts_format": one_of(FIELDS),
    "max_distance": optional(amount, None),
}
