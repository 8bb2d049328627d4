"""Imports run one way, from the top of this list to the bottom."""

import ast

import pytest

from tests.reference import ROOT

# A part may import from the rows above its own. So the filters never see the world.
LAYERS = [
    ["support"],
    ["model"],
    ["observations"],
    ["world", "filters", "choosing"],
    ["scores", "policies", "data"],
    ["baselines", "claims", "plots", "pooling"],
    ["workbook", "playground"],
    ["cli"],
]
ROW = {part: row for row, parts in enumerate(LAYERS) for part in parts}
FILES = [p.relative_to(ROOT / "betis") for p in sorted((ROOT / "betis").rglob("*.py"))]


def imported(source):
    """The parts of betis that it imports, also inside functions."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "write imports in full"
            for alias in node.names:
                path = [
                    *filter(None, getattr(node, "module", "").split(".")),
                    *alias.name.split("."),
                ]
                if path[0] == "betis":
                    yield path[1] if len(path) > 1 else "all of it"


@pytest.mark.parametrize("path", [p for p in FILES if p.parts[0][0] != "_"], ids=str)
def test_imports_run_one_way(path):
    own = path.parts[0].removesuffix(".py")
    for part in imported((ROOT / "betis" / path).read_text(encoding="utf-8")):
        assert part == own or ROW.get(part, ROW["workbook"]) < ROW[own], part
