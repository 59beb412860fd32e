"""Which rows of a log count as calls, and which are dropped or kept with a gap."""

import pytest
from calibration.small_logs import at, run, two_days, write_log
from support import column, data


def reasons(rows):
    return {row["reason"]: (row["rows"], row["first_lines"]) for row in rows}


@pytest.mark.parametrize(("minutes_later", "calls"), [(5, 1), (12 * 60, 1), (12 * 60 + 1, 2)])
def test_an_incident_number_that_comes_back_after_twelve_hours_is_a_new_call(minutes_later, calls):
    log = write_log([run(7, "A", at()), run(7, "B", at(minute=minutes_later))])
    assert data("calls", log)["summary"]["calls"] == calls


def test_incident_numbers_that_start_again_each_day_lose_no_call():
    log = write_log([run(n, "A", at(day, 8 + n)) for day in range(3) for n in (1, 2)])
    found = data("calls", log)
    assert (found["summary"]["calls"], found["summary"]["units_per_call"]) == (6, 1)
    assert column(found["by_weekday"], "calls") == [2, 2, 2, 0, 0, 0, 0]


def test_each_row_without_an_incident_number_is_a_call():
    log = write_log([run(n, "A", at(hour=hour)) for hour, n in enumerate([1, 1, "", ""])])
    assert data("calls", log)["summary"]["calls"] == 3


def test_the_most_complete_of_duplicates_stays_and_five_lines_are_named():
    log = write_log([*[run(1, "A", at(), service=None)] * 7, run(1, "A", at(), service=25)])
    found = data("calls", log)
    assert reasons(found["dropped"]) == {"duplicate": (7, [2, 3, 4, 5, 6])}
    summary = found["summary"]
    assert (summary["rows"], summary["rows_used"], summary["service_minutes"]) == (8, 1, 25)


def test_rows_without_an_incident_number_are_never_duplicates():
    places = [("a", 1, 1), ("b", 1, 1), ("a", 2, 1), ("a", 1, 2), ("a", 1, 1)]
    log = write_log([{"dispatched": at(), "atom": id, "x": x, "y": y} for id, x, y in places])
    found = data("calls", log)
    assert (found["summary"]["calls"], found["dropped"]) == (5, [])
    assert reasons(found["gaps"]) == {"same as another row in all that is read": (1, [6])}


def test_marked_runs_and_those_under_thirty_seconds_are_cancelled():
    log = write_log(
        [
            run(1, "A", at(hour=1)),
            run(2, "A", at(hour=2), cancelled="yes"),
            run(3, "A", at(hour=3), turnout=None, travel=None, service=29 / 60),
            run(4, "A", at(hour=4), turnout=None, travel=None, service=30 / 60),
        ]
    )
    assert reasons(data("calls", log)["gaps"])["cancelled"] == (2, [3, 4])


def test_an_unmarked_run_to_a_call_that_another_reached_is_cancelled_if_it_ends_soon():
    # Arrivals take 1, 2, ... 21 minutes from dispatch, so the 95th percentile is 20.
    arrivals = [run(n, "A", at(hour=n), turnout=1, travel=n) for n in range(21)]
    unfinished = [
        run(1, "B", at(hour=1), travel=None, service=19.9),
        run(2, "B", at(hour=2), travel=None, service=20.1),
    ]
    found = data("calls", write_log([*unfinished, *arrivals]))
    assert reasons(found["gaps"]) == {
        "cancelled": (1, [2]),
        "no usable arrived time": (1, [3]),
        "a trip of zero minutes": (1, [4]),
    }


def test_an_unsound_stamp_loses_only_the_times_that_need_it():
    day = 24 * 60
    log = write_log(
        [
            run(1, "A", at(hour=1), turnout=2, travel=3, service=day),
            run(2, "A", at(hour=2), turnout=1, travel=4, service=day + 1),
            run(3, "A", at(hour=3), turnout=1, travel=10, service=5),
            run(4, "A", at(hour=4), turnout=4, travel=7, cleared="soon"),
        ]
    )
    found = data("calls", log)
    assert reasons(found["gaps"]) == {
        "busy for over a day": (1, [3]),
        "times out of order": (1, [4]),
        "a time is unreadable": (1, [5]),
        "no usable cleared time": (3, [3, 4, 5]),
        "began during another run of its unit": (3, [3, 4, 5]),
    }
    keys = ("calls", "service_minutes", "turnout_minutes", "travel_minutes")
    assert [found["summary"][key] for key in keys] == [4, day, 8 / 4, 24 / 4]


def test_a_call_without_coordinates_is_in_no_atom():
    log = write_log([run(1, "A", at(), x=1, y=1), run(2, "A", at(hour=1))])
    assert reasons(data("calls", log)["gaps"]) == {
        "no readable coordinates": (1, [3]),
        "in no atom": (1, [3]),
    }


@pytest.mark.parametrize(
    ("selection", "reason", "lines", "calls", "hours"),
    [
        ("--units A,C", "unit not selected", [3, 6, 10], 6, 48),
        ("--hours 20-9", "time not selected", [8], 5, 2 * 13),
        ("--hours 8-20", "time not selected", [5, 6, 9, 10], 4, 2 * 12),
        ("--days Thu", "time not selected", [2, 3, 4, 5, 6], 3, 24),
        ("--from 2024-02-01", "time not selected", [2, 3, 4, 5, 6], 3, 24),
        ("--from 2024-01-29 --to 2024-01-31", "time not selected", [7, 8, 9, 10], 3, 72),
    ],
)
def test_a_selection_narrows_both_the_calls_and_the_hours(selection, reason, lines, calls, hours):
    found = data("calls", two_days(), selection)
    assert reasons(found["dropped"]) == {reason: (len(lines), lines)}
    assert (found["summary"]["calls"], found["summary"]["hours"]) == (calls, hours)


def test_midnight_belongs_to_the_day_that_it_opens():
    log = write_log([run(day, "A", at(day)) for day in range(3)])
    found = data("calls --from 2024-01-02 --to 2024-01-02", log)
    assert reasons(found["dropped"]) == {"time not selected": (2, [2, 4])}


def test_a_dropped_row_is_not_listed_as_kept_with_a_gap():
    log = write_log([run(1, "A", at()), run(2, "B", at(hour=1), travel=10, service=5)])
    assert data("calls --units A", log)["gaps"] == []


def test_a_calls_only_run_is_cancelled_if_it_ends_before_half_of_arrivals():
    # Arrivals take 1, 2, ... 21 minutes from dispatch, so the median is 11.
    arrivals = [run(n, "A", at(hour=n), turnout=1, travel=n) for n in range(21)]
    unfinished = [
        run("sooner", "B", at(hour=1), travel=None, service=10.9),
        run("later", "B", at(hour=2), travel=None, service=11.1),
    ]
    found = data("calls", write_log([*unfinished, *arrivals]))
    assert reasons(found["gaps"])["cancelled"] == (1, [2])
