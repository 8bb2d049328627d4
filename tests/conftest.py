import pytest
from hypothesis import settings

import betis
from betis.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def outbreak():
    return betis.simulate(betis.Model(), betis.Town().resized(2000), days=50, seed=3)


@pytest.fixture
def file(tmp_path):
    """Writes text or bytes to a file of that name, and returns its path."""

    def write(content, name="data.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs `betis ...` in an empty folder. Returns exit code, standard output and error."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return run
