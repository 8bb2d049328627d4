"""Run the examples on a page of the manual, today's or a release's."""

import re

import pytest


def blocks_of(page):
    """The language and the text of each block of code."""
    return re.findall(r"```(python|sh)\n(.*?)```", page, re.DOTALL)


def run_examples(page, command):
    """The page's Python blocks and `betis estimate` lines run in order, in the current folder."""
    scope = {"__name__": "__main__"}
    for language, block in blocks_of(page):
        if "distributed" in block:
            pytest.importorskip("distributed")
        if language == "python":
            exec(block.replace("1_000_000", "2_000"), scope)  # the benchmark runs the full size
        for line in re.findall(r"^betis (estimate .*)", block.replace("\\\n", ""), re.MULTILINE):
            assert command(*line.split())[0] == 0
    assert "betis" in scope
