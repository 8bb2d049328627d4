"""Put a finished book into its folder: whole or not at all, and sparing the user's own files.

A book's files are known by their content and names, so this works for one of any release.
"""

import filecmp
import re
import shutil
from contextlib import suppress
from pathlib import Path

from betis.support.checks import InputError
from betis.support.files import keep_access

TITLE = "BETIS: a workbook</title>"  # how the title of every page ends; see template/conf.py
# The files of a book that are neither a page nor its source. Hashes name pictures and downloads.
GENERATED = re.compile(
    r"\.buildinfo|objects\.inv|searchindex\.js"
    r"|(_images|_static/pictures)/[0-9a-f]{64}\.\w+"
    r"|_downloads/[0-9a-f]{32}/[^./][^/]*"
)
FILE_MANAGERS_NOTES = ("thumbs.db", "desktop.ini")  # and any name that starts with a dot
STAGE = ".betis-stage"  # inside the book's folder, so that moving a file from it needs no space


def files_in(folder: Path) -> list[str]:
    """The path of every file below `folder`, relative to it and with forward slashes."""
    files = [path for path in folder.rglob("*") if path.is_file()]
    return sorted(path.relative_to(folder).as_posix() for path in files)


def book_files(folder: Path) -> set[str]:
    """The relative paths of the files in `folder` that an earlier `betis book` wrote.

    They are its pages, their sources, its pictures and downloads, and its search index. The
    theme's scripts and styles are not listed. A page is known by the book's title and by stating
    its own path, which a user's renamed copy does not. Without such a page, the set is empty.
    """
    names = files_in(folder)
    files = set()
    for name in names:
        if name.endswith(".html"):
            page = name.removesuffix(".html")
            text = (folder / name).read_text(encoding="utf-8", errors="replace")
            if TITLE in text and f"pagename = '{page}'" in text:
                sources = [f"_sources/{page}{suffix}" for suffix in (".ipynb", ".md", ".rst")]
                files.update([name, *sources])
    if files:
        files.update(name for name in names if GENERATED.fullmatch(name))
    return files.intersection(names)


def check_folder(out: Path) -> None:
    """Refuse `out` unless it is new, holds nothing that the user can see, or holds our book."""
    if not out.exists():
        return
    if not out.is_dir():
        raise InputError(f"{out}: this is a file; choose a folder with --out")
    names = [path.name.lower() for path in out.iterdir()]
    is_empty = all(name.startswith(".") or name in FILE_MANAGERS_NOTES for name in names)
    if not is_empty and not book_files(out):
        raise InputError(
            f"{out}: holds other files than a book of betis; choose another folder with --out"
        )


def publish(site: Path, out: Path) -> None:
    """Replace the book in `out`, if there is one, by that in `site`. A failure changes nothing."""
    check_folder(out)
    new = files_in(site)
    old = book_files(out)
    for name in new:
        if name not in old and (out / name).exists():  # it may be a file of the user's
            belongs_to_theme = name.startswith("_static/")
            if not belongs_to_theme and not filecmp.cmp(site / name, out / name, shallow=False):
                raise InputError(f"{out / name}: the book would overwrite this file; move it")
            old.add(name)
    stage = out / STAGE
    try:
        for name in new:
            copy = stage / "new" / name
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(site / name, copy)
            keep_access(out / name, copy)
        # The front page leaves first and arrives last, so that half a book never looks whole.
        moves = [(out / name, stage / "old" / name) for name in front_page_first(old)]
        for name in reversed(front_page_first(set(new))):
            moves.append((stage / "new" / name, out / name))
        move_all(moves)
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"{out}: cannot be written, and was left as it was: {cause}") from None
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        remove_empty_folders(out, old.union(new))


def front_page_first(names: set[str]) -> list[str]:
    """The file `names` in alphabetical order, except that index.html leads."""
    return sorted(names, key=lambda name: (name != "index.html", name))


def move_all(moves: list[tuple[Path, Path]]) -> None:
    """Move each file from the first path of its pair to the second. If that stops, undo it all."""
    begun = []
    try:
        for start, end in moves:
            end.parent.mkdir(parents=True, exist_ok=True)
            begun.append((start, end))
            start.replace(end)
    except BaseException:  # Ctrl-C too
        for start, end in reversed(begun):
            if not start.exists():
                end.replace(start)
        raise


def remove_empty_folders(out: Path, names: set[str]) -> None:
    """Below `out`, remove the folders on the way to the files `names` that now hold nothing."""
    folders: set[Path] = set()
    for name in names:
        folders.update(Path(name).parents[:-1])
    for folder in sorted(folders, reverse=True):  # a folder's children come before it
        with suppress(OSError):
            (out / folder).rmdir()
