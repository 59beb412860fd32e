"""Beats with even calls: against enumeration, and under the user's rules."""

import json
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import yaml
from support import data, hypercube, refusal, write
from support.plain_solver import PlainModel

CALLS = "district --balance calls"


def grid(calls, beats, **changes):
    """Blocks a mile apart. `calls` and `beats` are rows of blocks, and 0 is a beat with no car."""
    blocks = [
        {"id": f"{x}-{y}", "x": x, "y": y, "calls": float(calls[y][x]), "district": str(beat)}
        for y, row in enumerate(beats)
        for x, beat in enumerate(row)
    ]
    cars = sorted({block["district"] for block in blocks} - {"0"})
    return {
        "calls_per_hour": len(cars),
        "service_minutes": 30,
        "dispatch": {"district_first": True},
        "travel": {"coordinates": "mile", "speed_mph": 20},
        "atoms": blocks,
        "units": [{"id": car, "patrol": "calls"} for car in cars],
    } | changes


def beats_of(report):
    return {row["id"]: row["atoms"] for row in report["districts"] if row["atoms"]}


def is_whole(ids):
    left = {tuple(map(int, id.split("-"))) for id in ids}
    reached = [left.pop()]
    for x, y in reached:
        near = left & {(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)}
        left -= near
        reached += near
    return not left


def departure(deck, beats):
    calls = {atom["id"]: atom["calls"] for atom in deck["atoms"]}
    held = np.array([sum(map(calls.get, ids)) for ids in beats.values()])
    return 100 * np.abs(held / held.mean() - 1).max()


def plain_travel(deck, beats):
    calls = {atom["id"]: atom["calls"] for atom in deck["atoms"]}
    units = [
        {"id": beat, "district": beat, "patrol": {id: calls[id] for id in ids}}
        for beat, ids in beats.items()
    ]
    return PlainModel(deck | {"districts": beats, "units": units}).solve(60)["travel_minutes"]


def every_plan(deck, tolerance):
    """Each way to give the blocks to the cars, in whole beats within the tolerance."""
    ids, cars = [atom["id"] for atom in deck["atoms"]], [unit["id"] for unit in deck["units"]]
    calls = np.array([atom["calls"] for atom in deck["atoms"]])
    owners = np.array(list(product(range(len(cars)), repeat=len(ids))), np.int8)
    held = np.array([(owners == car) @ calls for car in range(len(cars))])
    for owner in owners[np.abs(held * len(cars) / calls.sum() - 1).max(axis=0) <= tolerance / 100]:
        beats = {car: np.array(ids)[owner == at].tolist() for at, car in enumerate(cars)}
        if all(map(is_whole, beats.values())):
            yield beats


def moved(deck, beats):
    return sum(atom["id"] not in beats[atom["district"]] for atom in deck["atoms"])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("most_moves", [None, 3])
def test_the_beats_are_within_one_per_cent_of_the_best_by_enumeration(seed, most_moves):
    calls = np.random.default_rng(seed).integers(5, 30, (3, 4))
    deck = grid(calls, ["1233", "1123", "1223"] if seed % 2 else ["1122", "1122", "1112"])
    plans = [
        beats
        for beats in every_plan(deck, 12)
        if (moved(deck, beats) <= 3 if most_moves else "0-0" in beats["1"])
    ]
    limit = f"--max-moves {most_moves}" if most_moves else ""
    beats = beats_of(data(CALLS, "--tolerance 12", limit, write(deck)))
    assert departure(deck, beats) <= 12
    assert all(map(is_whole, beats.values()))
    assert moved(deck, beats) <= (most_moves or 12)
    assert plain_travel(deck, beats) <= 1.01 * min(plain_travel(deck, plan) for plan in plans)


EVEN = np.full((4, 6), 10)
HALVES = ["111222"] * 4


@pytest.mark.parametrize(
    ("calls", "beats", "options", "says"),
    [
        ([[1, 1, 6, 2]], ["1122"], "", "the atom 2-0 alone holds 120.0% of an even share"),
        ([[2, 2, 1, 1]], ["1112"], "--keep 0-0,1-0", "in beat 1 (0-0, 1-0) hold 133.3%"),
        ([[4, 4, 4]], ["112"], "", "--tolerance 33.4"),
        (EVEN, ["111112"] * 4, "--max-moves 2", "50.0% of an even share. Raise --max-moves"),
        ([[1, 0, 1]], ["112"], "--districts 3", "3 beats cannot share 2 atoms with calls"),
    ],
)
def test_a_tolerance_that_cannot_be_met_is_refused_with_its_cause(calls, beats, options, says):
    assert says in refusal(CALLS, "--tolerance 10", options, write(grid(calls, beats)), code=3)


def test_without_a_tolerance_a_small_change_gives_the_most_even_plan_and_says_so():
    deck = grid(EVEN, ["111112"] * 4)
    report = data(CALLS, "--max-moves 2", write(deck))
    assert departure(deck, beats_of(report)) == pytest.approx(50)
    assert any("not within 10% of even calls" in note for note in report["notes"])


@pytest.mark.parametrize(
    ("count", "units"), [(1, None), (6, None), (3, [{"id": "R", "patrol": "region"}])]
)
def test_any_number_of_beats_is_drawn_and_the_deck_gives_the_plans_figures(count, units):
    deck = grid(EVEN, HALVES, calls_per_hour=1)
    if units:
        deck["units"] = units
        for atom in deck["atoms"]:
            del atom["district"]
    report = data(CALLS, f"--districts {count} --tolerance 1 -o plan.yaml", write(deck))
    beats = beats_of(report)
    assert [len(ids) for ids in beats.values()] == [24 // count] * count
    assert all(map(is_whole, beats.values()))
    assert len(yaml.safe_load(Path("plan.yaml").read_text())["units"]) == count
    travel = data("run plan.yaml")["region"]["travel_minutes"]
    assert travel == pytest.approx(plain_travel(deck, beats))


def barrier(*points):
    line = {"type": "Feature", "geometry": {"type": "LineString", "coordinates": points}}
    return write(json.dumps({"type": "FeatureCollection", "features": [line]}), "road.geojson")


@pytest.mark.parametrize("options", ["--balance calls", "--balance calls --districts 4", ""])
def test_no_beat_crosses_a_barrier(options):
    deck = grid(EVEN, ["111111", "111222", "222222", "222222"])
    road = barrier([-1, 1.5], [6, 1.5])
    for ids in beats_of(data("district", options, "--barrier", road, write(deck))).values():
        assert len({int(id[-1]) // 2 for id in ids}) == 1


def test_no_beat_goes_round_the_end_of_a_barrier():
    deck, road = grid(EVEN, HALVES), barrier([-1, 1.5], [1.4, 1.5])
    for ids in beats_of(data(CALLS, "--barrier", road, write(deck))).values():
        assert not {"0-1", "0-2"} <= {*ids}
        assert not {"1-1", "1-2"} <= {*ids}


def test_a_barrier_that_leaves_no_even_share_is_refused_with_the_figure():
    road, deck = barrier([0.5, -1], [0.5, 4]), write(grid(EVEN, HALVES))
    error = refusal(CALLS, "--tolerance 10 --barrier", road, deck, code=3)
    assert "0-0, 0-1, 0-2, 0-3" in error
    assert "33.3% of an even share" in error
    assert "no barrier meets any atom" in refusal(
        CALLS, "--barrier", barrier([50, 0], [50, 9]), deck
    )


@pytest.mark.parametrize("options", ["--balance calls", "--balance calls --districts 3", ""])
def test_kept_atoms_stay(options):
    deck = grid(EVEN, ["111112"] * 4)
    beats = beats_of(data("district --keep 4-0,5-3", options, write(deck)))
    assert ("4-0" in beats["1"], "5-3" in beats["2"]) == (True, True)
    assert all(map(is_whole, beats.values()))


def test_even_workloads_move_no_more_atoms_than_allowed():
    deck = grid(EVEN, ["111112"] * 4)
    assert 0 < moved(deck, beats_of(data("district --max-moves 4", write(deck)))) <= 4


@pytest.mark.parametrize("balance", ["workload", "calls"])
def test_calls_are_never_handed_to_a_district_without_a_car(balance):
    deck = grid([[5, 5, 5, 5, 0, 4]], ["221101"])
    assert "5-0" in beats_of(data("district --balance", balance, write(deck)))["1"]


def test_calls_are_weighted_by_their_time_on_scene():
    types = [
        {"name": "long", "share": 1, "on_scene": {"minutes": 30}, "places": {"0-0": 1}},
        {
            "name": "short",
            "share": 3,
            "on_scene": {"minutes": 10},
            "places": {"1-0": 1, "2-0": 1, "3-0": 1},
        },
    ]
    deck = grid([[1, 1, 1, 1]], ["1122"], call_types=types)
    assert beats_of(data(CALLS, "--tolerance 1", write(deck)))["1"] == ["0-0"]


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ("--tolerance 5", "Add --balance calls"),
        ("--districts 3", "Add --balance calls"),
        ("--balance calls --step 1", "has no steps"),
        ("--keep 9-9", "unknown atom '9-9'"),
    ],
)
def test_an_option_that_would_do_nothing_is_refused(options, says):
    assert says in hypercube("district", options, write(grid(EVEN, HALVES))).stderr


def on_scene(deck):
    deck["on_scene_minutes"] = deck.pop("service_minutes")


def two_kinds(deck):
    deck["units"].insert(0, {"id": "B", "kind": "bike", "district": "1", "patrol": "calls"})
    deck["kinds"] = {"bike": {"other_work": {"share": 0.3, "minutes": 20}}}


@pytest.mark.parametrize("change", [on_scene, two_kinds])
def test_the_deck_of_new_beats_has_only_the_cars_that_were_scored(change):
    change(deck := grid(EVEN, HALVES))
    report = data(CALLS, "--districts 3 --time-limit 0.3 -o plan.yaml", write(deck))
    region = data("run plan.yaml")["region"]
    for key in ("travel_minutes", "workload"):
        assert region[key] == pytest.approx(report["after"][key])
    assert "bike" not in Path("plan.yaml").read_text()


def test_a_plan_set_against_new_beats_gets_the_same_cars():
    deck = grid(EVEN, HALVES)
    path = write(deck | {"units": [{"id": "1", "at": "0-0"}, {"id": "2", "at": "5-0"}]})
    report = data(CALLS, "--districts 2 --time-limit 0.3 --against", path, path)
    halves = {b: [atom["id"] for atom in deck["atoms"] if atom["district"] == b] for b in "12"}
    assert report["against"]["travel_minutes"] == pytest.approx(plain_travel(deck, halves))


def test_new_beats_are_refused_if_today_cannot_be_solved_or_they_cannot_keep_up():
    deck = grid(EVEN, HALVES, calls_per_hour=3)
    assert "1 unit cannot keep up" in hypercube(CALLS, "--districts 1", write(deck)).stderr
    deck["units"].append({"id": "R", "district": "none", "patrol": "region"})
    assert "to rove too" in refusal(CALLS, "--districts 3", write(deck))


def test_the_last_step_toward_even_workloads_moves_no_more_than_allowed():
    deck = grid([[2, 2, 2, 9, 9, 9]] * 4, HALVES)
    report = data("district --max-moves 1", write(deck))
    assert sum(len(step["atoms"]) for step in report["steps"]) <= 1


def test_fewer_beats_are_named_for_those_of_today_that_they_are_most_like():
    deck = grid([[5, 5, 5, 5, 5, 5]], ["112333"], calls_per_hour=1)
    report = data(CALLS, "--districts 2 -o plan.yaml", write(deck))
    assert (beats_of(report)["3"], report["atoms_moved"]) == (["3-0", "4-0", "5-0"], 1)
    assert yaml.safe_load(Path("plan.yaml").read_text())["districts"] == beats_of(report)


@pytest.mark.parametrize("balance", ["workload", "calls"])
def test_the_scattered_atoms_of_a_district_without_a_car_are_not_joined_up(balance):
    deck = grid(np.full((8, 8), 10), ["01111222", *["11111222"] * 6, "11111220"])
    assert beats_of(data("district --balance", balance, write(deck)))["0"] == ["0-0", "7-7"]
