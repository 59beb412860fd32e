"""Each figure in the deck that `hypercube calls` writes."""

import json
from math import sqrt

import pytest
from calibration.small_logs import at, by_id, run, two_days, write_log, written_deck
from support import column, data, hypercube, write


def to_five_figures(expected):
    return pytest.approx(expected, rel=5e-5)


def runs_of(unit, hours, service):
    """A call at each of these hours from Monday's first."""
    return [run(f"{unit}{h}", unit, at(hour=h), service=service, atom="a") for h in hours]


def busy_units(*options):
    (fleet,) = data("run town.yaml", *options)["kinds"]
    return fleet["busy_units"]


def test_the_deck_has_the_logs_rate_turnout_and_calls_in_each_atom():
    deck, _ = written_deck(two_days())
    assert deck["calls_per_hour"] == to_five_figures(6 / 48)
    # The turnout is that of each call's first unit to arrive.
    assert deck["kinds"]["unit"]["turnout_minutes"] == pytest.approx(10 / 6, rel=5e-4)
    assert by_id(deck["atoms"], "calls") == {"a": (3,), "b": (1,), "c": (2,)}
    assert column(deck["units"], "id") == ["A", "B", "C"]
    assert "queue" not in deck


def test_the_deck_holds_all_of_the_work_with_second_units_and_cancelled_runs():
    firsts = runs_of("A", range(24), 20)
    seconds = [
        row | {"unit": "B", "cleared": at(hour=h, minute=10)} for h, row in enumerate(firsts)
    ]
    cancelled = [
        run(f"c{h}", "B", at(hour=h, minute=30), travel=None, service=3, atom="a", cancelled="yes")
        for h in range(24)
    ]
    written_deck(write_log(firsts + seconds + cancelled))
    assert busy_units() == pytest.approx((20 + 10 + 3) / 60, rel=0.01)


def test_a_run_without_its_times_is_as_long_as_the_others():
    written_deck(write_log(runs_of("A", range(12), 15) + runs_of("A", range(12, 24), None)))
    assert busy_units() == pytest.approx(15 / 60, rel=0.01)


@pytest.mark.parametrize(("service", "queue"), [(59.5, None), (60, "zero")])
def test_the_queue_is_zero_when_the_units_cannot_keep_up(service, queue):
    log = write_log(runs_of("A", range(24), service) + runs_of("B", range(24), service))
    deck, _ = written_deck(log)
    assert deck.get("queue") == queue


def test_each_shift_has_its_own_rate_and_length_of_job():
    by_day = runs_of("A", range(7, 21), 15)
    by_night = runs_of("A", [0, 2, 4, 6, 22], 48)
    deck, _ = written_deck(write_log(by_day + by_night), "--shift day=7-21 --shift night=21-7")
    assert column(deck["scenarios"], "calls_per_hour") == [1, 0.5]
    assert busy_units("--scenario day") == pytest.approx(15 / 60, rel=0.01)
    assert busy_units("--scenario night") == pytest.approx(0.5 * 48 / 60, rel=0.01)


def test_a_shift_without_service_times_keeps_the_whole_logs():
    log = write_log(runs_of("A", [8], 25) + runs_of("A", [22], None))
    written_deck(log, "--shift night=21-7")
    assert busy_units("--scenario night") == pytest.approx(25 / 60 / 10, rel=0.01)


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
    log = write_log(calls_at([(x, 0) for x in (1, 1, 1.4, 2.1, 27.9, 29, 29)]))
    deck, _ = written_deck(log, "--coordinates mile")
    expected = {"E1N1": (3,), "E2N1": (1,), "E14N1": (1,), "E15N1": (2,)}
    assert by_id(deck["atoms"], "calls") == expected


def log_of_places(places):
    return write_log(
        [run(n, "A", at(hour=n), atom=id, x=x, y=y) for n, (id, x, y) in enumerate(places)]
    )


def test_the_logs_own_atoms_lie_at_the_mean_of_their_calls():
    log = log_of_places([("a", 0, 0), ("a", 1, 3), ("b", 50, 60), ("c", 90, 9)])
    deck, _ = written_deck(log, "--coordinates mile")
    expected = {"a": (2, 0.5, 1.5), "b": (1, 50, 60), "c": (1, 90, 9)}
    assert by_id(deck["atoms"], "calls", "x", "y") == expected


def test_atoms_as_wide_as_a_trip_are_drawn_afresh():
    log = log_of_places([("a", 0, 0), ("a", 0, 9), ("b", 9, 0), ("b", 9, 9)])
    deck, _ = written_deck(log, "--coordinates mile")
    assert sorted(by_id(deck["atoms"], "x", "y").values()) == [(0, 0), (0, 9), (9, 0), (9, 9)]


def test_wide_atoms_that_the_user_chose_are_kept_with_a_warning():
    log = log_of_places([("a", 0, 0), ("a", 0, 9), ("b", 9, 0), ("b", 9, 9)])
    deck, warnings = written_deck(log, "--coordinates mile --grid 20")
    assert len(deck["atoms"]) == 1
    assert "atoms are wide beside a usual trip" in warnings


def test_a_call_goes_to_the_given_atom_that_it_names_or_else_to_the_nearest():
    write("id,x,y\nwest,0,0\neast,10,0\nempty,50,50\n", "atoms.csv")
    named = run("named", "A", at(hour=9), x=9, y=0, atom="west")
    log = write_log([*calls_at([(4.9, 1), (1, 1), (5.1, 1)]), named])
    deck, _ = written_deck(log, "--coordinates mile --atoms atoms.csv")
    assert by_id(deck["atoms"], "calls") == {"west": (3,), "east": (1,), "empty": (0,)}


STATION = (2, 3)
SCENES = [(x, y) for x in (2, 2.5, 3.25, 5, 7) for y in (1, 2, 2.75, 3, 3.5, 4, 6)]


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
    assert station_of(deck) == pytest.approx(STATION, abs=0.1)
    assert ("are estimated" in warnings) == (not stations)
    curve = {"c": 3, "d": 2.25, "a": 2.25, "b": 1}
    assert deck["travel"]["curve"] == pytest.approx(curve, rel=1e-3 if stations else 0.1)


def test_under_thirty_runs_give_walkers_average_curve():
    deck, _ = written_deck(write_log(list(runs_on_a_curve(SCENES[:29]))), "--coordinates mile")
    # Walker 1975, II.B.
    assert deck["travel"]["curve"] == {"c": 2.10, "d": 0.38, "a": 0.65, "b": 1.70}


def test_with_few_runs_the_station_is_the_median_of_their_scenes():
    log = write_log(list(runs_on_a_curve([(2, 3), (4, 9), (5, 6), (9, 5), (30, 7)])))
    deck, _ = written_deck(log, "--coordinates mile")
    assert station_of(deck) == (5, 6)


def test_a_shift_that_can_keep_up_has_a_queue_though_the_whole_day_cannot():
    # One unit has 12 × 150 minutes of work by day and 30 by night: 1,830 in a day of 1,440.
    log = write_log(runs_of("A", range(7, 19), 150) + runs_of("A", [22], 30))
    deck, _ = written_deck(log, "--shift day=7-19 --shift night=19-7")
    assert deck["queue"] == "zero"
    assert column(deck["scenarios"], "queue") == ["zero", "infinite"]


def test_an_odd_unit_that_goes_both_alone_and_with_others_is_of_one_kind():
    engines = runs_of("E1", range(20), 20)
    beside_an_engine = engines[0] | {"unit": "M1"}
    deck, _ = written_deck(write_log([*engines, beside_an_engine, *runs_of("M1", [21, 22], 20)]))
    assert list(deck["kinds"]) == ["E"]


def test_a_kind_named_any_gives_a_deck_that_runs():
    written_deck(write_log([row | {"unit type": "any"} for row in runs_of("A", range(24), 15)]))
    assert busy_units() == pytest.approx(15 / 60, rel=0.01)


def test_a_deck_on_a_layer_of_atoms_keeps_the_time_that_each_takes_to_enter():
    def square(x):
        ring = [[x, 0], [x + 1, 0], [x + 1, 1], [x, 1], [x, 0]]
        shape = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": {"id": f"b{x}"}, "geometry": shape}

    write(json.dumps({"type": "FeatureCollection", "features": [*map(square, range(6))]}), "a.json")
    write("unit,x,y\nE1,0,0.5\nE2,6,0.5\n", "stations.csv")
    rows = []
    for n in range(240):
        x, unit = n % 6 + 0.5, 1 + n // 6 % 2
        travel = 2 * abs(x - 6 * (unit - 1)) + 3 * (x == 2.5) + n % 7 / 20
        rows.append(run(n, f"E{unit}", at(hour=n), travel=travel, x=x, y=0.5))
    options = "--coordinates mile --atoms a.json --stations stations.csv -o deck.yaml"
    assert hypercube("calls", write_log(rows), options).exit_code == 0
    minutes = column(data("run deck.yaml")["atoms"], "travel_minutes")
    assert minutes[2] - minutes[3] > 1.5  # the two are equally far from the stations
