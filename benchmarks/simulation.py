"""The simulator against a plain SimPy model of the same system."""

import random
from collections import deque
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

import numpy as np
import simpy

import hypercube_cli
from benchmarks.harness import MB, Row, city, run, save, time_calls

SIMPY_CALLS = 100_000
# About as much work a call as the plain deck has. SimPy's model follows none of it.
REAL_SERVICE = {
    "service_minutes": 35,
    "target_minutes": 8,
    "call_handling_minutes": 1.5,
    "turnout_minutes": 1,
    "scatter": {
        "travel": {"minutes": 0.5, "cv": 0.3},
        "turnout": {"cv": 0.5},
        "call_handling": {"cv": 0.6},
    },
    "hospitals": [0, 1, 2],
    "call_types": [
        {"name": "medical", "share": 1, "transport": {"share": 0.65, "handover": {"minutes": 25}}}
    ],
    "by_hour": [2] * 8 + [3] * 16,
    "shifts": [{"units": [18, 19], "hours": "8-24"}],
    "priorities": [
        {"name": "hot", "share": 0.6},
        {"name": "cold", "share": 0.4, "speed_factor": 0.8, "reserve": 1},
    ],
}


def simpy_model(deck: dict[str, Any], calls: int) -> tuple[float, float]:
    """The mean workload and travel time. A process for each call, and a queue."""
    xy = np.array([(atom["x"], atom["y"]) for atom in deck["atoms"]])
    travel = 60 * np.abs(xy[:, None] - xy).sum(axis=2) / deck["travel"]["speed_mph"]
    stations = [unit["at"] for unit in deck["units"]]
    lists, travel = travel[stations].T.argsort(axis=1).tolist(), travel.tolist()
    atoms, running = range(len(xy)), list(accumulate(atom["calls"] for atom in deck["atoms"]))
    env, rng = simpy.Environment(), random.Random(1)
    free, waiting, busy, trips = [True] * len(stations), deque(), [0.0] * len(stations), []

    def call(atom: int):
        unit = next((unit for unit in lists[atom] if free[unit]), None)
        if unit is None:
            waiting.append(turn := env.event())
            unit, origin = yield turn
        else:
            free[unit], origin = False, stations[unit]
        trips.append(travel[origin][atom])
        minutes = rng.expovariate(1 / deck["service_minutes"])
        busy[unit] += minutes
        yield env.timeout(minutes)
        if waiting:
            waiting.popleft().succeed((unit, atom))
        else:
            free[unit] = True

    def arrivals():
        for _ in range(calls):
            yield env.timeout(rng.expovariate(deck["calls_per_hour"] / 60))
            env.process(call(rng.choices(atoms, cum_weights=running)[0]))

    env.process(arrivals())
    env.run()
    return float(np.mean(busy) / env.now), float(np.mean(trips))


def against_simpy() -> Iterator[Row]:
    deck = city(20) | {"solver": "simulation", "simulation": {"days": 1000}}
    study = hypercube_cli.load(save(deck))
    result = hypercube_cli.solve(study)
    ours = result.region["workload"], result.region["travel_minutes"]
    assert np.allclose(simpy_model(deck, SIMPY_CALLS), ours, rtol=0.02)
    plain, one, two = time_calls(
        lambda: simpy_model(deck, SIMPY_CALLS),
        lambda: hypercube_cli.solve(study, threads=1),
        lambda: hypercube_cli.solve(study, threads=2),
    )
    alone, both = (plain / ours / (SIMPY_CALLS / result.solver["calls"]) for ours in (one, two))
    measured = f"{both.show('×', 0)}; {alone.show('×', 0)} on one thread"
    measured += f"; SimPy does {SIMPY_CALLS / plain.median:,.0f}"
    yield Row("Simulation, 20 units", "30× SimPy's calls a second", measured, both.median >= 30)

    real = hypercube_cli.load(save(deck | REAL_SERVICE))
    plain, two = time_calls(
        lambda: simpy_model(deck, SIMPY_CALLS), lambda: hypercube_cli.solve(real, threads=2)
    )
    both = plain / two / (SIMPY_CALLS / hypercube_cli.solve(real).solver["calls"])
    name = "Simulation, 20 units with scatter, hospitals and hours"
    yield Row(name, "30× plain SimPy's calls a second", both.show("×", 0), both.median >= 30)

    few, many = (run("run", save(deck | {"simulation": {"days": days}})) for days in (200, 20_000))
    measured = f"{few.peak_bytes / MB:.0f} MB and {many.peak_bytes / MB:.0f} MB, one run"
    met = many.peak_bytes < 1.1 * few.peak_bytes
    yield Row("Simulation, 1 and 100 million calls", "the same memory", measured, met)
