"""The memory that `betis estimate` takes at the limits: `python -m benchmarks.limits`.

It needs 5 GB of free space in the folder for temporary files, and runs on POSIX only.
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from betis.data.joining import MAX_USER_DAYS
from betis.data.text.layout import MAX_ROWS

USERS = 20_000
DAYS = MAX_USER_DAYS // USERS
ROWS = MAX_ROWS - 1  # the header is a line too
PART = 1_000_000


def write_contacts(path: Path) -> None:
    """Write `ROWS` records of `USERS` users over `DAYS` days, unsorted, stamped to the second."""
    rng = np.random.default_rng(1)
    for start in range(0, ROWS, PART):
        rows = min(PART, ROWS - start)
        user = rng.integers(USERS, size=rows)
        records = {
            "time": np.datetime64("2021-03-01T00:00:00") + rng.integers(DAYS * 86400, size=rows),
            "user_a": user,
            "user_b": (user + rng.integers(1, 9, rows)) % USERS,
            "minutes": rng.integers(1, 30, rows),
        }
        pd.DataFrame(records).to_csv(path, mode="a", header=start == 0, index=False)


def main() -> None:
    """Run the command on such a file, and print its peak memory and processor time."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_contacts(folder / "contacts.csv")
        size = (folder / "contacts.csv").stat().st_size
        (folder / "reports.csv").write_text("day,user,report\n2021-03-05,7,covid\n")
        files = [f"--{flag}={folder / flag}.csv" for flag in ("contacts", "reports", "out")]
        command = [sys.executable, "-m", "betis", "estimate", *files, "--min-minutes=15"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"{ROWS:,} rows in {size / 1e9:.1f} GB, of {USERS:,} users over {DAYS:,} days")
    print(
        f"peak memory {peak / 1e9:.1f} GB, processor time {usage.ru_utime + usage.ru_stime:.0f} s"
    )


if __name__ == "__main__":
    main()
