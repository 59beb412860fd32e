"""Plans for a GIS: as GeoJSON, and as decks that refer to their layers. The town is synthetic."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml
from pyproj import Transformer
from support import data, hypercube, line_deck, refusal, write

import hypercube_cli

UTM, MERCATOR = "EPSG:32617", "EPSG:3857"
WEST, SOUTH, SIDE = 500_000, 3_900_000, 1000
IDS = ["007", "1.10", "=b", "c", "d", "e"]
LOCATE = "--objective median"


def layer(name, features, crs=UTM, drawn_in=UTM):
    move = Transformer.from_crs(drawn_in, crs, always_xy=True).transform
    rows = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": shapely.transform(shape, move, interleaved=False).__geo_interface__,
        }
        for properties, shape in features
    ]
    declared = {"type": "name", "properties": {"name": crs}}
    write(json.dumps({"type": "FeatureCollection", "crs": declared, "features": rows}), name)


def squares(calls=(1, 1, 1, 1, 1, 9), west=WEST, south=SOUTH):
    """Six atoms of a square kilometre in a row. The first is one district, the rest another."""
    return [
        (
            {"id": id, "calls": weight, "district": "B" if at else "A"},
            shapely.box(west + SIDE * at, south, west + SIDE * (at + 1), south + SIDE),
        )
        for at, (id, weight) in enumerate(zip(IDS, calls, strict=True))
    ]


def town(**changes):
    Path("city").mkdir(exist_ok=True)
    layer("city/atoms.geojson", squares())
    deck = {
        "calls_per_hour": 1,
        "service_minutes": 30,
        "dispatch": {"district_first": True},
        "travel": {"speed_kmh": 60},
        "atoms": "atoms.geojson",
        "units": [{"id": "A", "at": "007"}, {"id": "B", "at": "c"}],
    }
    return write(deck | changes, "city/deck.yaml")


def features(*args):
    """By kind and id, as GDAL reads them."""
    from pyogrio.raw import read

    result = hypercube(*args, "-f geojson --report out.geojson")
    assert result.exit_code == 0, result.stderr
    json.loads(Path("out.geojson").read_text(), parse_constant=pytest.fail)
    layout, _, shapes, columns = read("out.geojson")
    assert layout["crs"] == "EPSG:4326"
    rows = (
        dict(zip([*layout["fields"], "shape"], row, strict=True))
        for row in zip(*columns, shapely.from_wkb(shapes), strict=True)
    )
    return {(row["kind"], row["id"]): row for row in rows}


def in_utm(shape, crs=UTM):
    move = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    return shapely.transform(shape, move, interleaved=False)


def test_locate_gives_each_atom_and_station_before_and_after():
    found = features("locate", town(), LOCATE, "--pin 007")
    stations = {id: row["status"] for (kind, id), row in found.items() if kind == "station"}
    assert stations == {"007": "kept", "c": "closed", "e": "opened"}
    assert [id for kind, id in found if kind == "atom"] == IDS
    opened = in_utm(found["station", "e"]["shape"])
    assert (opened.x, opened.y) == pytest.approx((WEST + 5500, SOUTH + 500), abs=0.1)
    atoms = [found["atom", id] for id in IDS]
    report = data("locate city/deck.yaml", LOCATE, "--pin 007")
    for side, key in (("before", "travel_minutes_before"), ("after", "travel_minutes")):
        mean = sum(atom[key] * atom["calls_per_hour"] for atom in atoms)
        assert mean == pytest.approx(report[side]["travel_minutes"])
    assert found["atom", "e"]["travel_minutes_change"] < 0
    assert all(atom["shape"].exterior.is_ccw for atom in atoms)


@pytest.mark.parametrize("has_outlines", [True, False])
def test_each_district_is_one_polygon_around_its_own_atoms(has_outlines):
    deck = town()
    if not has_outlines:
        layer("city/atoms.geojson", [(row, shape.centroid) for row, shape in squares()])
    found = features("district", deck)
    assert found["atom", "1.10"]["district_changed"]
    for kind in ("district", "district_before"):
        for name in "AB":
            shape = found[kind, name]["shape"]
            inside = [id for id in IDS if shape.contains(found["atom", id]["shape"].centroid)]
            assert inside == [id for id in IDS if found["atom", id][kind] == name]
            assert shape.geom_type == "Polygon"
            if has_outlines:
                assert in_utm(shape).area == pytest.approx(len(inside) * SIDE**2, rel=1e-4)


def test_sites_gives_the_units_due_at_each_atom():
    deck = town(scenarios=[{"name": "move", "move_units": {"B": "e"}}])
    found = features("sites", deck, "--scenario move")
    atom = found["atom", "=b"]
    assert (atom["due_1_unit_before"], atom["due_1_unit"], atom["due_2_unit"]) == ("B", "A", "B")
    minutes = [atom[f"due_1_minutes{end}"] for end in ("_before", "", "_change")]
    assert minutes == pytest.approx([1, 2, 1], rel=1e-3)
    assert atom["due_3_unit"] is None
    assert found["station", "c"]["status"] == "closed"


def test_a_polygon_is_cut_at_the_date_line():
    deck, zone = town(), "EPSG:32760"
    east, north = Transformer.from_crs("EPSG:4326", zone, always_xy=True).transform(180, -17)
    layer("city/atoms.geojson", squares(west=east - 2500, south=north), zone, zone)
    shape = features("sites", deck)["atom", "=b"]["shape"]
    assert sorted(round(part.centroid.x) for part in shape.geoms) == [-180, 180]
    assert in_utm(shape, zone).area == pytest.approx(SIDE**2, rel=1e-4)


def test_geojson_says_what_it_cannot_hold():
    result = hypercube("sites", write(line_deck()), "-f geojson")
    assert "note: " in result.stderr
    assert "not longitude and latitude" in result.stderr
    matrix = {"destinations": list("abc"), "rows": {"a": [0, 1, 2], "c": [2, 1, 0]}}
    atoms = [{"id": id, "calls": 1} for id in "abc"]
    deck = write(line_deck(atoms=atoms, travel={"matrix": matrix}))
    assert "needs x and y" in refusal("sites", deck, "-f geojson")


def plan_of(*command, path="plan.yaml"):
    """The written plan, once it is seen to run to the figures that the command promised."""
    after = data(*command, "--write-deck", Path(path))["after"]
    result = hypercube("run", Path(path), "-f json")
    assert (result.exit_code, result.stderr) == (0, "")
    region = json.loads(result.stdout)["region"]
    for key in ("travel_minutes", "workload_imbalance", "interdistrict"):
        assert region[key] == pytest.approx(after[key], rel=1e-9)
    return yaml.safe_load(Path(path).read_text())


@pytest.mark.parametrize("command", [f"locate {LOCATE}", "district"])
def test_a_plan_refers_to_its_layer_but_not_to_the_old_districts(command):
    Path("plans").mkdir()
    plan = plan_of(command, town(), path="plans/plan.yaml")
    assert plan["atoms"] == {"file": "../city/atoms.geojson", "columns": {"district": "none"}}
    assert "#   ../city/atoms.geojson\n" in Path("plans/plan.yaml").read_text()


def test_a_plan_refers_to_the_roads_and_their_nodes():
    network = {"file": "edges.csv", "nodes": "nodes.csv"}
    deck = town(travel={"network": network})
    write("from,to,minutes\n" + "".join(f"{n},{n + 1},2\n" for n in range(5)), "city/edges.csv")
    nodes = "".join(f"{n},{WEST + 500 + SIDE * n},{SOUTH + 500}\n" for n in range(6))
    write("id,x,y\n" + nodes, "city/nodes.csv")
    plan = plan_of("locate", deck, LOCATE)
    assert plan["travel"]["network"] == {"file": "city/edges.csv", "nodes": "city/nodes.csv"}


def test_a_plan_on_an_extract_keeps_a_scenarios_speeds_and_its_map_gives_credit():
    slow = {"name": "snow", "travel": {"network": {"speeds_kmh": {"primary": 7}}}}
    deck = town(travel={"network": "roads.osm"}, scenarios=[slow])
    to_degrees = Transformer.from_crs(UTM, "EPSG:4326", always_xy=True).transform
    ends = enumerate((to_degrees(WEST + x, SOUTH + 500) for x in (0, 6 * SIDE)), start=1)
    nodes = "".join(f'<node id="{n}" lon="{x:.7f}" lat="{y:.7f}"/>' for n, (x, y) in ends)
    way = '<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way>'
    write(f'<?xml version="1.0"?><osm version="0.6">{nodes}{way}</osm>', "city/roads.osm")
    plan = plan_of("locate", deck, LOCATE, "--scenario snow")
    assert plan["travel"]["network"] == {"file": "city/roads.osm", "speeds_kmh": {"primary": 7}}
    assert "© OpenStreetMap contributors" in hypercube("sites plan.yaml -f html").stdout


@pytest.mark.parametrize(
    ("change", "file"),
    [
        ({"reassign": {"A": ["1.10"]}}, "city/atoms.geojson"),
        ({"atoms": "later.geojson"}, "city/later.geojson"),
        ({"atoms": "mercator.geojson"}, None),
        ({"atoms": [{**row, "outline": shape.wkt} for row, shape in squares([2] * 6)]}, None),
    ],
)
def test_the_plan_of_a_scenario_has_the_scenarios_atoms(change, file):
    deck = town(scenarios=[{"name": "later", **change}])
    layer("city/later.geojson", squares([9, 5, 1, 1, 1, 1]))
    layer("city/mercator.geojson", squares([9, 5, 1, 1, 1, 1]), MERCATOR)
    atoms = plan_of("locate", deck, LOCATE, "--scenario later")["atoms"]
    assert atoms["file"] == file if file else len(atoms) == len(IDS)


@pytest.mark.parametrize("crs", [MERCATOR, "EPSG:4269"])
def test_a_plan_keeps_the_frame_of_layers_in_several_systems(crs):
    deck = town(sites="sites.geojson", candidates=["yard", "c"])
    layer("city/atoms.geojson", squares(), crs)
    layer("city/sites.geojson", [({"id": "yard"}, shapely.Point(WEST + 5400, SOUTH))])
    assert plan_of("locate", deck, LOCATE)["sites"] == "city/sites.geojson"


def test_a_small_table_is_written_into_the_plan():
    write("id,x,y,calls\na,0,0,1\nb,1,0,1\nc,2,0,1\n", "atoms.csv")
    assert len(plan_of("locate", write(line_deck(atoms="atoms.csv")), LOCATE)["atoms"]) == 3


def test_a_plan_finds_its_layer_through_links():
    deck = town()
    Path("deep/down").mkdir(parents=True)
    os.symlink("deep/down", "folder")
    os.symlink("deep/real.yaml", "link.yaml")
    plan = plan_of("district", deck, path="folder/plan.yaml")
    assert plan["atoms"]["file"] == "../../city/atoms.geojson"
    assert Path(plan_of("district", deck, path="link.yaml")["atoms"]["file"]).is_absolute()


def test_a_plan_on_standard_output_is_read_from_the_working_folder():
    text = town().read_text().replace("atoms.geojson", "city/atoms.geojson")
    plan = hypercube("district - -o -", input=text).stdout
    assert yaml.safe_load(plan)["atoms"]["file"] == "city/atoms.geojson"


def test_a_script_may_change_its_folder_or_its_layer_after_loading(monkeypatch):
    study = hypercube_cli.load(town())
    monkeypatch.chdir("city")
    plan = hypercube_cli.district(study, write_deck="first.yaml")
    assert yaml.safe_load(Path("first.yaml").read_text())["atoms"]["file"] == "atoms.geojson"
    with pytest.raises(hypercube_cli.InputError, match=r"atoms\.geojson"):
        hypercube_cli.district(plan.study, write_deck="atoms.geojson")
    layer("atoms.geojson", squares([10] * 6))
    later = hypercube_cli.solve(hypercube_cli.district(study).study)
    assert np.isclose(later.region["travel_minutes"], plan.to_dict()["after"]["travel_minutes"])
