import csv
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import (
    DECKS,
    LARSON,
    WINNIPEG,
    city,
    column,
    data,
    hypercube,
    line_deck,
    refusal,
    solve,
    write,
)
from support.plain_solver import erlang_b, erlang_c

import hypercube_cli

QUICK = {"replications": 10, "days": 200}


def simulate(deck, **section):
    return solve(deck | {"simulation": QUICK | section}, "simulation")


def report(deck, *options, **section):
    return data("run --solver simulation", write(deck | {"simulation": QUICK | section}), *options)


def near(row, key, truth):
    """Within twice the interval, which chance alone passes all but once in a thousand times."""
    return abs(row[key] - truth) <= 2 * row[f"{key}_ci"] + 1e-9


def covered(simulated, exact):
    for block in ("units", "districts"):
        table = getattr(simulated, block)
        for key in (key for key in table if f"{key}_ci" in table):
            yield from np.abs(table[key] - getattr(exact, block)[key]) <= table[f"{key}_ci"]
    for key in ("travel_minutes", "workload", "interdistrict", "saturation"):
        yield abs(simulated.region[key] - exact.region[key]) <= simulated.region[f"{key}_ci"]


def test_default_settings_give_larsons_workloads():
    run = data("run --solver simulation", LARSON)
    assert column(run["units"], "workload") == pytest.approx([0.3548, 0.3650, 0.3724], abs=0.005)


@pytest.mark.parametrize("name", ["larson-1975", "winnipeg", "random"])
def test_intervals_cover_the_exact_values_at_about_their_stated_rate(name):
    hits = []
    hypercube("example winnipeg")
    for seed in range(40):
        if name == "random":
            queue = ("zero", "infinite")[seed % 2]
            path = write(
                city(
                    6,
                    12,
                    seed=seed,
                    per_station=1 + seed % 3,
                    minutes=[30, 60, 45] * 2,
                    queue=queue,
                )
            )
        else:
            path = write((DECKS / f"{name}.yaml").read_text())
        days = 5000 / 24 / hypercube_cli.load(path).calls_per_hour
        write(f"{path.read_text()}simulation: {{seed: {seed}, replications: 8, days: {days}}}")
        study = hypercube_cli.load(path)
        hits += covered(*(hypercube_cli.solve(study, solver=s) for s in ("simulation", "exact")))
    assert 0.92 <= np.mean(hits) <= 0.98


def one_place(units=3, **changes):
    atoms = [{"id": "a", "x": 0, "y": 0, "calls": 1, "intra_minutes": 5}]
    return line_deck(atoms=atoms, units=[{"id": n, "at": "a"} for n in range(units)], **changes)


DISTRIBUTIONS = {
    "exponential": ({}, 1),
    "lognormal": ({"cv": 0.5}, 0.25),
    "erlang": ({"shape": 3}, 1 / 3),
    "constant": ({}, 0),
    "empirical": ({"values": [1, 3]}, 0.25),
}


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_loss_is_erlangs_and_a_single_units_wait_is_pollaczek_khinchines(name):
    keys, variance = DISTRIBUTIONS[name]
    service = {"distribution": name} | keys
    lossy = simulate(one_place(calls_per_hour=2, queue="zero"), service=service).region
    assert near(lossy, "saturation", erlang_b(2, 3))
    alone = simulate(one_place(1, calls_per_hour=0.5), service=service, days=1000).region
    assert near(alone, "wait_minutes", 60 * (1 + variance) / 2)


CLASSES = [{"name": "high", "share": 0.4}, {"name": "low", "share": 0.6}]


def test_priority_waits_and_coverage_match_the_closed_forms():
    deck = one_place(calls_per_hour=2, priorities=CLASSES, target_minutes=20)
    run, exact = report(deck, days=1000), solve(deck, "exact").priorities
    high = 20 * erlang_c(2, 3) / (1 - 0.8 / 3)
    for row, wait, share in zip(
        run["priorities"], (high, 3 * high), exact["within_target"], strict=True
    ):
        assert near(row, "wait_minutes", wait)
        assert near(row, "within_target", share)
    assert near(run["queue"], "length", 2 * erlang_c(2, 3))
    assert near(run["available"][0], "share", erlang_c(2, 3))


def test_with_preemption_the_top_class_sees_only_itself_and_no_work_is_lost():
    run = report(one_place(calls_per_hour=2, priorities=CLASSES), preempt=True, days=1000)
    assert near(run["priorities"][0], "wait_minutes", 60 * erlang_c(0.8, 3) / 2.2)
    assert near(run["region"], "workload", 2 / 3)


@pytest.mark.parametrize(
    ("section", "minutes"),
    [
        ({}, 35),
        ({"busy_includes": []}, 30),
        ({"busy_includes": ["turnout", "travel", "return"]}, 42),
        ({"busy_includes": ["travel", "return"], "dispatch_on_return": True}, 35),
    ],
)
def test_what_counts_as_busy_time(section, minutes):
    deck = one_place(calls_per_hour=1, service_minutes=None, on_scene_minutes=30, turnout_minutes=2)
    assert near(simulate(deck, **section).region, "workload", minutes / 60 / 3)


def test_partial_backup_with_a_queue_is_two_separate_queues():
    units = [{"id": 1, "at": "a", "only": ["a", "b"]}, {"id": 2, "at": "c", "only": ["c"]}]
    region = simulate(
        line_deck(calls_per_hour=0.9, units=units, solver="simulation"), days=2000
    ).region
    assert near(region, "wait_minutes", 2 / 3 * 60 * 0.6 / 0.4 + 1 / 3 * 60 * 0.3 / 0.7)


def test_the_truly_closest_of_two_patrols():
    units = [{"id": n, "patrol": {"a": 1, "c": 1}} for n in range(2)]
    deck = line_deck(calls_per_hour=1e-3, units=units, queue="zero")
    # To an end, both are two miles off a quarter of the time; the middle is always one mile.
    assert simulate(deck, closest=True, days=3e5).region["travel_minutes"] == pytest.approx(
        2 / 3, abs=0.01
    )


def test_shifts_breaks_and_other_work():
    run = report(
        one_place(calls_per_hour=0.01, service_minutes=1),
        days=700,
        warm_up_days=7,
        shifts=[{"units": [0], "hours": "22-6", "days": "Sat-Sun"}],
        breaks=[{"units": [0, 1], "at": "12:30", "minutes": 36}],
    )
    assert column(run["activity"], "off_duty") == pytest.approx([1 - 16 / 168, 0, 0], abs=1e-4)
    assert column(run["activity"], "out_of_service") == pytest.approx([0, 0.025, 0], abs=1e-4)
    run = report(
        one_place(calls_per_hour=0.01, service_minutes=1), other_work={"per_hour": 1, "minutes": 20}
    )
    assert near(run["activity"][0], "out_of_service", 0.25)


def test_types_places_speeds_and_weekly_rates_show_in_the_event_log():
    types = [
        {
            "name": "slow",
            "share": 3,
            "places": {"b": 1},
            "speed_factor": 0.5,
            "on_scene": {"distribution": "constant", "minutes": 1},
        },
        {
            "name": "pair",
            "share": 1,
            "needs": 2,
            "on_scene": {"distribution": "constant", "minutes": 1},
        },
    ]
    rates = {"by_hour": [3] * 12 + [1] * 12, "by_weekday": [1] * 6 + [0]}
    report(line_deck(), "--events log.csv", call_types=types, replications=1, days=700, **rates)
    log = data("calls log.csv")
    assert log["summary"]["calls_per_hour"] == pytest.approx(1, abs=0.03)
    assert log["summary"]["units_per_call"] == pytest.approx(1.25, abs=0.02)
    assert sum(column(log["by_hour"], "calls")[:12]) / log["summary"]["calls"] == pytest.approx(
        0.75, abs=0.02
    )
    assert log["by_weekday"][6]["calls"] == 0
    assert log["by_type"][0]["travel_minutes"] == pytest.approx(2, abs=0.02)


def replayed(rows, units, **section):
    """Atoms a, b and c lie ten minutes apart, and turnout takes one."""
    header = "incident,unit,priority,atom,dispatched,arrived,cleared"
    lines = [
        f"{n},{unit},{priority},{atom},2025-03-03 00:{at:02},00:{at:02},00:{at + minutes:02}"
        for n, unit, priority, atom, at, minutes in rows
    ]
    write("\n".join([header, *lines]), "log.csv")
    travel = {"coordinates": "mile", "speed_mph": 6}
    deck = line_deck(
        travel=travel, units=units, turnout_minutes=1, priorities=CLASSES, solver="simulation"
    )
    section = {"replay": "log.csv", "busy_includes": ["turnout", "travel"]} | section
    run = data("run --events events.csv", write(deck | {"simulation": section}))

    def minute(stamp):
        return int(stamp[11:13]) * 60 + int(stamp[14:16]) if stamp else None

    events = csv.DictReader(Path("events.csv").read_text().splitlines())
    times = ("dispatched", "arrived", "cleared")
    return run, [(e["incident"], e["unit"], *(minute(e[key]) for key in times)) for e in events]


def test_a_replay_matches_a_trace_worked_by_hand():
    units = [{"id": "W", "at": "a"}, {"id": "E", "at": "c"}]
    rows = [
        (1, "x", "low", "a", 0, 20),  # W: turns out, is there at 1, and clears at 21
        (2, "x", "low", "a", 2, 5),  # E: 1 + 20 minutes away, there at 23, clears at 28
        (3, "x", "low", "c", 4, 3),  # waits behind the next call, for E at 28: there at 49
        (4, "x", "high", "b", 6, 10),  # W at 21, from a: there at 32, clears at 42
        (5, "x", "low", "b", 47, 2),  # W left b at 42 and is halfway home: 5 minutes, no turnout
    ]
    run, events = replayed(rows, units, dispatch_on_return=True)
    assert sorted(events) == [
        ("1", "W", 0, 1, 21),
        ("2", "E", 2, 23, 28),
        ("3", "E", 28, 49, 52),
        ("4", "W", 21, 32, 42),
        ("5", "W", 47, 52, 54),
    ]
    assert run["region"]["wait_minutes"] == pytest.approx((24 + 15) / 5)
    assert run["region"]["travel_minutes"] == pytest.approx((0 + 20 + 20 + 10 + 5) / 5)
    assert column(run["units"], "workload") == pytest.approx([49 / 1440, 50 / 1440])
    assert (run["queue"]["longest"], run["slowest"][0]["response_minutes"]) == (2, 45)


def test_a_replay_with_kinds_and_preemption_matches_its_trace():
    units = [
        {"id": id, "at": at, "kind": id[0]} for id, at in (("E1", "a"), ("E2", "c"), ("L1", "b"))
    ]
    rows = [
        (1, "L1", "low", "b", 0, 30),  # L1 is there at 1, and is taken away at 11 with 20 to go
        *((2, unit, "high", "a", 11, 4) for unit in ("E1", "E2", "L1")),
    ]
    run, events = replayed(rows, units, preempt=True)
    assert sorted(events) == [
        ("1", "L1", 0, 1, 11),
        ("1", "L1", 25, 36, 56),
        ("2", "E1", 11, 12, 16),
        ("2", "E2", 11, 32, 36),
        ("2", "L1", 11, 21, 25),
    ]
    arrivals = {
        row["id"]: row["mean_minutes"] for row in run["responses"] if row["by"] == "arrival"
    }
    assert arrivals == pytest.approx({"E 1": 1, "E 2": 21, "L 1": (1 + 10) / 2})


def test_a_seed_gives_the_same_bytes_on_any_threads_and_another_seed_does_not():
    deck = write(city(5, solver="simulation", simulation={"days": 20}))
    texts = [
        hypercube("run -f json", deck, o).stdout for o in ("--threads 1", "--threads 3", "--seed 2")
    ]
    assert texts[0] == texts[1] != texts[2]


def test_scenarios_share_their_calls_so_differences_are_sharper():
    scenarios = [{"name": "more", "calls_per_hour": 1.02}, {"name": "same"}]
    write(line_deck(solver="simulation", simulation=QUICK, scenarios=scenarios))
    _, more, same = data("run deck.yaml --summary")["scenarios"]
    assert near(more, "workload_change", 0.01)
    assert more["workload_change_ci"] < report(line_deck())["region"]["workload_ci"] / 3
    assert (same["travel_minutes_change"], same["travel_minutes_change_ci"]) == (0, 0)


def test_an_overloaded_simulation_gives_no_result():
    types = [{"name": "big", "share": 1, "needs": 2}]
    deck = line_deck(calls_per_hour=1.2, solver="simulation", simulation={"call_types": types})
    assert "grows without end" in refusal("run", write(deck), code=3)


def test_an_analytic_solver_says_what_it_ignores():
    result = hypercube("run --solver approximate", DECKS / "fire.yaml")
    assert "ignores kind, call_types, busy_includes, dispatch_on_return" in result.stdout


@pytest.mark.parametrize("deck", [WINNIPEG, DECKS / "precinct.yaml"], ids=["winnipeg", "precinct"])
def test_a_simulated_report_compares_and_draws(deck):
    text = hypercube("run --solver simulation", deck).stdout
    as_json = write(hypercube("run --solver simulation -f json", deck).stdout, "run.json")
    outcome, classic = (
        data("compare", new, "-", input=old)
        for new, old in ((as_json, text), (deck, hypercube("run", deck).stdout))
    )
    assert (outcome["passed"], outcome["compared"]) == (True, classic["compared"])
    assert "Simulated operations" in hypercube("run --solver simulation -f html", deck).stdout


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"service": {"distribution": "lognormal"}}, "lognormal needs cv"),
        ({"call_types": [{"name": "x", "share": 1, "needs": {"pump": 1}}]}, "unknown kind of unit"),
        ({"shifts": [{"units": ["west"], "hours": "7 to 9"}]}, "Write it as 23-7"),
        ({"preempt": True}, "Add `priorities:`"),
    ],
)
def test_faulty_sections_are_refused(section, message):
    assert message in refusal("check", write(line_deck(simulation=section)))


def test_an_atom_without_calls_shows_what_a_call_there_would_get():
    deck = line_deck(calls_per_hour=1.2)
    deck["atoms"].append({"id": "quiet", "x": 5, "y": 1, "calls": 0})
    simulated, exact = simulate(deck, days=1000), solve(deck, "exact")
    assert_allclose(simulated.served_by[3], exact.served_by[3], atol=0.005)
    assert simulated.atoms["travel_minutes"][3] == pytest.approx(
        exact.atoms["travel_minutes"][3], abs=0.02
    )
