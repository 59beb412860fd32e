"""With `on_scene_minutes` and a queue, service slows as the system fills."""

import numpy as np
import pytest
from support import city, data, refusal, solve, write


def towns(calls_per_hour):
    """Twelve towns six miles apart, each with a unit."""
    spots = [(6 * (n % 4) + 0.01 * n * n, 6 * (n // 4)) for n in range(12)]
    return {
        "calls_per_hour": calls_per_hour,
        "on_scene_minutes": 25,
        "travel": {"coordinates": "mile", "speed_mph": 40},
        "atoms": [{"id": n, "x": x, "y": y, "calls": 1} for n, (x, y) in enumerate(spots)],
        "units": [{"id": n, "at": n} for n in range(12)],
        "simulation": {"replications": 10},
    }


def saturated_capacity(deck):
    xy = np.array([(atom["x"], atom["y"]) for atom in deck["atoms"]])
    share = np.array([atom["calls"] for atom in deck["atoms"]], float)
    miles = share @ np.abs(xy[:, None] - xy).sum(axis=2) @ share / share.sum() ** 2
    trip = 60 * miles / deck["travel"]["speed_mph"]
    return float(len(deck["units"]) * 60 / (deck["on_scene_minutes"] + trip))


@pytest.mark.parametrize("solver", ["exact", "approximate"])
def test_twelve_towns_wait_as_long_as_in_simulation(solver):
    region = solve(towns(13), solver).region
    assert region["wait_minutes"] == pytest.approx(1.93, rel=0.1)  # simulated: 1.93 +/- 0.18
    assert region["saturation"] == pytest.approx(0.151, rel=0.1)


def test_a_fleet_that_cannot_keep_up_once_calls_wait_is_refused_however_light_it_looks():
    deck = towns(1) | {"on_scene_minutes": 5}
    deck["calls_per_hour"] = 1.01 * saturated_capacity(deck)
    assert solve(deck | {"queue": "zero"}).region["workload"] < 0.7
    assert "grows without end" in refusal("run", write(deck), code=3)


def test_check_refuses_the_base_or_scenario_that_cannot_keep_up_once_calls_wait():
    capacity = saturated_capacity(towns(1))
    assert data("check", write(towns(0.99 * capacity)))
    assert "grows without end" in refusal("check", write(towns(1.01 * capacity)), code=3)
    deck = towns(0.99 * capacity) | {"scenarios": [{"name": "close", "remove_units": [3]}]}
    assert "scenario 'close': error" in refusal("check", write(deck), code=3)


@pytest.mark.parametrize(("load", "is_rough"), [(0.89, False), (0.92, True)])
def test_near_overload_the_report_calls_the_wait_rough(load, is_rough):
    report = data("run", write(towns(load * saturated_capacity(towns(1)))))
    assert any("rough" in note for note in report.get("notes", ())) == is_rough


def test_without_trips_it_is_erlangs_queue():
    deck = towns(2) | {"on_scene_minutes": 60, "atoms": [{"id": 0, "x": 0, "y": 0, "calls": 1}]}
    region = solve(deck | {"units": [{"id": n, "at": 0} for n in range(3)]}).region
    assert (region["saturation"], region["wait_minutes"]) == pytest.approx(
        (4 / 9, 80 / 3), rel=1e-5
    )


def test_one_unit_is_near_welchs_queue_with_a_different_first_service():
    """The first call of a spell has a 10-minute trip, and those that wait have none."""
    rate, scene, first = 2 / 60, 15, 25
    deck = towns(2) | {"on_scene_minutes": scene, "atoms": [{"id": 0, "x": 0, "y": 0, "calls": 1}]}
    deck |= {"sites": [{"id": "s", "x": 20 / 3, "y": 0}], "units": [{"id": 1, "at": "s"}]}
    idle = (1 - rate * scene) / (1 - rate * scene + rate * first)
    squares = idle * (first**2 + scene**2) + (1 - idle) * 2 * scene**2
    region = solve(deck).region
    assert region["saturation"] == pytest.approx(1 - idle, rel=1e-3)
    assert region["wait_minutes"] == pytest.approx(
        rate * squares / 2 / (1 - rate * scene), rel=0.03
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_wait_is_within_a_quarter_of_the_simulators(seed):
    rng = np.random.default_rng(seed)
    deck = city(int(rng.choice([1, 2, 4, 8, 11])), seed=seed, simulation={"replications": 8})
    deck["units"] = [{"id": unit["id"], "at": unit["at"]} for unit in deck["units"]]
    deck["travel"]["speed_mph"] = float(rng.choice([10, 20, 40]))
    deck["on_scene_minutes"] = float(rng.choice([10, 25, 45]))
    deck["calls_per_hour"] = float(rng.uniform(0.75, 0.9) * saturated_capacity(deck))
    model, simulated = solve(deck).region, solve(deck, "simulation").region
    assert simulated["wait_minutes"] > 0.5
    assert model["wait_minutes"] == pytest.approx(simulated["wait_minutes"], rel=0.25)
    assert model["workload"] == pytest.approx(simulated["workload"], abs=0.02)
