"""Several fleets, hours and hospitals under the analytic solvers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import analyse, city, refusal, solve, write
from support.plain_solver import erlang_c

SOLVERS = ["exact", "pairwise", "approximate"]
FLEETS = {
    "engine": (range(5), 0.6, 20),
    "medic": (range(3, 7), 0.4, 45),
}  # stations, share, minutes
TIMING = {"target_minutes": 6, "turnout_minutes": 1}


def town(units, calls_per_hour, atoms=25, **changes):
    return city(1, atoms) | {"units": units, "calls_per_hour": calls_per_hour} | changes


def stationed(kind, stations):
    return [{"id": f"{kind}{n}", "kind": kind, "at": f"a{at}"} for n, at in enumerate(stations)]


def two_fleets(**changes):
    units = [
        unit for kind, (stations, _, _) in FLEETS.items() for unit in stationed(kind, stations)
    ]
    types = [
        {"name": kind, "share": share, "needs": {kind: 1}, "on_scene": {"minutes": minutes}}
        for kind, (_, share, minutes) in FLEETS.items()
    ]
    return town(units, 6, call_types=types, **TIMING) | changes


def one_place(units, calls_per_hour, **changes):
    """No unit ever travels, so the closed forms of queueing theory hold."""
    return {
        "calls_per_hour": calls_per_hour,
        "travel": {"coordinates": "mile", "speed_mph": 30},
        "atoms": [{"id": "here", "x": 0, "y": 0, "calls": 1}],
        "units": [{"id": n, "at": "here"} for n in range(units)],
    } | changes


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("queue", ["infinite", "zero"])
def test_fleets_with_separate_calls_each_equal_that_fleet_alone(solver, queue):
    both, workloads, travel, served = analyse(two_fleets(queue=queue), solver), [], [], []
    for row, (kind, (stations, share, minutes)) in enumerate(FLEETS.items()):
        units = [{"id": unit["id"], "at": unit["at"]} for unit in stationed(kind, stations)]
        alone = analyse(
            town(units, 6 * share, on_scene_minutes=minutes, queue=queue, **TIMING), solver
        )
        region = alone.region
        expected = {
            "calls_per_hour": 6 * share,
            "busy_units": alone.units["workload"].sum(),
            "arrival_minutes": 1 + region["travel_minutes"],
            "response_minutes": 1 + region["travel_minutes"] + region["wait_minutes"],
            "response_p90_minutes": region["response_p90_minutes"],
            "within_target": region["within_target"],
        }
        for key, value in expected.items():
            assert_allclose(both.kinds[key][row], value, rtol=1e-5, err_msg=key)
        workloads += list(alone.units["workload"])
        travel.append(region["travel_minutes"])
        served.append(share * (1 - region["saturation"] * (queue == "zero")))
    assert_allclose(both.units["workload"], workloads, rtol=1e-5)
    assert_allclose(both.region["travel_minutes"], np.average(travel, weights=served), rtol=1e-5)


@pytest.mark.parametrize(("turnout", "travel"), [(0, 2), (5, 6)])
def test_the_first_unit_of_two_fleets_is_the_first_to_arrive_counting_turnout(turnout, travel):
    """The engine is 2 minutes away, and the medic 6. Calls are so rare that both are free."""
    types = [{"name": "crash", "share": 1, "needs": {"engine": 1, "medic": 1}}]
    deck = one_place(2, 1e-4, service_minutes=30, call_types=types)
    deck["sites"] = [{"id": "near", "x": 1, "y": 0}, {"id": "far", "x": 3, "y": 0}]
    deck["units"] = [
        {"id": "E1", "kind": "engine", "at": "near", "turnout_minutes": turnout},
        {"id": "M1", "kind": "medic", "at": "far"},
    ]
    assert solve(deck).region["travel_minutes"] == pytest.approx(travel, abs=0.01)


def test_a_calls_second_unit_is_work_for_the_next_nearest():
    types = [{"name": "fire", "share": 1, "needs": 2, "on_scene": {"minutes": 30}}]
    deck = one_place(3, 1e-3, call_types=types)
    deck["sites"] = [{"id": f"s{n}", "x": n, "y": 0} for n in range(3)]
    deck["units"] = [{"id": n, "at": f"s{n}"} for n in range(3)]
    result = analyse(deck)
    assert_allclose(result.units["workload"] * 60 / 1e-3, [30, 32, 0], atol=0.05)
    assert result.kinds["arrival_minutes"][0] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("solver", SOLVERS)
def test_periods_are_steady_queues_weighted_by_their_calls(solver):
    day = [3] * 12
    shifts = [{"units": [2, 3], "hours": "7-19"}]
    deck = one_place(4, 2, service_minutes=40, by_hour=[1] * 7 + day + [1] * 5, shifts=shifts)
    result = analyse(deck, solver)
    waits = [erlang_c(2, 4) * 40 / (4 - 2), erlang_c(2 / 3, 2) * 40 / (2 - 2 / 3)]
    assert result.periods["id"] == ["07-19", "19-07"]
    assert_allclose(result.periods["on_duty"], [4, 2])
    assert_allclose(result.periods["calls_per_hour"], [3, 1])
    assert_allclose(result.periods["response_minutes"], waits, rtol=1e-4)
    assert_allclose(result.region["wait_minutes"], np.average(waits, weights=[3, 1]), rtol=1e-4)
    assert_allclose(result.units["workload"], [(0.5 + 1 / 3) / 2] * 2 + [0.5] * 2, rtol=1e-4)


def test_merging_like_hours_moves_the_wait_by_little():
    by_hour, by_weekday = np.linspace(0.4, 1.6, 24), np.linspace(0.9, 1.1, 7)
    deck = one_place(
        6, 3, service_minutes=60, by_hour=by_hour.tolist(), by_weekday=by_weekday.tolist()
    )
    rates = 3 * np.outer(by_weekday, by_hour).ravel()
    waits = [erlang_c(rate, 6) * 60 / (6 - rate) for rate in rates]
    result = analyse(deck)
    assert result.solver["parts"] < 30
    assert result.region["wait_minutes"] == pytest.approx(
        np.average(waits, weights=rates), rel=0.01
    )
    assert any("taken as steady" in note.text for note in result.notes)


def test_a_peak_that_the_fleet_cannot_carry_is_refused_with_its_hour():
    deck = one_place(2, 1, service_minutes=60, by_hour=[1] * 18 + [5] + [1] * 5)
    message = refusal("run", write(deck), code=3)
    assert "Mon 18:00" in message
    assert "simulation" in message


def test_one_unit_waits_as_pollaczek_and_khinchine_say():
    """Half of the patients are driven 6 minutes, and then handed over in a constant 20."""
    transport = {"share": 0.5, "handover": {"distribution": "constant", "minutes": 20}}
    on_scene = {"distribution": "erlang", "minutes": 15, "shape": 3}
    types = [{"name": "ill", "share": 1, "on_scene": on_scene, "transport": transport}]
    deck = one_place(1, 1, call_types=types, hospitals=["general"])
    deck["sites"] = [{"id": "general", "x": 0, "y": 0}]
    deck["travel"]["overrides"] = [{"from": "here", "to": "general", "minutes": 6}]
    mean, variance = 15 + 13, 15**2 / 3 + 13**2
    result = analyse(deck)
    assert_allclose(result.units["workload"], mean / 60, rtol=1e-4)
    wait = (mean**2 + variance) / 60 / (2 * (1 - mean / 60))
    assert_allclose(result.region["wait_minutes"], wait, rtol=1e-3)


@pytest.mark.parametrize(
    ("hospitals", "minutes"),
    [
        (["near", "far"], 2 + 25),
        (["far"], 10 + 25),
        (["near", {"id": "far", "share": 0.25}], 0.75 * 27 + 0.25 * 35),
        ([{"id": "near", "handover": {"minutes": 60}}, "far"], 2 + 60),
    ],
)
def test_a_transport_keeps_the_unit_busy_for_the_drive_and_the_handover(hospitals, minutes):
    transport = {"share": 0.6, "handover": {"minutes": 25}}
    types = [{"name": "ill", "share": 1, "on_scene": {"minutes": 15}, "transport": transport}]
    deck = one_place(3, 0.01, call_types=types, hospitals=hospitals)
    deck["sites"] = [{"id": "near", "x": 1, "y": 0}, {"id": "far", "x": 5, "y": 0}]
    result = analyse(deck)
    assert_allclose(result.kinds["busy_units"], 0.01 * (15 + 0.6 * minutes) / 60, rtol=1e-4)
    drive = {27: 2, 35: 10, 29: 4, 62: 2}[minutes]
    assert result.region["queued_travel_minutes"] == pytest.approx(0.6 * drive)


@pytest.mark.parametrize(("speed_factor", "drive"), [(1, 10), (0.5, 20)])
def test_a_unit_at_half_speed_is_busy_twice_as_long_on_the_drive_to_hospital(speed_factor, drive):
    """It is 5 miles at 30 mph. Calls are so rare that none is answered from the hospital."""
    transport = {"share": 1, "handover": {"minutes": 25}}
    types = [{"name": "ill", "share": 1, "on_scene": {"minutes": 15}, "transport": transport}]
    deck = one_place(1, 1e-3, call_types=types, hospitals=["general"])
    deck["sites"] = [{"id": "general", "x": 5, "y": 0}]
    deck["units"][0]["speed_factor"] = speed_factor
    (workload,) = solve(deck).units["workload"]
    assert workload * 60 / 1e-3 == pytest.approx(15 + drive + 25, abs=0.1)


@pytest.mark.parametrize("solver", ["exact", "pairwise"])
@pytest.mark.parametrize("minutes", [5, 40])
def test_time_out_of_service_agrees_with_the_simulator(solver, minutes):
    other_work = {"share": 0.25, "minutes": minutes}
    deck = town(stationed("car", range(8)), 5, on_scene_minutes=35)
    run = {"other_work": other_work, "replications": 8}
    simulated = solve(deck | {"simulation": run}, "simulation")
    result = analyse(deck | {"other_work": other_work}, solver)
    assert_allclose(result.units["workload"], simulated.units["workload"], atol=0.015)
    assert result.region["travel_minutes"] == pytest.approx(
        simulated.region["travel_minutes"], rel=0.04
    )
    assert result.region["wait_minutes"] == pytest.approx(simulated.region["wait_minutes"], rel=0.2)


def test_calls_for_any_unit_beside_calls_for_one_kind_are_refused():
    deck = two_fleets()
    deck["call_types"][0]["needs"] = 1
    assert "simulation" in refusal("run", write(deck))
