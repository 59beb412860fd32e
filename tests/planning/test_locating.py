"""Every search against the enumeration of all plans."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from itertools import combinations, combinations_with_replacement, product
from pathlib import Path

import numpy as np
import pytest
from support import (
    COMMAND,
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

SEEDS = range(4)


def small(seed, **changes):
    deck = city(3, atoms=8, load=0.4, seed=seed, target_minutes=2.5, **changes)
    xy = np.array([(atom["x"], atom["y"]) for atom in deck["atoms"]])
    calls = np.array(column(deck["atoms"], "calls"))
    return deck, np.abs(xy[:, None] - xy).sum(axis=2), calls / calls.sum()


def locate(deck, options):
    return data("locate", write(deck), options)


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_objectives_equal_brute_force(seed):
    deck, minutes, calls = small(seed)
    plans = [minutes[:, plan] for plan in combinations_with_replacement(range(8), 3)]
    best = {
        "median": min(calls @ plan.min(axis=1) for plan in plans),
        "center": min(plan.min(axis=1).max() for plan in plans),
        "max-cover": max(calls @ (plan <= 2.5).any(axis=1) for plan in plans),
        "expected-cover --busy 0.4": max(
            calls @ (1 - 0.4 ** (p <= 2.5).sum(axis=1)) for p in plans
        ),
        "cover": next(
            size
            for size in range(1, 9)
            if any((minutes[:, p] <= 2.5).any(axis=1).all() for p in combinations(range(8), size))
        ),
    }
    for objective, value in best.items():
        found = locate(deck, f"--objective {objective}")
        assert (found["value"], found["optimal"]) == (pytest.approx(value), True), objective


@pytest.mark.parametrize("seed", SEEDS)
def test_limits_equal_brute_force(seed):
    deck, minutes, calls = small(seed)

    def best(allowed):
        plans = filter(allowed, combinations(range(8), 3))
        return pytest.approx(min(calls @ minutes[:, plan].min(axis=1) for plan in plans))

    assert locate(deck, "--objective median --pin a7")["value"] == best(lambda plan: 7 in plan)
    assert locate(deck, "--objective median --pin u1")["value"] == best(lambda plan: 1 in plan)
    moved = locate(deck, "--objective median --max-moves 1")
    assert moved["value"] == best(lambda plan: len({0, 1, 2} & set(plan)) >= 2)
    assert column(moved["units"], "change").count("moves") <= 1
    chosen = locate(deck, "--objective median --candidates a1,a3,a5,a7")
    assert chosen["value"] == best(lambda plan: set(plan) <= {1, 3, 5, 7})


def test_unlike_units_keep_to_the_limit_on_moves():
    found = data("locate", WINNIPEG, "--max-moves 1")
    assert column(found["units"], "change").count("moves") == 1


@pytest.mark.parametrize("seed", SEEDS)
def test_one_move_of_unlike_units_equals_brute_force(seed):
    deck = city(3, atoms=4, seed=seed, minutes=[15, 60, 60], per_station=2, queue="zero")
    times = []
    for moved, at in product(deck["units"], range(4)):
        units = [unit | {"at": f"a{at}"} if unit is moved else unit for unit in deck["units"]]
        times.append(solve(deck | {"units": units}, "exact").region["travel_minutes"])
    assert locate(deck, "--max-moves 1")["value"] == pytest.approx(min(times), rel=0.005)


@pytest.mark.parametrize("options", ["", "--objective median", "--objective median --units 2"])
def test_a_pinned_unit_stays(options):
    deck = city(3, atoms=6, load=0.2, minutes=[10, 60, 30], per_station=2)
    rows = locate(deck, f"--pin-unit u1 {options}")["units"]
    assert (rows[1]["id"], rows[1]["change"]) == ("u1", "stays")


def test_a_pin_that_could_be_either_is_explained():
    assert "--pin-unit" in data("locate", WINNIPEG, "--objective median --pin 3")["notes"][0]


def test_a_smaller_fleet_keeps_the_unit_that_it_needs():
    deck = city(3, load=0.4, minutes=[50, 50, 10])
    deck["atoms"][0]["calls"] = deck["atoms"][1]["calls"] = 100
    found = locate(deck, "--units 2")
    assert found["units"][2]["change"] != "removed"


def test_an_added_unit_has_its_time_on_scene_without_travel():
    found = locate(line_deck(service_minutes=None, on_scene_minutes=20), "--units 3 -o plan.yaml")
    assert data("run plan.yaml")["region"]["workload"] == pytest.approx(found["after"]["workload"])


def test_a_limit_on_calls_equals_brute_force():
    deck, minutes, calls = small(1)
    rates, best = calls * deck["calls_per_hour"], np.inf
    for plan in combinations(range(8), 2):
        for sides in product(plan, repeat=8):
            if np.bincount(sides, rates).max() <= 0.62:
                best = min(best, calls @ minutes[range(8), sides])
    found = locate(deck, "--objective median --units 2 --max-calls 0.62")
    assert found["value"] == pytest.approx(best)


@pytest.mark.parametrize("seed", range(3))
def test_the_hypercube_search_is_near_the_exact_optimum(seed):
    deck, regions = city(4, atoms=6, load=0.55, seed=seed, target_minutes=2.5, queue="zero"), []
    for plan in combinations_with_replacement(range(6), 4):
        units = [unit | {"at": f"a{at}"} for unit, at in zip(deck["units"], plan, strict=True)]
        regions.append(solve(deck | {"units": units}, "exact").region)
    assert locate(deck, "")["value"] <= 1.005 * min(column(regions, "travel_minutes"))
    covered = locate(deck, "--measure coverage")["value"]
    assert covered >= 0.995 * max(column(regions, "within_target"))


def test_units_share_a_station_unless_it_is_full():
    deck = line_deck(queue="zero")
    deck["atoms"][1]["calls"] = 100
    assert locate(deck, "")["stations"] == [{"id": "b", "before": 0, "units": 2}]
    assert column(locate(deck, "--capacity 1")["stations"], "units") == [1, 1]


@pytest.mark.parametrize("objective", ["median", "center", "maranzana", "redist", "hypercube"])
def test_the_written_deck_runs_as_reported(objective):
    found = locate(small(0)[0], f"--objective {objective} --units 4 --output plan.yaml")
    region = data("run plan.yaml")["region"]
    for key in ("travel_minutes", "workload_imbalance", "within_target"):
        assert region[key] == pytest.approx(found["after"][key])
    assert column(found["units"], "change").count("added") == 1


def test_the_heuristics_find_two_clear_clusters():
    atoms = [{"id": f"a{x}", "x": x, "y": 0, "calls": 1} for x in (0, 1, 2, 20, 21, 22)]
    deck = line_deck(atoms=atoms, units=[{"id": 1, "at": "a0"}, {"id": 2, "at": "a1"}])
    for objective in ("maranzana", "redist"):
        found = locate(deck, f"--objective {objective}")
        assert sorted(column(found["stations"], "id")) == ["a1", "a21"]
        assert found["value"] == pytest.approx(2 / 3)


def test_a_range_shows_what_each_unit_buys():
    rows = locate(line_deck(calls_per_hour=0.1), "--objective median --units 1-3")["range"]
    assert column(rows, "value") == pytest.approx([2 / 3, 1 / 3, 0])
    assert column(rows, "gain")[1:] == pytest.approx([-1 / 3, -1 / 3])


def test_one_kind_is_placed_and_the_others_stay():
    deck = small(0)[0]
    deck["units"][0]["kind"] = "ladder"
    assert "--kind" in refusal("locate", write(deck))
    deck["units"][1]["kind"] = deck["units"][2]["kind"] = "engine"
    found = locate(deck, "--kind engine --objective median -o plan.yaml")
    assert sorted(column(found["units"], "id")) == ["u1", "u2"]
    assert len(data("run plan.yaml")["units"]) == 3


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        ("--objective cover --target 0.5 --candidates a,b", 3, "no candidate reaches c"),
        ("--objective cover --target 0.5 --units 2", 3, "takes 3 units"),
        ("--pin a,b,c", 3, "3 units are pinned"),
        ("--candidates a --capacity 1", 3, "hold 1 units"),
        ("--pin d", 2, "'d'"),
        ("--objective max-cover", 2, "needs a target"),
        ("--units 5-2", 2, "range"),
        ("--busy 0.2", 2, "does not apply"),
        ("--output deck.yaml", 2, "deck.yaml"),
    ],
)
def test_impossible_requests_say_why(options, code, words):
    assert words in refusal("locate", write(line_deck()), options, code=code)


def test_a_time_limit_gives_a_plan():
    found = data("locate", WINNIPEG, "--objective center --units 9 --time-limit 0.001")
    assert (found["stopped"], found["optimal"]) == ("time limit", False)
    assert sum(column(found["stations"], "units")) == 9
    assert found["gap"] > 0


@pytest.mark.skipif(sys.platform != "linux", reason="uses a Linux terminal")
def test_ctrl_c_gives_the_best_plan_so_far():
    write(city(40, atoms=150))
    terminal, its_stderr = os.openpty()
    with (
        open(terminal, "rb", buffering=0) as screen,
        open("report.txt", "wb") as report,
        subprocess.Popen(
            [*COMMAND, "locate", "deck.yaml"],
            stdout=report,
            stderr=its_stderr,
            env=os.environ | {"TERM": "xterm"},
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as search,
    ):
        os.close(its_stderr)
        # A progress bar shows that the search is under way. Reading fails once the command ends.
        while b"%" not in screen.read(4096):
            pass
        search.send_signal(signal.SIGINT)
        with suppress(OSError):
            screen.read()
    assert search.returncode == 0
    assert "cut short (interrupted)" in Path("report.txt").read_text()


def test_the_page_maps_before_and_after():
    page = hypercube("locate", WINNIPEG, "--objective median --format html").stdout
    assert "Before: " in page
    assert "After: " in page
