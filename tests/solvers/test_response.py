"""Targets, priorities, time on scene and partial backup."""

import math

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose
from scipy.linalg import expm
from support import LARSON, city, data, hypercube, line_deck, refusal, solve, write
from support.plain_solver import PlainModel, erlang_b, erlang_c
from support.random_decks import decks, partial_backup_decks

from hypercube_cli.solvers.priority_waits import Wait


@given(decks())
def test_the_share_within_target_matches_a_direct_sum(deck):
    model = PlainModel(deck)
    plain, left = model.solve(), 5.5 - 1 - model.tau
    expected = np.einsum("kn,ni,ik->k", plain["at_once"], model.where, left >= 0)
    if deck["queue"] == "infinite":
        spare = (model.mu.sum() - deck["calls_per_hour"]) / 60
        expected += plain["saturation"] * model.f @ -np.expm1(-spare * np.maximum(left, 0))
    result = solve(deck | {"target_minutes": 5.5, "turnout_minutes": 1})
    assert_allclose(result.atoms["within_target"], expected, atol=1e-8)
    assert result.region["within_target"] == pytest.approx(model.f @ expected)


def one_place(**changes):
    atoms = [{"id": "a", "x": 0, "y": 0, "calls": 1, "intra_minutes": 3}]
    units = [{"id": n, "at": "a"} for n in range(3)]
    return line_deck(atoms=atoms, units=units, **changes)


def test_the_90th_percentile_of_a_waiting_time_has_its_closed_form():
    region = solve(one_place(calls_per_hour=2, turnout_minutes=1)).region
    assert region["response_p90_minutes"] == pytest.approx(4 + 60 * math.log(erlang_c(2, 3) / 0.1))


def test_lost_calls_are_late_and_a_trip_of_exactly_the_target_is_in_time():
    light, heavy = (
        solve(one_place(calls_per_hour=rate, queue="zero", target_minutes=3)).region
        for rate in (1, 2)
    )
    assert light["within_target"] == pytest.approx(1 - erlang_b(1, 3))
    assert light["response_p90_minutes"] == pytest.approx(3)
    assert math.isnan(heavy["response_p90_minutes"])


CLASSES = [
    {"name": "red", "share": 0.2, "target_minutes": 8},
    {"name": "amber", "share": 0.5},
    {"name": "green", "share": 0.3, "target_minutes": 60},
]


def test_priority_waits_match_cobhams_formula():
    run = data("run", write(one_place(calls_per_hour=2.4, priorities=CLASSES, target_minutes=20)))
    loads = [0, 0.16, 0.56, 0.8]
    waits = [20 * erlang_c(2.4, 3) / (1 - loads[n]) / (1 - loads[n + 1]) for n in range(3)]
    assert [row["wait_minutes"] for row in run["priorities"]] == pytest.approx(waits)
    assert run["region"]["wait_minutes"] == pytest.approx(np.dot(waits, [0.2, 0.5, 0.3]))
    red = 1 - erlang_c(2.4, 3) * math.exp(-5 * (3 - 0.48) / 60)
    assert run["priorities"][0]["within_target"] == pytest.approx(red)
    mixed = sum(row["share"] * row["within_target"] for row in run["priorities"])
    assert run["region"]["within_target"] == pytest.approx(mixed)
    assert hypercube("compare deck.yaml -", input=hypercube("run deck.yaml").stdout).exit_code == 0


def test_a_low_class_waits_as_its_absorbing_chain_says():
    ahead, through, size = 0.45, 0.8, 300
    moves = np.eye(size, k=1) * ahead + np.eye(size, k=-1) - np.eye(size) * (1 + ahead)
    start = (1 - through) * through ** np.arange(size)
    minutes = np.array([0.1, 1, 5, 30, 100])
    expected = [1 - (start @ expm(moves * t)).sum() for t in minutes]
    assert_allclose(Wait(1, ahead, through).share_within(minutes), expected, atol=2e-6)


@pytest.mark.parametrize("solver", ["exact", "approximate"])
def test_time_on_scene_plus_travel_reproduces_itself(solver):
    deck = city(4, on_scene_minutes=40, queue="zero")
    for unit in deck["units"]:
        del unit["service_minutes"]
    result = solve(deck, solver)
    del deck["on_scene_minutes"]
    for unit, travel in zip(deck["units"], result.units["travel_minutes"].tolist(), strict=True):
        unit["service_minutes"] = 40 + travel
    assert solve(deck, solver).region == pytest.approx(result.region, abs=1e-5, nan_ok=True)


def test_travel_that_overloads_the_fleet_gives_no_result():
    deck = one_place(calls_per_hour=2.9, service_minutes=None, on_scene_minutes=60)
    assert "at most 2.857" in refusal("run", write(deck), code=3)


@given(partial_backup_decks())
def test_partial_backup_agrees_with_the_plain_solver(deck):
    result, plain = solve(deck, "exact"), PlainModel(deck).solve()
    assert_allclose(result.units["workload"], plain["workload"], atol=1e-9)
    assert_allclose(result.served_by, plain["served_by"], atol=1e-9)
    assert result.region["saturation"] == pytest.approx(plain["saturation"])
    rough = solve(deck, "approximate")
    assert_allclose(rough.units["workload"], plain["workload"], atol=0.1)
    assert ((rough.served_by > 0) == (plain["served_by"] > 1e-15)).all()


@pytest.mark.parametrize("solver", ["exact", "approximate"])
def test_units_with_no_backup_are_separate_loss_systems(solver):
    units = [{"id": 1, "at": "a", "only": ["a", "b"]}, {"id": 2, "at": "c", "never": ["a", "b"]}]
    result = solve(line_deck(calls_per_hour=3, units=units, queue="zero"), solver)
    assert result.units["workload"] == pytest.approx([2 / 3, 1 / 2])
    assert result.region["saturation"] == pytest.approx(2 / 3 * 2 / 3 + 1 / 3 * 1 / 2)


def test_partial_backup_with_a_queue_points_to_simulation():
    units = [{"id": 1, "at": "a"}, {"id": 2, "at": "c", "never": ["a"]}]
    assert "--solver simulation" in refusal("run", write(line_deck(units=units)))


def test_the_new_keys_have_cards():
    units = [{"id": 1, "at": "a", "on_scene_minutes": 9}, {"id": 2, "at": "c", "only": ["b", "c"]}]
    deck = write(line_deck(units=units, queue="zero", priorities=CLASSES, target_minutes=5))
    assert data("run -", input=hypercube("convert --to cards", deck).stdout) == data("run", deck)


def test_a_deck_without_them_has_the_classic_measures_only():
    assert "TARGET" not in hypercube("run", LARSON).stdout
    assert list(data("run", LARSON)["region"])[-2:] == ["wait_minutes", "arrival_minutes"]
