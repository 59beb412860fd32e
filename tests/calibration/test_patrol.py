"""From a police log to a deck of patrolled beats."""

import csv
import json
import random
from collections import Counter
from pathlib import Path

import pytest
import yaml
from calibration.small_logs import by_id, whole_deck
from support import data, hypercube, json_lines

from benchmarks import precinct
from benchmarks.precinct import AREAS, TODAY, name_of

CASE = Path(__file__).parent / "logs" / "patrol-beats.csv"
CARS = {f"1A1{n}/2A1{n}/3A1{n}": ("calls", f"A1{n}") for n in range(1, 7)}
ON_AREAS = "log.csv --atoms areas.csv --coordinates mile"
# In travel and in the share of calls out of beat, from `python -m benchmarks.precinct`. A
# simulation short enough for a test is itself 15% out. docs/validation.md has the plan that fails.
TRUE_CHANGES = {
    "even calls": [-0.2706, -0.0309],
    "uneven calls": [0.5544, 0.0621],
    "one border": [0.1742, 0.0253],
}


def precinct_rows(days):
    return precinct.log_rows(precinct.simulate(TODAY, days, 1), TODAY)


def written(rows, without=()):
    precinct.write_areas(Path("areas.csv"))
    kept = [{key: value for key, value in row.items() if key not in without} for row in rows]
    precinct.write_table(Path("log.csv"), kept)


def case_rows():
    return list(csv.DictReader(CASE.read_text().splitlines()))


def test_each_car_patrols_its_own_beat_and_goes_first_there():
    report = data("calls", CASE, "--coordinates mile -o d.yaml")
    deck, calls = yaml.safe_load(Path("d.yaml").read_text()), Counter()
    for atom in csv.DictReader(Path("d-atoms.csv").read_text().splitlines()):
        calls[atom["district"]] += int(atom["calls"])
    assert calls == {"beat1": 144, "beat2": 146, "beat3": 137, "beat4": 119}
    cars = {f"P{n}": ("calls", f"beat{n}") for n in range(1, 5)}
    assert by_id(deck["units"], "patrol", "district") == cars
    assert deck["dispatch"] == {"district_first": True}
    [own] = report["check_beats"]
    assert own["observed_own_car_share"] == pytest.approx(387 / 546)
    assert own["model_own_car_share"] == pytest.approx(387 / 546, rel=0.03)


@pytest.mark.parametrize(("header", "named"), [("post", "beat=post"), ("beat", "atom=beat")])
def test_the_beat_may_be_a_named_column_or_the_atoms(header, named):
    written([{header: row.pop("beat"), **row} for row in case_rows()])
    deck, _ = whole_deck("log.csv --coordinates mile --column", named)
    assert [unit.get("district") for unit in deck["units"]] == [f"beat{n}" for n in range(1, 5)]


def test_a_beat_that_is_the_only_place_is_the_atom():
    written(case_rows(), without=("x", "y"))
    deck, _ = whole_deck("log.csv")
    assert [atom["id"] for atom in deck["atoms"]] == [f"beat{n}" for n in range(1, 5)]
    assert all("at" in unit for unit in deck["units"])


def test_cars_whose_trips_start_from_fixed_places_do_not_patrol():
    homes, rows = {"P1": (1, 1), "P2": (3, 1), "P3": (1, 3), "P4": (3, 3)}, case_rows()
    for row in rows:
        x, y = homes[row["unit"]]
        row["travel_minutes"] = 0.5 + 2 * (abs(float(row["x"]) - x) + abs(float(row["y"]) - y))
    written(rows, without=("arrived",))
    deck, _ = whole_deck("log.csv --coordinates mile")
    assert all("at" in unit for unit in deck["units"])


def test_a_dispatcher_who_passes_over_the_beats_car_is_a_miss_in_the_check():
    whole_deck(CASE, "--coordinates mile")
    rows = case_rows()
    for row in rows[::3]:
        row["unit"] = "P" + str(int(row["unit"][1]) % 4 + 1)
    written(rows)
    report = data("calls log.csv --coordinates mile --against town.yaml")
    own = sum(row["unit"][-1] == row["beat"][-1] for row in rows) / len(rows)
    assert report["check_beats"][0]["observed_own_car_share"] == pytest.approx(own)
    assert any("taken by the car of their beat" in text for text in report["check_warnings"])


@pytest.mark.parametrize("headers", [["Sector"], ["Sector", "Beat"]])
def test_a_sector_is_the_beat_unless_the_log_has_both(headers):
    rows = [dict.fromkeys(headers, "N") | {headers[-1]: row["beat"]} | row for row in case_rows()]
    written(rows, without=("beat",))
    deck, _ = whole_deck("log.csv --coordinates mile")
    assert [unit.get("district") for unit in deck["units"]] == [f"beat{n}" for n in range(1, 5)]


def test_a_scattered_code_is_no_beat():
    rows = case_rows()
    for row in rows[::12]:
        row["beat"] = "99"
    written(rows)
    deck, _ = whole_deck("log.csv --coordinates mile")
    assert {atom["district"] for atom in deck["atoms"]} == {f"beat{n}" for n in range(1, 5)}


def test_a_note_says_that_the_beats_or_the_officers_own_work_were_not_found():
    assert "No run is marked as started" in str(data("calls", CASE, "--coordinates mile -o d.yaml"))
    draw = random.Random(1)
    written([row | {"unit": f"P{draw.randint(1, 4)}"} for row in case_rows()])
    report = data("calls log.csv --coordinates mile -o e.yaml")
    assert "no patrols of the beats in the column 'beat'" in str(report)


def test_a_note_counts_the_stops_that_the_source_column_does_not_mark():
    rows = precinct_rows(7)
    for row in [row for row in rows if row["source"] == "officer"][:40]:
        row["source"] = "radio"
    written(rows)
    assert "Another 40 runs have no time" in str(data("calls", ON_AREAS, "-o d.yaml"))


def test_an_untidy_log_gives_the_precincts_cars_hours_beats_and_own_work():
    draw, rows = random.Random(1), []
    for row in precinct_rows(14):
        is_in_corner = row["x"] > 4.4 and row["y"] > 2.8
        if row["unit"] == "3A16" or is_in_corner:
            continue
        row["priority"] = {1: "urgent", 2: "prompt", 3: "routine"}[row["priority"]]
        row["beat"] = draw.choices([row["beat"], "", "outside"], [97, 2.8, 0.2])[0]
        row["unit"] = draw.choices([row["unit"], "K9"], [99.5, 0.5])[0]
        rows.append(row)
        if row["source"] == "911" and draw.random() < 0.12:
            rows.append(row | {"unit": "S1"})
    written(rows, without=("source",))
    deck, warned = whole_deck(ON_AREAS)
    units = by_id(deck["units"], "patrol", "district")
    places, district = units.pop("S1")
    assert (len(places) > 5, district) == (True, "none")
    assert units == {id.removesuffix("/3A16"): keys for id, keys in CARS.items()}
    assert "seldom at work, and their calls are given to the others: K9." in warned
    assert deck["shifts"] == [{"units": ["1A16/2A16"], "hours": "7-23"}]
    atoms = by_id(deck["atoms"], "calls", "district")
    assert atoms["R128"] == (0, "A16")
    assert all(atoms[name_of(area)][1] == f"A1{TODAY[area]}" for area in AREAS)
    assert [row["name"] for row in deck["priorities"]] == ["urgent", "prompt", "routine"]
    stops = sum(row["source"] == "officer" for row in rows)
    assert f"Officers started {stops} of" in Path("town.yaml").read_text()
    calls = {row["incident"] for row in rows if row["source"] == "911"}
    assert deck["calls_per_hour"] == pytest.approx(len(calls) / 14 / 24, rel=0.01)


def test_the_deck_foresees_a_redrawing_of_a_precinct_from_another_generator():
    written(precinct_rows(56))
    assert hypercube("calls", ON_AREAS, "-o d.yaml").stderr == ""
    text = Path("d.yaml").read_text()
    deck = yaml.safe_load(text)
    assert by_id(deck["units"], "patrol", "district") == CARS
    stops = {"per_hour": precinct.STOPS_PER_IDLE_HOUR, "minutes": precinct.STOP_MINUTES}
    assert deck["other_work"] == pytest.approx(stops, rel=0.05)
    scenarios = [precinct.scenario(name) for name in TRUE_CHANGES]
    Path("d.yaml").write_text(f"{text}scenarios: {json.dumps(scenarios)}")
    before, *plans = (run["region"] for run in json_lines("run d.yaml"))
    for after, truth in zip(plans, TRUE_CHANGES.values(), strict=True):
        changes = [after[key] - before[key] for key in ("travel_minutes", "interdistrict")]
        assert changes == pytest.approx(truth, rel=0.15)
