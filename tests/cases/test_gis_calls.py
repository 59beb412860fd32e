"""A log beside layers, each in its own reference system."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from calibration import river_town as town
from calibration.small_logs import whole_deck, written_deck
from support import data, hypercube, refusal, write

import hypercube_cli as hc

FEET, UTM, MERCATOR, DEGREES = "EPSG:2264", "EPSG:32617", "EPSG:3857", "EPSG:4326"
PLANAR = ("x", "y")


def calls_by_bank():
    """From a log in degrees: the river is a meridian to within a few feet."""
    ((river, _),) = town.stated_in(DEGREES, (town.RIVER, 2))
    header, *rows = (line.split(",") for line in Path(town.town_log()).read_text().splitlines())
    west = sum(float(row[header.index("lon")]) < river for row in rows)
    return {"west": west, "east": len(rows) - west}


@pytest.mark.parametrize(
    ("log", "headers", "option", "atoms"),
    [
        (DEGREES, ("lon", "lat"), "", FEET),
        (DEGREES, PLANAR, "", MERCATOR),
        (FEET, PLANAR, "", FEET),
        (UTM, PLANAR, f"--crs {UTM}", FEET),
        (FEET, ("lon", "lat"), "--crs 2264", DEGREES),
    ],
)
def test_calls_fall_in_the_same_polygons_whatever_the_systems(log, headers, option, atoms):
    expected = calls_by_bank()
    report = data("calls", town.town_log(log, headers), option, "--atoms", town.banks(atoms))
    assert {row["id"]: row["calls"] for row in report["by_place"]} == expected


def test_a_planar_log_that_does_not_land_on_the_layer_is_asked_for_its_system():
    error = refusal("calls", town.town_log(UTM, PLANAR), "--atoms", town.banks(FEET))
    assert "do not land on the atoms" in error
    assert "--crs EPSG:2264" in error


def test_calls_outside_every_polygon_are_counted():
    expected = calls_by_bank()
    west = town.layer("west.geojson", FEET, [({"id": "west"}, town.box(-0.1, town.RIVER))])
    warned = hypercube("calls", town.town_log(), "--atoms", west).stderr
    assert (
        f"{expected['east']} of {sum(expected.values())} calls lie outside every atom's polygon"
        in warned
    )


def test_a_log_in_web_mercator_gives_the_curve_of_ground_miles():
    log = town.town_log(MERCATOR, PLANAR, miles=town.crow_miles, pace=lambda miles: 2 * miles)
    deck, _ = whole_deck(log, "--crs", MERCATOR, "--stations", town.stations(UTM))
    curve = deck["travel"]["curve"]
    assert deck["travel"]["crs"] == MERCATOR
    # Mercator's own metres would make it 19% less at this latitude.
    assert curve["a"] + 2 * curve["b"] == pytest.approx(4, rel=0.04)
    sites = [(site["x"], site["y"]) for site in deck["sites"]]
    assert np.allclose(
        sites, town.stated_in(MERCATOR, list(town.STATIONS.values())), rtol=0, atol=1
    )


def test_a_layer_that_lists_stations_has_its_units_found_and_the_deck_names_the_atoms_layer():
    places = {"North": town.STATIONS["M1"], "Closed": (0, 0), "South": town.STATIONS["M2"]}
    listed = town.layer("houses.geojson", UTM, [({"NAME": k}, at) for k, at in places.items()])
    log, atoms = town.town_log(), town.banks(FEET, "BEAT")
    assert "--atoms-id HEADER" in refusal("calls", log, "--atoms", atoms)
    deck, warned = written_deck(log, "--atoms", atoms, "--atoms-id BEAT --stations", listed)
    assert {unit["id"]: unit["at"] for unit in deck["units"]} == {"M1": "North", "M2": "South"}
    assert "M1 at North, M2 at South" in warned
    assert "Give --stations" not in warned
    assert "keeps as sites: Closed" in warned
    assert deck["atoms"] == {"file": atoms, "columns": {"id": "BEAT"}, "calls": "town-calls.csv"}
    assert deck["travel"]["crs"] == FEET
    counts = np.array(list(calls_by_bank().values()))
    assert hc.load("town.yaml").geography.call_share == pytest.approx(counts / counts.sum())


def test_a_layer_whose_columns_would_change_the_deck_is_copied_beside_it():
    whole = [({"id": "all", "district": "old"}, town.box(-0.1, 4.1))]
    deck, _ = written_deck(town.town_log(calls=20), "--atoms", town.layer("a.geojson", UTM, whole))
    assert deck["atoms"] == "town-atoms.csv"


def test_a_station_may_list_its_units():
    shared = town.layer("s.geojson", FEET, [({"name": "HQ", "units": "M1, M2"}, (1, 1))])
    deck, _ = whole_deck(town.town_log(FEET, PLANAR, 30), "--stations", shared)
    assert len({unit["at"] for unit in deck["units"]}) == 1
    assert deck["travel"]["crs"] == FEET


def deck_of_banks(**more):
    rings = {"west": town.box(-0.1, town.RIVER), "east": town.box(town.RIVER, 4.1)}
    atoms = []
    for id, ring in rings.items():
        corners = ", ".join(f"{x} {y}" for x, y in town.stated_in(FEET, ring + ring[:1]))
        atoms.append({"id": id, "calls": 1, "outline": f"POLYGON (({corners}))"})
    units = [{"id": "M1", "at": "west"}, {"id": "M2", "at": "east"}]
    base = {"calls_per_hour": 0.5, "service_minutes": 12, "atoms": atoms, "units": units}
    return write(base | {"travel": {"crs": FEET, "speed_mph": 30}} | more)


def test_a_log_in_degrees_is_checked_against_a_projected_deck():
    deck = deck_of_banks()
    checks = [
        data("calls", town.town_log(*form), "--against", deck)["check_districts"]
        for form in ((), (FEET, PLANAR))
    ]
    assert checks[0] == checks[1] != []


def test_a_replayed_log_may_be_in_another_system():
    banks = calls_by_bank()
    log = str(town.town_log(UTM, PLANAR))
    deck = deck_of_banks(solver="simulation", simulation={"replay": {"file": log, "crs": UTM}})
    assert np.bincount(hc.load(deck).simulation.replay.atom).tolist() == list(banks.values())
    deck = deck_of_banks(solver="simulation", simulation={"replay": log})
    assert "crs: EPSG:2264" in refusal("run", deck)


@pytest.mark.filterwarnings("ignore::hypercube_cli.InputWarning")
def test_a_deck_that_names_the_layer_keeps_its_first_due_areas():
    """By plain distance M1 is nearest to the north-east, but M2 is nearer to the bridge."""
    squares = [
        (
            {"id": f"{x},{y}"},
            [(x + dx - 0.2, y + dy - 0.2) for dx, dy in ((0, 0), (1, 0), (1, 1), (0, 1))],
        )
        for x in range(5)
        for y in range(5)
    ]
    atoms = town.layer("squares.geojson", MERCATOR, squares)
    plan = hc.calls(town.town_log(), atoms=atoms, stations=town.stations(), write_deck="town.yaml")
    assert "4,3" in yaml.safe_load(Path("town.yaml").read_text())["districts"]["M2 station"]
    assert np.array_equal(hc.load("town.yaml").in_district, plan.study.in_district)
