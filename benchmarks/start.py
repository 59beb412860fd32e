"""How soon a command answers: small decks, and a machine with no compiled code."""

import json
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.harness import Row, Usage, city, hypercube, run, save, time_commands
from hypercube_cli.util.bundled import FOLDER

import_numpy = partial(run, "-c", "import numpy", command=[sys.executable])
# The units at each base in Utrecht's plan of 20 ambulances, which has 231 atoms.
UTRECHT_BASES = (4, 4, 3, 3, 2, 1, 1, 1, 1)


def small_decks() -> Iterator[Row]:
    ours, numpy = time_commands(hypercube("run", FOLDER / "winnipeg.yaml"), import_numpy)
    cost = ours.seconds / numpy.seconds
    measured = f"{cost.show('×')}: {ours.seconds.median:.2f} s"
    yield Row("Winnipeg, whole command", "4× `import numpy`", measured, cost.median <= 4)

    decks = [save(city(8, seed=n) | {"title": n}, f"{n}.yaml") for n in range(200)]
    batch = partial(hypercube, "run", "--format", "json")
    single, serial, parallel = time_commands(batch(decks[0]), batch(*decks), batch(*decks, "-j", 2))
    titles = [json.loads(line)["title"] for line in Path("out.txt").read_text().splitlines()]
    assert titles == [str(n) for n in range(200)]
    cost, gain = serial.seconds / single.seconds, serial.seconds / parallel.seconds
    measured = f"{cost.show('×', 0)} one deck; `--jobs 2` is {gain.show('×', 2)} faster"
    met = gain.median > 1.3
    yield Row("200 small decks in one call", "one start-up; uses the cores", measured, met)


def run_cold(*arguments: object) -> Usage:
    with tempfile.TemporaryDirectory() as cache:
        return run(*arguments, NUMBA_CACHE_DIR=cache)


def cold_row(work: str, deck: str, solver: str) -> Row:
    ours, numpy = time_commands(partial(run_cold, "run", deck, "--solver", solver), import_numpy)
    cost = ours.seconds / numpy.seconds
    measured = f"{cost.show('×')}: {ours.seconds.median:.2f} s"
    return Row(f"{work}, empty cache", "15× `import numpy`", measured, cost.median <= 15)


def empty_cache() -> Iterator[Row]:
    bases = [base for base, count in enumerate(UTRECHT_BASES) for _ in range(count)]
    units = [{"id": n, "at": base} for n, base in enumerate(bases)]
    deck = city(len(units), atoms=231, load=0.387) | {"queue": "zero", "units": units}
    yield cold_row("Exact, 19,200 states (Utrecht's shape)", save(deck), "exact")
    yield cold_row("Pairwise, 50 units, 300 atoms", save(city(50, atoms=300)), "pairwise")
    yield after_compiling()


def after_compiling() -> Row:
    with tempfile.TemporaryDirectory() as cache:

        def saved() -> dict[Path, int]:
            return {file: file.stat().st_mtime_ns for file in Path(cache).rglob("*.nb?")}

        seconds, before = run("compile", NUMBA_CACHE_DIR=cache).seconds, saved()
        deck = save(city(18, seed=1))
        first = run("run", deck, NUMBA_CACHE_DIR=cache).seconds
        run("run", deck, "--solver", "simulation", NUMBA_CACHE_DIR=cache)
        met = saved() == before
    measured = f"{seconds:.0f} s; then 18 units take {first:.1f} s, one run"
    return Row("`hypercube compile`", "no later run compiles", measured, met)
