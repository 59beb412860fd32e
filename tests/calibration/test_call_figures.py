"""The summary and the tables of `hypercube calls`, worked by hand."""

from math import sqrt

import pytest
from calibration.small_logs import at, by_id, run, two_days, write_log
from support import column, data

MINUTES_OBSERVED = 48 * 60


def test_the_summary_describes_each_calls_first_arrival():
    assert data("calls", two_days())["summary"] == pytest.approx(
        {
            "rows": 9,
            "rows_used": 9,
            "rows_set_aside": 0,
            "unserved_calls": 0,
            "runs": 9,
            "first_day": "2024-01-31",
            "last_day": "2024-02-01",
            "hours": 48,
            "calls": 6,
            "calls_per_hour": 6 / 48,
            "calls_per_hour_se": sqrt(6) / 48,  # a Poisson count's variance is its mean
            "units_per_call": 9 / 6,
            "service_minutes": (30 + 20 + 60 + 40 + 50) / 5,
            "service_minutes_sd": sqrt((10**2 + 20**2 + 20**2 + 0**2 + 10**2) / 4),
            "turnout_minutes": (1 + 1 + 2 + 3 + 2 + 1) / 6,
            "travel_minutes": (4 + 2 + 5 + 8 + 6 + 3) / 6,
            "arrival_minutes": (5 + 3 + 7 + 11 + 8 + 4) / 6,
            "zero_trips": 0,
            # Percentiles lie between neighbours in proportion.
            "median_service_minutes": 40,
            "p90_service_minutes": 56,
            "median_turnout_minutes": 1.5,
            "p90_turnout_minutes": 2.5,
            "median_travel_minutes": 4.5,
            "p90_travel_minutes": 7,
            "median_arrival_minutes": 6,
            "p90_arrival_minutes": 9.5,
        }
    )


@pytest.mark.parametrize(("services", "expected"), [([30], None), ([30, 40], sqrt(50))])
def test_a_standard_deviation_needs_two_service_times(services, expected):
    log = write_log([run(n, "A", at(hour=n), service=m) for n, m in enumerate(services)])
    assert data("calls", log)["summary"]["service_minutes_sd"] == pytest.approx(expected)


def test_a_units_workload_counts_every_run_and_its_times_only_first_arrivals():
    units = data("calls", two_days())["units"]
    expected = {
        "id": ["A", "B", "C"],
        "dispatches": [5, 3, 1],
        "first_arrivals": [4, 2, 0],
        "service_minutes": [(30 + 20 + 40) / 3, (60 + 50) / 2, None],
        "turnout_minutes": [(1 + 1 + 3 + 2) / 4, (2 + 1) / 2, None],
        "travel_minutes": [(4 + 2 + 8 + 6) / 4, (5 + 3) / 2, None],
    }
    # A's run without a cleared time counts as the mean of its kind's other eight.
    busy = {
        "workload": [30 + 20 + 40 + 12 + 250 / 8, 15 + 60 + 50, 23],
        "first_workload": [30 + 20 + 40 + 250 / 8, 60 + 50, 0],
    }
    for key, minutes in busy.items():
        expected[key] = [total / MINUTES_OBSERVED for total in minutes]
    for key, values in expected.items():
        assert column(units, key) == pytest.approx(values), key


def test_calls_by_hour_go_by_the_first_dispatch():
    calls = {8: 3, 10: 1, 20: 2}
    assert by_id(data("calls", two_days())["by_hour"], "calls", "hours", "calls_per_hour") == {
        str(hour): (calls.get(hour, 0), 2, calls.get(hour, 0) / 2) for hour in range(24)
    }


@pytest.mark.parametrize(
    ("table", "rows", "observed"),
    [("by_weekday", 7, ("Wed", "Thu")), ("by_month", 12, ("Jan", "Feb"))],
)
def test_a_day_or_month_that_was_not_observed_has_no_rate(table, rows, observed):
    found = by_id(data("calls", two_days())[table], "calls", "hours", "calls_per_hour")
    assert len(found) == rows
    assert [found.pop(name) for name in observed] == [(3, 24, 3 / 24)] * 2
    assert set(found.values()) == {(0, 0, None)}


CLASSES = {
    # id, calls, service minutes, travel minutes
    "by_type": [
        ("medical", 3, (20 + 60 + 40) / 3, (2 + 5 + 8) / 3),
        ("fire", 2, (30 + 50) / 2, (4 + 3) / 2),
        (None, 1, None, 6),
    ],
    "by_priority": [
        ("2", 3, (20 + 50) / 2, (2 + 6 + 3) / 3),
        ("1", 2, (30 + 60) / 2, (4 + 5) / 2),
        ("3", 1, 40, 8),
    ],
    "by_place": [
        ("a", 3, (30 + 20) / 2, (4 + 2 + 6) / 3),
        ("c", 2, (60 + 40) / 2, (5 + 8) / 2),
        ("b", 1, 50, 3),
    ],
}


@pytest.mark.parametrize("table", CLASSES)
def test_classes_of_call_come_commonest_first_with_their_shares_and_times(table):
    assert data("calls", two_days())[table] == [
        pytest.approx(
            {
                "id": id,
                "calls": calls,
                "share": calls / 6,
                "service_minutes": service,
                "travel_minutes": travel,
            }
        )
        for id, calls, service, travel in CLASSES[table]
    ]


def test_without_en_route_times_travel_runs_from_dispatch():
    summary = data("calls", write_log([run(1, "A", at(), turnout=None, travel=7)]))["summary"]
    assert (summary["turnout_minutes"], summary["travel_minutes"]) == (None, 7)


def test_a_call_is_dated_by_its_receipt_and_its_service_by_dispatch():
    found = data("calls", write_log([run(1, "A", at(hour=9, minute=5), received=at(0, 8, 55))]))
    assert by_id(found["by_hour"], "calls")["8"] == (1,)
    assert found["summary"]["service_minutes"] == 30
