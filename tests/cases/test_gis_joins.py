"""Calls, districts, stations and hospitals from other files, on three synthetic squares."""

import json
from functools import cache

import numpy as np
import pytest
import yaml
from pyproj import Transformer
from support import hypercube, refusal, write

from hypercube_cli.deck.load import load_mapping, load_runs
from hypercube_cli.deck.write import plain_deck
from hypercube_cli.errors import InputError

UTM = "EPSG:32617"


@cache
def from_utm(crs):
    return Transformer.from_crs(UTM, crs, always_xy=True)


def at(east, north, crs=UTM):
    """Kilometres from the town's corner, in a reference system."""
    return list(from_utm(crs).transform(500_000 + 1000 * east, 3_900_000 + 1000 * north))


def point(east, north, crs=UTM):
    return {"type": "Point", "coordinates": at(east, north, crs)}


def strip(west, east, crs=UTM):
    corners = [(west, 0), (east, 0), (east, 1), (west, 1), (west, 0)]
    return {"type": "Polygon", "coordinates": [[at(*corner, crs) for corner in corners]]}


def layer(name, features, crs=UTM):
    rows = [{"type": "Feature", "properties": own, "geometry": shape} for own, shape in features]
    declared = {"type": "name", "properties": {"name": crs}}
    write(json.dumps({"type": "FeatureCollection", "crs": declared, "features": rows}), name)
    return name


def table(header, rows, name="calls.csv"):
    write("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n", name)
    return name


def tracts(ids=("01", "02", "03"), name="tracts.geojson"):
    squares = [({"GEOID": id, "calls": 1}, strip(k, k + 1)) for k, id in enumerate(ids)]
    return {"file": layer(name, squares), "columns": {"id": "GEOID"}}


def stations(names=("A", "B"), easts=(0.5, 2.5), name="stations.geojson"):
    pairs = zip(names, easts, strict=True)
    return layer(name, [({"name": id}, point(x, 0.5, "EPSG:4326")) for id, x in pairs], "EPSG:4326")


def beats(border=1.1, name="beats.geojson"):
    spans = [("West", 0, border), ("East", border, 2.5), ("East", 2.5, 3), ("Lake", 8, 9)]
    shapes = [({"name": id}, strip(west, east, "EPSG:2264")) for id, west, east in spans]
    return layer(name, shapes, "EPSG:2264")


def town(calls=None, **changes):
    deck = {"calls_per_hour": 1, "service_minutes": 30, "travel": {"speed_kmh": 60}}
    deck["atoms"] = tracts() | ({"calls": calls} if calls else {})
    return deck | {"units": [{"id": "A", "at": "01"}]} | changes


def joined(calls, **changes):
    run = load_mapping(town(calls, **changes))
    return [atom["calls"] for atom in run.deck["atoms"]], "\n".join(run.warnings)


def error(deck):
    with pytest.raises(InputError) as caught:
        load_mapping(deck)
    return str(caught.value)


def scenario(deck, **change):
    return load_mapping(deck | {"scenarios": [{"name": "s", **change}]}).only("s")


def easts(run):
    """Of the units' stations, in kilometres from the town's corner."""
    sites = {site["id"]: site for site in run.deck["sites"]}
    to_utm = Transformer.from_crs(run.deck["travel"].get("crs", "EPSG:4326"), UTM, always_xy=True)
    homes = [sites[unit["at"]] for unit in run.deck["units"]]
    return [round(to_utm.transform(home["x"], home["y"])[0] / 1000 - 500, 3) for home in homes]


def test_counts_by_id_replace_the_atoms_own_and_the_unmatched_are_counted():
    calls, warnings = joined(table("GEOID,count", [("03", 7), ("01", 2.5), ("99", 4)]))
    assert calls == [2.5, 0, 7]
    assert "1 of 3 rows name no atom under 'GEOID': 99" in warnings
    assert "1 of 3 atoms have no row here: 02" in warnings


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        ("id,calls", [(1, 1), (2, 1), (3, 1)], "only in leading zeros"),
        ("id,calls", [("01", 1), ("02", 1), ("01", 2)], "duplicate atom '01'"),
        ("id,calls", [("01", 1), ("02", ""), ("03", 2)], "calls is blank"),
        ("id,calls", [("01", 1), ("02", -1), ("03", 2)], "zero or more"),
        ("id,calls", [("01", '"1,234"'), ("02", 1), ("03", 2)], "reads two ways"),
        ("id,y2024", [("01", 5), ("02", 6), ("03", 2)], "these have numbers: y2024"),
        ("place,size", [("01", 5)], "columns: {id: HEADER, calls: HEADER}"),
    ],
)
def test_a_doubtful_table_of_counts_is_refused(header, rows, message):
    assert message in error(town(table(header, rows)))


def test_a_log_of_ids_counts_each_incident_once():
    rows = [("F1", "E1", "01"), ("F1", "L1", "01"), ("F2", "E1", "01"), ("F3", "E1", "03")]
    calls, warnings = joined(table("Incident Number,Unit,Tract", rows))
    assert calls == [2, 0, 1]
    assert "4 rows are 3 incidents" in warnings


def test_where_picks_one_year_of_counts():
    rows = [(year, id, year - 2020) for year in (2023, 2024) for id in ("01", "02", "03")]
    file = table("year,id,calls", rows)
    assert joined({"file": file, "where": {"year": 2024}}) == ([4, 4, 4], "")


def test_a_point_on_a_border_counts_once_and_lost_points_are_counted():
    rows = [at(0.5, 0.5), at(1, 0.5), at(2.5, 0.5), at(9, 9), (0, 0), ("", "")]
    calls, warnings = joined(table("x,y,unit", [(*row, "E") for row in rows]))
    assert calls == [2, 0, 1]
    assert "3 of 6 points are not counted: 1 outside every atom (first at row 5), 1 at" in warnings


@pytest.mark.parametrize("form", ["degrees", "stated", "layer", "wkt"])
def test_points_in_any_system_give_the_histogram_of_their_eastings(form):
    east, weights = np.random.default_rng(0).uniform(0, 3, (2, 20))
    crs = "EPSG:4326" if form in ("degrees", "wkt") else "EPSG:2264"
    rows = [(*at(x, 0.5, crs), weight) for x, weight in zip(east, weights, strict=True)]
    shapes = [({"weight": w}, {"type": "Point", "coordinates": [x, y]}) for x, y, w in rows]
    given = {
        "degrees": table("Longitude,Latitude,weight", rows, "a.csv"),
        "stated": {"file": table("x,y,n", rows), "crs": crs, "columns": {"weight": "n"}},
        "layer": layer("calls.geojson", shapes, crs),
        "wkt": table("location,count", [(f"POINT ({x} {y})", w) for x, y, w in rows], "b.csv"),
    }
    expected, _ = np.histogram(east, range(4), weights=weights)
    assert joined(given[form]) == (pytest.approx(expected), "")


def test_points_that_miss_the_town_are_refused_with_the_cause():
    assert "swapped" in error(town(table("x,y", [at(1, 0.5, "EPSG:4326")[::-1]])))
    assert "`crs: EPSG" in error(town(table("x,y", [at(1, 0.5, "EPSG:2264")])))


def test_atoms_that_are_points_take_the_calls_within_reach():
    atoms = layer("points.geojson", [({"id": f"0{k + 1}"}, point(k, 0)) for k in range(3)])
    file = table("x,y", [at(0.4, 0), at(0.6, 0), at(1.2, 1), at(3.9, 0), at(4.1, 0)])
    calls, warnings = joined(None, atoms={"file": atoms, "calls": file})
    assert calls == [1, 2, 1]
    assert "1 outside" in warnings


def test_atoms_and_units_find_their_districts_in_a_layer():
    run = load_mapping(town(districts=beats(1.4), units=stations()))
    assert run.deck["districts"] == {"West": ["01"], "East": ["02", "03"]}
    assert [unit["district"] for unit in run.deck["units"]] == ["West", "East"]
    assert "1 of 3 districts have no atom: Lake" in run.warnings[0]
    assert "1 of 3 atoms have over 25% of their area in another district" in run.warnings[1]


def test_a_district_may_be_named_file():
    deck = town(districts={"file": ["01", "02", "03"]}, units=[{"id": "file", "at": "01"}])
    assert [district.id for district in load_mapping(deck).study.districts] == ["file"]


def test_a_scenario_redraws_the_districts_for_its_atoms_layer_and_units():
    deck = town(districts=beats(), units=stations(easts=(0.5, 1.5)))
    assert scenario(deck, atoms=tracts("abc", "new.geojson")).deck["districts"]["West"] == ["a"]
    redrawn = scenario(deck, districts=beats(2, "new.geojson"))
    assert [unit["district"] for unit in redrawn.deck["units"]] == ["West", "West"]
    x, y = at(0.2, 0.5, "EPSG:4326")
    added = scenario(deck, add_units=[{"id": "C", "x": x, "y": y}])
    assert (easts(added), added.deck["units"][-1]["district"]) == ([0.5, 1.5, 0.2], "West")


def test_numbered_stations_and_hospitals_are_not_taken_for_numbered_atoms():
    hospitals = stations(["1"], [1.7], "hospitals.geojson")
    deck = town(units=stations("12", (2.5, 0.5)), hospitals=hospitals)
    run = load_mapping(deck | {"atoms": tracts("123")})
    assert [site["id"] for site in run.deck["sites"]] == ["station 1", "station 2", "hospital 1"]
    assert easts(run) == [2.5, 0.5]
    assert run.deck["hospitals"] == [{"id": "hospital 1"}]


def test_stations_stay_where_they_are_whatever_a_scenario_replaces():
    deck = town(units=stations("12"))
    assert easts(scenario(deck, atoms=tracts("123", "new.geojson"))) == [0.5, 2.5]
    others = stations("12", (1, 2), "others.geojson")
    assert easts(scenario(deck, sites=others)) == [0.5, 2.5]
    assert easts(scenario(deck, units=others)) == [1, 2]
    assert easts(scenario(deck, move_units={"1": "2"})) == [2.5, 2.5]


def test_one_layer_may_give_the_sites_and_some_units():
    run = load_mapping(town(sites=stations(), units={"file": stations(), "where": {"name": "B"}}))
    assert ([site["id"] for site in run.deck["sites"]], easts(run)) == (["A", "B"], [2.5])
    assert "no row has 'C'" in error(town(units={"file": stations(), "where": {"name": "C"}}))


def test_a_matrix_row_with_an_atoms_id_is_not_a_stations():
    matrix = table(",1,2,3", [(1, 4, 5, 6), (2, 6, 5, 4)], "matrix.csv")
    deck = town(units=stations("12"), travel={"matrix": matrix}) | {"atoms": tracts("123")}
    assert "Head the rows of these sites `station ID`" in error(deck)
    table(",1,2,3", [("station 1", 4, 5, 6), ("station 2", 6, 5, 4)], "matrix.csv")
    assert load_mapping(deck).deck["units"][0]["at"] == "station 1"


def test_stray_coordinates_beside_at_are_not_read():
    run = load_mapping(town(units=table("id,at,x,y", [("A", "02", "n/a", 3)], "units.csv")))
    assert (run.deck["units"], "sites" in run.deck) == ([{"id": "A", "at": "02"}], False)


def test_a_converted_deck_holds_the_joins_and_no_output_replaces_their_files():
    calls = table("id,calls", [("01", 1), ("02", 2), ("03", 3)])
    deck = town(calls, districts=beats(), units=stations())
    (run,) = load_runs(str(write(deck)))
    converted = yaml.safe_load(hypercube("convert deck.yaml --to yaml").stdout)
    assert plain_deck(load_mapping(converted).deck) == plain_deck(run.deck)
    write("id,calls\n01,1\n", "later")
    write(deck | {"scenarios": [{"name": "s", "atoms": tracts() | {"calls": "later"}}]})
    for name in (calls, "beats.geojson", "later"):
        assert name in refusal("run deck.yaml --scenario base -f json -o", name)
