"""Each figure of an analytic run, against arithmetic done by hand."""

import math

import numpy as np
import pytest
from scipy.linalg import expm
from solvers.worked_town import IDS, REGION, SERVED_BY, TABLES, town
from support import column, data, line_deck, write
from support.plain_solver import erlang_c


def run(deck, *options):
    return data("run", write(deck), *options)


def test_the_region_has_the_figures_worked_by_hand():
    assert run(town())["region"] == pytest.approx(REGION)


@pytest.mark.parametrize("block", TABLES)
def test_each_table_has_the_figures_worked_by_hand(block):
    rows = run(town())[block]
    assert column(rows, "id") == IDS[block]
    assert rows[0].keys() - {"id", "served_by"} == TABLES[block].keys(), "work out each figure"
    for key, expected in TABLES[block].items():
        assert column(rows, key) == pytest.approx(expected), key


def test_each_atoms_calls_are_shared_out_as_worked_by_hand():
    assert column(run(town())["atoms"], "served_by") == [pytest.approx(row) for row in SERVED_BY]


def test_with_a_zero_queue_the_figures_are_over_the_served_calls():
    # Erlang's loss: both free 0.4, both busy 0.2. Only west is busy for (0.8 × 0.4 + 0.2) / 2 =
    # 0.26 of the time, and only east for 0.14. So west takes 0.54 of a's calls, and east 0.26.
    report = run(town(queue="zero"))
    region, districts = report["region"], report["districts"]
    a, b, c = 0.26 * 5 / 0.8, (0.54 * 1 + 0.26 * 4) / 0.8, 0.14 * 5 / 0.8
    assert column(report["units"], "workload") == pytest.approx([0.46, 0.34])
    assert column(report["atoms"], "travel_minutes") == pytest.approx([a, b, c])
    assert column(districts, "travel_minutes") == pytest.approx([(3 * a + 5 * b) / 8, c])
    assert column(districts, "interdistrict") == pytest.approx([0.26 / 0.8, 0.14 / 0.8])
    assert region["interdistrict"] == pytest.approx((0.8 * 0.26 + 0.2 * 0.14) / 0.8)
    assert (region["utilization"], region["workload"]) == pytest.approx((0.5, 0.4))
    assert (region["wait_minutes"], region["queued_travel_minutes"]) == (0, None)
    # Offered work and coverage count the lost calls too.
    assert column(districts, "workload") == pytest.approx([0.8, 0.2])
    assert column(districts, "within_target") == pytest.approx([0.54, 0.66])


def test_the_average_service_time_of_unlike_units_is_their_harmonic_mean():
    deck = town()
    deck["units"][0]["service_minutes"], deck["units"][1]["service_minutes"] = 12, 60
    report = run(deck)
    keys = ("service_minutes", "calls_per_service_time", "utilization")
    assert [report["region"][key] for key in keys] == pytest.approx([20, 2 / 3, 2 / (5 + 1)])
    assert column(report["districts"], "workload") == pytest.approx([1.6 / 3, 0.4 / 3])


def test_a_units_service_time_is_its_time_on_scene_plus_its_travel():
    units = [{"id": 1, "name": "Medic One", "at": "a"}]
    deck = town(units=units, districts=None, queue="zero", service_minutes=None)
    (unit,) = run(deck | {"on_scene_minutes": 28.5})["units"]
    assert unit["name"] == "Medic One"
    assert (unit["travel_minutes"], unit["service_minutes"]) == pytest.approx(
        (0.5 * 1 + 0.2 * 5, 30)
    )
    assert unit["workload"] == pytest.approx(1 / (1 + 1))


def test_patrol_passings_are_idle_miles_driven_for_each_mile_of_street():
    deck = town(units=[{"id": 1, "patrol": {"a": 3, "b": 1}}], districts=None, calls_per_hour=0.4)
    deck["travel"]["patrol_speed_mph"] = 10
    for atom, miles in zip(deck["atoms"], (2, 5, 1), strict=True):
        atom["street_miles"] = miles
    idle_miles = 10 * (1 - 0.2)
    passings = column(run(deck)["atoms"], "patrol_passings_per_hour")
    assert passings == pytest.approx([idle_miles * 0.75 / 2, idle_miles * 0.25 / 5, 0])


def three_classes():
    """Three units at one place, three minutes from every call."""
    return line_deck(
        calls_per_hour=2.4,
        target_minutes=20,
        atoms=[{"id": "a", "x": 0, "y": 0, "calls": 1, "intra_minutes": 3}],
        units=[{"id": n, "at": "a"} for n in range(3)],
        priorities=[
            {"name": "red", "share": 0.2, "target_minutes": 8},
            {"name": "amber", "share": 0.5},
            {"name": "green", "share": 0.3, "target_minutes": 60},
        ],
    )


@pytest.mark.parametrize("solver", ["exact", "approximate"])
def test_each_priority_keeps_its_own_share_and_target(solver):
    rows = run(three_classes(), "--solver", solver)["priorities"]
    assert column(rows, "id") == ["red", "amber", "green"]
    assert column(rows, "share") == pytest.approx([0.2, 0.5, 0.3])
    assert column(rows, "target_minutes") == [8, 20, 60]


def share_waiting_longer(minutes, load_ahead, load_through):
    """Of `three_classes`, from the chain of the number of calls that must start before ours."""
    size, completions = 120, 3 / 60
    moves = np.eye(size, k=1) * load_ahead + np.eye(size, k=-1) - np.eye(size) * (1 + load_ahead)
    found = (1 - load_through) * load_through ** np.arange(size)
    return erlang_c(2.4, 3) * (found @ expm(moves * completions * minutes)).sum()


def test_each_priority_has_the_coverage_and_90th_percentile_of_its_own_wait():
    report = run(three_classes())
    rows, loads = report["priorities"], [(0, 0.16), (0.16, 0.56), (0.56, 0.8)]
    red = 3 + 60 / (3 - 0.48) * math.log(erlang_c(2.4, 3) / 0.1)
    assert rows[0]["response_p90_minutes"] == pytest.approx(red)
    for row, target, load in zip(rows, (8, 20, 60), loads, strict=True):
        assert row["within_target"] == pytest.approx(
            1 - share_waiting_longer(target - 3, *load), abs=1e-5
        )
        assert share_waiting_longer(row["response_p90_minutes"] - 3, *load) == pytest.approx(
            0.1, abs=1e-5
        )
    wait = report["region"]["response_p90_minutes"] - 3
    late = [share_waiting_longer(wait, *load) for load in loads]
    assert np.dot(late, [0.2, 0.5, 0.3]) == pytest.approx(0.1, abs=1e-5)
