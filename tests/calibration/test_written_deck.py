"""Each figure in the deck that `hypercube calls` writes."""

from math import sqrt

import pytest
from calibration.small_logs import at, by_id, run, two_days, write_log, written_deck
from support import column, write


def to_five_figures(expected):
    return pytest.approx(expected, rel=5e-5)


def runs_of(unit, hours, service):
    """A call at each of these hours from Monday's first."""
    return [run(f"{unit}{h}", unit, at(hour=h), service=service, atom="a") for h in hours]


def service_times(units):
    return {unit["id"]: unit["service_minutes"] for unit in units}


def test_the_deck_has_the_logs_rate_turnout_and_calls_in_each_atom():
    deck, _ = written_deck(two_days())
    assert (deck["calls_per_hour"], deck["turnout_minutes"]) == to_five_figures((6 / 48, 10 / 6))
    assert by_id(deck["atoms"], "calls") == {"a": (3,), "b": (1,), "c": (2,)}
    assert service_times(deck["units"]) == {"A": 40, "B": 40}
    assert "queue" not in deck


def test_without_coordinates_travel_is_each_units_mean_or_else_the_99th_percentile():
    deck, warnings = written_deck(two_days())
    # The trips took 2, 3, 4, 5, 6 and 8 minutes: the percentile is 95% of the last step.
    never_made = 6 + 0.95 * (8 - 6)
    matrix = deck["travel"]["matrix"]
    assert matrix["destinations"] == ["a", "b", "c"]
    assert [matrix["rows"][unit["at"]] for unit in deck["units"]] == [
        pytest.approx([(4 + 2 + 6) / 3, never_made, 8]),
        pytest.approx([never_made, 3, 5]),
    ]
    assert "warning: 2 trips were never made" in warnings


def test_a_unit_with_under_ten_runs_takes_the_fleets_service_time():
    deck, _ = written_deck(write_log(runs_of("A", range(10), 20) + runs_of("B", range(9), 50)))
    fleet = (10 * 20 + 9 * 50) / 19
    assert service_times(deck["units"]) == to_five_figures({"A": 20, "B": fleet})


@pytest.mark.parametrize(("service", "queue"), [(59.5, None), (60, "zero")])
def test_the_queue_is_zero_when_the_units_cannot_keep_up(service, queue):
    log = write_log(runs_of("A", range(24), service) + runs_of("B", range(24), service))
    deck, _ = written_deck(log)
    assert deck.get("queue") == queue


def test_each_shift_has_its_own_rate_service_times_and_units():
    by_day = runs_of("A", range(7, 19), 20) + runs_of("B", range(8, 18), 45)
    by_night = runs_of("A", [*range(7), 21, 22, 23], 80)
    deck, _ = written_deck(write_log(by_day + by_night), "--shift day=7-21 --shift night=21-7")
    day, night = deck["scenarios"]
    assert service_times(deck["units"]) == to_five_figures({"A": (240 + 800) / 22, "B": 45})
    assert service_times(day.pop("change_units")) == {"A": 20, "B": 45}
    assert day == {"name": "day", "calls_per_hour": to_five_figures(22 / 14)}
    assert night == {
        "name": "night",
        "calls_per_hour": 1,
        "queue": "zero",  # one unit cannot give 80 minutes to a call every hour
        "remove_units": ["B"],
        "change_units": [{"id": "A", "service_minutes": 80}],
    }


def test_a_shift_without_service_times_keeps_the_whole_logs():
    log = write_log(runs_of("A", [8], 25) + runs_of("A", [22], None))
    deck, _ = written_deck(log, "--shift night=21-7")
    (night,) = deck["scenarios"]
    assert service_times(night["change_units"]) == {"A": 25}


def calls_at(points, **columns):
    return [run(n, "A", at(hour=n), x=x, y=y, **columns) for n, (x, y) in enumerate(points)]


def test_a_grids_cells_are_in_miles_and_lie_at_the_mean_of_their_calls():
    # Two miles are 3.219 km.
    log = write_log(calls_at([(4, 1), (6, 2), (7, 1), (4, 3.3), (10, 7)]))
    deck, _ = written_deck(log, "--coordinates km --grid 2")
    assert deck["travel"]["coordinates"] == "km"
    assert by_id(deck["atoms"], "calls", "x", "y") == {
        "E1N1": (2, 5, 1.5),
        "E1N2": (1, 4, 3.3),
        "E2N1": (1, 7, 1),
        "E3N3": (1, 10, 7),
    }


def test_the_default_grid_is_fourteen_cells_across():
    # The calls span 28 miles, so cells are 2 miles wide.
    log = write_log(calls_at([(x, 0) for x in (1, 1, 1.9, 2.1, 27.9, 29, 29)]))
    deck, _ = written_deck(log, "--coordinates mile")
    expected = {"E1N1": (3,), "E2N1": (1,), "E14N1": (1,), "E15N1": (2,)}
    assert by_id(deck["atoms"], "calls") == expected


def test_the_logs_own_atoms_lie_at_the_mean_of_their_calls():
    places = [("a", 0, 0), ("a", 1, 3), ("b", 5, 6), ("", 9, 9)]
    log = write_log([run(x, "A", at(hour=x), atom=id, x=x, y=y) for id, x, y in places])
    deck, _ = written_deck(log, "--coordinates mile")
    assert by_id(deck["atoms"], "calls", "x", "y") == {"a": (2, 0.5, 1.5), "b": (1, 5, 6)}


def test_a_call_goes_to_the_given_atom_that_it_names_or_else_to_the_nearest():
    write("id,x,y\nwest,0,0\neast,10,0\nempty,50,50\n", "atoms.csv")
    named = run("named", "A", at(hour=9), x=9, y=0, atom="west")
    log = write_log([*calls_at([(4.9, 1), (1, 1), (5.1, 1)]), named])
    deck, _ = written_deck(log, "--coordinates mile --atoms atoms.csv")
    assert by_id(deck["atoms"], "calls") == {"west": (3,), "east": (1,), "empty": (0,)}


STATION = (2, 3)
SCENES = [(x, y) for x in (2, 2.5, 3.25, 5, 7) for y in (1, 2.75, 3, 3.5, 4, 6)]


def runs_on_a_curve(scenes):
    """From the station along a street grid: 3√D minutes up to 2.25 miles, then 2.25 + D."""
    station_x, station_y = STATION
    for n, (x, y) in enumerate(scenes):
        miles = abs(x - station_x) + abs(y - station_y)
        minutes = 3 * sqrt(miles) if miles <= 2.25 else 2.25 + miles
        yield run(n, "A", at(hour=n), travel=minutes, x=x, y=y)


def station_of(deck):
    (place,) = column(deck["units"], "at")
    return by_id(deck["atoms"] + deck.get("sites", []), "x", "y")[place]


@pytest.mark.parametrize("stations", ["", "--stations stations.csv"])
def test_runs_that_follow_a_curve_give_back_that_curve_and_their_station(stations):
    write("unit,x,y\nA,2,3\n", "stations.csv")
    log = write_log(list(runs_on_a_curve(SCENES)))
    deck, warnings = written_deck(log, "--coordinates mile --grid 2", stations)
    assert station_of(deck) == STATION
    assert ("are estimated" in warnings) == (not stations)
    curve = {"c": 3, "d": 2.25, "a": 2.25, "b": 1}
    assert deck["travel"]["curve"] == pytest.approx(curve, rel=1e-3)


def test_under_thirty_runs_give_walkers_average_curve():
    deck, _ = written_deck(write_log(list(runs_on_a_curve(SCENES[:29]))), "--coordinates mile")
    # Walker 1975, II.B.
    assert deck["travel"]["curve"] == {"c": 2.10, "d": 0.38, "a": 0.65, "b": 1.70}


def test_with_few_runs_the_station_is_the_scene_nearest_their_middle():
    log = write_log(list(runs_on_a_curve([(2, 3), (4, 9), (5, 6), (9, 5), (30, 7)])))
    deck, _ = written_deck(log, "--coordinates mile")
    assert station_of(deck) == (5, 6)


def test_a_unit_with_under_ten_timed_runs_takes_the_fleets_service_time():
    services = {"A": [20] * 10, "B": [200] + [None] * 9}
    runs = [
        run(f"{unit}{n}", unit, at(hour=n), service=minutes, atom="a")
        for unit, times in services.items()
        for n, minutes in enumerate(times)
    ]
    deck, _ = written_deck(write_log(runs))
    assert column(deck["units"], "service_minutes") == pytest.approx([20, 400 / 11], rel=5e-5)


def test_a_shift_that_can_keep_up_has_a_queue_though_the_whole_day_cannot():
    # One unit has 12 × 150 minutes of work by day and 30 by night: 1,830 in a day of 1,440.
    log = write_log(runs_of("A", range(7, 19), 150) + runs_of("A", [22], 30))
    deck, _ = written_deck(log, "--shift day=7-19 --shift night=19-7")
    assert deck["queue"] == "zero"
    assert column(deck["scenarios"], "queue") == ["zero", "infinite"]


def test_a_unit_that_is_never_first_in_a_shift_helps_it_keep_up():
    # By day a call comes each hour. A alone serves 60 / 80 an hour, and B is on duty too.
    second = run("A8", "B", at(hour=8), travel=9, atom="a")
    log = write_log([*runs_of("A", range(7, 19), 80), second, *runs_of("B", [22], 30)])
    deck, _ = written_deck(log, "--shift day=7-19")
    (day,) = deck["scenarios"]
    assert day.keys() == {"name", "calls_per_hour", "change_units"}
    assert "queue" not in deck
