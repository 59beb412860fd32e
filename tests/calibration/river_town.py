"""A synthetic town of streets a quarter mile apart, cut by a river with one bridge.

The river runs north along x = 2.125 miles and the bridge is on y = 0, so the distance by road has
a closed form. Calls are at every other junction, and get the nearest free unit by road.
"""

import json
from pathlib import Path

import numpy as np
from calibration.small_logs import at, run, write_log
from pyproj import Transformer
from support import write

BLOCK, BLOCKS, RIVER = 0.25, 16, 2.125
STATIONS = {"M1": (1.75, 3.5), "M2": (1.5, 1.5)}  # both on the west bank
CURVE = {"c": 2.4, "d": 1.0, "a": 1.2, "b": 1.2}
METRES = 1609.344
_GROUND = "+proj=aeqd +lon_0=-78.7 +lat_0=35.8 +datum=WGS84"


def stated_in(crs, miles):
    convert = Transformer.from_crs(_GROUND, crs, always_xy=True).transform
    return np.column_stack(convert(*(METRES * np.array(miles, float).reshape(-1, 2)).T)).tolist()


def road_miles(one, other):
    (x, y), (east, north) = one, other
    crosses = (x < RIVER) != (east < RIVER)
    return abs(x - east) + (y + north if crosses else abs(y - north))


def curve_minutes(miles):
    return CURVE["c"] * miles**0.5 if miles <= CURVE["d"] else CURVE["a"] + CURVE["b"] * miles


def crow_miles(one, other):
    return float(np.hypot(*np.subtract(one, other)))


def town_log(
    crs="EPSG:4326", headers=("lon", "lat"), calls=120, *, miles=road_miles, pace=curve_minutes
):
    """Eight Poisson calls a day. Trips scatter by a tenth. A call that finds no unit is lost."""
    rng, rows, free_at = np.random.default_rng(1), [], dict.fromkeys(STATIONS, 0)
    scenes = 2 * BLOCK * rng.integers(0, BLOCKS // 2 + 1, (calls, 2))
    starts = np.cumsum(rng.exponential(180, calls)).round()
    for start, scene, point in zip(starts, scenes, stated_in(crs, scenes), strict=True):
        if free := [unit for unit in STATIONS if free_at[unit] <= start]:
            unit = min(free, key=lambda unit: miles(STATIONS[unit], scene))
            trip = round(60 * pace(miles(STATIONS[unit], scene)) * rng.lognormal(-0.005, 0.1)) / 60
            free_at[unit], place = start + trip + 12, dict(zip(headers, point, strict=True))
            rows.append(run(len(rows), unit, at(minute=start), 1, trip, trip + 12, **place))
    return write_log(rows)


def layer(name, crs, features):
    """`features` are pairs of properties and a point or a ring, in miles."""

    def geometry(miles):
        first, *others = stated_in(crs, miles)
        if others:
            return {"type": "Polygon", "coordinates": [[first, *others, first]]}
        return {"type": "Point", "coordinates": first}

    rows = [{"type": "Feature", "properties": p, "geometry": geometry(m)} for p, m in features]
    declared = {} if crs == "EPSG:4326" else {"crs": {"type": "name", "properties": {"name": crs}}}
    write(json.dumps({"type": "FeatureCollection", **declared, "features": rows}), name)
    return name


def box(west, east):
    return [(west, -0.1), (east, -0.1), (east, 4.1), (west, 4.1)]


def banks(crs, key="id"):
    halves = [({key: "west"}, box(-0.1, RIVER)), ({key: "east"}, box(RIVER, 4.1))]
    return layer("banks.geojson", crs, halves)


def stations(crs="EPSG:4326"):
    return layer("stations.geojson", crs, [({"id": id}, at) for id, at in STATIONS.items()])


def streets():
    """Pairs of junctions, each as (column, row)."""
    span = range(BLOCKS + 1)
    north = [((x, y), (x, y + 1)) for x in span for y in span[:-1]]
    east = [((x, y), (x + 1, y)) for x in span[:-1] for y in span]
    return north + [(a, b) for a, b in east if a[1] == 0 or not BLOCK * a[0] < RIVER < BLOCK * b[0]]


def junctions(crs):
    spots = [(x, y) for x in range(BLOCKS + 1) for y in range(BLOCKS + 1)]
    points = stated_in(crs, BLOCK * np.array(spots))
    return {spot: (n, *point) for n, (spot, point) in enumerate(zip(spots, points, strict=True), 1)}


def edge_tables(folder):
    """Lengths without times, and the YAML file that names the tables."""
    nodes = junctions("EPSG:4326")
    Path(folder).mkdir()
    edges = (f"{nodes[a][0]},{nodes[b][0]},{BLOCK}" for a, b in streets())
    write("\n".join(["from,to,length", *edges]), f"{folder}/edges.csv")
    rows = (",".join(map(str, node)) for node in nodes.values())
    write("\n".join(["id,x,y", *rows]), f"{folder}/nodes.csv")
    settings = {"file": "edges.csv", "nodes": "nodes.csv", "unit": "mile"}
    return write({"network": settings}, f"{folder}/roads.yaml")


def extract(mph):
    """An OpenStreetMap file, with one speed limit."""
    nodes = junctions("EPSG:4326")
    lines = [f'<node id="{n}" lon="{x:.7f}" lat="{y:.7f}"/>' for n, x, y in nodes.values()]
    tags = f'<tag k="highway" v="residential"/><tag k="maxspeed" v="{mph} mph"/>'
    for number, (a, b) in enumerate(streets(), 1):
        ends = f'<nd ref="{nodes[a][0]}"/><nd ref="{nodes[b][0]}"/>'
        lines.append(f'<way id="{number}">{ends}{tags}</way>')
    return write("\n".join(['<osm version="0.6">', *lines, "</osm>"]), "town.osm")
