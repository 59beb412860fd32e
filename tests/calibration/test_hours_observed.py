"""The hours that a log is taken to cover, which divide every rate and workload."""

import pytest
from calibration.small_logs import at, run, write_log
from support import data


def log_of(times):
    return write_log([run(n, "A", time) for n, time in enumerate(times)])


def hourly(days):
    return [at(day, hour, 30) for day in days for hour in range(24)]


@pytest.mark.parametrize(
    ("period", "days", "holes"),
    [
        ("", 4, 1),
        ("--from 2024-01-01", 4, 1),
        ("--to 2024-01-07", 4, 1),
        ("--from 2024-01-01 --to 2024-01-07", 7, 0),
    ],
)
def test_a_hole_is_left_out_unless_the_whole_period_is_stated(period, days, holes):
    found = data("calls", log_of(hourly([0, 1, 5, 6])), period)
    assert found["summary"]["hours"] == 24 * days
    notes = found.get("notes", [])
    assert sum("no call from 2024-01-03 to 2024-01-05" in note for note in notes) == holes


@pytest.mark.parametrize(("silent_hours", "days"), [(48, 4), (49, 3)])
def test_a_hole_is_longer_than_two_days(silent_hours, days):
    before = [at(0, hour) for hour in range(13)]
    after = [at(0, hour) for hour in range(12 + silent_hours, 4 * 24)]
    assert data("calls", log_of(2 * (before + after)))["summary"]["hours"] == 24 * days


@pytest.mark.parametrize(("silent_days", "left_out"), [(31, 0), (32, 31)])
def test_a_hole_is_a_silence_in_which_thirty_calls_were_due(silent_days, left_out):
    days = [*range(10), *range(9 + silent_days, 70)]
    found = data("calls", log_of(at(day, 12) for day in days))
    assert found["summary"]["hours"] == 24 * (70 - left_out)


def test_a_busy_log_that_starts_and_stops_within_a_day_covers_only_those_hours():
    log = log_of(at(hour=9, minute=minute) for minute in range(10, 170, 2))
    found = data("calls", log)
    assert [row["id"] for row in found["by_hour"] if row["hours"]] == ["9", "10", "11"]
    assert found["summary"]["calls_per_hour"] == pytest.approx(80 / 3)
