"""The exact solver, the approximation, and the command's start-up."""

import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import hypercube_cli
from benchmarks.baseline import baseline_workloads
from benchmarks.harness import MB, Row, best_runs, city, fastest, run, save
from hypercube_cli.cli.examples import FOLDER

ACCURACY = 1e-8


def solver_call(units: int, threads: int):
    study = hypercube_cli.load(save(city(units)))
    return lambda: hypercube_cli.solve(replace(study), solver="exact", threads=threads)


def exact() -> Iterator[Row]:
    deck, ours = city(20), solver_call(20, 2)
    truth = baseline_workloads(deck, 1e-12)
    assert np.abs(ours().units["workload"] - truth).max() < ACCURACY
    # The baseline gets the loosest tolerance at which it is accurate enough.
    tolerance = next(
        tolerance
        for tolerance in (1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10)
        if np.abs(baseline_workloads(deck, tolerance) - truth).max() < ACCURACY
    )
    base, *twenty = fastest(lambda: baseline_workloads(deck, tolerance), ours, ours, ours)
    small = min(twenty)
    measured = f"{base / small:.1f}× ({small:.2f} s against {base:.2f} s)"
    yield Row("Exact, 20 units", "10× the SciPy baseline", measured, base >= 10 * small)

    one, two = fastest(solver_call(26, 1), solver_call(26, 2), rounds=1)
    growth = two / 64 / small
    measured = f"{growth:.2f}× ({two:.1f} s at 26 units)"
    yield Row("Exact, time per state, 20 to 26 units", "grows at most 2×", measured, growth <= 2)
    gains = [np.divide(*fastest(solver_call(n, 1), solver_call(n, 2))) for n in (20, 23)]
    measured = f"{gains[0]:.2f}×, {gains[1]:.2f}×, {one / two:.2f}×"
    met = min(*gains, one / two) >= 1.7
    yield Row("Exact, two threads, at 20, 23 and 26 units", "1.7× one thread", measured, met)
    yield exact_command(26)


def exact_command(units: int) -> Row:
    usage = run("run", save(city(units)), "--solver", "exact")
    allowed = 10 * 2**units + 400 * MB
    measured = f"{usage.peak_bytes / MB:,.0f} MB, {usage.seconds:,.0f} s"
    target = f"{allowed / MB:,.0f} MB: 10 bytes a state + 400 MB"
    return Row(
        f"Exact, {units} units, whole command", target, measured, usage.peak_bytes <= allowed
    )


def thirty_units() -> Iterator[Row]:
    yield exact_command(30)


def shared_stations() -> Iterator[Row]:
    for units, stations, target, limit in ((40, 10, "seconds", 20), (40, 1, "instant", 1)):
        deck = save(city(units, per_station=units // stations))
        seconds = run("run", deck, "--solver", "exact").seconds
        work = f"Exact, {units} units at {stations} station{'s' * (stations > 1)}, whole command"
        yield Row(work, target, f"{seconds:.2f} s", seconds < limit)


def approximate() -> Iterator[Row]:
    deck = city(1000, 10_000)
    deck["travel"] = {"coordinates": "mile", "curve": {"c": 2.1, "d": 0.38, "a": 0.65, "b": 1.7}}
    usage = run("run", save(deck))
    assert "METHOD: APPROXIMATE" in Path("out.txt").read_text()
    measured = f"{usage.seconds:.1f} s, {usage.peak_bytes / MB:,.0f} MB"
    met = usage.seconds <= 10 and usage.peak_bytes <= 1500 * MB
    yield Row("Approximate, 1,000 units, 10,000 atoms", "10 s, 1,500 MB", measured, met)


def start_up() -> Iterator[Row]:
    pairs = [
        (run("run", FOLDER / "winnipeg.yaml"), run("-c", "import numpy", command=[sys.executable]))
        for _ in range(10)
    ]
    ours, numpy = (min(usages).seconds for usages in zip(*pairs, strict=True))
    measured = f"{ours / numpy:.1f}× ({ours:.2f} s)"
    yield Row("Winnipeg, whole command", "4× `import numpy`", measured, ours <= 4 * numpy)

    decks = [save(city(8, seed=n) | {"title": n}, f"{n}.yaml") for n in range(200)]
    batch = ["run", "--format", "json"]
    single, serial, parallel = best_runs(
        [*batch, decks[0]], batch + decks, [*batch, *decks, "-j", 2]
    )
    titles = [json.loads(line)["title"] for line in Path("out.txt").read_text().splitlines()]
    assert titles == [str(n) for n in range(200)]
    gain = serial.seconds / parallel.seconds
    measured = f"{serial.seconds / single.seconds:.0f}× one deck; `--jobs 2` is {gain:.2f}× faster"
    yield Row("200 small decks in one call", "one start-up; uses the cores", measured, gain > 1.3)
