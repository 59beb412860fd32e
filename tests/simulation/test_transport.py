"""The ambulance cycle, against a replay traced by hand and against the work that calls bring."""

import csv
from datetime import datetime
from pathlib import Path

import pytest
from simulation.traced_log import OPENING, replay_deck
from support import column, data, hypercube, write

DAY = 1440
TIMES = ("received", "dispatched", "en_route", "arrived", "transport", "at_hospital", "cleared")
MEDICAL = {
    "name": "medical",
    "share": 1,
    "transport": {"handover": {"distribution": "constant", "minutes": 15}},
}
# The hospital is at b. Handling takes 2. E turns out in 3 and drives twice as fast as W. Calls of
# low priority are driven to at half speed, but their patients go to hospital at the unit's own.
CALLS = [
    (0, "a", "high", "medical", 20, "x"),
    (5, "c", "low", "medical", 10, "x"),
    (30, "a", "high", "fire", 5, "x"),
    (51, "c", "high", "fire", 4, "x"),
]
TRACE = [
    # W is at a already. It stays 20, drives 10 to b, and hands over for 15.
    ("W", 0, 2, 3, 3, 23, 33, 48),
    # E takes 2 / 2 / 0.5 within c, stays 10, and drives 20 / 2 to b.
    ("E", 5, 7, 10, 12, 22, 32, 47),
    # The call waits for E, which comes from the hospital in 10 / 2.
    ("E", 30, 47, 50, 55, None, None, 60),
    # W left b for home at 48. At 53 it is half way, 25 from c, and needs no turnout.
    ("W", 51, 53, 53, 78, None, None, 82),
]


def traced_deck(calls=CALLS, **simulation):
    return replay_deck(
        calls,
        {"dispatch_on_return": True} | simulation,
        call_handling_minutes=2,
        hospitals=["b"],
        call_types=[MEDICAL],
        priorities=[
            {"name": "high", "share": 0.5, "target_minutes": 25},
            {"name": "low", "share": 0.5, "speed_factor": 0.5},
        ],
        units=[
            {"id": "W", "at": "a", "district": "west"},
            {"id": "E", "at": "c", "district": "east", "turnout_minutes": 3, "speed_factor": 2},
        ],
    )


def events_of(deck):
    hypercube("run", deck, "--events", "events.csv")
    rows = csv.DictReader(Path("events.csv").read_text().splitlines())
    return sorted(rows, key=lambda row: int(row["incident"]))


def traced(rows):
    def minute(stamp):
        return (datetime.fromisoformat(stamp) - OPENING).total_seconds() / 60 if stamp else None

    return [(row["unit"], *(minute(row[key]) for key in TIMES)) for row in rows]


def test_the_event_log_of_a_replay_with_transport_is_the_trace():
    rows = events_of(traced_deck())
    assert traced(rows) == TRACE
    assert column(rows, "hospital") == ["b", "b", "", ""]


def test_the_figures_of_a_replay_with_transport_match_the_trace():
    result = data("run", traced_deck())
    assert column(result["units"], "workload") == pytest.approx([(46 + 29) / DAY, (40 + 13) / DAY])
    assert result["region"]["travel_minutes"] == pytest.approx((0 + 2 + 5 + 25) / 4)
    assert result["region"]["wait_minutes"] == pytest.approx(15 / 4)
    expected = {
        "calls_per_hour": 4 / 24,
        "busy_units": (46 + 29 + 40 + 13) / DAY,
        "arrival_minutes": (1 + 5 + 8 + 25) / 4,
        "arrival_p90_minutes": 25,
        "response_minutes": (3 + 7 + 25 + 27) / 4,
        "response_p90_minutes": 27,
        "within_target": 3 / 4,
    }
    assert {key: result["kinds"][0][key] for key in expected} == pytest.approx(expected)


def test_a_unit_with_a_patient_is_not_taken_for_a_more_urgent_call():
    calls = [(0, "a", "low", "medical", 20, "x"), CALLS[1], (24, "a", "high", "fire", 5, "x")]
    *_, urgent = traced(events_of(traced_deck(calls, preempt=True)))
    assert urgent == ("E", 24, 47, 50, 55, None, None, 60)


def test_calls_reads_back_a_log_with_transport():
    events_of(traced_deck())
    again = data("run", replay_deck([], {"replay": "events.csv"}))
    assert again["solver"]["calls"] == 4
    assert hypercube("calls", "events.csv").exit_code == 0


def test_a_log_without_transport_has_no_hospital_columns():
    assert "hospital" not in events_of(replay_deck(CALLS))[0]


def service(calls_per_hour=1, **changes):
    """All calls are at a, 10 minutes from the near hospital and 30 from the far one."""
    deck = {
        "calls_per_hour": calls_per_hour,
        "travel": {"coordinates": "mile", "speed_mph": 6},
        "atoms": [{"id": "a", "x": 0, "y": 0, "calls": 1}],
        "sites": [{"id": "near", "x": 1, "y": 0}, {"id": "far", "x": 3, "y": 0}],
        "hospitals": ["near", {"id": "far", "share": 0.25, "handover": {"minutes": 40}}],
        "kinds": {"medic": {"speed_factor": 2}},
        "call_types": [
            {
                "name": "medical",
                "share": 1,
                "needs": {"engine": 1, "medic": 2},
                "on_scene": {"minutes": 18},
                "on_scene_by_kind": {"engine": {"minutes": 6}},
                "transport": {"kind": "medic", "share": 0.6, "handover": {"minutes": 20}},
            }
        ],
        "units": [
            {"id": f"{kind}{n}", "kind": kind, "at": "a"}
            for kind in ("engine", "medic")
            for n in range(8)
        ],
        "solver": "simulation",
        "simulation": {"replications": 4},
    }
    return write(deck | changes)


MEDIC_MINUTES = 2 * 18 + 0.6 * (0.75 * (10 / 2 + 20) + 0.25 * (30 / 2 + 40))


def test_each_kind_is_as_busy_as_littles_law_says():
    busy = column(data("run", service())["kinds"], "busy_units")
    assert busy == pytest.approx([6 / 60, MEDIC_MINUTES / 60], rel=0.01)


def test_hospital_work_counts_towards_overload():
    outcome = hypercube("run", service(calls_per_hour=1.02 * 8 * 60 / MEDIC_MINUTES))
    assert outcome.exit_code == 3
    # With calls always waiting, each patient also costs the drive back from the hospital.
    back = 0.6 * (0.75 * 10 + 0.25 * 30) / 2
    assert f"{1.02 * (1 + back / MEDIC_MINUTES):.3f} times the work" in outcome.stderr


def test_closing_a_hospital_leaves_the_calls_and_the_patients_the_same():
    def patients(**changes):
        rows = events_of(service(simulation={"replications": 1, "days": 20}, **changes))
        Path("events.csv").unlink()
        return [(row["incident"], row["received"]) for row in rows if row["hospital"]]

    assert patients() == patients(hospitals=["far"]) != []
