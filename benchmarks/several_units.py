"""Print the table of docs/validation.md on random towns whose calls take several units of a kind.

`python -m benchmarks.several_units [FIRST_SEED [TOWNS]]`. Each town takes a few seconds.
"""

import sys
import warnings

import numpy as np

import hypercube_cli
from hypercube_cli.api.study import ready_to_solve


def town(seed: int) -> dict:
    """Return a synthetic deck with 3 to 24 engines, perhaps ladders, and two closures."""
    rng = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def on_scene(low: float, high: float) -> dict:
        shape = {"distribution": "lognormal", "cv": between(0.4, 1.2)}
        return {"minutes": between(low, high)} | (shape if rng.random() < 0.5 else {})

    engines = round(between(3, 24))
    ladders = int(rng.random() < 0.4) * max(2, engines // 3)
    side, count = between(1, 3) * engines**0.5, engines * int(rng.integers(1, 6))
    atoms = [
        {"id": f"a{at}", "x": x, "y": y, "calls": between(1, 8), "intra_minutes": between(0.7, 2)}
        for at, (x, y) in enumerate(rng.uniform(0, side, (count, 2)).tolist())
    ]
    houses = engines if rng.random() < 0.75 else max(2, round(0.7 * engines))
    units = [{"id": f"E{n}", "kind": "engine", "at": f"a{n % houses}"} for n in range(engines)]
    units += [{"id": f"L{n}", "kind": "ladder", "at": f"a{n}"} for n in range(ladders)]
    types = [{"name": "minor", "share": 1, "needs": {"engine": 1}, "on_scene": on_scene(12, 40)}]
    for name, most, shares, minutes in (
        ("alarm", 2, (0.01, 0.7), (8, 40)),
        ("fire", min(5, engines - 1), (0.002, 0.12), (30, 150)),
    ):
        if rng.random() < 0.7 or (name == "fire" and len(types) == 1):
            needs = {"engine": int(rng.integers(2, most + 1))}
            needs |= {"ladder": int(rng.integers(1, 2 + (name == "fire")))} if ladders else {}
            share, stay = between(*shares), on_scene(*minutes)
            types.append({"name": name, "share": share, "needs": needs, "on_scene": stay})
    work = [row["needs"]["engine"] * (row["on_scene"]["minutes"] + 4) for row in types]
    minutes_a_call = np.average(work, weights=[row["share"] for row in types])
    closed = rng.choice(engines, 2, replace=False)
    deck = {
        "calls_per_hour": float(60 * engines * between(0.02, 0.4) / minutes_a_call),
        "turnout_minutes": float(rng.choice([0, 1, 1.5])),
        "queue": "zero" if rng.random() < 0.15 else "infinite",
        "travel": {"coordinates": "mile", "speed_mph": 30},
        "call_types": types,
        "atoms": atoms,
        "units": units,
        "scenarios": [{"name": f"close E{n}", "remove_units": [f"E{n}"]} for n in closed],
    }
    if rng.random() < 0.3:
        deck["scatter"] = {"travel": {"cv": between(0.15, 0.4)}}
    if rng.random() < 0.2:
        deck["by_hour"] = [0.5] * 8 + [1.25] * 16
    return deck


def responses(study: hypercube_cli.Study, solver: str) -> np.ndarray:
    """Return the mean response in minutes, and then what each closure adds to it."""
    runs = [study, *map(study.with_scenario, study.scenarios)]
    regions = [hypercube_cli.solve(run, solver=solver, threads=1).region for run in runs]
    base, *closed = (region["wait_minutes"] + region["arrival_minutes"] for region in regions)
    return np.array([base, *np.subtract(closed, base)])


def main(first: int = 1000, towns: int = 60) -> None:
    warnings.simplefilter("ignore", hypercube_cli.InputWarning)
    errors: dict[bool, list[np.ndarray]] = {False: [], True: []}
    for seed in range(first, first + towns):
        study = hypercube_cli.load(town(seed))
        try:
            modelled = responses(study, "exact" if len(study.units) <= 16 else "pairwise")
            simulated = responses(study, "simulation")
        except hypercube_cli.NoResultError:  # a closure overloads the rest
            continue
        errors[ready_to_solve(study).auto_simulates].append(np.abs(modelled / simulated - 1))
    print("| `auto` chooses | Towns | Mean response | Closure's effect | Closures beyond 15% |")
    print("|---|---|---|---|---|")
    for name, rows in zip(("the hypercube model", "the simulator"), errors.values(), strict=True):
        response, closure = np.hsplit(np.array(rows), [1])
        cells = (f"{np.median(own):.1%}, {own.max():.1%}" for own in (response, closure))
        beyond = f"{(closure > 0.15).sum()} of {closure.size}"
        print(f"| {name} | {len(rows)} | {' | '.join(cells)} | {beyond} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
