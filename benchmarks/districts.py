"""Redrawing the districts of a synthetic county."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from benchmarks.harness import Row, hypercube, save, time_commands

SIDE_MILES = 24


def county(atoms: int, units: int) -> dict[str, Any]:
    """Polygons that are small downtown, with slivers between them, and stations at random."""
    rng = np.random.default_rng(0)
    frame = shapely.box(0, 0, SIDE_MILES, SIDE_MILES)
    points = shapely.multipoints(SIDE_MILES * rng.beta(2.5, 2.5, (atoms, 2)))
    cells = shapely.get_parts(shapely.voronoi_polygons(points, extend_to=frame, ordered=True))
    outlines = shapely.to_wkt(shapely.buffer(shapely.intersection(cells, frame), -2e-4))
    calls = rng.integers(1, 40, atoms).tolist()
    return {
        "calls_per_hour": 0.3 * units,
        "service_minutes": 60,
        "travel": {"coordinates": "mile", "speed_mph": 30},
        "atoms": [{"id": k, "outline": outlines[k], "calls": calls[k]} for k in range(atoms)],
        "units": [{"id": n, "at": n} for n in range(units)],
    }


def redraw() -> Iterator[Row]:
    for atoms, units, limit, most_seconds in ((500, 15, 60, 30), (5000, 50, 30, 33)):
        deck = save(county(atoms, units))
        command = hypercube("district", deck, "--time-limit", limit, "--format", "json")
        ((seconds, _),) = time_commands(command, rounds=3)
        found = json.loads(Path("out.txt").read_text())
        imbalance, cut = (found[key] / found[f"{key}_before"] for key in ("imbalance", "cut_pairs"))
        yield Row(
            f"Districts, {atoms:,} polygons and {units} units, with a limit of {limit} s",
            f"under {most_seconds} s, with less imbalance and no more pairs cut",
            f"{seconds.show(' s')}; imbalance {imbalance - 1:+.0%}, pairs cut {cut - 1:+.0%}",
            seconds.median < most_seconds and imbalance < 1 and cut <= 1,
        )
