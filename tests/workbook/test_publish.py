"""Replacing a book, tried on small stand-ins that have the marks of release 7942ad5's pages."""

import errno
import os
import shutil
from pathlib import Path

import pytest

import betis
from betis.workbook.book.publish import files_in, publish


def page(name, title="BETIS: a workbook"):
    script = f"<script>DOCUMENTATION_OPTIONS.pagename = '{name}';</script>"
    return {f"{name}.html": f"<title>A page &#8212; {title}</title>\n{script}"}


NEW = page("index") | page("docs/model") | {"searchindex.js": "model", "_static/book.css": "new"}
OLD = {
    **page("index"),
    **page("notebooks/21_answers"),
    "_sources/notebooks/21_answers.ipynb": "answers",
    f"_images/{'a' * 64}.png": "answers",
    f"_static/pictures/{'b' * 64}.jpg": "answers",
    f"_downloads/{'c' * 32}/exam.yaml": "answers",
    "searchindex.js": "answers",
    "_static/book.css": "old",
}
USERS = {
    ".DS_Store": "",
    ".git/HEAD": "main",
    "CNAME": "mine",
    "_images/logo.png": "mine",
    "_static/mine.css": "mine",
    "notebooks/handout.pdf": "mine",
    "notebooks/kept copy.html": OLD["notebooks/21_answers.html"],
}


@pytest.fixture
def folder(file, tmp_path):
    def fill(name, files):
        for path, content in files.items():
            file(content, f"{name}/{path}")
        return tmp_path / name

    return fill


def content(folder):
    return {name: (folder / name).read_text() for name in files_in(folder)}


def test_the_old_book_goes_whole_and_the_users_files_stay(folder):
    out = folder("out", OLD | USERS)
    out.chmod(0o750)
    before = out.stat()
    publish(folder("site", NEW), out)
    assert content(out) == NEW | USERS
    assert not (out / "_downloads").exists() and not list(out.glob(".betis*"))
    assert (out.stat().st_mode, out.stat().st_ino) == (before.st_mode, before.st_ino)


@pytest.mark.parametrize("files", [{}, {".DS_Store": "", "Thumbs.db": ""}])
def test_a_folder_that_looks_empty_is_taken(folder, files):
    out = folder("out", files)
    publish(folder("site", NEW), out)
    assert content(out) == NEW | files


@pytest.mark.parametrize(
    "files", [{"index.html": "mine"}, page("index", "My thesis") | {"searchindex.js": "thesis"}]
)
def test_another_site_is_refused_before_anything_runs(folder, command, files):
    pytest.importorskip("myst_nb")
    out = folder("out", files)
    code, printed, error = command("book", "--out", out)
    assert (code, printed) == (1, "") and "other files" in error and content(out) == files


def test_a_users_file_is_not_overwritten(folder):
    files = OLD | {"docs/model.html": "mine"}
    out = folder("out", files)
    with pytest.raises(betis.InputError, match=r"model\.html: the book would overwrite"):
        publish(folder("site", NEW), out)
    assert content(out) == files


@pytest.mark.parametrize(
    ("owner", "step", "failure", "raised"),
    [
        (shutil, "copyfile", OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)), betis.InputError),
        (Path, "replace", OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)), betis.InputError),
        (Path, "replace", KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failure_at_any_step_leaves_the_old_book(
    folder, monkeypatch, owner, step, failure, raised
):
    site = folder("site", NEW)
    out = folder("out", OLD | USERS)
    real = getattr(owner, step)
    calls = []

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == failing_call:
            raise failure
        return real(*arguments)

    monkeypatch.setattr(owner, step, failing)
    steps = len(NEW) if step == "copyfile" else len(OLD) + len(NEW)
    for failing_call in range(1, steps + 1):
        calls.clear()
        with pytest.raises(raised):
            publish(site, out)
        assert content(out) == OLD | USERS, failing_call
