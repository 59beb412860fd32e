"""Runs that are compared share one method."""

import math

import pytest
from support import ROOT, city, column, data, hypercube, json_lines, line_deck, write

import hypercube_cli as hc

BUSY_CENTRE = ROOT / "tests/cases/form-jump.yaml"
SIMULATED_EFFECT = 0.053  # of closing u6, on the mean travel time


@pytest.mark.parametrize("solver", ["auto", "approximate"])
def test_a_closure_lengthens_travel_as_it_does_in_simulation(solver):
    *_, closure = rows = data("run --summary --solver", solver, BUSY_CENTRE)["scenarios"]
    assert len(set(column(rows, "method"))) == 1
    assert closure["travel_minutes_change"] == pytest.approx(SIMULATED_EFFECT, rel=0.15)


def test_a_run_has_the_decks_method_however_it_is_asked_for():
    base, *_ = json_lines("run --solver approximate", BUSY_CENTRE)
    assert base["solver"]["form"] == "bounded"
    assert data("run --solver approximate --scenario base", BUSY_CENTRE) == base
    assert hc.solve(hc.load(BUSY_CENTRE), solver="approximate").to_dict() == base


def test_one_large_scenario_makes_every_run_approximate():
    more = [{"id": f"new{n}", "at": f"a{n + 3}", "service_minutes": 60} for n in range(25)]
    deck = write(city(3, scenarios=[{"name": "large", "add_units": more}]))
    runs = json_lines("run", deck)
    assert [run["solver"]["method"] for run in runs] == ["approximate"] * 2
    assert ["notes" in run for run in runs] == [True, False]
    assert data("check", deck)["method"] != "exact"


def test_the_table_says_when_a_scenario_has_its_own_method():
    deck = write(line_deck(scenarios=[{"name": "rough", "solver": "approximate"}]))
    report = hypercube("run --summary", deck).stdout
    assert "not all solved by one method" in report
    assert "EXACT" in report


def test_the_table_says_when_travel_is_over_another_share_of_the_calls():
    deck = write(line_deck(queue="zero", scenarios=[{"name": "less", "remove_units": ["west"]}]))
    assert "in less another share goes to the backup" in data("run --summary", deck)["notes"][0]


def test_a_plan_too_large_to_solve_exactly_is_set_beside_an_approximate_today():
    plan = data("locate --objective median --units 26", write(city(3)))
    assert plan["before"]["method"] == plan["after"]["method"] == "approximate"
    assert plan["before"]["form"] == plan["after"]["form"]


def test_a_search_reports_one_value_for_its_measure():
    deck = write(city(9, atoms=14, solver="approximate"))
    plan = data("locate --max-moves 1", deck)
    assert plan["value"] == plan["after"]["travel_minutes"]
    design = data("district", write(city(9, atoms=14)))
    assert design["imbalance"] == design["after"]["workload_imbalance"]
    assert design["imbalance_before"] == design["before"]["workload_imbalance"]
    assert any("search's own estimates" in note for note in design["notes"])


def test_expected_cover_counts_trips_as_busy_time():
    deck = line_deck(service_minutes=None, on_scene_minutes=10, calls_per_hour=3, queue="zero")
    deck["travel"]["speed_mph"] = 6
    plan = data("locate --objective expected-cover --target 100", write(deck))
    assert plan["value"] == pytest.approx(1 - plan["before"]["workload"] ** 2, abs=0.01)


def test_a_scenario_shows_its_own_value_where_the_base_has_none():
    """As in M/M/2, a third of the calls wait, for 60 minutes on average."""
    atoms = [{"id": "a", "x": 0, "y": 0, "calls": 1}]
    scenario = {"name": "aim", "target_minutes": 60}
    units = [{"id": n, "at": "a"} for n in (1, 2)]
    report = hypercube(
        "run --summary", write(line_deck(atoms=atoms, units=units, scenarios=[scenario]))
    ).stdout
    assert "The base has no value for IN TIME, P90" in report
    assert f" {1 - math.exp(-1) / 3:.5f}" in report
