"""The published files of real outbreaks. A test that asks for a missing one is skipped."""

import os
from pathlib import Path

import pytest

from benchmarks.real_outbreaks import hagelloch
from tests.reference import ROOT


def folder_with(name):
    """The folder of published data, if it holds the file or folder `name`."""
    folder = Path(os.environ.get("BETIS_DATA", ROOT.parent / "shared" / "data"))
    if not (folder / name).exists():
        pytest.skip(f"set BETIS_DATA to a folder that holds {name}; see docs/evidence.md")
    return folder


def hagelloch_children():
    """The table of `hagelloch.read_children`."""
    folder = folder_with(hagelloch.FILE)
    pytest.importorskip("rdata")
    return hagelloch.read_children(folder)
