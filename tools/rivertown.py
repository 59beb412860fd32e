"""Write the synthetic town of Rivertown into decks/: tracts, stations, roads and a log.

A river runs north through a grid of streets, and has one bridge, at the south end.
"""

import json
from datetime import datetime, timedelta
from itertools import pairwise, product
from pathlib import Path

import numpy as np
from pyproj import Transformer
from scipy.sparse import dok_array
from scipy.sparse.csgraph import dijkstra

FOLDER = Path(__file__).parent.parent / "decks"
GRID, CORNER = "EPSG:32614", np.array([410_000, 4_428_000])
BLOCK_METRES, COLUMNS, ROWS, BLOCKS_A_TRACT = 400, 16, 12, 2
RIVER_COLUMN, BRIDGE_ROW = 9, 1  # the river is east of this column of corners
KMH = {"primary": 60, "residential": 30}
STATIONS = {"E1": (3, 3), "E2": (6, 9), "E3": (13, 3), "E4": (7, 5)}
START, DAYS, CALLS_PER_HOUR, FIRE_SHARE = datetime(2025, 3, 3), 28, 1.0, 0.08
HEADER = "Incident,Unit,Call Type,Longitude,Latitude,Received,Dispatched,En Route,Arrived,Cleared"
TO_DEGREES = Transformer.from_crs(GRID, "EPSG:4326", always_xy=True)

CORNERS = list(product(range(COLUMNS), range(ROWS)))
CORNERS_OF_TRACTS = list(product(range(0, COLUMNS, BLOCKS_A_TRACT), range(0, ROWS, BLOCKS_A_TRACT)))
Corner = tuple[int, int]


def metres(corner) -> np.ndarray:
    return CORNER + BLOCK_METRES * np.array(corner)


def degrees(corner) -> list[float]:
    return [round(value, 6) for value in TO_DEGREES.transform(*metres(corner))]


def streets() -> list[tuple[str, list[Corner]]]:
    """Each way's class and corners."""
    ways = [
        ("primary" if x % 5 == 3 else "residential", [(x, y) for y in range(ROWS)])
        for x in range(COLUMNS)
    ]
    for y in range(ROWS):
        row, kind = [(x, y) for x in range(COLUMNS)], "primary" if y % 4 == 1 else "residential"
        banks = [row] if y == BRIDGE_ROW else [row[: RIVER_COLUMN + 1], row[RIVER_COLUMN + 1 :]]
        ways += [(kind, bank) for bank in banks]
    return ways


def osm_lines() -> list[str]:
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6" generator="synthetic">']
    for number, corner in enumerate(CORNERS, 1):
        longitude, latitude = degrees(corner)
        lines.append(f'<node id="{number}" lat="{latitude}" lon="{longitude}"/>')
    for number, (kind, corners) in enumerate(streets(), 1):
        nodes = "".join(f'<nd ref="{CORNERS.index(corner) + 1}"/>' for corner in corners)
        lines.append(f'<way id="{number}">{nodes}<tag k="highway" v="{kind}"/></way>')
    return [*lines, "</osm>"]


def collection(features: list[tuple[dict, dict]], crs: str | None = None) -> list[str]:
    declared = (
        f'"crs": {json.dumps({"type": "name", "properties": {"name": crs}})}, ' if crs else ""
    )
    rows = (json.dumps({"type": "Feature", "properties": p, "geometry": g}) for p, g in features)
    return [f'{{"type": "FeatureCollection", {declared}"features": [', ",\n".join(rows), "]}"]


def tracts() -> list[str]:
    features = []
    for number, (x, y) in enumerate(CORNERS_OF_TRACTS, 1):
        square = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]) * BLOCKS_A_TRACT
        ring = metres(square + np.array([x, y]) - 0.5).tolist()
        features.append(({"GEOID": f"{number:04}"}, {"type": "Polygon", "coordinates": [ring]}))
    return collection(features, GRID)


def stations() -> list[str]:
    points = {id: {"type": "Point", "coordinates": degrees(at)} for id, at in STATIONS.items()}
    return collection([({"unit": id}, point) for id, point in points.items()])


def driving_minutes() -> np.ndarray:
    """[station, corner]."""
    graph = dok_array((len(CORNERS), len(CORNERS)))
    for kind, corners in streets():
        for start, end in pairwise(map(CORNERS.index, corners)):
            graph[start, end] = 60 * BLOCK_METRES / 1000 / KMH[kind]
    homes = [CORNERS.index(at) for at in STATIONS.values()]
    return dijkstra(graph.tocsr(), directed=False, indices=homes)


def log_lines() -> list[str]:
    """A medical call gets the nearest free engine, and a fire the nearest two."""
    rng, lines, driving = np.random.default_rng(1), [HEADER], driving_minutes()
    centre = np.exp(-np.linalg.norm(np.array(CORNERS) - (7, 6), axis=1) / 6)
    free_at = np.zeros(len(STATIONS))
    times = np.sort(rng.uniform(0, DAYS * 1440, rng.poisson(CALLS_PER_HOUR * DAYS * 24)))
    for number, received in enumerate(times, start=1):
        scene, is_fire = (
            rng.choice(len(CORNERS), p=centre / centre.sum()),
            rng.random() < FIRE_SHARE,
        )
        ready = received + rng.gamma(4, 1 / 4)
        order = np.lexsort((driving[:, scene], np.maximum(ready, free_at)))
        x, y = degrees(CORNERS[scene] + rng.uniform(-0.2, 0.2, 2))
        for unit in order[: 2 if is_fire else 1]:
            sent = max(ready, free_at[unit])
            left = sent + rng.gamma(9, 1 / 9)
            arrived = left + (0.3 + driving[unit, scene]) * rng.gamma(25, 1 / 25)
            free_at[unit] = arrived + rng.gamma(2, 25 if is_fire else 12)
            minutes = received, sent, left, arrived, free_at[unit]
            stamps = ",".join(str(START + timedelta(seconds=round(60 * m))) for m in minutes)
            kind = "fire" if is_fire else "medical"
            lines.append(f"{number:04},{list(STATIONS)[unit]},{kind},{x:.5f},{y:.5f},{stamps}")
    return lines


if __name__ == "__main__":
    for name, lines in {
        "tracts.geojson": tracts(),
        "stations.geojson": stations(),
        "roads.osm": osm_lines(),
        "log.csv": ["A synthetic dispatch log", *log_lines()],
    }.items():
        (FOLDER / f"rivertown-{name}").write_text("\n".join(lines) + "\n", "utf-8")
