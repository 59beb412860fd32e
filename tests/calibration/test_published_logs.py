"""Synthetic logs under the headers of real agencies. Each opens with no column named."""

from pathlib import Path

import pytest
import yaml
from calibration.test_cleaning import reasons
from support import column, data, hypercube, line_deck, write

LOGS = Path(__file__).parent / "logs"
OPAQUE = {
    "received": "TOC",
    "dispatched": "ORD",
    "en_route": "MOB",
    "arrived": "IA",
    "cleared": "MAV",
}


def report(name, *options):
    return data("calls", LOGS / f"{name}.csv", *options)


def notes(found):
    return " ".join(found.get("notes", []))


def fitted(name, *options):
    """The run of the deck that the log gives, and the warnings of writing it."""
    result = hypercube("calls", LOGS / f"{name}.csv", "-o d.yaml", *options)
    assert result.exit_code == 0, result.stderr
    return data("run d.yaml"), result.stderr


def workloads(run):
    return {unit["id"]: unit["workload"] for unit in run["units"]}


def test_units_with_one_run_do_not_serve_around_the_clock():
    run, _ = fitted("spare_units", "--coordinates ft")
    assert workloads(run)["M1"] == pytest.approx(0.625, rel=0.12)
    assert run["region"]["travel_minutes"] == pytest.approx(5.98, rel=0.1)


def test_zero_in_feet_is_no_place():
    found = report("zero_xy_feet", "--coordinates ft")
    assert reasons(found["gaps"])["no readable coordinates"][0] == 4


def test_a_deck_without_the_zeros_has_the_logs_travel():
    run, _ = fitted("zero_xy_feet", "--coordinates ft")
    assert run["region"]["travel_minutes"] == pytest.approx(6, rel=0.1)


def test_a_pair_is_a_place_and_response_is_en_route():
    found = report("location_pair")
    assert found["columns"]["point"] == "Location"
    assert (found["summary"]["turnout_minutes"], found["summary"]["travel_minutes"]) == (1, 5)


def test_no_atom_gets_its_luckiest_unit():
    run, _ = fitted("location_pair")
    assert run["region"]["travel_minutes"] == pytest.approx(5, rel=0.1)


def test_a_unit_that_is_never_first_keeps_its_fleet():
    run, _ = fitted("mixed_fleet")
    assert workloads(run).keys() == {"E01", "71"}
    assert workloads(run)["E01"] == pytest.approx(0.094, rel=0.05)


def test_a_replay_gives_each_fleet_its_own_runs():
    fitted("mixed_fleet")
    deck = yaml.safe_load(Path("d.yaml").read_text("utf-8"))
    deck["simulation"] = {"replay": str(LOGS / "mixed_fleet.csv")}
    run = data("run --solver simulation", write(deck))
    assert workloads(run)["E01"] == pytest.approx(0.094, rel=0.1)


def test_a_replay_leaves_out_a_kind_that_the_deck_lacks():
    deck = line_deck(
        atoms=[{"id": "all", "x": -70, "y": 40, "calls": 1}],
        travel={"coordinates": "lonlat", "speed_mph": 30},
        units=[{"id": "E01", "at": "all"}],
        simulation={"replay": str(LOGS / "mixed_fleet.csv")},
    )
    result = hypercube("run --solver simulation", write(deck))
    assert "of a kind that the deck lacks" in result.stderr
    assert workloads(data("run --solver simulation deck.yaml"))["E01"] < 0.1


def test_the_log_has_its_ninetieth_percentile():
    summary = report("p90_no_scatter")["summary"]
    assert summary["p90_travel_minutes"] == pytest.approx(7, abs=0.1)


def test_the_deck_has_the_scatter_of_the_log():
    run, _ = fitted("p90_no_scatter", "--stations", LOGS / "p90_no_scatter_stations.csv")
    assert run["kinds"][0]["arrival_p90_minutes"] == pytest.approx(8, rel=0.05)


def test_a_far_station_is_named():
    assert report("far_station")["summary"]["travel_minutes"] == pytest.approx(2.99, abs=0.005)
    stations = LOGS / "far_station_stations.csv"
    result = hypercube("calls -o d.yaml", LOGS / "far_station.csv", "--stations", stations)
    assert any("E02" in line and "miles" in line for line in result.stderr.splitlines())


def test_the_true_stations_give_the_observed_travel():
    run, _ = fitted("far_station", "--stations", LOGS / "far_station_stations_right.csv")
    assert run["region"]["travel_minutes"] == pytest.approx(2.99, rel=0.1)


def test_opaque_headers_are_read_with_a_warning_that_their_mapping_ends():
    log = LOGS / "no_arrival_dropped.csv"
    assert OPAQUE.items() <= report("no_arrival_dropped")["columns"].items()
    warning = hypercube("calls", log).stderr
    pasted = warning[warning.index("--column") : warning.index(". Refuse")]
    assert hypercube("calls", log, pasted).stderr == ""


def test_long_runs_without_an_arrival_are_work():
    named = [f"--column {key}={header}" for key, header in OPAQUE.items()]
    found = report("no_arrival_dropped", *named)
    assert (found["summary"]["calls_per_hour"], found["dropped"]) == (0.625, [])
    assert found["unused_columns"] == ["CD"]


def test_a_sample_is_noted_and_a_whole_log_is_not():
    assert "looks like a sample: its incident numbers rise by 5.0" in notes(report("sampled"))
    assert "sample" not in notes(report("location_pair"))


def test_zero_trips_are_counted_and_not_averaged():
    summary = report("zero_travel")["summary"]
    assert (summary["travel_minutes"], summary["zero_trips"]) == (9, summary["calls"] / 3)


def test_runs_pass_midnight_though_every_stamp_has_the_calls_date():
    found = report("call_date_on_every_stamp")
    assert (found["summary"]["service_minutes"], found["gaps"]) == (100, [])
    assert "next day" in notes(found)


def test_unix_times_without_a_zone_are_noted():
    found = report("epoch_utc")
    assert found["summary"]["travel_minutes"] == 5
    assert "--timezone" in notes(found)
    assert "UTC" not in notes(report("epoch_utc", "--timezone America/New_York"))


def test_dates_without_times_are_noted():
    found = report("date_only")
    assert found["by_hour"][0]["calls"] == found["summary"]["rows"]
    assert "dates without times" in notes(found)


def test_day_month_and_year_are_joined():
    found = report("split_date")
    assert found["summary"]["first_day"] == "2031-03-17"
    assert [hour for hour, n in enumerate(column(found["by_hour"], "calls")) if n] == [3, 10, 17]
