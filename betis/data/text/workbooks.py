"""From an Excel workbook to rows of text."""

import warnings
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from betis.data.text.sources import as_text
from betis.support.checks import InputError


class Sheet(NamedTuple):
    """The cells of one sheet.

    Attributes:
        rows: Their texts, from cell A1 on, in rows of equal length.
        formulas: Those texts that are formulas, because the file holds no value for them.
    """

    rows: list[list[str]]
    formulas: frozenset[str]


def is_workbook(path: Path) -> bool:
    """Whether the file is an .xlsx workbook, whatever its name says."""
    if not path.is_file():
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def read_sheets(path: Path) -> dict[str, Sheet]:
    """Read every sheet of a workbook as text, and return them by name.

    This uses openpyxl directly, because pandas would read an error such as #REF! as an empty cell.
    """
    from openpyxl import load_workbook  # type: ignore[import-untyped]  # slow to import

    try:
        # The warnings are about styles, which are of no account.
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            # openpyxl gives either the cells' values or their formulas, so it is opened twice.
            values = load_workbook(file, read_only=True, data_only=True, keep_links=False)
            formulas = load_workbook(file, read_only=True, keep_links=False)
            return {
                sheet.title: read_sheet(sheet, formulas[sheet.title]) for sheet in values.worksheets
            }
    except MemoryError:
        raise
    except Exception as error:  # a damaged workbook fails in many ways
        raise InputError(f"{path}: this Excel workbook cannot be read: {error!s:.200}") from None


def read_sheet(values: Any, formulas: Any) -> Sheet:
    """Read one sheet as text. A formula without a stored value appears as itself, like "=A1".

    A workbook stores each formula with its last result, but one written by a program may lack the
    results. `values` is the openpyxl sheet opened to show results, and `formulas` is the same sheet
    opened to show formulas. Beside the rows, the `Sheet` lists the formulas without a result.
    """
    from openpyxl.cell.read_only import EMPTY_CELL  # type: ignore[import-untyped]

    values.reset_dimensions()  # some programs state a wrong size
    rows = []
    valueless = []  # (row, column) of the cells that may be formulas
    for row, cells in enumerate(values.rows):
        rows.append([text_of(cell) for cell in cells])
        for column, cell in enumerate(cells):
            # Two kinds of cell are rightly without a value: EMPTY_CELL, which the file does not
            # store at all, and a formula whose result is "", which has the type "str".
            if cell.value is None and cell is not EMPTY_CELL and cell.data_type != "str":
                valueless.append((row, column))

    uncomputed = formulas_at(valueless, formulas)
    for (row, column), formula in uncomputed.items():
        rows[row][column] = formula
    return Sheet(in_equal_rows(rows), frozenset(uncomputed.values()))


def text_of(cell: Any) -> str:
    """The text of an openpyxl cell. #N/A gives "", while other errors such as #REF! stay."""
    if cell.value is None or (cell.data_type == "e" and cell.value == "#N/A"):
        return ""
    return as_text(cell.value)


def formulas_at(positions: list[tuple[int, int]], sheet: Any) -> dict[tuple[int, int], str]:
    """The formula at each of the `positions`, (row, column), where an openpyxl `sheet` has one."""
    if not positions:
        return {}  # which spares reading the sheet again
    sheet.reset_dimensions()  # some programs state a wrong size
    rows = list(sheet.values)
    formulas = {}
    for row, column in positions:
        formula = rows[row][column]
        if formula is not None:
            # An array formula is an object with a `text`. Any other is a string already.
            formulas[row, column] = str(getattr(formula, "text", formula)).strip()
    return formulas


def in_equal_rows(rows: list[list[str]]) -> list[list[str]]:
    """The rows, cut or padded so that they all end with the last column that holds anything.

    [["a"], ["b", "c", ""]] gives [["a", ""], ["b", "c"]].
    """
    width = 0
    for cells in rows:
        while any(cells[width:]):
            width += 1
    return [cells[:width] + [""] * (width - len(cells)) for cells in rows]
