"""The synthetic towns that judge a deck's advice, against closed forms."""

import csv
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from benchmarks import closures
from benchmarks.street_towns import Change, Unit, make_town, questions, truth, write_logs
from benchmarks.street_towns.changes import NEW_STATION, changed, idle_drives
from benchmarks.street_towns.service import WEEK, answer, draw_calls


def flat_trips(streets, corner):
    """Kolesar's curve of the grid distance."""
    cruise = abs(streets.xy - streets.xy[corner]).sum(axis=1) * 60 / streets.mph
    lost = streets.pulling_out
    return np.where(cruise < lost, np.sqrt(4 * cruise * lost), cruise + lost)


def idle(town):
    """No unit is busy or absent, each call takes one, and the crews are alike."""
    units = tuple(unit._replace(turnout=1) for unit in town.units)
    return replace(town, units=units, calls_per_hour=0.001, out_of_service=0, two_units=0)


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_a_flat_trip_follows_the_grid_distance():
    streets = make_town(1, "flat", stations=3).streets
    assert streets.trips([100])[0] == pytest.approx(flat_trips(streets, 100))


def test_hills_slow_a_trip_by_no_more_than_their_slowest_street():
    streets = make_town(1, "hills", stations=3).streets
    ratio = np.delete(streets.trips([0])[0], 0) / np.delete(flat_trips(streets, 0), 0)
    assert 1 - 1e-9 < ratio.min() < 1.1 < ratio.max() < streets.pace.max()


def test_a_trip_over_the_river_takes_the_best_bridge():
    streets = make_town(1, "river").streets
    far = streets.xy[-1]
    start = streets.corner(0, far[1])
    miles = (abs(streets.bridges - streets.xy[start]) + abs(far - streets.bridges)).sum(axis=1)
    assert len(miles) in (2, 3)
    assert miles.min() > far[0] + 0.1
    expected = 60 * miles.min() / streets.mph + streets.pulling_out
    assert streets.trips([start])[0, -1] == pytest.approx(expected)


def test_an_idle_towns_closure_is_the_change_in_the_nearest_stations_trip():
    town = idle(make_town(2, "flat", stations=4))
    trips = np.array([flat_trips(town.streets, corner) for corner in town.stations.values()])
    found = truth(town, Change("S1"))
    added = town.demand @ (trips[1:].min(axis=0) - trips.min(axis=0))
    assert found.standard_error < 0.02 * added
    assert found.change == pytest.approx(added, abs=3 * found.standard_error)
    night = 8 / 24 - 0.5 * np.sin(np.pi / 3) * np.cos(np.pi / 12) / np.pi  # the rhythm's integral
    arrival = 1 + night * town.night_turnout + town.demand @ (trips.min(axis=0) + town.entry)
    assert found.before == pytest.approx(arrival, rel=0.005)


def test_a_move_of_no_distance_changes_nothing():
    town = make_town(1, "hills", stations=3)
    found = truth(town, Change("S2", town.stations["S2"]))
    assert (found.change, found.standard_error) == (0, 0)


def test_a_lone_unit_is_as_busy_as_littles_law_says_and_takes_one_call_at_a_time():
    town = make_town(1, "flat", stations=2)
    town = replace(town, units=(Unit("E1", "S1", 0, 1),), night_turnout=0, calls_per_hour=0.5)
    runs = answer(town, draw_calls(town, 200, town.random(9)))
    job = 1 + town.scene_minutes + town.demand @ (2 * flat_trips(town.streets, 0) + town.entry)
    busy = (runs.cleared - runs.dispatched).sum() / (200 * WEEK)
    assert busy == pytest.approx(0.5 * job / 60, rel=0.03)
    assert (runs.dispatched[1:] >= runs.cleared[:-1]).all()


def test_an_idle_town_sends_the_drawn_station_though_another_is_quicker():
    town = idle(make_town(1, "drawn", stations=5))
    calls = draw_calls(town, 10_000, town.random(9))
    sent = np.array([unit.station for unit in town.units])[answer(town, calls).unit]
    assert np.mean(sent == town.drawn[calls.corner]) > 0.995
    assert town.demand @ (idle_drives(town) > idle_drives(replace(town, drawn=None)) + 0.1) > 0.05


def test_drawn_areas_stay_until_their_station_leaves_or_a_new_one_is_quicker():
    town = make_town(1, "drawn", stations=5)
    trips = np.array([flat_trips(town.streets, corner) for corner in town.stations.values()])
    closed, lost = changed(town, Change("S1")), town.drawn == "S1"
    assert (closed.drawn == town.drawn)[~lost].all()
    assert idle_drives(closed)[lost] == pytest.approx(trips[1:].min(axis=0)[lost])

    site = town.streets.corner(2, 2)
    opened, new = changed(town, Change(None, site)), flat_trips(town.streets, site)
    assert (opened.drawn == town.drawn)[new >= idle_drives(town)].all()
    assert set(opened.drawn[new < trips.min(axis=0) - 1e-6]) == {NEW_STATION}


def test_the_move_asked_about_is_about_a_mile_and_has_a_real_effect():
    town = make_town(1, "river", stations=4)
    move = questions(town)["move"]
    old, new = town.streets.xy[[town.stations[move.station], move.corner]]
    assert 0.75 <= np.hypot(*(new - old)) <= 1.25
    assert abs(truth(town, move, precision=0.1).change) > 0.04


def test_the_two_logs_tell_of_the_same_calls(tmp_path):
    write_logs(make_town(1, "all", stations=4), 1, tmp_path)
    seconds = {}
    for run in rows(tmp_path / "runs.csv"):
        trip = datetime.fromisoformat(run["arrived"]) - datetime.fromisoformat(run["dispatched"])
        seconds.setdefault(run["incident"], []).append(trip.total_seconds())
    firsts = rows(tmp_path / "first-arrivals.csv")
    assert {len(trips) for trips in seconds.values()} == {1, 2}
    assert {row["incident"]: int(row["arrival_seconds"]) for row in firsts} == pytest.approx(
        {incident: min(trips) for incident, trips in seconds.items()}, abs=1
    )


def test_a_case_with_no_forecast_counts_as_a_miss():
    assert closures.score([0.02, 0.15, 0.2, 0.3, float("inf")]) == "2 of 5 (40%); 20%"
