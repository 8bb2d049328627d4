"""Read and rewrite a notebook's `parameters` cell. papermill's own reading skips valid Python."""

import ast
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any


def statements(source: str) -> list[ast.stmt]:
    """The cell's top level, without functions and classes. IPython's magics count as comments."""
    try:
        body = ast.parse(source).body
    except SyntaxError:
        body = ast.parse(re.sub(r"(?m)^[%!]", "#", source)).body
    return [node for node in body if not isinstance(node, ast.FunctionDef | ast.ClassDef)]


def names_in(node: ast.AST) -> set[str]:
    return {n.id for n in ast.walk(node) if isinstance(n, ast.Name) and type(n.ctx) is ast.Store}


def declared(source: str) -> set[str]:
    """The names that the cell assigns to."""
    return {name for node in statements(source) for name in names_in(node)}


def plain_assignments(node: ast.stmt) -> Iterator[tuple[str, ast.expr]]:
    """Each name that has an expression to itself, as in `a = 1`, `a: int = 1` or `a, b = 1, 2`."""
    match node:
        case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value) if value:
            yield name, value
        case ast.Assign([ast.Tuple(names)], ast.Tuple(values)):
            if not any(isinstance(part, ast.Starred) for part in [*names, *values]):
                for target, item in zip(names, values, strict=False):
                    if isinstance(target, ast.Name):
                        yield target.id, item


def literals(source: str) -> dict[str, Any]:
    """The values that the cell spells out."""
    values = {}
    for node in statements(source):
        for name, expression in plain_assignments(node):
            with suppress(ValueError):
                values[name] = ast.literal_eval(expression)
    return values


def with_values(source: str, values: Mapping[str, Any]) -> str:
    """The cell with `values` in place of its own, and its comments and layout as they were."""
    text = source.encode()  # ast counts columns in bytes
    lines, last_word = text.splitlines(keepends=True), set()

    def offset(line: int | None, column: int | None) -> int:
        return sum(map(len, lines[: (line or 1) - 1])) + (column or 0)

    for node in reversed(statements(source)):  # from the end, so that offsets stay true
        plain = list(plain_assignments(node))
        last_word |= names_in(node) - {name for name, _ in plain}
        for name, old in reversed(plain):
            if name in values and ast.unparse(old) != repr(values[name]):
                start, end = (
                    offset(old.lineno, old.col_offset),
                    offset(old.end_lineno, old.end_col_offset),
                )
                text = text[:start] + repr(values[name]).encode() + text[end:]
    # A name that is set some other way, as in `a = b = 1`, gets a line of its own at the end.
    return text.decode() + "".join(f"\n{n} = {values[n]!r}" for n in values if n in last_word)
