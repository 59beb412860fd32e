"""The exact solver and the approximation."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import hypercube_cli
from benchmarks.baseline import baseline_workloads
from benchmarks.harness import MB, Row, Usage, city, hypercube, run, save, time_calls, time_commands

ACCURACY = 1e-8
TOLERANCES = (1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11)


def solver_call(deck: dict[str, Any], threads: int = 2) -> Callable[[], hypercube_cli.Result]:
    study = hypercube_cli.load(save(deck))
    return lambda: hypercube_cli.solve(replace(study), solver="exact", threads=threads)


def exact() -> Iterator[Row]:
    tolerances = TOLERANCES
    for units in (20, 22):
        deck = city(units)
        ours = solver_call(deck)
        workloads = ours().units["workload"]
        tolerance = loosest_tolerance(deck, workloads, tolerances)
        # Each try is slow, so the next size begins one step looser than this one's answer.
        tolerances = tolerances[max(0, tolerances.index(tolerance) - 1) :]
        base, two = time_calls(partial(baseline_workloads, deck, tolerance), ours)
        gain = base / two
        measured = f"{gain.show('×')}: {two.median:.2f} s against {base.median:.2f} s"
        yield Row(f"Exact, {units} units", "15× the SciPy baseline", measured, gain.median >= 15)


def loosest_tolerance(
    deck: dict[str, Any], workloads: np.ndarray, tolerances: tuple[float, ...]
) -> float:
    """The baseline's, at which the two solvers agree. That checks them both."""
    for tolerance in tolerances:
        if np.abs(baseline_workloads(deck, tolerance) - workloads).max() < ACCURACY:
            return tolerance
    raise AssertionError("the exact solver and the baseline disagree")


def on_scene() -> Iterator[Row]:
    """The service time is about the same in both, as trips take about five minutes."""
    deck = city(22)
    plain = solver_call(deck)
    del deck["service_minutes"]
    with_travel = solver_call(deck | {"on_scene_minutes": 55})
    with_travel()  # loads the compiled code and SciPy
    rounds, once = time_calls(with_travel, plain)
    cost = rounds / once
    measured = f"{cost.show('×', 2)}: {rounds.median:.2f} s"
    yield Row("`on_scene_minutes`, 22 units", "1.6× the plain solve", measured, cost.median <= 1.6)


def scaling() -> Iterator[Row]:
    solver_call(city(16))()  # loads the compiled code
    seconds = {}
    for units in (20, 23):
        one, seconds[units] = time_calls(*(solver_call(city(units), n) for n in (1, 2)))
        gain = one / seconds[units]
        work = f"Exact, two threads, {units} units"
        yield Row(work, "1.7× one thread", gain.show("×", 2), gain.median >= 1.7)
    large = run_exactly(26)
    growth = large.seconds / 2 ** (26 - 20) / seconds[20].median
    measured = f"{growth:.2f}×, with the start-up at 26 units, one run"
    yield Row("Exact, time per state, 20 to 26 units", "grows at most 2×", measured, growth <= 2)
    yield memory_row(26, large)


def run_exactly(units: int) -> Usage:
    return run("run", save(city(units)), "--solver", "exact", "--threads", 2)


def memory_row(units: int, usage: Usage) -> Row:
    allowed = 10 * 2**units + 400 * MB
    measured = f"{usage.peak_bytes / MB:,.0f} MB, {usage.seconds:,.0f} s, one run"
    target = f"{allowed / MB:,.0f} MB: 10 bytes a state + 400 MB"
    return Row(
        f"Exact, {units} units, whole command", target, measured, usage.peak_bytes <= allowed
    )


def thirty_units() -> Iterator[Row]:
    yield memory_row(30, run_exactly(30))


def shared_stations() -> Iterator[Row]:
    for units, stations, target, limit in ((40, 10, "seconds", 20), (40, 1, "instant", 1)):
        deck = save(city(units, per_station=units // stations))
        ((seconds, _),) = time_commands(hypercube("run", deck, "--solver", "exact"))
        work = f"Exact, {units} units at {stations} station{'s' * (stations > 1)}, whole command"
        yield Row(work, target, seconds.show(" s", 2), seconds.median < limit)


def approximate() -> Iterator[Row]:
    deck = city(1000, 10_000)
    deck["travel"] = {"coordinates": "mile", "curve": {"c": 2.1, "d": 0.38, "a": 0.65, "b": 1.7}}
    ((seconds, peak),) = time_commands(hypercube("run", save(deck), "--solver", "approximate"))
    assert "METHOD: APPROXIMATE" in Path("out.txt").read_text()
    measured = f"{seconds.show(' s')}, {peak.median:,.0f} MB"
    met = seconds.median <= 10 and peak.median <= 1500
    yield Row("Approximate, 1,000 units, 10,000 atoms", "10 s, 1,500 MB", measured, met)
