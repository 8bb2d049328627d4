"""Read and rewrite a notebook's `parameters` cell. papermill's own reading skips valid Python."""

import ast
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any


def statements(source: str) -> list[ast.stmt]:
    """Parse a notebook cell's `source` into its top-level statements, except `def` and `class`.

    A line such as `%time` or `!ls` is IPython's and not valid Python, so it is read as a comment.
    """
    try:
        body = ast.parse(source).body
    except SyntaxError:
        body = ast.parse(re.sub(r"(?m)^[%!]", "#", source)).body
    return [node for node in body if not isinstance(node, ast.FunctionDef | ast.ClassDef)]


def assigned_names(statement: ast.stmt) -> set[str]:
    """The names that `statement` assigns to, in any way."""
    names = [node for node in ast.walk(statement) if isinstance(node, ast.Name)]
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


def declared(source: str) -> set[str]:
    """The names that the cell with this `source` assigns to."""
    names = set()
    for statement in statements(source):
        names |= assigned_names(statement)
    return names


def plain_assignments(statement: ast.stmt) -> list[tuple[str, ast.expr]]:
    """Each name to which `statement` gives an expression of its own, with that expression.

    `a = 1` and `a: int = 1` each give one pair: "a" and the parsed `1`. `a, b = 1, 2` gives two.
    `a = b = 1` and `a, b = pair` give none, since there the names share one expression.
    """
    match statement:
        case ast.Assign(targets=[ast.Name(name)], value=value):
            return [(name, value)]
        case ast.AnnAssign(target=ast.Name(name), value=ast.expr() as value):
            return [(name, value)]
        case ast.Assign(targets=[ast.Tuple(targets)], value=ast.Tuple(values)):
            if not any(isinstance(part, ast.Starred) for part in [*targets, *values]):
                pairs = zip(targets, values, strict=False)
                return [(name.id, value) for name, value in pairs if isinstance(name, ast.Name)]
    return []


def literals(source: str) -> dict[str, Any]:
    """The constants that a notebook cell's `source` assigns, by name.

    "a = 1; b = a + 1" gives {"a": 1}. `b` is left out, since its value has to be computed.
    """
    values = {}
    for statement in statements(source):
        for name, expression in plain_assignments(statement):
            with suppress(ValueError):
                values[name] = ast.literal_eval(expression)
    return values


def with_values(source: str, values: Mapping[str, Any]) -> str:
    """The cell's `source` with `values` in place of its own, and its comments and layout kept.

    With {"a": 5}, "a = 1  # days" becomes "a = 5  # days". In "a = b = 1", replacing the 1 would
    change `b` too. So that line stays, and the line "a = 5" is added at the end.
    """
    needs_new_line = set()
    # Work from the end, because a replacement shifts the text that follows it.
    for statement in reversed(statements(source)):
        plain = plain_assignments(statement)
        needs_new_line |= assigned_names(statement) - {name for name, _ in plain}
        for name, expression in reversed(plain):
            if name in values and ast.unparse(expression) != repr(values[name]):
                source = replaced(source, expression, repr(values[name]))
    for name, value in values.items():
        if name in needs_new_line:
            source += f"\n{name} = {value!r}"
    return source


def replaced(source: str, expression: ast.expr, text: str) -> str:
    """`source`, with `text` at the lines and columns where `expression` stands.

    `expression` is a node from parsing `source`. With the node of `0.5` and the text "0.25", "beta
    = 0.5" becomes "beta = 0.25".
    """
    lines = source.encode().splitlines(keepends=True)  # ast counts columns in bytes
    first = expression.lineno - 1
    last = (expression.end_lineno or expression.lineno) - 1
    before = [*lines[:first], lines[first][: expression.col_offset]]
    after = [lines[last][expression.end_col_offset :], *lines[last + 1 :]]
    return b"".join([*before, text.encode(), *after]).decode()
