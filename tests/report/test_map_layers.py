"""Roads on a map, and what a map leaves out. The places are synthetic."""

import json
import re

import numpy as np
import pytest
import shapely
from support import hypercube, line_deck, load, write

from hypercube_cli.report.formats.html.road_paths import MAIN_ROAD, road_paths


def page(deck, command="run"):
    result = hypercube(command, write(deck), "-f html")
    assert result.exit_code == 0, result.stderr
    return result.stdout


def shapes_on(text):
    return re.findall(r'class="atom" d="([^"]*)"', text)


def drawn(path):
    """The lines that a browser would draw."""
    runs, at = [], np.zeros(2)
    for run in path.steps.split("m")[1:]:
        points = at + np.array(re.findall(r"-?\d+", run), int).reshape(-1, 2).cumsum(axis=0)
        runs.append(points * path.grid)
        at = points[-1]
    return shapely.MultiLineString(runs)


def test_roads_are_merged_and_cut_to_the_view():
    lines = [[(10, 10), (20, 10)], [(20, 10), (10, 10)], [(20, 10), (900, 10)], [(-9, 5), (-1, 5)]]
    lines = np.array([*lines, [(50, -50), (50, 150)]], float)
    side, main = road_paths(lines, np.arange(5) == 4, (100, 100)).paths
    assert drawn(side).equals(shapely.LineString([(10, 10), (100, 10)]))
    assert shapely.get_num_coordinates(drawn(side)) == 2
    assert drawn(main).equals(shapely.LineString([(50, 0), (50, 100)]))


def test_a_dense_network_is_thinned_to_its_main_roads():
    rng = np.random.default_rng(0)
    lines = rng.uniform(5, 495, (60_000, 1, 2)) + rng.uniform(-2, 2, (60_000, 2, 2))
    roads = road_paths(lines, np.arange(60_000) < 100, (500, 500))
    assert roads.only_main
    assert [path.pen for path in roads.paths] == [MAIN_ROAD]


def test_the_maps_of_a_page_share_one_copy_of_the_roads():
    network = {
        "edges": [{"from": a, "to": b, "minutes": 1} for a, b in ("pq", "qr")],
        "nodes": [{"id": id, "x": x, "y": 0} for x, id in enumerate("pqr")],
    }
    text = page(line_deck(travel={"coordinates": "mile", "network": network}))
    (name,) = re.findall(r'<g id="(roads-\w+)"', text)
    assert text.count(f'<use href="#{name}"/>') == text.count('<figure class="map">') == 2
    assert "Grey lines are the roads." in text


def town(west, *more):
    spots = [(west + 0.02 * (n % 3), 35 + 0.02 * (n // 3)) for n in range(6)]
    atoms = [
        {"id": id, "x": (x + 180) % 360 - 180, "y": y, "calls": 1}
        for id, (x, y) in zip("abcdef", spots, strict=True)
    ]
    return line_deck(atoms=[*atoms, *more], travel={"coordinates": "lonlat", "speed_mph": 30})


def test_a_stray_atom_is_named_and_changes_no_shape():
    text = page(town(-80, {"id": "lost", "x": 0, "y": 0, "calls": 0}))
    assert shapes_on(text) == shapes_on(page(town(-80)))
    assert "far from all the rest: lost." in text


def test_cells_across_the_date_line_are_as_they_are_elsewhere():
    across, elsewhere = (load(town(west)).geography.drawing.cells for west in (179.97, -80))
    assert shapely.bounds(across) == pytest.approx(shapely.bounds(elsewhere), abs=1e-3)


def test_properties_that_look_like_coordinates_do_not_break_the_map():
    rows = [
        {
            "type": "Feature",
            "properties": {"id": id, "calls": 1, "longitude": -80, "latitude": 35},
            "geometry": shapely.box(-80 + x, 35, -79.98 + x, 35.02).__geo_interface__,
        }
        for id, x in (("a", 0), ("c", 0.02))
    ]
    write(json.dumps({"type": "FeatureCollection", "features": rows}), "atoms.geojson")
    first, second, *_ = shapes_on(page(line_deck(atoms="atoms.geojson", travel={"speed_mph": 30})))
    assert "" != first != second != ""
