"""Scenarios as columns, and a deck beside its log."""

import pytest
from support import DECKS, data, hypercube, line_deck, refusal, write

NEAR = {"id": "near", "interval": "travel", "minutes": 1.5}


def town(**changes):
    """Nearly idle, so the nearest unit goes. Without the east one, a third of trips are late."""
    scenarios = [{"name": "close east", "remove_units": ["east"]}]
    brief = {"calls_per_hour": 1, "service_minutes": 0.5, "simulation": {"days": 7}}
    return write(line_deck(**brief | {"standards": [NEAR], "scenarios": scenarios} | changes))


def test_a_line_that_a_scenario_misses_stands_out_and_fails_the_job():
    report = data("standards", town())
    base, closed = report["columns"]
    assert (base["column"], base["met"], base["change"]) == ("base", True, None)
    assert (closed["column"], closed["change"]) == ("close east", "met to missed")
    assert closed["share"] == pytest.approx(2 / 3, abs=0.03)
    city, area = report["changes"]
    assert city["area"] is None
    assert area["share"] < city["share"]
    result = hypercube("standards --fail-on-miss", town())
    assert result.exit_code == 1
    assert "<< NOW MISSED" in result.stdout
    assert hypercube("standards --fail-on-miss --scenario base", town()).exit_code == 0


def test_a_scenario_that_cannot_keep_up_meets_nothing_and_spares_the_rest():
    scenarios = [{"name": "flood", "calls_per_hour": 1000}]
    report = data("standards", town(scenarios=scenarios))
    assert (report["standards"][0]["met"], report["met"]) == (True, False)
    assert any("'flood' has no column" in note for note in report["notes"])


def test_barred_atoms_with_a_queue_are_simulated():
    units = [{"id": "west", "at": "a"}, {"id": "east", "at": "c", "never": ["c"]}]
    [line] = data("standards", town(units=units, scenarios=None))["standards"]
    assert line["share"] == pytest.approx(2 / 3, abs=0.03)


def test_a_deck_stands_beside_the_log_and_leaves_its_figures_alone():
    log, standard = DECKS / "rivertown-log.csv", DECKS / "rivertown-standard.yaml"
    alone = data("standards", log, "--standard", standard)
    both = data("standards", log, "--standard", standard, "--against", DECKS / "rivertown.yaml")
    assert both["standards"] == alone["standards"]
    turnout, *_ = both["modelled"]
    assert (turnout["share"], turnout["mean_minutes"]) == (
        1,
        pytest.approx(1),
    )  # as the deck has it
    assert {row["area"] for row in both["areas"]} == {"E1", "E2", "E3", "E4"}


def test_a_deck_refuses_the_options_of_a_log():
    assert "--timezone is for a log" in refusal("standards --timezone UTC", town())
    assert "--against is for a log" in refusal("standards --against deck.yaml", town())


def test_closing_every_unit_of_a_needed_kind_is_said_to_miss_its_lines():
    units = [
        {"id": "west", "at": "a", "kind": "engine"},
        {"id": "east", "at": "c", "kind": "medic"},
    ]
    types = [{"name": "ill", "share": 1, "needs": {"engine": 1, "medic": 1}}]
    deck = town(units=units, call_types=types)
    report, alone = data("standards", deck), hypercube("standards --scenario 'close east'", deck)
    assert not report["met"]
    assert alone.exit_code
    for text in report["findings"][-1], alone.stderr:
        assert "leaves no unit of the kind 'medic'" in text
        assert "no call that needs one would get it in time" in text


def test_a_turn_that_chance_could_explain_is_said_to_be_unsure():
    # The closure leaves 2 in 3 of about 170 calls in time, which chance moves by 7 points.
    deck = town(standards=[NEAR | {"share": 0.7}], simulation={"days": 7, "replications": 1})
    assert "too near the limit to be sure" in data("standards", deck)["findings"][-1]
