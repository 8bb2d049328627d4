"""The rows of a delimited text file, handed to parsers a chunk and a column at a time."""

import csv
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from betis.data.headers import simplified
from betis.support.arrays import Ints
from betis.support.checks import InputError
from betis.support.files import open_text

CHUNK_ROWS = 100_000

T = TypeVar("T")


def split(stream: IO[str] | list[str], delimiter: str) -> Any:
    """A csv reader. The delimiter " " stands for any run of spaces and tabs."""
    lines = (line.strip().replace("\t", " ") for line in stream) if delimiter == " " else stream
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")


@dataclass
class Table:
    """A file, and where each field is in it. `notes` collects what the user will be told."""

    path: Path
    encoding: str
    delimiter: str = ","
    header: list[str] = field(default_factory=list)
    header_line: int = 0  # the rows start after this line
    columns: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    lines: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int32))  # of each row read

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {cause}")

    def note(self, text: str) -> None:
        self.notes.append(f"{self.path.name}: {text}")

    def heading(self, name: str) -> str:
        return simplified(self.header[self.columns[name]])

    def read(self, **parsers: Callable[["Cells"], NDArray[Any]]) -> dict[str, NDArray[Any]]:
        """Each named field, as its parser converts it."""
        parts: dict[str, list[NDArray[Any]]] = {name: [] for name in parsers}
        all_lines = []
        for rows, lines in self._chunks():
            all_lines.append(lines)
            for name, parser in parsers.items():
                codes, distinct = pd.factorize(rows[:, self.columns[name]])
                texts = [text.strip() for text in distinct]
                parts[name].append(parser(Cells(self, name, texts, codes, lines))[codes])
        self.lines = np.concatenate(all_lines)
        self.note(f"read {len(self.lines):,} rows")
        return {name: np.concatenate(parts.pop(name)) for name in parsers}

    def _chunks(self) -> Iterator[tuple[NDArray[np.object_], Ints]]:
        """Arrays of text, shape (rows, columns), and the line on which each row ends."""
        width, first = len(self.header), self.header[0]
        cells: list[str] = []  # flat, because many small lists slow the garbage collector down
        lines: list[int] = []
        skipped = []
        with open_text(self.path, self.encoding) as stream:
            for _ in islice(stream, self.header_line):
                pass
            reader = split(stream, self.delimiter)
            try:
                for row in reader:
                    line = reader.line_num + self.header_line
                    if len(row) != width or row[0] == first or not row[0].strip():
                        if not "".join(row).strip("\x1a \t\xa0"):
                            continue
                        if self._is_header(row) or (len(row) < width and row[0].startswith("#")):
                            skipped.append(line)
                            continue
                        row = self._fitted(row, line)
                    cells += row
                    lines.append(line)
                    if len(lines) == CHUNK_ROWS:
                        yield np.array(cells, object).reshape(-1, width), np.array(lines, np.int32)
                        cells, lines = [], []
            except csv.Error as error:
                line = lines[-1] + 1 if lines else self.header_line + 1
                raise self.error(line, f"{error}; is a quotation mark left open?") from None
        if skipped:
            self.note(f"skipped {len(skipped)} comments or repeated headers (line {skipped[0]})")
        yield np.array(cells, object).reshape(-1, width), np.array(lines, np.int32)

    def _is_header(self, row: list[str]) -> bool:
        return [simplified(cell) for cell in row] == [simplified(cell) for cell in self.header]

    def _fitted(self, row: list[str], line: int) -> list[str]:
        width = len(self.header)
        if "".join(row[width:]).strip():
            raise self.error(line, f"{len(row)} cells, but the table has {width} columns")
        return (row + [""] * width)[:width]


@dataclass
class Cells:
    """The distinct texts of one column in one chunk, so that each is parsed only once."""

    table: Table
    name: str
    texts: list[str]
    codes: Ints  # (rows,): which text each row holds
    lines: Ints  # (rows,)

    def line(self, index: int) -> int:
        return int(self.lines[np.argmax(self.codes == index)])

    def convert(self, parse: Callable[[str], T]) -> list[T]:
        """Apply `parse`, whose ValueError completes the sentence "day '31/31' ..."."""
        values = []
        for index, text in enumerate(self.texts):
            try:
                values.append(parse(text))
            except ValueError as error:
                cause = f"{text[:40]!r} {error}" if text else "is empty"
                raise self.table.error(self.line(index), f"{self.name} {cause}") from None
        return values
