"""Travel fitted on the roads of a synthetic town, whose log comes from known parameters."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest
import yaml
from calibration import river_town as town
from calibration.small_logs import two_days
from scipy.spatial import KDTree
from support import column, data, hypercube, refusal, write

import hypercube_cli as hc


def written(path):
    return yaml.safe_load(Path(path).read_text("utf-8"))


def misses_by_quarter(path, log):
    """The deck's trips over the log's, less one, on its last days, in each quarter of town."""
    study, deck = hc.load(path), written(path)
    geography, drawing = study.geography, study.geography.drawing
    home = {unit["id"]: geography.place_ids.index(unit["at"]) for unit in deck["units"]}
    runs = pl.read_csv(log, try_parse_dates=True)
    runs = runs.tail(len(runs) * 2 // 5)
    points = runs.select("lon", "lat").to_numpy()
    _, atoms = KDTree(drawing.xy[: len(geography.atom_ids)]).query(points)
    trips = geography.travel.minutes(np.array([home[id] for id in runs["unit"]]), atoms).diagonal()
    modelled = trips / deck["kinds"]["M"]["speed_factor"]
    logged = (runs["arrived"] - runs["en_route"]).dt.total_seconds().to_numpy() / 60
    (middle,) = town.stated_in("EPSG:4326", (town.RIVER, 2.1))
    quarter = (points > middle) @ (1, 2)
    return np.abs(np.bincount(quarter, modelled) / np.bincount(quarter, logged) - 1)


def test_the_network_recovers_the_curve_and_the_trips_of_days_held_out():
    log = town.town_log(calls=400)
    common = log, "--grid 0.2 --hold-out 0.5 --stations", town.stations()
    Path("decks").mkdir()
    roads = data("calls", *common, "--network", town.edge_tables("gis"), "-o decks/town.yaml")
    data("calls", *common, "-o plain.yaml")
    travel = written("decks/town.yaml")["travel"]
    assert travel["network"]["file"] == "../gis/edges.csv"
    curve = travel["curve"]
    assert curve["a"] + 5 * curve["b"] == pytest.approx(town.curve_minutes(5), rel=0.03)
    network, distance = roads["travel_fit"]
    assert network["miss_minutes"] < distance["miss_minutes"] / 2
    with_roads, without = (misses_by_quarter(d, log) for d in ("decks/town.yaml", "plain.yaml"))
    assert with_roads.max() < min(0.06, without.max())


def test_an_extracts_own_times_get_a_speed_factor_and_stations_are_found_on_it():
    log = town.town_log(calls=200, pace=lambda miles: 60 * miles / 24)
    with pytest.warns(hc.InputWarning, match="are estimated"):
        hc.calls(log, network=town.extract(mph=30), write_deck="town.yaml")
    deck = written("town.yaml")
    assert deck["travel"]["network"] == {"file": "town.osm"}
    assert "curve" not in deck["travel"]
    assert deck["kinds"]["M"]["speed_factor"] == pytest.approx(24 / 30, rel=0.06)
    study = hc.load("town.yaml")
    drawing, ids = study.geography.drawing, study.geography.place_ids
    found = drawing.flat(drawing.xy[[ids.index(unit["at"]) for unit in deck["units"]]])
    true = drawing.flat(np.array(town.stated_in("EPSG:4326", list(town.STATIONS.values()))))
    assert np.hypot(*(found - true).T).max() < 1.5 * town.BLOCK


def test_an_extract_is_fitted_by_its_miles_if_short_trips_are_slow():
    log, roads = town.town_log(calls=80), town.extract(mph=30)
    report = data("calls", log, "--stations", town.stations(), "--network", roads, "-o town.yaml")
    assert column(report["travel_fit"], "id")[:2] == ["road miles", "network times"]
    assert written("town.yaml")["travel"]["network"]["speeds_from"] == "travel"


def test_a_network_that_explains_less_than_plain_distance_earns_a_warning():
    log = town.town_log(calls=60, miles=town.crow_miles)
    warned = hypercube("calls", log, "--stations", town.stations(), "--network", town.extract(30))
    assert "explains the trips worse than plain distance" in warned.stderr


def test_a_network_says_what_it_lacks():
    edges = write("from,to,minutes\n1,2,3\n", "edges.csv")
    assert "nodes: nodes.csv" in refusal("calls", town.town_log(calls=20), "--network", edges)
    roads = town.extract(30)
    assert "coordinates for --network" in refusal("calls", two_days(), "--network", roads)
    planar = town.town_log("EPSG:2264", ("x", "y"), 20)
    assert "--crs EPSG:2264" in refusal("calls", planar, "--coordinates ft --network", roads)
