"""Roads from each kind of source, in any reference system."""

import json
import pickle
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from pyproj import Geod
from support import data, hypercube, json_lines, load, refusal, write
from support.streets import graphml, least_costs, osm, street_deck

from hypercube_cli.model import stand_ins

A, B = (10.0, 50.0), (10.0142, 50.0002)
DEGREES = {1: A, 2: (10.014, 50.0), 3: (10.0142, 50.0001)}
UTM = {1: (571666, 5539110), 2: (572670, 5539123)}
STREET = [(1, 2, {"length": 1000}), (2, 1, {"length": 1000})]
TIMED = [(a, b, values | {"travel_time": 120}) for a, b, values in STREET]
SQUARE = {1: (10, 50), 2: (10.01, 50), 3: (10.01, 50.01), 4: (10, 50.01)}


def times(network, places, **travel):
    geography = load(street_deck(network, places, **travel)).geography
    return geography.minutes_from(np.arange(len(places)))


def said(network, places, **travel):
    return hypercube("check", write(street_deck(network, places, **travel))).stderr


def file(text, name="roads.csv"):
    return str(write(text, name))


def km(*corners):
    return Geod(ellps="WGS84").line_length(*zip(*map(SQUARE.get, corners), strict=True)) / 1000


def test_roads_in_utm_serve_atoms_in_degrees():
    roads = file(graphml(UTM, STREET, "EPSG:32632"), "g.graphml")
    assert times(roads, [A, B], coordinates="lonlat", speed_kmh=30)[0, 1] == pytest.approx(2, 1e-3)


def test_roads_in_degrees_serve_atoms_in_utm():
    write("id,x,y\n1,10,50\n2,10.014,50\n", "nodes.csv")
    table = {"file": file("from,to,minutes\n1,2,2\n"), "nodes": "nodes.csv"}
    for roads in (file(graphml(DEGREES, TIMED), "g.graphml"), table):
        assert times(roads, list(UTM.values()), crs="EPSG:32632")[0, 1] == pytest.approx(2, 1e-3)


@pytest.mark.parametrize(
    ("nodes", "crs", "places", "unit", "message"),
    [
        (DEGREES, "epsg:4326", UTM.values(), "m", "the places are in plain m"),
        (UTM, None, (A, B), "lonlat", "too large for longitude"),
        (DEGREES, None, ((50, 10), (50, 10.1)), "lonlat", "nowhere near"),
    ],
)
def test_roads_that_cannot_meet_the_places_are_refused(nodes, crs, places, unit, message):
    roads = file(graphml(nodes, TIMED, crs), "g.graphml")
    assert message in refusal("check", write(street_deck(roads, places, coordinates=unit)))


def test_rows_for_each_direction_are_not_merged():
    roads, places = file("from,to,minutes\nstation,hill,9\nhill,station,2\n"), ["station", "hill"]
    assert times(roads, places).tolist() == [[0, 9], [2, 0]]
    assert "`directed: true`" in said(roads, places)
    assert "warning" not in said({"file": roads, "directed": True}, places)
    assert times({"file": roads, "directed": False}, places).tolist() == [[0, 2], [2, 0]]


def test_a_few_reversed_rows_only_warn():
    roads = file("from,to,minutes\n1,0,5\n" + "".join(f"{n},{n + 1},1\n" for n in range(9)))
    assert times(roads, ["9", "0"])[0, 1] == 9
    assert "2 of 10 rows" in said(roads, ["9", "0"])


def test_an_undirected_graph_keeps_its_one_way_streets():
    nodes = DEGREES | {3: (10.007, 50.02)}
    edges = [(1, 2, {"length": 1000, "oneway": True, "from": 2, "to": 1})]
    edges += [(a, 3, {"length": 2300, "oneway": False}) for a in (1, 2)]
    roads = file(graphml(nodes, edges, default="undirected"), "g.graphml")
    assert times(roads, [A, nodes[2]], speed_kmh=30).ravel() == pytest.approx([0, 9.2, 2, 0])


def test_nodes_without_coordinates_take_them_from_the_edges():
    line = {"travel_time": 120, "geometry": "LINESTRING (10 50, 10.007 50.01, 10.014 50)"}
    roads = file(graphml({1: (), 2: ()}, [(1, 2, line)], None, "undirected"), "g.graphml")
    minutes = times(roads, [A, (10.007, 50.01)], coordinates="lonlat")
    assert minutes[0, 1] == pytest.approx(1, 1e-3)


def test_osmnx_travel_time_is_in_seconds():
    roads = file("u,v,key,oneway,length,travel_time\ns,h,0,False,1000,300\nh,s,0,False,1000,60\n")
    assert times(roads, ["s", "h"], speed_kmh=60).tolist() == [[0, 5], [1, 0]]


def test_a_scenario_s_speed_that_times_no_road_gets_a_warning():
    deck = street_deck(file(graphml(DEGREES, TIMED), "g.graphml"), [A, B], speed_kmh=30)
    deck["scenarios"] = [{"name": "snow", "travel": {"speed_kmh": 15}}]
    assert "every edge has its own time" in hypercube("run", write(deck)).stderr


def test_an_atom_by_a_one_way_stub_goes_to_the_main_part():
    roads = file(graphml(DEGREES, [*STREET, (2, 3, {"length": 20})]), "g.graphml")
    assert times(roads, [A, B], speed_kmh=30).ravel() == pytest.approx([0, 2, 2, 0])


def test_an_atom_along_a_street_is_reached_along_it():
    edges = [(1, 2, {"length": 1600}), (2, 1, {"length": 1600})]
    roads = file(graphml({1: (0, 0), 2: (1600, 0)}, edges, "local"), "g.graphml")
    minutes = times(roads, [(0, 0), (790, 0)], coordinates="m", speed_kmh=30)
    assert minutes.ravel() == pytest.approx([0, 1.58, 1.58, 0])


def test_a_station_at_the_head_of_a_one_way_drive_keeps_its_node():
    write("id,x,y\n1,0,0\n2,0.2,0\n3,1,0\n", "nodes.csv")
    roads = {"file": file("from,to,minutes,oneway\n1,2,1,yes\n2,3,2,no\n"), "nodes": "nodes.csv"}
    deck = street_deck(roads, [(1, 0)], coordinates="mile")
    deck |= {"sites": [{"id": "s", "x": 0, "y": 0}], "units": [{"id": "U", "at": "s"}]}
    assert load(deck).unit_minutes.tolist() == [[3]]


def test_an_island_is_not_moved_to_the_mainland():
    write("id,x,y\n1,0,0\n2,1,0\n3,5,0\n4,6,0\n", "nodes.csv")
    roads = {"file": file("from,to,minutes\n1,2,1\n3,4,1\n"), "nodes": "nodes.csv"}
    assert times(roads, [(5, 0), (6, 0)], coordinates="mile")[0, 1] == 1
    assert "no road leads from 'p0' to p1" in said(roads, [(0, 0), (6, 0)], coordinates="mile")


def test_pgrouting_costs_need_a_unit_and_close_a_direction_when_negative():
    roads = file("id,source,target,cost,reverse_cost\n1,a,b,60,-1\n2,c,b,-1,120\n3,a,c,600,30\n")
    assert "`cost_unit:`" in said(roads, "abc")
    minutes = times({"file": roads, "cost_unit": "seconds"}, "abc")
    assert minutes.tolist() == [[0, 1, 3], [2.5, 0, 2], [0.5, 1.5, 0]]


def test_osm2pgrouting_s_table_needs_no_keys():
    header = "source,target,length,length_m,cost,reverse_cost,cost_s,reverse_cost_s,x1,y1,x2,y2\n"
    roads = file(header + "1,2,.01,1000,.01,.01,60,120,10,50,10.014,50\n")
    minutes = times(roads, [A, (10.007, 50)], coordinates="lonlat")
    assert minutes.ravel() == pytest.approx([0, 0.5, 1, 0], 1e-3)


def test_a_table_below_titles_with_times_in_days_and_ids_as_floats():
    write("arcs,,\nindex,fromNode,toNode,mode_1,\n1.0,1.0,2.0,1e-3\n2.0,2.0,1.0,2e-3\n", "arcs.csv")
    write("nodes,,,\nindex,x,y,\n1,0,0\n2,1,0\n", "nodes.csv")
    roads = {"file": "arcs.csv", "nodes": "nodes.csv", "columns": {"time": "mode_1"}}
    assert "`time_unit:`" in said(roads, [(0, 0), (1, 0)], coordinates="km")
    minutes = times(roads | {"time_unit": "days"}, [(0, 0), (1, 0)], coordinates="km")
    assert minutes.ravel() == pytest.approx([0, 1.44, 2.88, 0])


def test_a_faulty_cell_is_named_by_line_and_column():
    message = said(file("from,to,Minutes,oneway\na,b,1,no\nb,c,x,no\nc,d,-1,maybe\n"), "ab")
    assert "roads.csv:3, column 'Minutes': error: minutes must be a number" in message
    assert "roads.csv:4, column 'Minutes'" in message
    assert "roads.csv:4, column 'oneway'" in message


def extract(tags, refs=(1, 2), name="town.osm"):
    """The south side of a square has these tags, and the other three are at 60 km/h."""
    ways = [(refs, {"highway": "primary"} | tags), ((2, 3, 4, 1), {"highway": "primary"})]
    return file(osm(SQUARE, ways), name)


@pytest.mark.parametrize(
    ("tags", "east", "west"),
    [
        ({}, True, True),
        ({"oneway": "yes"}, True, False),
        ({"oneway": "-1"}, False, True),
        ({"oneway": "reversible"}, False, False),
        ({"junction": "roundabout"}, True, False),
        ({"highway": "motorway", "maxspeed": "60"}, True, False),
        ({"highway": "motorway", "maxspeed": "60", "oneway": "no"}, True, True),
        ({"highway": "footway"}, False, False),
        ({"access": "private"}, True, True),
        ({"access": "no"}, False, False),
        ({"access": "no", "emergency": "yes"}, True, True),
    ],
)
def test_an_extract_s_tags_open_and_close_a_street(tags, east, west):
    minutes = times(extract(tags), [SQUARE[1], SQUARE[2]])
    expected = [km(1, 2) if is_open else km(2, 3, 4, 1) for is_open in (east, west)]
    assert [minutes[0, 1], minutes[1, 0]] == pytest.approx(expected, 1e-4)


def test_a_way_that_leaves_the_extract_is_no_short_cut():
    minutes = times(extract({}, (1, 99, 2)), [SQUARE[1], SQUARE[2]])
    assert minutes[0, 1] == pytest.approx(km(2, 3, 4, 1), 1e-4)


@pytest.mark.parametrize(
    ("network", "travel", "kmh"),
    [
        ({}, {}, 25 * 1.609344),
        ({"speeds_from": "classes"}, {}, 30),
        ({"speeds_mph": {"residential": 20}}, {}, 20 * 1.609344),
        ({}, {"speed_kmh": 45}, 45),
        ({"speeds_from": "limits"}, {"speed_kmh": 45}, 25 * 1.609344),
    ],
)
def test_what_sets_a_street_s_speed(network, travel, kmh):
    roads = {"file": extract({"highway": "residential", "maxspeed": "25 mph"}), **network}
    minutes = times(roads, [SQUARE[1], SQUARE[2]], **travel)
    assert minutes[0, 1] == pytest.approx(60 * km(1, 2) / kmh, 1e-4)


def test_speeds_that_pass_over_others_or_name_no_class_are_not_silent():
    roads, places = extract({}), [SQUARE[1], SQUARE[2]]
    assert "whatever their limit or class" in said(roads, places, speed_kmh=45)
    assert "Did you mean 'primary'" in said({"file": roads, "speeds_kmh": {"primry": 9}}, places)


def test_a_scenario_changes_one_class_s_speed_and_keeps_the_roads():
    roads = {"file": extract({"highway": "residential"}), "speeds_kmh": {"primary": 1}}
    deck = street_deck(roads, [SQUARE[1], SQUARE[2]])
    deck["scenarios"] = [
        {"name": "snow", "travel": {"network": {"speeds_kmh": {"residential": 6}}}}
    ]
    found = [run["region"]["travel_minutes"] for run in json_lines("run", write(deck))]
    assert found == pytest.approx([km(1, 2), 5 * km(1, 2)], 1e-4)


def test_an_extract_is_converted_and_pickled_without_loss():
    deck = street_deck(extract({"oneway": "-1", "maxspeed": "20"}), [A, (10.004, 50), (10, 50.003)])
    geography = pickle.loads(pickle.dumps(load(deck).geography))
    assert geography.travel.routes.lines.shape == (4, 2, 2)
    assert geography.travel.routes.is_major.all()
    converted = hypercube("convert deck.yaml --to yaml").stdout
    assert data("run -", input=converted)["atoms"] == data("run deck.yaml")["atoms"]


@pytest.mark.parametrize(("word", "east", "west"), [("FT", 1, 0), ("TF", 0, 1), ("N", 1, 1)])
def test_lines_join_at_shared_points_and_are_measured_on_the_ground(word, east, west):
    def feature(oneway, *parts):
        lines = [[SQUARE.get(corner, corner) for corner in part] for part in parts]
        geometry = {"type": "MultiLineString", "coordinates": lines}
        properties = {"ONEWAY": oneway, "length": 7}
        return {"type": "Feature", "properties": properties, "geometry": geometry}

    features = [feature(word, (1, 2)), feature("B", ((10.01, 49.99), 2, 3), (3, 4, 1))]
    roads = file(json.dumps({"type": "FeatureCollection", "features": features}), "roads.geojson")
    minutes = times(roads, [SQUARE[1], SQUARE[2]], speed_kmh=60)
    expected = [km(1, 2) if is_open else km(2, 3, 4, 1) for is_open in (east, west)]
    assert [minutes[0, 1], minutes[1, 0]] == pytest.approx(expected, 1e-4)


def test_a_layer_saved_by_osmnx_runs_one_way_between_from_and_to():
    def feature(corners, oneway):
        first, *_, last = corners
        ends = {"u": last, "v": first, "key": 0, "from": first, "to": last}
        geometry = {"type": "LineString", "coordinates": [SQUARE[corner] for corner in corners]}
        return {"type": "Feature", "properties": ends | {"oneway": oneway}, "geometry": geometry}

    features = [feature((1, 2), True), feature((2, 3, 4, 1), False)]
    roads = file(json.dumps({"type": "FeatureCollection", "features": features}), "roads.geojson")
    minutes = times(roads, [SQUARE[1], SQUARE[2]], speed_kmh=60)
    assert minutes.ravel() == pytest.approx([0, km(1, 2), km(2, 3, 4, 1), 0], 1e-4)


def test_a_binary_extract_is_read_and_one_cut_short_is_refused():
    import osmium

    with osmium.SimpleWriter("town.osm.pbf") as writer:
        for item in osmium.FileProcessor(extract({})):
            writer.add(item)
    places = [SQUARE[1], SQUARE[2]]
    assert times("town.osm.pbf", places)[0, 1] == pytest.approx(km(1, 2), 1e-4)
    write(Path("town.osm.pbf").read_bytes()[:-9], "cut.osm.pbf")
    assert "cannot read this extract" in said("cut.osm.pbf", places)


def random_grid(rng, side):
    """Nodes, and streets with a time each way. The rim is two-way, so all can be reached."""
    nodes = {f"{i}_{j}": (i, j) for i in range(side) for j in range(side)}
    streets = []
    for i, j in nodes.values():
        for k, n in ((i + 1, j), (i, j + 1)):
            if max(k, n) < side:
                is_rim = {i, k} in ({0}, {side - 1}) or {j, n} in ({0}, {side - 1})
                back = rng.uniform(1, 9) if is_rim or rng.random() < 0.5 else None
                streets.append((f"{i}_{j}", f"{k}_{n}", rng.uniform(1, 9), back))
    arcs = [(a, b, t) for a, b, t, _ in streets] + [(b, a, t) for a, b, _, t in streets if t]
    write("id,x,y\n" + "".join(f"{id},{x},{y}\n" for id, (x, y) in nodes.items()), "nodes.csv")
    roads = file("from,to,minutes\n" + "".join(f"{a},{b},{t}\n" for a, b, t in arcs))
    return {"file": roads, "nodes": "nodes.csv", "directed": True}, nodes, streets


@pytest.mark.parametrize("seed", range(5))
def test_times_between_points_along_streets_equal_an_independent_search(seed):
    rng = np.random.default_rng(seed)
    roads, nodes, streets = random_grid(rng, 4)
    arcs, points = [], dict(nodes)
    for a, b, there, back in streets:
        stops = [a, *(f"{a}-{b}-{fifth}" for fifth in range(1, 5)), b]
        line = np.linspace(nodes[a], nodes[b], len(stops)).tolist()
        points |= dict(zip(stops, line, strict=True))
        for one, other in pairwise(stops):
            arcs += [(one, other, there / 5)] + ([(other, one, back / 5)] if back else [])
    chosen = rng.choice(list(points), 40).tolist()
    expected = np.array([[least_costs(arcs, a)[b] for b in chosen] for a in chosen[:8]])
    geography = load(street_deck(roads, map(points.get, chosen), coordinates="km")).geography
    every = np.arange(len(chosen))
    assert geography.travel.minutes(every, every[:2])[:8] == pytest.approx(expected[:, :2])
    assert geography.minutes_from(every[:8]) == pytest.approx(expected)


def test_a_stray_site_changes_no_time():
    deck = street_deck(extract({}), [A, (10.004, 50), (10, 50.003)])
    with_stray = deck | {"sites": [{"id": "lost", "x": 0, "y": 0}]}
    assert load(with_stray).unit_minutes == pytest.approx(load(deck).unit_minutes)


def test_stand_ins_on_a_large_network_are_noted_and_close(monkeypatch):
    monkeypatch.setattr(stand_ins, "MOST_EXACT_WORK", 0)
    rng = np.random.default_rng(0)
    roads, *_ = random_grid(rng, 12)
    places = rng.uniform(0, 11, (400, 2)).tolist()
    rough, exact = (
        data("run", write(street_deck(network, places, coordinates="km") | {"queue": "infinite"}))
        for network in (roads, roads | {"all_pairs": True})
    )
    assert "all_pairs" in str(rough["notes"])
    assert "all_pairs" not in str(exact.get("notes"))
    found, expected = (run["region"]["queued_travel_minutes"] for run in (rough, exact))
    assert found == pytest.approx(expected, 0.02)
    assert found != expected
