"""The wait with `on_scene_minutes`, against the simulator: `python -m benchmarks.on_scene`."""

import warnings
from typing import Any

import numpy as np

import hypercube_cli

TOWNS = 160
LEAST_WAIT_MINUTES = 0.5


def town(seed: int) -> dict[str, Any]:
    """Even, centred or clustered calls; or two stations. Its saturated load is 0.6 to 0.909."""
    rng = np.random.default_rng(seed)
    units = int(rng.choice([1, 2, 3, 4, 6, 8, 12, 12, 20, 40]))
    atoms = int(rng.choice([max(units, 5), 60]))
    scene, side = rng.choice([8, 15, 25, 45]), rng.choice([2, 5, 10, 20])
    shape = ["even", "centred", "clustered", "two stations"][rng.integers(4)]
    xy = side * rng.random((atoms, 2))
    if shape == "centred":
        xy = rng.normal(0, side / 4, (atoms, 2))
    elif shape == "clustered":
        xy = side * rng.random((3, 2))[rng.integers(0, 3, atoms)] + rng.normal(
            0, side / 30, xy.shape
        )
    calls = rng.random(atoms) ** 2 + 0.02
    minutes = scene * (rng.uniform(0.6, 1.6, units) if seed % 3 == 0 else np.ones(units))
    queued_trip = calls @ np.abs(xy[:, None] - xy).sum(axis=2) @ calls / calls.sum() ** 2 * 60 / 35
    stations = np.arange(units) % (2 if shape == "two stations" else units)
    load = rng.choice([0.6, 0.75, 0.85, 0.9, 0.909])
    return {
        "calls_per_hour": load * (60 / (minutes + queued_trip)).sum(),
        "travel": {"coordinates": "mile", "speed_mph": 35},
        "atoms": [{"id": k, "x": x, "y": y, "calls": calls[k]} for k, (x, y) in enumerate(xy)],
        "units": [
            {"id": n, "at": at, "on_scene_minutes": minutes[n]} for n, at in enumerate(stations)
        ],
        "simulation": {"replications": 30},
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", hypercube_cli.InputWarning)
    errors: dict[str, list[float]] = {"wait_minutes": [], "saturation": [], "travel_minutes": []}
    for seed in range(TOWNS):
        study = hypercube_cli.load(town(seed))
        simulated = hypercube_cli.solve(study, solver="simulation").region
        if simulated["wait_minutes"] > LEAST_WAIT_MINUTES:
            model = hypercube_cli.solve(study).region
            for key, found in errors.items():
                found.append(model[key] / simulated[key] - 1)
    print("| Measure | Towns | Median error | Lowest | Highest |\n|---|---|---|---|---|")
    for key, found in errors.items():
        cells = " | ".join(f"{error:+.1%}" for error in np.quantile(found, [0.5, 0, 1]))
        print(f"| `{key}` | {len(found)} | {cells} |")
