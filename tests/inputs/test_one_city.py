"""One city gives one report, whatever the formats and reference systems of its layers."""

import itertools
import tempfile
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support import data, write
from support.layers import FORMATS, write_layer

# Degrees, Web Mercator, UTM far from its meridian, a state plane in feet, and a continent's Albers.
SYSTEMS = ("EPSG:4326", "EPSG:3857", "EPSG:32617", "EPSG:2264", "EPSG:5070")
CORNER, BLOCK = np.array([-78.7, 35.7]), 0.012
stored = st.tuples(st.sampled_from((*FORMATS, "csv")), st.sampled_from(SYSTEMS))


def city(seed):
    """Tracts, stations and roads on a skewed lattice, in degrees."""
    rng = np.random.default_rng(seed)
    cells = list(itertools.product(range(4), repeat=2))
    lattice = CORNER + BLOCK * (np.indices((5, 5)).transpose(1, 2, 0) + rng.random((5, 5, 2)) / 2)
    rings = [lattice[[x, x + 1, x + 1, x], [y, y, y + 1, y + 1]] for x, y in cells]
    tracts = [
        {"id": f"0{n}", "calls": int(rng.integers(1, 50)), "geometry": shapely.Polygon(ring)}
        for n, ring in enumerate(rings)
    ]
    points = CORNER + 4 * BLOCK * rng.random((3, 2))
    stations = [{"id": f"E{n}", "geometry": shapely.Point(xy)} for n, xy in enumerate(points)]
    sides = [ring[[0, end]] for ring in rings for end in (1, 3)]
    return tracts, stations, [{"name": "a", "geometry": shapely.LineString(s)} for s in sides]


def saved(path, features, form, crs):
    if form != "csv":
        return str(write_layer(path.with_suffix(f".{form}"), features, crs, drawn_in="EPSG:4326"))
    convert = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    lines = []
    for feature in features:
        shape = shapely.transform(feature["geometry"], convert, interleaved=False)
        row = {key: value for key, value in feature.items() if key != "geometry"}
        row |= {"x": shape.x, "y": shape.y} if shape.area == 0 else {"wkt": f'"{shape.wkt}"'}
        lines.append(",".join(map(str, row.values())))
    path.with_suffix(".csv").write_text("\n".join([",".join(row), *lines]))
    return {"file": str(path.with_suffix(".csv")), "crs": crs}


def report(seed, by_road, forms):
    folder = Path(tempfile.mkdtemp(dir=".")).resolve()
    layers = zip(("tracts", "stations", "roads"), city(seed), forms, strict=True)
    atoms, units, roads = (saved(folder / name, rows, *form) for name, rows, form in layers)
    travel = {"speed_mph": 25, "intra_factor": 0.6} | ({"network": roads} if by_road else {})
    deck = {"calls_per_hour": 1.2, "service_minutes": 45, "travel": travel}
    return data("run", write(deck | {"atoms": atoms, "units": units}))


def figures(value, path=""):
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {k: v for key, item in items for k, v in figures(item, f"{path}/{key}").items()}
    return {} if path.startswith("/solver") else {path: value}


@settings(max_examples=10)
@given(st.integers(0, 99), st.booleans(), stored, stored, stored.filter(lambda s: s[0] != "csv"))
@example(1, False, ("shp", SYSTEMS[1]), ("gdb.zip", SYSTEMS[2]), ("gpkg", SYSTEMS[0]))
@example(2, False, ("csv", SYSTEMS[2]), ("csv", SYSTEMS[2]), ("gpkg", SYSTEMS[0]))
@example(3, True, ("gdb", SYSTEMS[3]), ("parquet", SYSTEMS[4]), ("shp.zip", SYSTEMS[1]))
@example(4, False, ("gpkg", SYSTEMS[4]), ("geojson", SYSTEMS[3]), ("gpkg", SYSTEMS[0]))
def test_every_figure_of_the_report_agrees(seed, by_road, atoms, stations, roads):
    in_degrees = figures(report(seed, by_road, [("geojson", "EPSG:4326")] * 3))
    other = figures(report(seed, by_road, [atoms, stations, roads]))
    assert other == pytest.approx(in_degrees, rel=2e-3, abs=1e-9)
