"""Each figure of a simulation, against short synthetic logs traced by hand."""

from collections import Counter

import pytest
from simulation.traced_log import EAST_BUSY, MORNING, WEST_BUSY, replay_deck
from support import column, data, hypercube

DAY = 1440


def replay(calls, simulation=None, **changes):
    return data("run", replay_deck(calls, simulation, **changes))


def assert_columns(rows, **expected):
    for key, values in expected.items():
        assert column(rows, key) == pytest.approx(values), key


def of_the_day(*minutes):
    return [value / DAY for value in minutes]


@pytest.fixture
def morning():
    return replay(MORNING)


def test_the_region_matches_the_trace(morning):
    busy = WEST_BUSY + EAST_BUSY
    expected = {
        "service_minutes": busy / 6,
        "calls_per_hour": 6 / 24,
        "calls_per_service_time": busy / DAY,
        "utilization": busy / 2 / DAY,
        "travel_minutes": (0 + 20 + 20 + 10 + 10 + 2) / 6,
        "queued_travel_minutes": (20 + 10) / 2,
        "saturation": 2 / 6,
        "workload": busy / 2 / DAY,
        "workload_sd": (WEST_BUSY - EAST_BUSY) / DAY / 2**0.5,
        "workload_imbalance": (WEST_BUSY - EAST_BUSY) / DAY,
        "interdistrict": 1 / 6,
        "wait_minutes": (46 + 21) / 6,
        "within_target": 4 / 6,
        "response_p90_minutes": 67,
    }
    assert {key: morning["region"][key] for key in expected} == pytest.approx(expected)
    assert [morning["solver"][key] for key in ("calls", "days", "replications")] == [6, 1, 1]


def test_units_districts_and_atoms_match_the_trace(morning):
    service = (WEST_BUSY + EAST_BUSY) / 6
    assert_columns(
        morning["units"],
        workload=of_the_day(WEST_BUSY, EAST_BUSY),
        out_of_district=[0, 1 / 3],
        travel_minutes=[(0 + 10 + 10) / 3, (20 + 20 + 2) / 3],
    )
    assert_columns(
        morning["districts"],
        workload=of_the_day(4 * service, 2 * service),
        interdistrict=[1 / 4, 0],
        travel_minutes=[(0 + 20 + 10 + 10) / 4, (20 + 2) / 2],
        within_target=[3 / 4, 1 / 2],
    )
    assert_columns(
        morning["atoms"],
        calls_per_hour=[1 / 24, 3 / 24, 2 / 24],
        travel_minutes=[0, 40 / 3, 11],
        within_target=[1, 2 / 3, 1 / 2],
    )
    shares = [{"W": 1}, {"W": 2 / 3, "E": 1 / 3}, {"E": 1}]
    assert column(morning["atoms"], "served_by") == [pytest.approx(row) for row in shares]


def test_each_priority_has_the_share_and_waits_of_its_own_calls(morning):
    assert_columns(
        morning["priorities"],
        id=["high", "low"],
        share=[2 / 6, 4 / 6],
        wait_minutes=[21 / 2, 46 / 4],
        target_minutes=[25, 30],
        within_target=[1 / 2, 3 / 4],
        response_p90_minutes=[32, 67],
    )


def test_delays_match_the_trace(morning):
    assert_columns(
        morning["delays"],
        id=["high", "low"],
        delayed=[1 / 2, 1 / 4],
        delayed_wait_minutes=[21, 46],
        short=[0, 0],
        preempted=[0, 0],
    )


def test_responses_are_grouped_by_arrival_priority_type_and_district(morning):
    groups = {
        ("arrival", "unit 1"): [1, 3, 11, 21, 32, 67],
        ("priority", "high"): [21, 32],
        ("priority", "low"): [1, 3, 11, 67],
        ("type", "fire"): [3, 21, 32],
        ("type", "medical"): [1, 11, 67],
        ("district", "west"): [1, 11, 21, 32],
        ("district", "east"): [3, 67],
    }
    rows = {(row["by"], row["id"]): row for row in morning["responses"]}
    assert rows.keys() == groups.keys()
    for group, minutes in groups.items():
        assert rows[group]["responses"] == len(minutes)
        assert rows[group]["mean_minutes"] == pytest.approx(sum(minutes) / len(minutes))
        classes = Counter(min(2 * value, 60) for value in minutes)
        assert rows[group]["half_minutes"] == [classes[n] for n in range(61)]
    assert [rows["type", name]["p50_minutes"] for name in ("fire", "medical")] == pytest.approx(
        [21, 11]
    )


def test_the_queue_matches_the_trace(morning):
    # One call waits from 10 to 20 and from 41 to 56, and two wait in between.
    assert morning["queue"]["length"] == pytest.approx((25 + 2 * 21) / DAY)
    assert morning["queue"]["longest"] == 2
    assert_columns(morning["queue_lengths"], id=[0, 1, 2], share=of_the_day(DAY - 46, 25, 21))


def test_the_units_available_match_the_trace(morning):
    none, one = 72 - 5, 5 + (87 - 72) + 26 + 8
    assert_columns(
        morning["available"], id=[0, 1, 2], share=of_the_day(none, one, DAY - none - one)
    )


def test_activity_matches_the_trace(morning):
    assert_columns(
        morning["activity"],
        id=["W", "E"],
        dispatches_per_day=[3, 3],
        outside=[0, 1 / 3],
        travelling=of_the_day(1 + 11 + 11, 21 + 21 + 3),
        working=of_the_day(40 + 20 + 15, 30 + 10 + 5),
        returning=[0, 0],
        out_of_service=[0, 0],
        off_duty=[0, 0],
        idle=of_the_day(DAY - WEST_BUSY, DAY - EAST_BUSY),
    )


def test_the_slowest_responses_match_the_trace(morning):
    assert_columns(
        morning["slowest"],
        response_minutes=[67, 32, 21, 11, 3, 1],
        wait_minutes=[46, 21, 0, 0, 0, 0],
        id=["c", "b", "b", "b", "c", "a"],
        unit=["E", "W", "E", "W", "E", "W"],
        type=["medical", "fire", "fire", "medical", "fire", "medical"],
        when=["Tue 08:10", "Tue 08:20", "Tue 08:05", "Tue 09:40", "Tue 11:20", "Tue 08:00"],
    )


def test_in_csv_a_half_minute_class_goes_by_its_lower_end():
    lines = hypercube("run -f csv", replay_deck(MORNING)).stdout.splitlines()
    classes = [line.split(",")[-2:] for line in lines if ",responses,low,half_minutes," in line]
    counted = {float(lower_end): int(count) for lower_end, count in classes if count != "0"}
    assert counted == {1: 1, 3: 1, 11: 1, 30: 1}


@pytest.mark.parametrize(
    ("simulation", "busy"),
    [({"busy_includes": ["turnout", "travel", "return"]}, 41), ({"dispatch_on_return": True}, 31)],
)
def test_the_trip_home_is_returning_and_is_workload_only_if_it_is_busy(simulation, busy):
    report = replay([(0, "b", "low", "fire", 20, "x")], simulation)
    assert_columns(report["activity"], returning=of_the_day(10, 0), idle=of_the_day(DAY - 41, DAY))
    assert_columns(report["units"], workload=of_the_day(busy, 0))


def test_workload_is_a_share_of_the_time_on_duty_and_activity_of_all_time():
    roster = {
        "shifts": [{"units": ["W"], "hours": "6-18"}],
        "breaks": [{"units": ["W"], "at": "12:00", "minutes": 45}],
    }
    report = replay([(0, "b", "low", "fire", 20, "x")], roster)
    assert_columns(report["units"], workload=[31 / 720, 0])
    assert_columns(
        report["activity"],
        off_duty=of_the_day(720, 0),
        out_of_service=of_the_day(45, 0),
        idle=of_the_day(720 - 45 - 31, DAY),
    )


def test_with_a_zero_queue_a_call_is_short_of_units_or_lost():
    calls = [
        (0, "a", "low", "fire", 40, "x"),  # W is there at 1
        (5, "b", "high", "fire", 30, "xy"),  # only E is free, and is there at 26
        (10, "c", "low", "fire", 10, "x"),  # lost
        (100, "b", "low", "fire", 10, "xy"),  # W is there at 111, and E at 121
    ]
    report = replay(calls, queue="zero")
    region = report["region"]
    assert_columns(report["delays"], short=[1, 1 / 3], delayed=[0, 0])
    assert_columns(report["priorities"], share=[1 / 4, 3 / 4], within_target=[1, 2 / 3])
    assert (region["saturation"], region["within_target"]) == pytest.approx((1 / 4, 3 / 4))
    assert region["travel_minutes"] == pytest.approx((0 + 20 + 10) / 3)
    assert region["response_p90_minutes"] is None
    arrivals = [row for row in report["responses"] if row["by"] == "arrival"]
    assert_columns(arrivals, responses=[3, 1], mean_minutes=[(1 + 21 + 11) / 3, 21])


def test_an_interruption_counts_against_the_class_that_was_interrupted():
    calls = [
        (0, "a", "low", "fire", 40, "x"),  # W is on scene from 1, and is taken away at 20
        (5, "c", "high", "fire", 60, "x"),  # E
        (20, "a", "high", "fire", 10, "x"),
        (200, "a", "low", "fire", 10, "x"),
        (300, "a", "low", "fire", 10, "x"),
    ]
    assert_columns(replay(calls, {"preempt": True})["delays"], preempted=[0, 1 / 3])


def test_the_units_available_are_also_counted_by_kind():
    units = [
        {"id": "E1", "at": "a", "kind": "engine"},
        {"id": "E2", "at": "c", "kind": "engine"},
        {"id": "L1", "at": "b", "kind": "ladder"},
    ]
    # E1 is busy for 1 + 20 minutes, and L1 for 1 + 10 + 20.
    report = replay([(0, "a", "low", "fire", 20, ["E1", "L1"])], units=units, districts=None)
    minutes = {(row["kind"], row["id"]): DAY * row["share"] for row in report["available"]}
    in_all = {("any", 1): 21, ("any", 2): 10, ("any", 3): DAY - 31}
    engines = {("engine", 1): 21, ("engine", 2): DAY - 21}
    ladders = {("ladder", 0): 31, ("ladder", 1): DAY - 31}
    assert minutes == pytest.approx(in_all | engines | ladders)


def test_a_long_fire_that_empties_two_neighbouring_houses_moves_one_company():
    miles = {"a": 0, "b": 1, "c": 5, "d": 6}
    report = replay(
        [(0, "a", "low", "fire", 300, "xy")],
        {"relocation": True},
        atoms=[{"id": id, "x": x, "y": 0, "calls": 1} for id, x in miles.items()],
        units=[{"id": id.upper(), "at": id} for id in miles],
        districts=None,
    )
    a, b, c, d = column(report["activity"], "relocations_per_day")
    assert (a, b, c + d) == pytest.approx((0, 0, 1))


@pytest.fixture
def ladder_of_responses():
    """101 calls, none of which waits. The k-th quickest, from 0, takes 1 + k/4 minutes."""
    shuffled = [37 * n % 101 for n in range(101)]
    return replay(
        [(30 * n, f"p{k}", "low", "fire", 2, "x") for n, k in enumerate(shuffled)],
        travel={"coordinates": "mile", "speed_mph": 60},
        atoms=[{"id": f"p{k}", "x": k / 4, "y": 0, "calls": 1} for k in range(101)],
        units=[{"id": "W", "at": "p0"}],
        districts=None,
    )


def test_percentiles_are_the_responses_of_those_ranks(ladder_of_responses):
    report = ladder_of_responses
    median, ninetieth, ninety_ninth = (pytest.approx(1 + k / 4, abs=0.05) for k in (50, 90, 99))
    first = report["responses"][0]
    assert (first["p50_minutes"], first["p99_minutes"]) == (median, ninety_ninth)
    assert first["p90_minutes"] == ninetieth
    assert report["region"]["response_p90_minutes"] == ninetieth
    assert column(report["priorities"], "response_p90_minutes") == [None, ninetieth]


def test_a_half_minute_class_includes_its_lower_end(ladder_of_responses):
    assert ladder_of_responses["responses"][0]["half_minutes"] == [0, 0] + [2] * 50 + [1] + [0] * 8


def test_only_the_ten_slowest_are_listed(ladder_of_responses):
    assert column(ladder_of_responses["slowest"], "id") == [f"p{k}" for k in range(100, 90, -1)]


def test_dispatches_a_day_are_over_all_the_days_of_the_log(ladder_of_responses):
    # The calls run from Tuesday 08:00 to Thursday 10:00.
    assert_columns(ladder_of_responses["activity"], dispatches_per_day=[101 / 3])
