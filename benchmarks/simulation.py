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
from benchmarks.simpy_service import REAL_SERVICE, SimpyService

SIMPY_CALLS = 100_000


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

    yield _with_real_service(deck)

    few, many = (run("run", save(deck | {"simulation": {"days": days}})) for days in (200, 20_000))
    measured = f"{few.peak_bytes / MB:.0f} MB and {many.peak_bytes / MB:.0f} MB, one run"
    met = many.peak_bytes < 1.1 * few.peak_bytes
    yield Row("Simulation, 1 and 100 million calls", "the same memory", measured, met)


def _with_real_service(plain_deck: dict[str, Any]) -> Row:
    deck = plain_deck | REAL_SERVICE
    study = hypercube_cli.load(save(deck))
    result = hypercube_cli.solve(study)
    ours = [result.region[key] for key in ("workload", "travel_minutes", "within_target")]
    assert np.allclose(SimpyService(deck).run(SIMPY_CALLS), ours, rtol=0.02)
    same, plain, two = time_calls(
        lambda: SimpyService(deck).run(SIMPY_CALLS),
        lambda: simpy_model(plain_deck, SIMPY_CALLS),
        lambda: hypercube_cli.solve(study, threads=2),
    )
    alike, unlike = (each / two / (SIMPY_CALLS / result.solver["calls"]) for each in (same, plain))
    measured = f"{alike.show('×', 0)}; {unlike.show('×', 0)} a SimPy model without them"
    name = "Simulation with scatter, hospitals, hours and a reserve"
    return Row(name, "30× SimPy's calls a second", measured, alike.median >= 30)
