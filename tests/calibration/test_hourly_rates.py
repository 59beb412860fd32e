"""The rates for each command and hour of the week, in the report and in `--rates`."""

import csv
from pathlib import Path

import pytest
from calibration.small_logs import at, run, two_days, write_log
from support import column, data, hypercube

NAMES = ("command", "day")


def reported_rates(log):
    return data("calls", log)["hourly_rates"]


def written_rates(log):
    assert hypercube("calls --rates rates.csv", log).exit_code == 0
    rows = csv.DictReader(Path("rates.csv").read_text("utf-8").splitlines())
    return [{key: cell if key in NAMES else float(cell) for key, cell in r.items()} for r in rows]


def warnings_of(log):
    return hypercube("calls --rates rates.csv", log).stderr


@pytest.mark.parametrize("rates_of", [reported_rates, written_rates])
def test_each_command_has_its_own_rates_service_time_and_priority_shares(rates_of):
    calls = {
        ("north", "Wed", 8): 2,
        ("north", "Thu", 10): 1,
        ("north", "Thu", 20): 1,
        ("south", "Wed", 20): 1,
        ("south", "Thu", 8): 1,
    }
    commands = {
        "north": {"service_minutes": (30 + 20 + 50) / 3, "priority_1": 1 / 4, "priority_2": 3 / 4},
        "south": {"service_minutes": (60 + 40) / 2, "priority_1": 1 / 2, "priority_2": 0},
    }
    assert rates_of(two_days()) == [
        pytest.approx(
            {
                "command": command,
                "day": day,
                "hour": hour,
                "calls_per_hour": calls.get((command, day, hour), 0),
                **figures,
            }
        )
        for command, figures in commands.items()
        for day in ("Wed", "Thu")
        for hour in range(24)
    ]


def test_an_hour_of_the_week_is_divided_by_the_times_that_it_was_observed():
    times = [at(0, 9), at(0, 9, 30), at(7, 9), at(1, 9), at(6, 23)]  # two Mondays, one of the rest
    rates = reported_rates(write_log([run(n, "A", time) for n, time in enumerate(times)]))
    assert len(rates) == 7 * 24
    assert {
        (row["command"], row["day"], row["hour"]): row["calls_per_hour"]
        for row in rates
        if row["calls_per_hour"]
    } == {("all", "Mon", 9): 3 / 2, ("all", "Tue", 9): 1, ("all", "Sun", 23): 1}


def test_priority_shares_rank_by_number_and_leave_out_blanks():
    priorities = [10] * 4 + [9] * 2 + [2] + [""] * 3
    log = write_log([run(n, "A", at(hour=n), priority=p) for n, p in enumerate(priorities)])
    row, *_ = reported_rates(log)
    assert (row["priority_1"], row["priority_2"]) == pytest.approx((1 / 7, 2 / 7))
    assert warnings_of(log) == ""


def test_priorities_that_are_not_numbers_are_left_out_with_a_warning():
    log = write_log([run(n, "A", at(hour=n), priority=p) for n, p in enumerate([1, "high"])])
    row, *_ = written_rates(log)
    assert "priority_1" not in row
    assert "the rates have no priorities" in warnings_of(log)


def test_calls_without_a_command_are_shared_in_proportion():
    commands = ["north"] * 3 + ["south"] + [""] * 2
    log = write_log([run(n, "A", at(minute=n), command=c) for n, c in enumerate(commands)])
    busy = {r["command"]: r["calls_per_hour"] for r in reported_rates(log) if r["calls_per_hour"]}
    assert busy == {"north": 6 * 3 / 4, "south": 6 * 1 / 4}
    assert "warning: 2 calls have no command" in warnings_of(log)


def test_a_command_without_service_times_takes_the_whole_logs():
    services = [("east", 20), ("north", 50), ("south", None)]
    log = write_log([run(c, "A", at(), service=m, command=c) for c, m in services])
    found = {row["command"]: row["service_minutes"] for row in reported_rates(log)}
    assert found == {"east": 20, "north": 50, "south": 35}


def test_the_work_of_later_arrivals_is_given_as_a_share_of_the_first():
    # They take 15 + 23 + 12 = 50 minutes, and the first arrivals 200.
    warning = warnings_of(two_days())
    assert "add 25% to the work" in warning
    assert "other_work_slope of 0.25" in warning


@pytest.mark.parametrize("priority", [0, "TEST"])
def test_the_priority_of_a_dropped_row_does_not_move_the_shares(priority):
    kept = [run(n, "A", at(hour=n), priority=p) for n, p in enumerate([1, 2, 2, 3, 3, 3])]
    dropped = run(9, "", at(hour=9), priority=priority)
    row, *_ = data("calls", write_log([*kept, dropped]))["hourly_rates"]
    assert (row["priority_1"], row["priority_2"]) == pytest.approx((1 / 6, 2 / 6))


@pytest.mark.parametrize(("command", "listed_as"), [("south", "south"), ("", "all")])
def test_a_command_seen_only_in_unselected_rows_has_no_rates(command, listed_as):
    log = write_log([run(1, "A", at(), command=command), run(2, "B", at(), command="north")])
    rates = data("calls --units A", log)["hourly_rates"]
    assert column(rates, "command") == [listed_as] * 24
    assert column(rates, "calls_per_hour") == [1] + [0] * 23
