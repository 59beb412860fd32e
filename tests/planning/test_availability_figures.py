"""Each figure of `availability`, from Poisson's and Erlang's formulas."""

from itertools import count, product

import numpy as np
import pytest
from scipy.stats import poisson
from support import column, data, line_deck, write
from support.plain_solver import erlang_c


def assert_poisson(rows, mean):
    counts = column(rows, "count")
    assert counts == list(range(len(rows)))
    assert column(rows, "probability") == pytest.approx(poisson.pmf(counts, mean))
    assert column(rows, "more") == pytest.approx(poisson.sf(counts, mean))
    assert rows[-1]["more"] < 1e-9 <= rows[-2]["more"]


@pytest.mark.parametrize("rate", [0.01, 3, 150])
def test_calls_and_busy_units_are_poisson_far_into_the_tail(rate):
    found = data(f"availability --calls-per-hour {rate} --service-minutes 40 --hours 2.5")
    assert (found["calls_per_hour"], found["hours"]) == (rate, 2.5)
    assert (found["per_alarm"], found["wait_limit_minutes"]) == (1, 5)
    assert found["mean_busy"] == pytest.approx(rate * 2 / 3)
    assert_poisson(found["calls"], rate * 2.5)
    assert_poisson(found["busy"], rate * 2 / 3)


def test_two_units_under_a_load_of_one_are_as_worked_by_hand():
    """A third of the calls wait, and the queue drains at one call in 30 minutes."""
    found = data("availability --calls-per-hour 2 --service-minutes 30 --units 1-2 --wait 15")
    swamped, pair = found["fleets"]
    expected = {
        "units": 2,
        "servers": 2,
        "workload": 1 / 2,
        "short": 1 - 2 / np.e,
        "queued": 1 / 3,
        "wait_minutes": 10,
        "queued_wait_minutes": 30,
        "waits_longer": np.exp(-1 / 2) / 3,
    }
    assert {key: pair[key] for key in expected} == pytest.approx(expected)
    assert (swamped["queued_wait_minutes"], swamped["waits_longer"]) == (None, 1)
    assert found["wait_limit_minutes"] == 15


def test_by_default_the_fleets_run_from_the_first_that_keeps_up_until_waits_are_rare():
    last = next(units for units in count(5) if erlang_c(4.5, units) < 0.0005)
    fleets = data("availability --calls-per-hour 6 --service-minutes 45")["fleets"]
    assert column(fleets, "units") == list(range(5, last + 1))


def test_units_that_always_go_in_threes_are_one_server():
    found = data("availability --calls-per-hour 2 --service-minutes 45 --per-alarm 3 --units 6-10")
    fleets, servers = found["fleets"], [2, 2, 2, 3, 3]
    assert (found["per_alarm"], found["mean_busy"]) == (3, pytest.approx(4.5))
    assert column(fleets, "servers") == servers
    assert column(fleets, "workload") == pytest.approx([4.5 / units for units in range(6, 11)])
    assert column(fleets, "short") == pytest.approx([poisson.sf(n - 1, 1.5) for n in servers])
    assert column(fleets, "queued") == pytest.approx([erlang_c(1.5, n) for n in servers])
    waits = [erlang_c(1.5, n) * 45 / (n - 1.5) for n in servers]
    assert column(fleets, "wait_minutes") == pytest.approx(waits)


def test_alarms_in_stages_equal_the_enumeration_of_their_counts():
    """On average 0.5 small alarms hold one unit, 0.2 fires hold three, and 0.4 fires hold two."""
    table = "type,calls_per_hour,units,minutes\nsmall,1.5,1,20\nfire,0.5,3,24\nfire,,2,48\n"
    found = data("availability --units 2-7 --alarms", write(table, "alarms.csv"))
    counts = np.array(list(product(range(12), repeat=3)))
    chances = np.bincount(counts @ (1, 3, 2), poisson.pmf(counts, (0.5, 0.2, 0.4)).prod(axis=1))
    assert (found["calls_per_hour"], found["mean_busy"]) == pytest.approx((2, 0.5 + 0.6 + 0.8))
    assert column(found["busy"], "probability")[:12] == pytest.approx(chances[:12])
    for row in found["fleets"]:
        free = row["units"] - np.arange(len(chances))
        short = 0.75 * chances[free < 1].sum() + 0.25 * chances[free < 3].sum()
        assert (row["short"], row["workload"]) == pytest.approx((short, 1.9 / row["units"]))


def deck_with_trips_of_3_minutes(**changes):
    """A third of the calls are at b, which is 9 minutes from either unit."""
    travel = {"coordinates": "mile", "speed_mph": 60 / 9}
    deck = {"calls_per_hour": 1.5, "service_minutes": 20, "turnout_minutes": 2, "travel": travel}
    return line_deck(**deck | changes)


def simulating(**simulation):
    return {"solver": "simulation", "simulation": simulation}


TWO_TYPES = [
    {"name": "slow", "share": 1, "on_scene": {"minutes": 40}, "speed_factor": 0.5},
    {"name": "at b", "share": 3, "on_scene": {"minutes": 10}, "places": {"b": 1}},
]


@pytest.mark.parametrize(
    ("changes", "minutes"),
    [
        ({}, 20),
        ({"service_minutes": None, "on_scene_minutes": 20}, 20 + 3),
        (simulating(busy_includes=["turnout"]), 20 + 2),
        (simulating(busy_includes=["travel", "return"]), 20 + 3 + 3),
        (simulating(busy_includes=["travel", "return"], dispatch_on_return=True), 20 + 3),
        (simulating(call_types=TWO_TYPES), (40 + 6) / 4 + (10 + 9) * 3 / 4),
    ],
)
def test_a_deck_holds_a_unit_for_the_parts_that_count_as_busy(changes, minutes):
    found = data("availability", write(deck_with_trips_of_3_minutes(**changes)))
    assert (found["calls_per_hour"], found["mean_busy"]) == pytest.approx((1.5, minutes / 40))


def test_a_kind_counts_only_its_own_calls_and_trips():
    """The ladder at a is 0, 9 and 18 minutes from the atoms, and a fifth of the calls need it."""
    units = [{"id": "L", "at": "a", "kind": "ladder"}, {"id": "E", "at": "c", "kind": "engine"}]
    types = [
        {"name": "rescue", "share": 1, "needs": {"ladder": 1}, "on_scene": {"minutes": 31}},
        {"name": "rubbish", "share": 4, "needs": {"engine": 1}, "on_scene": {"minutes": 5}},
    ]
    deck = deck_with_trips_of_3_minutes(units=units, **simulating(call_types=types))
    found = data("availability --kind ladder", write(deck))
    assert (found["calls_per_hour"], found["mean_busy"]) == pytest.approx((0.3, 0.3 * 40 / 60))
