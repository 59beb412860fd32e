"""`--events` reads back through `calls`."""

import csv
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from support import city, column, data, hypercube, line_deck, write

CLASSES = [{"name": "high", "share": 0.4}, {"name": "low", "share": 0.6}]
ONCE = {"replications": 1, "days": 28, "warm_up_days": 0}
MEALS = [{"units": ["u0", "u2"], "at": "12:00", "minutes": 40}]


def rows_of(path="log.csv"):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def random_deck(seed):
    rng = np.random.default_rng(seed)
    deck = city(5, 12, load=0.25, seed=seed, minutes=30, solver="simulation", priorities=CLASSES)
    deck["travel"]["speed_mph"] = 30
    deck["turnout_minutes"] = int(rng.integers(3))
    deck["queue"] = "zero" if rng.random() < 0.25 else "infinite"
    for unit, kind in zip(deck["units"], "eeell", strict=True):
        unit["kind"] = kind
    if rng.random() < 0.3:
        deck["units"][3]["only"] = [f"a{n}" for n in range(8)]
    section = {
        "preempt": True,
        "closest": True,
        "dispatch_on_return": True,
        "relocation": True,
        "service": {"distribution": "lognormal", "cv": 0.8},
        "by_hour": [1] * 12 + [2] * 12,
        "shifts": [{"units": ["u1"], "hours": "7-23"}],
        "breaks": MEALS,
        "other_work": {str(rng.choice(["share", "per_hour"])): 0.15, "minutes": 15},
        "call_types": [
            {"name": "small", "share": 4},
            {"name": "big", "share": 1, "needs": {"any": 2, "l": 1}, "on_scene": {"minutes": 15}},
        ],
    }
    section = {key: value for key, value in section.items() if rng.random() < 0.55}
    if rng.random() < 0.5:
        section["busy_includes"] = [
            p for p in ("turnout", "travel", "return") if rng.random() < 0.7
        ]
    return deck | {"simulation": section | ONCE | {"seed": seed}}


@pytest.mark.parametrize("seed", range(40))
def test_any_mix_of_features_reads_back(seed):
    deck = random_deck(seed)
    run = data("run --events log.csv", write(deck))
    log, rows = data("calls log.csv"), rows_of()
    unreached = sum(row["arrived"] == "" for row in rows)
    assert all(row["preempted"] == "1" for row in rows if not row["arrived"])
    assert all(row["arrived"] <= row["cleared"] for row in rows)
    problems = {row["reason"]: row["rows"] for row in (*log["dropped"], *log["gaps"])}
    problems.pop("began during another run of its unit", 0)  # a job may be shorter than its trip
    assert problems == ({"no usable arrived time": unreached} if unreached else {})

    calls = run["solver"]["calls"]
    lost = run["region"]["saturation"] if deck["queue"] == "zero" else 0
    assert log["summary"]["calls"] == round(calls * (1 - lost))
    assert log["summary"]["travel_minutes"] == pytest.approx(
        run["region"]["travel_minutes"], abs=0.01
    )
    pairs = zip(run["units"], run["activity"], strict=True)
    of_all_time = {unit["id"]: unit["workload"] * (1 - time["off_duty"]) for unit, time in pairs}
    assert {u["id"]: u["workload"] for u in log["units"]} == pytest.approx(of_all_time, abs=0.004)

    finished = defaultdict(list)
    for row in rows:
        if row["preempted"] == "0":
            finished[row["incident"]].append(row["unit"])
    assert all(len(set(units)) == len(units) for units in finished.values())
    if deck["queue"] == "infinite":
        assert column(run["delays"], "short") == [0, 0]
        needed = {row["incident"]: 3 if row["type"] == "big" else 1 for row in rows}
        assert {call: len(units) for call, units in finished.items()} == needed
        assert log["summary"]["units_per_call"] == pytest.approx(sum(needed.values()) / calls)


def test_a_service_time_shorter_than_its_trip_is_said_and_changes_no_figure_of_the_run():
    write(line_deck(solver="simulation", simulation=ONCE, service_minutes=5))
    logged = hypercube("run deck.yaml --events log.csv")
    assert "They clear on arrival" in logged.stderr
    assert logged.stdout == hypercube("run deck.yaml").stdout


@pytest.mark.parametrize(
    ("arguments", "scenario", "is_said"),
    [
        ("", "base", True),
        ("deck.yaml --scenario base", "base", True),
        ("--scenario busy", "busy", False),
    ],
)
def test_runs_never_merge_into_one_log(arguments, scenario, is_said):
    scenarios = [{"name": "busy", "calls_per_hour": 1.2}]
    write(line_deck(solver="simulation", simulation=ONCE, scenarios=scenarios))
    result = hypercube("run --events log.csv deck.yaml", arguments)
    rows = rows_of()
    assert set(column(rows, "scenario")) == {scenario}
    assert len(set(column(rows, "incident"))) == len(rows)
    assert ("only the first simulated run" in result.stderr) == is_said


def test_replaying_a_log_with_resumed_work_needs_one_unit_a_call():
    section = ONCE | {"preempt": True, "busy_includes": ["travel"]}
    deck = line_deck(
        solver="simulation", priorities=CLASSES, service_minutes=None, on_scene_minutes=50
    )
    first = data("run --events log.csv", write(deck | {"simulation": section}))
    again = data("run", write(deck | {"simulation": section | {"replay": "log.csv"}}))
    assert first["delays"][1]["preempted"] > 0.05
    assert [row["id"] for row in again["responses"] if row["by"] == "arrival"] == ["unit 1"]
    assert again["region"]["workload"] == pytest.approx(first["region"]["workload"], rel=0.01)


def test_ids_that_were_guarded_against_spreadsheets_read_back_as_the_decks():
    atoms = [{"id": id, "x": x, "y": 0, "calls": 1} for x, id in enumerate(["-a", "'t Gooi"])]
    units = [{"id": "=B", "at": "-a"}, {"id": "@C", "at": "'t Gooi"}]
    write(line_deck(solver="simulation", simulation=ONCE, atoms=atoms, units=units))
    data("run deck.yaml --events log.csv")
    assert set(column(rows_of(), "unit")) == {"'=B", "'@C"}
    log = data("calls log.csv")
    assert column(log["units"], "id") == ["=B", "@C"]
    assert set(column(log["by_place"], "id")) == {"-a", "'t Gooi"}


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ({"call_types": [{"name": "fire", "share": 1, "needs": 2}]}, "every run"),
        ({"shifts": [{"units": ["west"], "hours": "8-20"}]}, "off duty"),
    ],
)
def test_a_log_beside_the_deck_that_made_it_has_the_same_workloads(section, words):
    write(line_deck(solver="simulation", simulation=ONCE | section, calls_per_hour=0.5))
    data("run deck.yaml --events log.csv")
    report = data("calls log.csv --against deck.yaml")
    observed, modelled = (column(report["against"], f"{s}_workload") for s in ("observed", "model"))
    assert observed == pytest.approx(modelled, abs=0.01)
    assert any(words in note for note in report["notes"])
