"""A synthetic town of streets a quarter mile apart, cut by a river with one bridge.

The river runs north along x = 2.125 miles and the bridge is on y = 0, so the distance by road has
a closed form. Calls are at junctions, and never overlap, so the nearest unit always answers.
"""

import json

import numpy as np
from calibration.small_logs import at, run, write_log
from pyproj import Transformer
from support import write

BLOCK, BLOCKS, RIVER = 0.25, 16, 2.125
STATIONS = {"M1": (1.5, 3.0), "M2": (3.5, 0.5)}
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
    """Twelve calls a day. Trips scatter by a tenth."""
    rng, rows = np.random.default_rng(1), []
    scenes = BLOCK * rng.integers(0, BLOCKS + 1, (calls, 2))
    for number, (scene, point) in enumerate(zip(scenes, stated_in(crs, scenes), strict=True)):
        unit = min(STATIONS, key=lambda unit: miles(STATIONS[unit], scene))
        trip = pace(miles(STATIONS[unit], scene)) * rng.lognormal(-0.005, 0.1)
        place = dict(zip(headers, point, strict=True))
        sent = at(hour=2 * number)
        rows.append(run(number, unit, sent, 1, round(60 * trip) / 60, 12, **place))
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
