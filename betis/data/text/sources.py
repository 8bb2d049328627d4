"""From a text file, an Excel workbook or a DataFrame to columns of text, through pandas."""

import re
import warnings
import zipfile
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from betis.data.text.table import Column, Table
from betis.support.arrays import Ints
from betis.support.checks import InputError
from betis.support.files import open_bytes, open_text

CHUNK = 500_000  # rows at a time; a text that repeats within them is kept only once
# How each kind of file starts, and what reads it.
OTHER_KINDS = {
    rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*[\[{])': ("JSON", "pandas.read_json"),
    rb"RD[ABX][23]\n|X\n\0\0\0": ("R data", "pyreadr.read_r"),
    rb"PAR1\x15": ("Parquet", "pandas.read_parquet"),
    rb"ARROW1\0": ("Feather", "pandas.read_feather"),
    rb"(?s)(\xef\xbb\xbf)?\s*(<\?xml.*)?<gpx": ("GPX", "gpxpy"),
    rb"<stata_dta>": ("Stata data", "pandas.read_stata"),
    rb"(\xef\xbb\xbf)?\s*<(\?xml|html|!DOCTYPE)": ("XML or HTML", "pandas.read_xml"),
    rb"\xd0\xcf\x11\xe0": ("an old or locked Excel workbook", "pandas.read_excel"),
    rb"\$FL[23]@": ("SPSS data", "pandas.read_spss"),
    rb"SQLite format 3": ("SQLite", "pandas.read_sql"),
    rb"\xfd7zXZ|BZh\d1AY": ("packed by xz or bzip2", "pandas.read_csv or, from R, pyreadr.read_r"),
}


def check_kind(path: Path) -> None:
    with open_bytes(path) as stream:
        start = stream.read(1000)
    for pattern, (kind, reader) in OTHER_KINDS.items():
        if re.match(pattern, start):
            raise InputError(
                f"{path}: this is {kind}, which betis does not read; load it with {reader}, "
                "and save it as CSV or pass the DataFrame to the reader"
            )


def sheets_of(path: Path) -> dict[Any, pd.DataFrame] | None:
    """Each sheet's cells, if this is an Excel workbook."""
    try:
        with zipfile.ZipFile(path if path.is_file() else "") as archive:
            archive.getinfo("xl/workbook.xml")
    except (OSError, KeyError, zipfile.BadZipFile):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are of no account
            return pd.read_excel(path, None, header=None, dtype=object, na_filter=False)
    except Exception as error:  # a damaged workbook fails in many ways
        raise InputError(f"{path}: this Excel workbook cannot be read: {error}") from None


def as_text(value: Any) -> str:
    """A gap turns a column of whole numbers into floats, and user 7 must not become 7.0."""
    whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return str(int(value) if whole else value).strip()


def as_column(values: pd.Series) -> Column:
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # cells that hold lists
        codes, distinct = pd.factorize(values.astype(str))
    texts = np.array([*map(as_text, distinct), ""], dtype=object)
    return Column(texts, codes % len(texts))


def compact(cells: pd.Series) -> tuple[Ints, Any]:
    codes, distinct = pd.factorize(cells.to_numpy())
    return codes.astype(np.min_scalar_type(-len(distinct))), distinct


def read_text(
    table: Table, path: Path, encoding: str, first_line: int, width: int
) -> tuple[list[Column], Ints]:
    """All cells from `first_line` on, in more than `width` columns, and the line of each row."""
    separator = r"\s+" if table.delimiter == " " else table.delimiter
    options: dict[str, Any] = {"dtype": object, "na_filter": False, "skip_blank_lines": False}
    options |= {"sep": separator, "skipinitialspace": table.delimiter in ",;|"}
    with open_text(path, encoding) as stream:
        list(islice(stream, first_line - 1))
        try:
            with pd.read_csv(stream, names=range(width + 1), chunksize=CHUNK, **options) as chunks:
                parts = [[compact(cells) for _, cells in chunk.items()] for chunk in chunks]
        except pd.errors.ParserError as error:
            if (wider := re.search(r"saw (\d{1,3})\b", str(error))) is not None:
                return read_text(table, path, encoding, first_line, int(wider[1]))
            row = re.search(r"(?:row|line) (\d+)", str(error))
            line = first_line + int(row[1]) if row else None
            raise table.error(line, "cannot be split; is a quotation mark left open?") from None
    columns, lines = [], first_line + np.arange(sum(len(p[0][0]) for p in parts), dtype=np.int32)
    for pieces in zip(*parts, strict=True):
        starts = np.cumsum([0, *(len(distinct) for _, distinct in pieces)])
        shifted = [
            codes + np.int32(start) for (codes, _), start in zip(pieces, starts, strict=False)
        ]
        codes = np.concatenate(shifted, dtype=np.int32)
        texts = np.concatenate([distinct for _, distinct in pieces])
        if any("\n" in "".join(distinct) for _, distinct in pieces):  # a cell of several lines
            lines[1:] += np.array([text.count("\n") for text in texts])[codes].cumsum()[:-1]
        texts[:] = [text.strip().strip("\x1a") for text in texts]
        columns.append(Column(texts, codes))
    return columns, lines
