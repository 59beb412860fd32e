"""Reading a large travel matrix, and refusing one that is too large."""

import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.harness import HYPERCUBE, MB, Row, city, run, save
from hypercube_cli.inputs.limits import MOST_MATRIX_CELLS

ATOMS = 2000
ROUNDS = 3


def write_matrices() -> None:
    """Synthetic minutes, to two decimals."""
    minutes = np.random.default_rng(0).uniform(1, 30, (ATOMS, ATOMS)).round(2)
    with open("wide.csv", "w") as wide, open("long.csv", "w") as long:
        print("from", *range(ATOMS), sep=",", file=wide)
        print("from,to,minutes", file=long)
        for origin, row in enumerate(minutes):
            print(origin, *row.tolist(), sep=",", file=wide)
            long.writelines(f"{origin},{at},{value}\n" for at, value in enumerate(row.tolist()))


def deck_with(matrix: str) -> str:
    return save(city(6, ATOMS) | {"travel": {"matrix": matrix}})


def reading() -> Iterator[Row]:
    write_matrices()
    for form in ("wide", "long"):
        usages = [run("run", deck_with(f"{form}.csv")) for _ in range(ROUNDS)]
        seconds, peak = map(median, zip(*usages, strict=True))
        work = f"A 2,000 by 2,000 matrix, {form}, whole command"
        yield Row(work, "200 MB", f"{peak / MB:.0f} MB, {seconds:.1f} s", peak < 200 * MB)
    yield refusing()


def refusing() -> Row:
    side = int(MOST_MATRIX_CELLS**0.5) + 1
    with open("huge.csv", "w") as file:
        print("from", *range(side), sep=",", file=file)
        file.writelines(f"{origin}{',1' * side}\n" for origin in range(side))
    start = time.perf_counter()
    ended = subprocess.run([*HYPERCUBE, "check", deck_with("huge.csv")], capture_output=True)
    seconds = time.perf_counter() - start
    Path("huge.csv").unlink()
    assert b"over the limit" in ended.stderr
    return Row(
        "A matrix just past the limit", "refused in seconds", f"{seconds:.1f} s", seconds < 5
    )
