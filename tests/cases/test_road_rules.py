"""What closes, directs or slows a road is followed or named, whichever format holds it."""

import gzip
import json
from pathlib import Path

import numpy as np
import pytest
from pyproj import Geod
from support import data, hypercube, load, refusal, write
from support.layers import write_layer
from support.streets import graphml, osm, street_deck

CASES = Path(__file__).parent / "roads"
# A direct street from 1 through 5 to 2, and a detour through 3 and 4.
NODES = {1: (10, 0), 2: (10.01, 0), 3: (10, 0.01), 4: (10.01, 0.01), 5: (10.005, 0)}
ENDS = [NODES[1], NODES[2]]
STREET = {"highway": "residential"}


def drive(*points, kmh=30):
    metres = Geod(ellps="WGS84").line_length(*zip(*(NODES.get(p, p) for p in points), strict=True))
    return 0.06 * metres / kmh


DIRECT, DETOUR = drive(1, 2), drive(1, 3, 4, 2)


def trips(network, places=ENDS, **travel):
    """The minutes there and back, and the warnings."""
    travel |= {} if isinstance(places[0], str) else {"coordinates": "lonlat"}
    deck = street_deck(network, places, **travel)
    minutes = load(deck).geography.minutes_from(np.arange(2))
    return [minutes[0, 1], minutes[1, 0]], hypercube("check", write(deck)).stderr


def extract(tags, node_tags=None, more=""):
    text = osm(NODES, [((1, 5, 2), tags), ((1, 3, 4, 2), STREET)], {5: node_tags or {}})
    return str(write(text.replace("</osm>", more + "</osm>"), "town.osm"))


def layer(*lines):
    features = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": "LineString", "coordinates": [NODES.get(p, p) for p in points]},
        }
        for points, properties in lines
    ]
    return str(write(json.dumps({"type": "FeatureCollection", "features": features}), "a.geojson"))


def as_layer(tags):
    return layer(((1, 5, 2), tags), ((1, 3, 4, 2), STREET))


def ring(header, direct, other, **keys):
    """A direct edge from a to b, and two through c with the cells `other`."""
    write(f"source,target,{header}\na,b,{direct}\na,c,{other}\nc,b,{other}\n", "roads.csv")
    return trips({"file": "roads.csv", **keys}, ["a", "b"])


@pytest.mark.parametrize(
    ("name", "minutes", "warning"),
    [
        *((name, 9, "") for name in ("pg-minutes", "pg-lone-reverse", "pg-reverse-minutes")),
        *((name, 9, "") for name in ("pg-shp", "pg-shp2")),
        ("ft-tf", 8, ""),
        *((f"osm-{name}", 6.649, "") for name in ("backward", "block", "impassable", "walk")),
        ("osm-implicit", 1.336, ""),
        ("osm-ferry", 22.894, ""),
        ("osm-tunnel", 2.226, ""),
        ("osm-timeout", 6.649, "roads may be missing"),
        ("osm-geom", 2.226, ""),
        ("layer-access", 6.649, "access=no (1)"),
        ("layer-motorway", 6.649, ""),
        ("layer-overpass", 4.445, ""),
        ("lines-railway", 6.649, "railway=rail (1)"),
    ],
)
def test_small_files_give_the_time_worked_out_by_hand(name, minutes, warning):
    result = hypercube("run", CASES / f"{name}.yaml", "--format json")
    assert json.loads(result.stdout)["region"]["travel_minutes"] == pytest.approx(minutes, 1e-3)
    assert warning in result.stderr
    assert result.stderr.count("warning") == bool(warning)


@pytest.mark.parametrize("form", [extract, as_layer])
@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({"access": "no", "motor_vehicle": "yes"}, DIRECT, DIRECT),
        ({"access": "yes", "motorcar": "no"}, DETOUR, DETOUR),
        ({"motorcar": "yes", "emergency": "no"}, DETOUR, DETOUR),
        ({"motor_vehicle": "no", "psv": "yes"}, DIRECT, DIRECT),
        ({"access:backward": "no"}, DIRECT, DETOUR),
        ({"vehicle": "no", "vehicle:backward": "yes"}, DETOUR, DIRECT),
        ({"vehicle:forward": "no", "emergency": "yes"}, DIRECT, DIRECT),
        ({"oneway": "yes", "emergency": "yes"}, DIRECT, DETOUR),
        ({"oneway": "yes", "oneway:emergency": "no"}, DIRECT, DIRECT),
        ({"oneway:motorcar": "-1"}, DETOUR, DIRECT),
        ({"highway": "construction"}, DETOUR, DETOUR),
        ({"highway": "track", "emergency": "yes"}, 2 * DIRECT, 2 * DIRECT),
        ({"status": "closed"}, DETOUR, DETOUR),
        ({"maxspeed": "60", "maxspeed:backward": "15"}, DIRECT / 2, 2 * DIRECT),
        *(
            ({"maxspeed": text}, DIRECT * 30 / kmh, DIRECT * 30 / kmh)
            for text, kmh in {
                "DE:zone20": 20,
                "GB:zone20": 32.18688,
                "GB:nsl_single": 96.56064,
                "RU:urban": 60,
                "10 knots": 18.52,
                "40 km/h": 40,
                "40;60": 50,
                "none": 30,
            }.items()
        ),
    ],
)
def test_tags_are_followed(form, tags, there, back):
    minutes, said = trips(form(STREET | tags))
    assert minutes == pytest.approx([there, back], 1e-4)
    assert "not followed" not in said


@pytest.mark.parametrize("form", [extract, as_layer])
def test_what_is_not_followed_is_named_in_one_warning(form):
    named = {"maxheight": "2.1", "maxweight": "3", "access:conditional": "no @ (Su)", "hgv": "no"}
    valued = {"maxspeed": "XX:urban", "status": "doubtful", "smoothness": "horrible"}
    idle = {
        "name": "Main",
        "oneway:bicycle": "no",
        "surface": "asphalt",
        "lanes:backward": "1",
        "maxwidth": "none",
    }
    minutes, said = trips(form(STREET | named | valued | idle))
    assert minutes == pytest.approx([DIRECT, DIRECT], 1e-4)
    assert said.count("warning") == 1
    for name in (*named, *(f"{key}={value.lower()}" for key, value in valued.items())):
        assert f"{name} (1)" in said
    assert not any(key in said for key in ("bicycle", "lanes", "surface", "maxwidth"))


def test_turn_restrictions_are_counted():
    relation = '<relation id="{}"><tag k="type" v="restriction"/></relation>'
    _, said = trips(extract(STREET, more=relation.format(1) + relation.format(2)))
    assert "turn restrictions (2)" in said


@pytest.mark.parametrize(
    ("tags", "minutes"),
    [
        ({"barrier": "gate"}, DIRECT),
        ({"barrier": "gate", "access": "private"}, DIRECT),
        ({"barrier": "gate", "access": "no"}, DETOUR),
        ({"barrier": "bollard"}, DETOUR),
        ({"barrier": "bollard", "emergency": "yes"}, DIRECT),
        ({"barrier": "bollard", "bollard": "removable"}, DIRECT),
        ({"barrier": "block"}, DETOUR),
    ],
)
def test_a_barrier_stops_a_unit_or_its_delay_is_named(tags, minutes):
    nodes = [{"id": id, "x": x, "y": y} | (tags if id == 5 else {}) for id, (x, y) in NODES.items()]
    keys = list(nodes[-1])
    rows = [keys, *([str(node.get(key, "")) for key in keys] for node in nodes)]
    write("".join(",".join(row) + "\n" for row in rows), "nodes.csv")
    pairs = [(1, 5), (5, 2), (1, 3), (3, 4), (4, 2)]
    write("from,to,minutes\n" + "".join(f"{a},{b},{drive(a, b)}\n" for a, b in pairs), "edges.csv")
    edges = [(a, b, {"travel_time": 60 * drive(a, b)}) for a, b in pairs]
    write(graphml(NODES, edges, default="undirected", node_tags={5: tags}), "g.graphml")
    lines = json.loads(Path(as_layer(STREET)).read_text())
    point = {"properties": tags, "geometry": {"type": "Point", "coordinates": NODES[5]}}
    write(json.dumps({"features": [*lines["features"], point]}), "a.geojson")
    table = {"file": "edges.csv", "nodes": "nodes.csv"}
    for roads in (extract(STREET, tags), table, "g.graphml", "a.geojson"):
        found, said = trips(roads)
        assert found == pytest.approx([minutes, minutes], 1e-4)
        assert (f"delay at barrier={tags['barrier']} (1)" in said) == (minutes == DIRECT)


def test_each_side_of_a_barrier_is_reached_from_its_own_end_after_conversion_too():
    roads, places = extract(STREET, {"barrier": "block"}), [(10.004, 0), (10.006, 0)]
    expected = drive(places[0], 1, 3, 4, 2, places[1])
    assert trips(roads, places)[0] == pytest.approx([expected, expected], 1e-4)
    converted = hypercube("convert deck.yaml --to yaml").stdout
    assert data("run -", input=converted)["atoms"] == data("run deck.yaml")["atoms"]


@pytest.mark.parametrize("form", [extract, as_layer])
@pytest.mark.parametrize(
    ("tags", "minutes", "warning"),
    [
        ({"motorcar": "yes", "duration": "0:04:30"}, 4.5, ""),
        ({"ferry": "primary", "duration": "PT5M"}, 5, ""),
        ({"motorcar": "no", "duration": "4"}, DETOUR, ""),
        ({"duration": "4"}, DETOUR, "a ferry not marked for cars (1)"),
        ({"motorcar": "yes"}, DETOUR, "a ferry without a duration (1)"),
    ],
)
def test_a_car_ferry_takes_its_duration(form, tags, minutes, warning):
    found, said = trips(form({"route": "ferry"} | tags))
    assert found == pytest.approx([minutes, minutes], 1e-4)
    assert warning in said


def test_a_curve_leaves_ferries_out_and_says_so():
    roads = extract({"route": "ferry", "motorcar": "yes", "duration": "1"})
    curve = {"c": 2, "d": 0.01, "a": 0, "b": 0.06 * 1609.344 / 30}
    found, said = trips({"file": roads, "speeds_from": "travel"}, curve=curve)
    assert found == pytest.approx([DETOUR, DETOUR], 1e-4)
    assert "the ferries are left out" in said


def test_a_place_on_an_island_without_a_car_ferry_is_named():
    write((CASES / "osm-ferry.osm").read_text().replace('v="yes"', 'v="no"'), "town.osm")
    _, said = trips("town.osm", [(10, 0), (10.018, 0)])
    assert "cut off, and are moved to others: p1 (0.42 miles)" in said


@pytest.mark.parametrize(
    ("header", "direct", "other", "keys", "expected"),
    [
        ("FT_Minutes,TF_Minutes", "2,3", "4,4", {}, [2, 3]),
        ("FT_Minutes,TF_Minutes", "-1,3", "4,4", {}, [8, 3]),
        ("FT_Minutes,TF_Minutes,Oneway", "2,3,FT", "4,4,", {}, [2, 8]),
        ("FT_Minutes,TF_Minutes,Oneway", ",3,TF", "4,4,", {}, [8, 3]),
        ("FT_Cost,TF_Cost", "120,180", "240,240", {"cost_unit": "seconds"}, [2, 3]),
        ("length,FT_MPH,TF_MPH", "1,30,20", "2,30,30", {"unit": "mile"}, [2, 3]),
        ("length,FT_KPH,TF_KPH", "1,30,0", "2,30,30", {"unit": "km"}, [2, 8]),
        (
            "length,speed_ft,speed_tf",
            "1,30,20",
            "2,30,30",
            {"unit": "km", "columns": {"speed_kmh": "speed_ft"}},
            [2, 3],
        ),
        ("drive,reverse_drive", "2,3", "4,4", {"columns": {"minutes": "drive"}}, [2, 3]),
        (
            "go,come",
            "2,3",
            "4,4",
            {"columns": {"minutes": "go", "reverse_minutes": "come"}},
            [2, 3],
        ),
        ("cost,reverse_co", "120,180", "240,240", {"columns": {"seconds": "cost"}}, [2, 3]),
        ("travel_tim,reverse_tr", "2,3", "4,4", {"time_unit": "minutes"}, [2, 3]),
        ("minutes,reverse_mi", "2,3", "4,4", {}, [2, 3]),
        ("minutes,reverse_seconds", "2,180", "4,240", {}, [2, 3]),
        ("minutes,reverse_cost", "2,3", "4,4", {}, [2, 3]),
        ("minutes,reverse_cost", "-1,3", "4,4", {}, [8, 3]),
        ("minutes,cost,reverse_cost", "2,2,3", "4,4,4", {}, [2, 3]),
        ("minutes,cost,reverse_cost", "2,-1,70", "4,90,90", {}, [8, 2]),
        ("cost,rcost", "2,3", "4,4", {"cost_unit": "minutes"}, [2, 3]),
        ("clazz,km,kmh,cost,reverse_cost", "11,3,60,.05,1000000", "11,6,60,.1,.1", {}, [3, 12]),
        ("cost_s,reverse_cost_s,one_way", "120,120,3", "240,240,2", {}, [8, 8]),
    ],
)
def test_each_direction_has_its_own_column(header, direct, other, keys, expected):
    minutes, said = ring(header, direct, other, **keys)
    assert minutes == pytest.approx(expected)
    assert "warning" not in said


def test_columns_for_a_direction_that_cannot_be_read_are_named():
    minutes, said = ring("minutes,FT_Speed,TF_Speed,TRAFDIR", "2,30,10,W", "4,30,30,")
    assert minutes == [2, 2]
    assert all(name in said for name in ("FT_Speed (3)", "TF_Speed (3)", "TRAFDIR (1)"))
    minutes, said = ring("minutes,reverse_cost", "2,700", "4,900")
    assert minutes == [2, 2]
    assert "'reverse_cost' has no unit" in said


def test_a_blank_for_an_open_direction_is_refused():
    write("from,to,minutes,reverse_minutes\na,b,2,\n", "roads.csv")
    message = refusal("run", write(street_deck("roads.csv", "ab")))
    assert "roads.csv:2: error: this edge lacks a figure one way" in message


def test_a_table_s_own_classes_and_codes_close_nothing_but_are_named():
    minutes, said = ring("minutes,class,ACCESS,Emergency", "2,motorway,0,No", "4,track,,Yes")
    assert minutes == [2, 2]
    assert "taken as two-way (1)" in said
    assert "access=0 (1)" in said


SOUTH, NORTH, CORNER = (10.005, -0.005), (10.005, 0.005), (10.01, 0.005)
OVER = {"bridge": "yes", "layer": 1}


@pytest.mark.parametrize(
    ("crossing", "joins"),
    [
        ([((SOUTH, 5, NORTH), {})], True),
        ([((SOUTH, 5, NORTH), OVER)], False),
        ([((SOUTH, 5, NORTH), {"tunnel": "yes"})], False),
        ([((SOUTH, 5, NORTH), {"other_tags": '"layer"=>"-1"'})], False),
        ([((SOUTH, 5), OVER), ((5, NORTH), OVER)], False),
        ([((5, NORTH), OVER)], True),
        ([((5, NORTH), OVER), ((5, (10.004, 0.005)), OVER)], True),
        ([((5, NORTH), {"F_ELEV": 1, "T_ELEV": 0})], False),
        ([((5, NORTH), {"F_ELEV": 0, "T_ELEV": 0, **OVER})], True),
    ],
)
def test_lines_join_where_their_levels_agree_and_at_a_bridge_s_ends(crossing, joins):
    lines = [((1, 5), {}), ((5, 2), {}), ((2, CORNER, NORTH), {}), *crossing]
    minutes, _ = trips(layer(*((p, STREET | tags) for p, tags in lines)), [NODES[1], NORTH])
    expected = drive(1, 5, NORTH) if joins else drive(1, 2, CORNER, NORTH)
    assert minutes == pytest.approx([expected, expected], 1e-4)


def test_a_named_node_is_split_between_its_levels():
    rows = "a,x,1,0,0\nx,c,1,0,0\nc,b,5,0,0\nd,x,1,0,1\nx,b,1,1,0\n"
    write("from,to,minutes,F_ZLEV,T_ZLEV\n" + rows, "roads.csv")
    assert trips("roads.csv", ["a", "b"])[0] == [7, 7]
    write("from,to,minutes,F_ZLEV,T_ZLEV\n" + rows.replace("0,1", "0,up"), "roads.csv")
    assert "T_ZLEV (1)" in trips("roads.csv", ["a", "b"])[1]


@pytest.mark.parametrize(
    ("tags", "street_north", "is_on_street"),
    [
        ({"bridge": "yes"}, 0.0003, True),
        ({"highway": "motorway", "oneway": "no"}, 0.001, True),
        ({"bridge": "yes"}, 0.001, False),  # that street may be across the water
        ({"tunnel": "yes"}, 0.004, True),
        ({}, 0.001, False),
    ],
)
def test_a_place_goes_to_a_street_and_not_to_a_road_that_passes(tags, street_north, is_on_street):
    west, east, foot = ((x, street_north) for x in (10, 10.01, 10.005))
    roads = layer(((1, 2), STREET | tags), ((1, west, east, 2), STREET))
    minutes, _ = trips(roads, [NODES[5], NODES[2]])
    assert minutes[0] == pytest.approx(drive(foot, east, 2) if is_on_street else drive(5, 2), 1e-4)
    converted = hypercube("convert deck.yaml --to yaml").stdout
    assert data("run -", input=converted)["atoms"] == data("run deck.yaml")["atoms"]


def test_overpass_s_json_is_read_with_its_geometry_and_its_remark():
    def way(*ids):
        spots = [dict(zip(("lon", "lat"), NODES[id], strict=True)) for id in ids]
        return {"type": "way", "tags": STREET, "geometry": spots}

    answer = {"elements": [way(1, 3), way(3, 4, 2)], "remark": "runtime error: Query timed out"}
    minutes, said = trips(str(write(json.dumps(answer), "answer.json")))
    assert minutes == pytest.approx([DETOUR, DETOUR], 1e-4)
    assert "Query timed out" in said
    write(json.dumps(answer | {"elements": []}), "answer.json")
    assert "Query timed out" in refusal("run deck.yaml")
    write('{"elements": [7]}', "answer.json")
    assert "cannot read this extract" in refusal("run deck.yaml")


def test_a_remark_is_found_in_a_packed_extract():
    write(gzip.compress((CASES / "osm-timeout.osm").read_bytes()), "town.osm.gz")
    assert "ran out of time" in trips("town.osm.gz")[1]


def test_deeply_nested_wkt_is_refused_in_a_table_and_in_graphml():
    shape = "GEOMETRYCOLLECTION(" * 200_000 + "POINT(1 2)" + ")" * 200_000
    table = write(f"from,to,minutes,wkt\na,b,1,{shape}\n", "roads.csv")
    edges = [("a", "b", {"travel_time": 60, "geometry": shape})]
    for path in (table, write(graphml({"a": (), "b": ()}, edges), "roads.graphml")):
        said = refusal("run", write(street_deck(str(path), ["a", "b"])))
        assert "geometry nests collections more than 100 deep" in said


def test_the_centres_that_overpass_adds_to_ways_are_passed_over():
    path = Path(extract(STREET, {"barrier": "block"}))
    path.write_text(path.read_text().replace("</way>", '<center lat="0" lon="10"/></way>'))
    assert trips(str(path)) == (pytest.approx([DETOUR, DETOUR], 1e-4), "")


def test_barriers_in_another_layer_are_named():
    path = Path("town.gpkg")
    write_layer(path, [STREET | {"geometry": "LINESTRING(10 0, 10.01 0)"}], layer="lines")
    write_layer(path, [{"barrier": "block", "geometry": "POINT(10.005 0)"}], layer="points")
    for network in (str(path), {"file": str(path), "layer": "lines"}):
        assert "barriers in the layer 'points' are not followed" in trips(network)[1]


def test_a_crossing_that_is_closed_to_walkers_leaves_the_road_open():
    minutes, _ = trips(extract(STREET, {"highway": "crossing", "access": "no"}))
    assert minutes == pytest.approx([DIRECT, DIRECT], 1e-4)


@pytest.mark.parametrize("cells", [{"tunnel": "N/A"}, {"bridge": "Unknown"}, {"DIR_CODE": "TF"}])
def test_a_cell_that_is_not_understood_is_named_and_moves_no_place(cells):
    places = [(10.001, 0), (10.009, 0)]
    minutes, said = trips(as_layer(STREET | cells), places)
    assert minutes[0] == pytest.approx(drive(*places), 1e-4)
    assert f"not followed: {next(iter(cells))}" in said


def test_the_layers_of_a_drawing_are_no_levels():
    south, north = (10.005, -0.005), (10.005, 0.005)
    roads = layer(((1, 5, 2), {"Layer": 1}), ((south, 5, north), {"Layer": 2}))
    minutes, said = trips(roads, [NODES[1], north], speed_kmh=30)
    assert minutes[0] == pytest.approx(drive(1, 5, north), 1e-4)
    assert "layer=2 (1)" in said


@pytest.mark.parametrize(
    "tags", [STREET | {"tunnel": "yes"}, {"route": "ferry", "motorcar": "yes"}]
)
def test_a_place_that_is_moved_far_past_a_tunnel_or_ferry_is_named(tags):
    roads = layer(((3, 1), STREET), ((1, 2), tags))
    assert "tunnel or ferry" in trips(roads, [NODES[3], NODES[5]])[1]
