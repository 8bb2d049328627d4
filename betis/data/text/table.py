"""A table of text cells, and what there is to tell the user about it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from betis.data.text.headers import simplified
from betis.data.text.options import Options
from betis.support.arrays import Bools, Ints
from betis.support.checks import InputError
from betis.support.files import FILES_READ

NO_VALUE = {
    "",
    "NA",
    "N/A",
    "#N/A",
    "<NA>",
    "na",
    "n/a",
    "NaN",
    "nan",
    "NaT",
    "NULL",
    "null",
    "None",
}


class Column(NamedTuple):
    """Rows that hold the same text mostly share it, so that it is kept and parsed only once."""

    texts: NDArray[np.object_]
    codes: Ints  # (rows,): which text each row holds

    def holds(self, words: set[str]) -> Bools:
        return np.asarray(pd.Index(self.texts, dtype=object).isin(words)[self.codes])

    def select(self, rows: Bools) -> "Column":
        used = np.bincount(codes := self.codes[rows], minlength=len(self.texts)) > 0
        return Column(self.texts[used], (used.cumsum(dtype=np.int32) - 1)[codes])


@dataclass
class Table:
    """Problems are collected, not raised, so that one refusal can list them all."""

    path: Path | None  # None for a DataFrame
    options: Options
    delimiter: str = ""
    headings: dict[str, str] = field(default_factory=dict)  # of the fields that were found
    columns: dict[str, Column] = field(default_factory=dict)  # blank if a field is missing
    lines: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int32))  # of each row
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def heading(self, name: str) -> str:
        return simplified(self.headings.get(name, ""))

    def first(self, name: str, rows: Bools) -> str:
        """That field's text in the first of the marked `rows`, in quotes."""
        texts, codes = self.columns[name]
        return repr(texts[codes[rows.argmax()]][:40])

    def place(self, where: Bools | int) -> str:
        line = where if isinstance(where, int) else self.lines[where.argmax()]
        return f"line {line}" if self.path else f"row {line}" if line >= 0 else "columns"

    def note(self, text: str) -> None:
        self.notes.append(f"{self.path.name if self.path else 'DataFrame'}: {text}")

    def note_left_out(self, rows: Bools, what: str) -> None:
        if rows.any():
            self.note(f"left out {what}: {rows.sum():,} (first on {self.place(rows)})")

    def problem(self, where: Bools | int | None, cause: str) -> None:
        """`where` marks rows, or is a line, or is None for the whole table."""
        count = where.sum() if isinstance(where, np.ndarray) else 1
        if count:
            place = "" if where is None else f", {self.place(where)}"
            rows = f" ({count:,} rows)" if count > 1 else ""
            self.problems.append(f"{self.path or 'DataFrame'}{place}: {cause}{rows}")

    def error(self, where: Bools | int | None, cause: str) -> InputError:
        """For a problem that hides any further ones."""
        self.problem(where, cause)
        return InputError("\n".join(self.problems))

    def refuse_if_problems(self) -> None:
        if self.problems:
            raise InputError("\n".join(self.problems))

    def select(self, rows: Bools) -> "Table":
        columns = {name: column.select(rows) for name, column in self.columns.items()}
        return replace(self, columns=columns, lines=self.lines[rows])

    def filled(self, *names: str) -> "Table":
        """The rows that have a value in each of these fields. NA can be somebody's name."""
        lacking = np.zeros(len(self.lines), dtype=bool)
        for name in [name for name in names if name in self.headings]:
            blank = self.columns[name].holds({""} if name.startswith("user") else NO_VALUE)
            lacking |= blank
            if self.options.skip_blank:
                self.note_left_out(blank, f"rows without a {name}")
            elif blank.any():
                cause = f"{name} is empty in {blank.sum():,} row(s); --skip-blank leaves them out"
                self.problem(int(self.lines[blank.argmax()]), cause)
        return self.select(~lacking) if lacking.any() else self

    def parse(self, name: str, parse: Callable[[str], Any], dtype: Any) -> NDArray[Any]:
        """Each row's value. A ValueError of `parse` completes the sentence "day '31/31' ..."."""
        texts, codes = self.columns[name]
        values, causes = np.zeros(len(texts), dtype), np.full(len(texts), "", dtype=object)
        for index, text in enumerate(texts if name in self.headings else ()):
            try:
                values[index] = parse(text)
            except ValueError as error:
                causes[index] = str(error)
        for cause in sorted(set(causes) - {""}):
            rows, others = (causes == cause)[codes], pd.unique(texts[causes == cause])
            examples = ", ".join(repr(text[:20]) for text in others[:5])
            among = f"; {len(others):,} such values, among them {examples}" * (len(others) > 1)
            self.problem(rows, f"{name} {self.first(name, rows)} {cause}{among}")
            values[causes == cause] = values[np.argmax(causes == "")]  # to look for other problems
        return values[codes]

    def with_attrs(self, result: pd.DataFrame, **more: Any) -> pd.DataFrame:
        if self.path:
            FILES_READ.add(self.path.resolve())
        result.attrs = {"notes": self.notes, **more} | (
            {"path": str(self.path)} if self.path else {}
        )
        return result
