"""Reading a large travel matrix, and refusing one that is too large."""

import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import HYPERCUBE, MB, Row, city, run, save, time_calls
from hypercube_cli.inputs.limits import MOST_MATRIX_CELLS

ATOMS = 2000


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
        seconds, peak = run("run", deck_with(f"{form}.csv"))
        work = f"A 2,000 by 2,000 matrix, {form}, whole command"
        yield Row(work, "200 MB", f"{peak / MB:.0f} MB, {seconds:.1f} s, one run", peak < 200 * MB)
    yield refusing()


def refusing() -> Row:
    side = int(MOST_MATRIX_CELLS**0.5) + 1
    with open("huge.csv", "w") as file:
        print("from", *range(side), sep=",", file=file)
        file.writelines(f"{origin}{',1' * side}\n" for origin in range(side))
    command = [*HYPERCUBE, "check", deck_with("huge.csv")]

    def refuse() -> None:
        assert b"over the limit" in subprocess.run(command, capture_output=True).stderr

    (seconds,) = time_calls(refuse)
    Path("huge.csv").unlink()
    work = "A matrix just past the limit"
    return Row(work, "refused in seconds", seconds.show(" s"), seconds.median < 5)
