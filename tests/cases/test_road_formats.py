"""A random town gives the same times in every format, and those of an independent search."""

import csv
import json
from itertools import product

import numpy as np
import pytest
from pyproj import Geod
from support import load, write
from support.streets import graphml, least_costs, osm, street_deck

SIDE = 5
# Tags, and the km/h that they allow forward and backward, with 0 for closed.
KINDS = [
    ({}, 30, 30),
    ({"oneway": "yes"}, 30, 0),
    ({"oneway": "-1", "maxspeed": "RO:urban"}, 0, 50),
    ({"oneway": "reversible"}, 0, 0),
    ({"junction": "roundabout"}, 30, 0),
    ({"highway": "motorway"}, 100, 0),
    ({"highway": "motorway", "oneway": "no", "maxspeed": "none"}, 100, 100),
    ({"highway": "primary", "motor_vehicle:forward": "no"}, 0, 60),
    ({"highway": "primary", "access": "no"}, 0, 0),
    ({"highway": "primary", "access": "no", "emergency": "yes"}, 60, 60),
    ({"highway": "primary", "access": "private", "bridge": "yes", "layer": "1"}, 60, 60),
    ({"highway": "trunk", "smoothness": "impassable"}, 0, 0),
    ({"highway": "proposed", "maxspeed": "90"}, 0, 0),
    ({"highway": "footway", "maxspeed": "90"}, 0, 0),
    ({"highway": "track", "emergency": "yes"}, 15, 15),
    ({"highway": "", "railway": "rail", "maxspeed": "160"}, 0, 0),
    ({"maxspeed:forward": "50 mph", "maxspeed:backward": "walk"}, 80.4672, 7),
    ({"maxspeed": "DE:zone20", "maxspeed:backward": "70"}, 20, 70),
]


def town(seed):
    """Nodes, streets as (from, to, metres, tags), and the arcs that can be driven, in minutes."""
    rng = np.random.default_rng(seed)
    steps = np.array([*product(range(SIDE), repeat=2)]) + rng.uniform(-0.1, 0.1, (SIDE**2, 2))
    nodes = dict(enumerate((0.003 * steps + 10).round(7).tolist(), start=1))
    pairs = [(a, a + SIDE) for a in nodes if a + SIDE in nodes] + [
        (a, a + 1) for a in nodes if a % SIDE
    ]
    streets, arcs = [], []
    for pair in pairs:
        a, b = rng.permutation(pair).tolist()
        tags, ahead, back = KINDS[rng.integers(len(KINDS)) * (rng.random() < 0.7)]
        *_, metres = Geod(ellps="WGS84").inv(*nodes[a], *nodes[b])
        tags = {key: value for key, value in ({"highway": "residential"} | tags).items() if value}
        streets.append((a, b, metres, tags))
        arcs += [(*way, 0.06 * metres / kmh) for *way, kmh in ((a, b, ahead), (b, a, back)) if kmh]
    return nodes, streets, arcs


def as_osm(nodes, streets):
    return str(write(osm(nodes, [((a, b), tags) for a, b, _, tags in streets]), "town.osm"))


def as_pbf(nodes, streets):
    import osmium

    with osmium.SimpleWriter("town.osm.pbf") as writer:
        for item in osmium.FileProcessor(as_osm(nodes, streets)):
            writer.add(item)
    return "town.osm.pbf"


def as_overpass_json(nodes, streets):
    elements = [{"type": "node", "id": id, "lon": x, "lat": y} for id, (x, y) in nodes.items()]
    elements += [{"type": "way", "nodes": [a, b], "tags": tags} for a, b, _, tags in streets]
    return str(write(json.dumps({"elements": elements}), "town.json"))


def as_lines(nodes, streets):
    features = [
        {
            "properties": tags,
            "geometry": {"type": "LineString", "coordinates": [nodes[a], nodes[b]]},
        }
        for a, b, _, tags in streets
    ]
    return str(write(json.dumps({"features": features}), "town.geojson"))


def as_gdal_lines(nodes, streets):
    def packed(tags):
        others = ",".join(f'"{key}"=>"{value}"' for key, value in tags.items() if key != "highway")
        return {"highway": tags.get("highway"), "other_tags": others or None}

    return as_lines(nodes, [(a, b, metres, packed(tags)) for a, b, metres, tags in streets])


def as_table(nodes, streets):
    write("id,x,y\n" + "".join(f"{id},{x},{y}\n" for id, (x, y) in nodes.items()), "nodes.csv")
    rows = [{"from": a, "to": b, "length_m": metres, **tags} for a, b, metres, tags in streets]
    with open("edges.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, list({key: None for row in rows for key in row}))
        writer.writeheader()
        writer.writerows(rows)
    return {"file": "edges.csv", "nodes": "nodes.csv"}


def as_graphml(nodes, streets):
    edges = [(a, b, {"length": metres, **tags}) for a, b, metres, tags in streets]
    return str(write(graphml(nodes, edges, default="undirected"), "town.graphml"))


def as_osmnx_graphml(nodes, streets):
    """An arc for each direction that `oneway` allows, with the tags of its way."""
    edges = []
    for a, b, metres, tags in streets:
        values = {"length": metres, **tags}
        if tags.get("oneway") != "-1":
            edges.append((a, b, values | {"reversed": False}))
        if tags.get("oneway") != "yes":
            edges.append((b, a, values | {"reversed": True}))
    return str(write(graphml(nodes, edges), "town.graphml"))


FORMS = [
    as_osm,
    as_pbf,
    as_overpass_json,
    as_lines,
    as_gdal_lines,
    as_table,
    as_graphml,
    as_osmnx_graphml,
]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(6))
def test_every_format_gives_the_times_of_an_independent_search(seed, form):
    nodes, streets, arcs = town(seed)
    costs = {node: least_costs(arcs, node) for node in nodes}
    parts = ([b for b in nodes if costs[a][b] + costs[b][a] < np.inf] for a in nodes)
    main = max(parts, key=len)
    assert len(main) > 10
    deck = street_deck(form(nodes, streets), map(nodes.get, main), coordinates="lonlat")
    found = load(deck).geography.minutes_from(np.arange(len(main)))
    assert found == pytest.approx(np.array([[costs[a][b] for b in main] for a in main]), 1e-3)
