"""Print the tables of both outbreaks as Markdown."""

import argparse
from itertools import chain
from pathlib import Path

from benchmarks import markdown
from benchmarks.real_outbreaks import hagelloch, hong_kong, influenza, measles


def main() -> None:
    """Read the folder's name from the command line, check it, and run the benchmark."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.real_outbreaks")
    parser.add_argument("folder", type=Path, help="with the files that docs/evidence.md lists")
    folder = parser.parse_args().folder
    for name in [hagelloch.FILE, *hong_kong.FOLDERS.values()]:
        if not (folder / name).exists():
            parser.error(f"{folder} holds no {name}; docs/evidence.md says where to get it")
    for title, table in chain(measles.tables(folder), influenza.tables(folder)):
        print(f"{title}\n\n{markdown(table)}\n", flush=True)


if __name__ == "__main__":
    main()
