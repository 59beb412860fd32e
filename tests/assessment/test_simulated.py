"""A deck's simulated record, against its own event log, the exact model and closed forms."""

import math

import numpy as np
import pytest
from support import city, column, data, line_deck, load, write

from hypercube_cli.assessment.simulated import record_of_deck
from hypercube_cli.logs.call_log import hour_of
from hypercube_cli.simulation import recording

LINES = [
    {"id": "handling", "interval": "call_handling", "minutes": 1.2},
    {"id": "turnout", "interval": "turnout", "kind": "ladder", "minutes": 1.6},
    {"id": "travel", "interval": "travel", "kind": "engine", "minutes": 3},
    {"id": "arrival", "interval": "arrival", "types": "fire", "minutes": 3},
    {"id": "response", "priorities": "urgent", "minutes": 5},
    {"id": "second", "interval": "arrival", "kind": "engine", "arrival": 2, "minutes": 6},
    {"id": "people", "people": 9, "minutes": 7},
    {"id": "last", "arrival": "last", "minutes": 6},
]
FIRE = {"name": "fire", "share": 3, "needs": {"engine": 2, "ladder": 1}}
AID = {"name": "aid", "share": 7, "needs": {"engine": 1}}


def department(**simulation):
    """Synthetic. The ids say nothing of the kinds."""
    deck = city(6, 12, calls_per_hour=2, on_scene_minutes=20, turnout_minutes=1)
    for unit, kind in zip(deck["units"], ["engine"] * 4 + ["ladder"] * 2, strict=True):
        del unit["service_minutes"]
        unit["kind"] = kind
    deck["units"][0]["crew"] = 3
    return deck | {
        "kinds": {"engine": {"crew": 4}, "ladder": {"crew": 5, "turnout_minutes": 1.5}},
        "call_handling_minutes": 1,
        "scatter": {part: {"cv": 0.4} for part in ("travel", "turnout", "call_handling")},
        "priorities": [{"name": "urgent", "share": 0.4}, {"name": "other", "share": 0.6}],
        "call_types": [FIRE, AID],
        "standards": LINES,
        "simulation": {"replications": 1, "busy_includes": ["turnout", "travel"]} | simulation,
    }


def record(deck, **crews):
    return record_of_deck(load(deck), "base", crews)


def test_a_decks_event_log_gives_its_own_figures_within_sampling_error():
    write(department(days=210))
    data("run deck.yaml --solver simulation --seed 2 --events log.csv")
    write({"standards": LINES, "crews": {"u0": 3, "engine": 4, "ladder": 5}}, "standard.yaml")
    logged = data("standards log.csv --standard standard.yaml")["standards"]
    modelled = data("standards", write(department(days=700)))["standards"]
    assert column(logged, "id") == column(LINES, "id")
    for log, deck in zip(logged, modelled, strict=True):
        assert 0.2 < deck["share"] < 0.9, deck["id"]
        assert log["calls"] / 210 == pytest.approx(deck["calls"] / 700, rel=0.07)
        for key, low in (("share", "share_low"), ("mean_minutes", "mean_low")):
            # Twice the 95% margin of the difference, since waits come in bursts.
            margin = 2 * math.hypot(log[key] - log[low], deck[key] - deck[low])
            assert log[key] == pytest.approx(deck[key], abs=margin), deck["id"]
        assert log["p90_minutes"] == pytest.approx(deck["p90_minutes"], rel=0.08), deck["id"]


def test_with_one_seed_the_log_and_the_deck_differ_only_by_whole_seconds():
    write(department(days=28, warm_up_days=7))
    data("run deck.yaml --solver simulation --events log.csv")
    report = data("standards log.csv --against deck.yaml")["standards"]
    for log, deck in zip(report, data("standards deck.yaml")["standards"], strict=True):
        assert log["calls"] == deck["calls"]
        assert log["mean_minutes"] == pytest.approx(deck["mean_minutes"], abs=0.005)


def test_a_textbook_decks_share_is_the_exact_models():
    deck = city(4, 10, target_minutes=4, turnout_minutes=1, solver="exact")
    write(deck | {"standards": [{"id": "first", "minutes": 4}], "simulation": {"days": 70}})
    [line] = data("standards deck.yaml")["standards"]
    exact = data("run deck.yaml")["region"]["within_target"]
    assert line["share"] == pytest.approx(exact, abs=0.012)


def test_the_wait_is_erlangs_and_a_trip_of_no_time_counts():
    """M/M/2 at load 1/2: a third of the calls wait, each for an exponential hour."""
    units = [{"id": id, "at": "a"} for id in "PQ"]
    atoms = [{"id": "a", "x": 0, "y": 0, "calls": 1}]
    deck = line_deck(atoms=atoms, units=units, standards=[{"id": "wait", "minutes": 30}])
    [line] = data("standards", write(deck))["standards"]
    assert line["calls"] == pytest.approx(200_000, rel=0.01)
    assert line["share"] == pytest.approx(1 - math.exp(-1 / 2) / 3, abs=0.006)
    assert line["mean_minutes"] == pytest.approx(20, rel=0.04)
    assert line["p90_minutes"] == pytest.approx(60 * math.log(10 / 3), rel=0.04)


def test_lost_calls_are_erlangs_share_and_are_said():
    """Erlang's loss formula for two units and one erlang gives a fifth."""
    found = record(line_deck(queue="zero", simulation={"days": 70}))
    assert found.call_count / found.exposure.hours.sum() == pytest.approx(0.8, abs=0.015)
    assert any("No unit went to" in note for note in found.notes)


def test_a_lost_call_is_late():
    standards = [{"id": "any", "minutes": 60}]
    deck = line_deck(queue="zero", simulation={"days": 70}, standards=standards)
    [line] = data("standards", write(deck))["standards"]
    assert (line["share"], line["met"]) == (pytest.approx(0.8, abs=0.015), False)


def test_replications_keep_the_decks_hours_and_count_only_their_own_time():
    shifts = [{"units": ["west"], "hours": "12-24"}]
    length = {"replications": 30, "days": 1.5, "warm_up_days": 0.3}
    found = record(line_deck(by_hour=[0] * 6 + [1] * 18, shifts=shifts, simulation=length))
    runs, exposure = found.runs, found.exposure
    assert exposure.hours.sum() == pytest.approx(30 * 36)
    assert len(exposure.holes) == 29
    assert np.isin(runs.called // 3600 * 3600, exposure.starts).all()
    assert hour_of(runs.wall_clock).min() == 6
    assert hour_of(runs.dispatched[runs.unit.codes == 0]).min() == 12
    assert (np.diff(runs.called) > 0).all()


def test_top_level_hospitals_are_followed_whatever_the_solver():
    types = [{"name": "aid", "share": 1, "on_scene": {"minutes": 9}, "transport": {"share": 1}}]
    deck = line_deck(call_types=types, hospitals=["c"], solver="exact", simulation={"days": 2})
    runs = record(deck).runs
    assert (runs.hospital - runs.transport) / 60 == pytest.approx(2 - runs.xy[:, 0], abs=1e-6)


def test_scenarios_of_unlike_load_meet_the_same_calls(monkeypatch):
    monkeypatch.setattr(recording, "USUAL_CALLS", 2000)
    base, slower = (record(line_deck(service_minutes=minutes)) for minutes in (30, 110))
    assert np.array_equal(base.runs.called, slower.runs.called)
    assert np.array_equal(base.atoms.of_call, slower.atoms.of_call)
    assert base.exposure.hours.sum() == 11 * 168


def test_a_run_too_long_for_memory_is_cut_and_says_so(monkeypatch):
    monkeypatch.setattr(recording, "MOST_RUNS", 1000)
    found = record(line_deck(simulation={"days": 5000, "replications": 9}))
    assert found.exposure.hours.sum() == 5 * 168
    assert any("cut to 1 replication of 35 days" in note for note in found.notes)


def test_given_crews_come_before_the_decks():
    found = record(department(days=7), ladder=2)
    of_unit = dict(zip(found.runs.unit.codes.tolist(), found.crew.tolist(), strict=True))
    assert [of_unit[unit] for unit in range(6)] == [3, 4, 4, 4, 2, 2]


def test_a_replay_has_the_logs_calls_and_the_decks_trips():
    rows = [f"west,b,2024-01-03 {h}:00,2024-01-03 {h}:09,2024-01-03 {h}:30" for h in (10, 14, 18)]
    write("\n".join(["unit,atom,dispatched,arrived,cleared", *rows]), "log.csv")
    found = record(line_deck(simulation={"replay": "log.csv"}))
    assert found.runs.called[0] == np.datetime64("2024-01-03T10:00", "s").astype(float)
    assert found.runs.travel_minutes == pytest.approx([1, 1, 1])
    assert found.exposure.hours.sum() == 24
    assert found.atoms.ids == ["a", "b", "c"]
    assert found.atoms.of_call.tolist() == [1, 1, 1]
