"""A large synthetic street network, and the error of letting a few atoms stand for all."""

import json
import resource
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import Row, hypercube, run, save, time_commands

BLOCK_DEGREES = 0.001
ARTERY_EVERY = 10


def write_grid(side: int) -> None:
    """A warped grid as edges.csv, nodes.csv and grid.osm.pbf. Some streets are one-way."""
    import osmium
    from osmium.osm.mutable import Node, Way

    rng = np.random.default_rng(0)
    ids = 1 + np.arange(side * side).reshape(side, side)
    steps = np.stack(np.divmod(ids.ravel() - 1, side), axis=1)
    points = (BLOCK_DEGREES * (steps + rng.uniform(-0.3, 0.3, steps.shape)) + (10, 45)).round(7)
    Path("grid.osm.pbf").unlink(missing_ok=True)
    with (
        open("nodes.csv", "w") as nodes,
        open("edges.csv", "w") as edges,
        osmium.SimpleWriter("grid.osm.pbf") as extract,
    ):
        print("id,x,y", file=nodes)
        for id, (x, y) in enumerate(points.tolist(), start=1):
            print(id, x, y, sep=",", file=nodes)
            extract.add_node(Node(id=id, location=(x, y)))
        print("from,to,length,speed_kmh,oneway", file=edges)
        ways = 0
        for number, street in enumerate([*ids, *ids.T]):
            is_artery = number % ARTERY_EVERY == 0
            tags = {"highway": "primary" if is_artery else "residential"}
            tags["oneway"] = "yes" if number % 5 == 2 else "no"
            along = street[:: 1 if number % 2 else -1]
            metres = np.hypot(*(np.diff(points[along - 1], axis=0) * (78_700, 111_100)).T)
            for start, end, length in zip(along[:-1], along[1:], metres.round(1), strict=True):
                print(
                    start, end, length, 60 if is_artery else 30, tags["oneway"], sep=",", file=edges
                )
            for first in range(0, side - 1, 4):
                ways += 1
                extract.add_way(Way(id=ways, nodes=along[first : first + 5].tolist(), tags=tags))


def town(side: int, atoms: int, units: int, load: float, network: Any) -> dict[str, Any]:
    rng = np.random.default_rng(1)
    points = BLOCK_DEGREES * (side - 1) * rng.random((atoms, 2)) + (10, 45)
    rows = np.c_[np.arange(atoms), points, rng.lognormal(0, 1, atoms)]
    np.savetxt("atoms.csv", rows, "%d,%.6f,%.6f,%.3f", header="id,x,y,calls", comments="")
    return {
        "calls_per_hour": load * units,
        "service_minutes": 60,
        "target_minutes": 8,
        "travel": {"coordinates": "lonlat", "network": network},
        "atoms": "atoms.csv",
        "units": [{"id": n, "at": n} for n in range(units)],
    }


TABLE = {"file": "edges.csv", "nodes": "nodes.csv", "unit": "m"}


def large_network() -> Iterator[Row]:
    side = 317
    write_grid(side)
    for name, network in (("a table", TABLE), ("`.osm.pbf`", "grid.osm.pbf")):
        deck, rounds = save(town(side, 5000, 50, 0.5, network)), 3
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        (usage,) = time_commands(hypercube("run", deck), rounds=rounds)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        busy = (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime) / rounds
        yield Row(
            f"200,000 edges from {name}, 5,000 atoms, 50 units, whole command",
            "10 s, 600 MB",
            f"{usage.seconds.show(' s')}, {usage.megabytes.show(' MB', 0)}, {busy:.1f} s of CPU",
            usage.seconds.median < 10 and usage.megabytes.median < 600,
        )


def stand_in_error() -> Iterator[Row]:
    """On a fleet so busy that most calls are queued, where the error shows most."""
    side, regions = 160, []
    write_grid(side)
    for all_pairs in (False, True):
        deck = town(side, 2500, 20, 0.9, TABLE | {"all_pairs": all_pairs})
        run("run", save(deck | {"target_minutes": 20}), "--format", "json")
        regions.append(json.loads(Path("out.txt").read_text())["region"])
    rough, exact = regions
    for key in ("queued_travel_minutes", "travel_minutes", "within_target", "response_p90_minutes"):
        error = abs(rough[key] / exact[key] - 1)
        yield Row(
            f"Stand-ins for 2,500 atoms: error of `{key}`", "1%", f"{error:.2%}", error < 0.01
        )
