"""Synthetic logs with stations in place of units, and durations in place of stamps."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from calibration.small_logs import at, write_log
from support import data, hypercube, refusal, write

from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.logs.opening import open_log
from hypercube_cli.logs.reading.atoms_and_stations import PlacesFile
from hypercube_cli.logs.reading.columns import DURATIONS
from hypercube_cli.logs.reading.reader import LogFile
from hypercube_cli.model.frames import Frame

CASES = Path(__file__).parent / "cases"
INTERVALS = ("call_handling", "turnout", "travel", "arrival", "response")


def opened(log, stations=None, **options):
    given = stations and PlacesFile(str(write(stations, "stations.csv")), role="stations")
    file = LogFile(TableFile(str(log)), {})
    return open_log(file, Faults(), Frame("mile"), stations=given, **options)


def hourly(count=12, stamp="dispatched", **columns):
    """A call each hour. A list gives a column's values in turn."""
    lists = {key: v if isinstance(v, list) else [v] for key, v in columns.items()}
    return write_log(
        [{stamp: at(0, n)} | {key: v[n % len(v)] for key, v in lists.items()} for n in range(count)]
    )


def notes(found):
    return " ".join(found.get("notes", []))


def minutes_judged(log, intervals=INTERVALS, **line):
    """The 90th percentile of each interval that `standards` can judge."""
    lines = [{"id": i, "interval": i, "minutes": 9, "share": 0.9} | line for i in intervals]
    found = data("standards", log, "--standard", write({"standards": lines}, "standard.yaml"))
    return {row["id"]: row["p90_minutes"] for row in found["standards"] if row["calls"]}


def test_time_in_service_is_a_duration():
    result = hypercube("calls", CASES / "duration-column.csv")
    assert result.stderr == ""
    assert "In 18 rows, the unit was still on another run" in result.stdout
    assert data("calls", CASES / "duration-column.csv")["summary"]["service_minutes"] == 45


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("arrival_seconds", 270),
        ("arrival_minutes", 4.5),
        ("arrival_seconds", "0:04:30"),
        ("arrival_minutes", "00:04:30"),
        ("arrival_minutes", "4:30"),
        ("Attendance Time (s)", 270),
        ("AttendanceTime", 270),
        ("First appliance attendance time", 4.5),
        ("Time to arrival", "0 days 00:04:30"),
        ("ARRIVAL_MINS", 4.5),
    ],
)
def test_a_duration_is_read_in_any_spelling(header, cell):
    assert data("calls", hourly(**{header: cell}))["summary"]["arrival_minutes"] == 4.5


@pytest.mark.parametrize("header", ["Attendance", "Response", "Arrivals", "Service"])
def test_a_count_or_a_code_is_no_duration(header):
    found = data("calls", hourly(stamp="received", **{header: [4, 5, 70]}))
    assert found["columns"].keys().isdisjoint(DURATIONS)


def test_two_parts_are_hours_and_minutes_where_seconds_would_be_absurd():
    assert data("calls", hourly(service_minutes="0:45"))["summary"]["service_minutes"] == 45


def test_a_duration_named_in_the_wrong_unit_is_questioned():
    result = hypercube("calls --column arrival_minutes=t1", hourly(t1=300))
    assert "If it is in seconds, name it as arrival_seconds" in result.stderr


def test_bad_durations_are_counted_and_left_out():
    found = data("calls", hourly(arrival_seconds=[240, "soon", -5, "NULL"]))
    assert (found["summary"]["calls"], found["summary"]["arrival_minutes"]) == (12, 4)
    assert {row["reason"]: row["rows"] for row in found["gaps"]}["a time is unreadable"] == 6


def test_a_stamp_is_preferred_to_a_duration():
    rows = [{"dispatched": at(0, n), "arrived": at(0, n, 5), "arrival_minutes": 7} for n in (1, 2)]
    assert data("calls", write_log(rows))["summary"]["arrival_minutes"] == 5


@pytest.mark.parametrize(
    ("stamp", "columns", "judged"),
    [
        ("received", {"arrival_seconds": 300}, {"arrival": 5}),
        ("received", {"response_minutes": 7}, {"response": 7}),
        ("time", {"response_minutes": 7}, {"response": 7}),
        ("dispatched", {"travel_minutes": 4}, {"travel": 4}),
        (
            "received",
            {"response_minutes": 7, "arrival_minutes": 5},
            {"call_handling": 2, "arrival": 5, "response": 7},
        ),
        (
            "dispatched",
            {"call_handling_seconds": 120, "turnout_seconds": 60, "travel_seconds": 240},
            {"call_handling": 2, "turnout": 1, "travel": 4, "arrival": 5, "response": 7},
        ),
    ],
)
def test_standards_judges_what_the_durations_imply_and_no_more(stamp, columns, judged):
    assert minutes_judged(hourly(stamp=stamp, **columns)) == pytest.approx(judged)


def test_travel_alone_shows_no_turnout():
    found = data("calls", hourly(travel_minutes=4))
    assert (found["summary"]["turnout_minutes"], found["summary"]["travel_minutes"]) == (None, 4)
    assert "too short by the turnout" in notes(found)


def test_a_response_without_the_time_of_receipt_is_not_read():
    assert "name it as arrival_seconds" in hypercube("calls", hourly(response_seconds=300)).stderr


def test_the_two_stations_of_a_log_without_units_have_their_calls():
    runs = opened(CASES / "no-unit.csv").runs
    stations = [runs.made_units[runs.unit.names[code]] for code in runs.unit.codes]
    assert (stations.count("1"), stations.count("2")) == (47, 52)
    assert hypercube("calls -o d.yaml", CASES / "no-unit.csv").exit_code == 0


@pytest.mark.parametrize("header", ["Station Ground", "incident_station", "First Due Station"])
def test_a_stations_area_is_not_the_station_that_answered(header):
    log = hourly(x=[1, 2], y=1, **{header: ["Bow", "Acton"]})
    assert "station" not in data("calls", log)["columns"]


def test_a_column_can_be_left_unread():
    log = hourly(x=[1, 2], y=1, station=["Bow", "Acton"])
    assert data("calls --column station=none", log)["units"] == []


def test_a_call_goes_to_the_first_free_unit_of_the_count():
    rows = [
        {"dispatched": at(0, 0, minute), "station": name, "x": minute, "y": 1, "arrival_minutes": 5}
        for minute, name in [(0, "Bow"), (10, "\uff22OW"), (40, "Bow"), (41, "Ham 2"), (42, "Kew")]
    ]
    file = "name,x,y,count\nbow,0,0,2\nHam2 Fire Station,5,0,1\nSoho,9,9,3\n"
    log = opened(write_log(rows), file, on_scene_minutes=30)
    runs, stations = log.runs, log.stations([])
    units = [runs.unit.names[code] for code in runs.unit.codes]
    assert units == ["Bow 1", "Bow 2", "Bow 1", "Ham 2", "Kew"]
    assert stations.unit_places == {"Bow 1": (0, 0), "Bow 2": (0, 0), "Ham 2": (5, 0)}
    assert stations.counts == {"bow": 2, "Ham2 Fire Station": 1, "Kew": 1, "Soho": 3}
    assert "not in `stations`: Kew." in " ".join(runs.remarks)
    assert "no run in the log: Soho." in " ".join(runs.remarks)


@pytest.mark.parametrize("has_clearing", [True, False])
def test_overlapping_runs_show_the_units_of_each_house(has_clearing):
    """Each house is an Erlang loss system, with exponential times on scene."""
    rng, rows, houses = np.random.default_rng(1), [], {"One": 1, "Two": 2, "Three": 3}
    for name, count in houses.items():
        free = np.zeros(count)
        for minute in np.cumsum(rng.exponential(30 / count, 1500)).round(1):
            if free.min() <= minute:
                service = round(5 + rng.exponential(25), 1)
                free[free.argmin()] = minute + service + 0.1
                row = {"dispatched": at(minute=minute), "station": name, "x": count, "y": 1}
                row |= {"arrival_minutes": 5} | (
                    {"service_minutes": service} if has_clearing else {}
                )
                rows.append(row)
    assert opened(write_log(rows)).stations([]).counts == houses


def two_pumps(count=12):
    columns = {
        "First Pump Station": "Bow",
        "First Pump Attendance Time": 240,
        "Second Pump Station": ["Bow", "Bow", "Kew", ""],
        "Second Pump Attendance Time": [360, 360, 360, ""],
    }
    return hourly(count, x=[1, 2, 3], y=[1, 2], **columns)


def test_second_arrivals_are_runs_and_prove_a_second_unit():
    found = data("calls", two_pumps())
    summary = found["summary"]
    assert (summary["rows"], summary["calls"], summary["units_per_call"]) == (12, 12, 1.75)
    runs = {unit["id"]: unit["dispatches"] for unit in found["units"]}
    assert runs == {"Bow 1": 12, "Bow 2": 6, "Kew": 3}
    assert [kind["id"] for kind in found["by_kind"]] == ["unit"]
    assert minutes_judged(two_pumps(), ["arrival"], arrival=2) == {"arrival": 6}


def test_units_keep_their_names_and_live_at_their_usual_station():
    log = hourly(unit=["E1", "E2", "M1"], base=["North", "south", "North"], x=[1, 2], y=1)
    stations = opened(log, "name,x,y\nNorth,0,5\nSouth,0,0\n").stations([])
    assert stations.of_unit == {"E1": "North", "E2": "South", "M1": "North"}


def test_a_deck_needs_a_time_on_scene_and_says_that_it_was_assumed():
    command = "calls --coordinates mile -o d.yaml"
    assert "--on-scene-minutes 30" in refusal(command, two_pumps(48))
    found = data(command, two_pumps(48), "--on-scene-minutes 20")
    assert found["summary"]["service_minutes"] == 24
    assert "stay 20 minutes on scene" in notes(found)
    assert "20 minutes on scene" in " ".join(
        Path("d.yaml").read_text("utf-8").replace("#", "").split()
    )


def test_a_time_on_scene_does_not_replace_the_logs_own():
    message = refusal("calls --on-scene-minutes 20", CASES / "duration-column.csv")
    assert "Leave out --on-scene-minutes" in message


def test_coordinates_that_are_all_one_point_are_ignored():
    found = data("calls --coordinates mile -o d.yaml", CASES / "all-zero-xy.csv")
    assert "Every x is 0 and every y is 0" in notes(found)
    assert "x" not in yaml.safe_load(Path("d.yaml").read_text("utf-8"))["atoms"][0]
    assert data("run d.yaml")["kinds"][0]["arrival_minutes"] == pytest.approx(7.08, abs=0.05)
