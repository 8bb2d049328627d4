"""The options that every reader takes. The `betis` command makes its flags from them too."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from betis.data.text.headers import SECONDS_IN
from betis.support.checks import InputError, check_choice, check_number, check_type


def flag(default: Any, help: str, **argparse: Any) -> Any:
    return field(default=default, metadata={"help": help, **argparse})


@dataclass(frozen=True)
class Options:
    time_unit: str | None = flag(None, "of a time column of numbers: ms, s, min, h or days")
    timezone: str | None = flag(None, "in which days are counted, such as Europe/Amsterdam")
    day_start: float = flag(0, "the hour at which a day starts; default: 0", type=float)
    date_order: str | None = flag(None, "for dates such as 03/04/2021", choices=["dmy", "mdy"])
    skip_blank: bool = flag(False, "leave out rows that lack a value", action="store_true")
    columns: Mapping[str, str] | None = None  # from fields to a file's own headings

    def __post_init__(self) -> None:
        if self.time_unit is not None:
            check_choice("time_unit", self.time_unit, SECONDS_IN)
        if self.date_order is not None:
            check_choice("date_order", self.date_order, ["dmy", "mdy"])
        check_number("day_start", self.day_start, 0, 24)
        check_type("columns", self.columns or {}, Mapping)
        try:
            ZoneInfo(self.timezone or "UTC")
        except (ZoneInfoNotFoundError, ValueError, OSError, TypeError):
            raise InputError(
                f"timezone {self.timezone!r} is unknown; give a name such as Europe/Amsterdam"
            ) from None
