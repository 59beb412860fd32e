"""The approximation's error against the exact solver: `python -m benchmarks.accuracy`."""

import tempfile
from contextlib import chdir
from itertools import product

import numpy as np

import hypercube_cli
from benchmarks.harness import city, save

SEEDS = 10


def errors(units: int, per_station: int, load: float) -> str:
    workload, travel = [], []
    for seed in range(SEEDS):
        study = hypercube_cli.load(save(city(units, 100, load, per_station, seed)))
        exact, rough = (hypercube_cli.solve(study, solver=s) for s in ("exact", "approximate"))
        workload.append(np.abs(rough.units["workload"] - exact.units["workload"]).max())
        travel.append(rough.region["travel_minutes"] / exact.region["travel_minutes"] - 1)
    return f"{max(workload):.3f}, {np.mean(travel):+.1%} ({max(travel, key=abs):+.1%})"


if __name__ == "__main__":
    loads = (0.1, 0.3, 0.5, 0.7, 0.9)
    print("| Units | At a station |", " | ".join(f"Load {load}" for load in loads), "|")
    print("|---" * (2 + len(loads)) + "|")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for units, per_station in [*product((6, 12, 18), (1, 3)), (32, 4)]:
            cells = " | ".join(errors(units, per_station, load) for load in loads)
            print(f"| {units} | {per_station} | {cells} |", flush=True)
