"""`busy_includes` at the top of a deck, in every solver."""

from pathlib import Path

import pytest
import yaml
from calibration.small_logs import at, run, write_log
from support import data, hypercube, solve, write

import hypercube_cli

TURNOUT = yaml.safe_load((Path(__file__).parents[1] / "cases/together/turnout.yaml").read_text())
BOTH = {"busy_includes": ["turnout", "travel"]}
NOTE = "Turnout is not counted as busy time"
# One call an hour, 3 minutes from the only unit.
ALONE = {
    "calls_per_hour": 1,
    "queue": "zero",
    "on_scene_minutes": 10,
    "turnout_minutes": 2,
    "travel": {"coordinates": "mile", "speed_mph": 20},
    "atoms": [{"id": "a", "x": 1, "y": 0, "calls": 1}],
    "sites": [{"id": "house", "x": 0, "y": 0}, {"id": "general", "x": 3, "y": 0}],
    "units": [{"id": "A", "at": "house"}],
    "simulation": {"replications": 2},
}


def erlangs_workload(minutes):
    return minutes / (60 + minutes)


@pytest.mark.parametrize("solver", ["exact", "pairwise", "approximate", "simulation"])
@pytest.mark.parametrize(
    ("parts", "minutes"),
    [([], 10), (["turnout"], 12), (["travel"], 13), (["turnout", "travel", "return"], 18)],
)
def test_each_word_adds_its_minutes_to_a_job(solver, parts, minutes):
    result = solve(ALONE | {"busy_includes": parts}, solver)
    assert result.units["workload"][0] == pytest.approx(erlangs_workload(minutes), rel=0.015)
    assert result.region["service_minutes"] == pytest.approx(minutes, rel=0.015)


@pytest.mark.parametrize("solver", ["exact", "simulation"])
def test_a_unit_with_a_patient_returns_from_the_hospital(solver):
    types = [{"name": "ill", "share": 1, "transport": {"share": 0.5}}]
    deck = ALONE | {"busy_includes": ["travel", "return"], "hospitals": ["general"]}
    minutes = solve(deck | {"call_types": types}, solver).region["service_minutes"]
    assert minutes == pytest.approx(3 + 10 + (3 + (6 + 9)) / 2, rel=0.015)


def test_the_turnout_that_counts_is_the_units_own_in_that_hour():
    deck = {key: value for key, value in ALONE.items() if key != "turnout_minutes"} | BOTH
    deck["turnout_by_hour"] = [7] * 12 + [1] * 12
    deck["units"] = [{"id": "A", "at": "house", "turnout_minutes": 5}]
    busy = solve(deck).periods["busy_units"]
    assert busy == pytest.approx([erlangs_workload(13 + 8), erlangs_workload(13 + 2)])


def test_roving_units_are_busy_during_turnout_too():
    deck = ALONE | BOTH | {"units": [{"id": "A", "patrol": "region"}]}
    assert solve(deck).units["workload"][0] == pytest.approx(erlangs_workload(12))


def test_the_town_with_two_minutes_of_turnout_matches_a_separate_simulation():
    base, closed = data("run --summary", write(TURNOUT | BOTH))["scenarios"]
    assert base["within_target"] == pytest.approx(0.817, abs=0.002)
    added = closed["travel_minutes_change"] + closed["wait_minutes_change"]
    assert added == pytest.approx(1.8, abs=0.05)


@pytest.mark.parametrize(
    "command", ["run", "run --solver simulation", "availability", "locate --rank close"]
)
def test_a_deck_that_does_not_say_gets_a_note(command):
    deck = TURNOUT | {"simulation": {"days": 7}, "scenarios": []}
    assert hypercube(command, write(deck)).stdout.count(NOTE) == 1
    assert NOTE not in hypercube(command, write(deck | {"busy_includes": ["travel"]})).stdout


def test_a_list_without_travel_gets_a_warning():
    deck = write(TURNOUT | {"busy_includes": ["turnout"]})
    assert "the trip to a call is not busy time" in hypercube("check", deck).stderr


def test_the_list_survives_cards():
    deck = {key: value for key, value in ALONE.items() if key != "simulation"} | BOTH
    cards = write(hypercube("convert --to cards", write(deck)).stdout, "deck.cards")
    assert data("run", cards)["region"]["service_minutes"] == pytest.approx(15)


def test_a_written_deck_keeps_turnout_apart_from_time_on_scene():
    runs = [
        run(n, "E1", at(n // 12, 2 * (n % 12)), turnout=2, travel=4, service=30, atom="a")
        for n in range(60)
    ]
    assert hypercube("calls", write_log(runs), "-o fitted.yaml").exit_code == 0
    study = hypercube_cli.load("fitted.yaml")
    slower = study.with_changes(kinds={study.units[0].kind: {"turnout_minutes": 5}})
    minutes = [hypercube_cli.solve(own).region["service_minutes"] for own in (study, slower)]
    assert minutes == pytest.approx([30, 33], abs=0.1)
