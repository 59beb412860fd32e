"""The pairwise approximation: its error, its view of a closure, and its speed."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

import hypercube_cli
from benchmarks import accuracy
from benchmarks.accuracy import CENTRE, EVEN, HEAVY, ORDINARY, SHARED, Band, Errors
from benchmarks.harness import Row, Usages, city, hypercube, save, time_commands
from benchmarks.start import cold_row

# The part of the error table that is quick to repeat.
CITIES = [(12, EVEN), (18, CENTRE), (18, SHARED), (60, EVEN), (60, CENTRE)]
CLOSED_UNITS = (0, 1, 2, 3, 4)
CLOSURE_SEEDS = 10
CLOSURE_HOURS = 30_000


def worst_error(band: Band) -> Errors:
    found = [c for units, kind in CITIES for c in accuracy.comparisons(units, kind, band)]
    return accuracy.worst([comparison.pairwise for comparison in found])


def error() -> Iterator[Row]:
    workload, travel, coverage = worst_error(ORDINARY)
    yield Row(
        "Pairwise error, load up to 0.5, 12 to 60 units",
        "workload 0.005, travel 0.6%, coverage 0.5 points",
        f"{workload:.4f}, {travel:.2%}, {100 * coverage:.2f} points",
        workload <= 0.005 and travel <= 0.006 and coverage <= 0.005,
    )
    workload, travel, _ = worst_error(HEAVY)
    yield Row(
        "Pairwise error, load up to 0.9, 12 to 60 units",
        "workload 0.015, travel 1.5%",
        f"{workload:.4f}, {travel:.2%}",
        workload <= 0.015 and travel <= 0.015,
    )


def simulated_travel(deck: dict[str, Any]) -> np.ndarray:
    """One figure for each seed. Plans with one seed get the same calls, so they pair off."""
    runs = (accuracy.simulate(deck, CLOSURE_HOURS, seed) for seed in range(CLOSURE_SEEDS))
    return np.array([result.region["travel_minutes"] for result in runs])


def pairwise_travel(deck: dict[str, Any]) -> float:
    return hypercube_cli.solve(hypercube_cli.load(deck), solver="pairwise").region["travel_minutes"]


def closure() -> Iterator[Row]:
    base = accuracy.trial_city(60, CENTRE, 0.5)
    simulated_base, pairwise_base = simulated_travel(base), pairwise_travel(base)
    misses, noise = [], []
    for closed in CLOSED_UNITS:
        plan = base | {"units": [unit for unit in base["units"] if unit["id"] != closed]}
        rises = simulated_travel(plan) - simulated_base
        misses.append(abs((pairwise_travel(plan) - pairwise_base) / rises.mean() - 1))
        noise.append(stats.t.ppf(0.975, len(rises) - 1) * stats.sem(rises) / rises.mean())
    yield Row(
        "Pairwise, the rise in travel on closing one unit of 60",
        "within 15% of the simulator's",
        f"{max(misses):.1%}, the worst of {len(misses)} closures (simulator ±{max(noise):.1%})",
        max(misses) <= 0.15,
    )


def time_city(units: int, atoms: int) -> Usages:
    (usages,) = time_commands(hypercube("run", save(city(units, atoms)), "--solver", "pairwise"))
    assert "PAIRWISE FORM" in Path("out.txt").read_text()
    return usages


def speed() -> Iterator[Row]:
    seconds, _ = time_city(100, 2000)
    work = "Pairwise, 100 units, 2,000 atoms, whole command"
    yield Row(work, "5 s", seconds.show(" s"), seconds.median <= 5)

    yield cold_row("Pairwise, 50 units, 300 atoms", save(city(50, 300)), "pairwise")

    seconds, peak = time_city(1000, 10_000)
    measured = f"{seconds.show(' s')}, {peak.median:,.0f} MB"
    met = seconds.median <= 30 and peak.median <= 2000
    yield Row("Pairwise, 1,000 units, 10,000 atoms, whole command", "30 s, 2,000 MB", measured, met)
