"""Each test plants one truth in a synthetic log, and finds it in the deck."""

import random
from pathlib import Path

import pytest
from calibration.small_logs import at, by_id, run, whole_deck, write_log
from support import column, data, write

import hypercube_cli
from benchmarks import towns

STATIONS = {"E1": (1, 1), "E2": (5, 1), "E3": (3, 5)}
DAYS, TURNOUT, ON_SCENE = 20, 1, 20


def trip(start, scene):
    return 1 + 2 * sum(abs(a - b) for a, b in zip(start, scene, strict=True))


def nearest(scene, units=STATIONS):
    return min(units, key=lambda unit: trip(STATIONS[unit], scene))


def sent(hour, unit, scene, minutes, **columns):
    x, y = scene
    busy = TURNOUT + minutes + ON_SCENE
    return run(hour, unit, at(hour=hour), TURNOUT, minutes, busy, x=x, y=y, **columns)


def hourly_calls():
    """One on each hour, so no unit is ever busy, at the points of a grid six miles across."""
    rng = random.Random(0)
    return [(hour, (rng.randrange(7), rng.randrange(7))) for hour in range(24 * DAYS)]


def from_station(hour, scene, unit=None, *, called=None, slower=1, **columns):
    unit = unit or nearest(scene)
    return sent(hour, called or unit, scene, slower * trip(STATIONS[unit], scene), **columns)


def plain_runs():
    return [from_station(hour, scene) for hour, scene in hourly_calls()]


def deck_of(runs, *options):
    return whole_deck(write_log(runs), "--coordinates mile", *options)


def stations_of(deck):
    points = by_id(deck["atoms"] + deck.get("sites", []), "x", "y")
    return {unit["id"]: points[unit["at"]] for unit in deck["units"]}


def near(stations):
    return {unit: pytest.approx(point, abs=0.25) for unit, point in stations.items()}


def mean(values):
    return sum(values) / len(values)


def test_stations_and_speed_are_found_from_the_runs_alone():
    deck, _ = deck_of(plain_runs())
    assert stations_of(deck) == near(STATIONS)
    assert deck["travel"]["metric"] == "rectilinear"
    assert deck["travel"]["curve"]["b"] == pytest.approx(2, rel=0.1)
    assert "shifts" not in deck
    assert "other_work" not in deck["kinds"]["E"]


def test_a_stations_file_may_cover_only_some_units():
    write("unit,x,y\nE2,5.01,1.02\n", "stations.csv")
    deck, warnings = deck_of(plain_runs(), "--stations stations.csv")
    assert stations_of(deck) == near(STATIONS) | {"E2": (5.01, 1.02)}
    assert "The stations of E1, E3 are estimated" in warnings


@pytest.mark.parametrize("solver", ["exact", "pairwise", "simulation"])
def test_every_solver_gives_back_the_logs_arrivals_and_work(solver):
    deck_of(plain_runs())
    arrival = TURNOUT + mean([trip(STATIONS[nearest(at)], at) for _, at in hourly_calls()])
    (engines,) = data("run town.yaml --solver", solver)["kinds"]
    assert engines["arrival_minutes"] == pytest.approx(arrival, rel=0.03)
    assert engines["busy_units"] == pytest.approx((arrival + ON_SCENE) / 60, rel=0.03)


def with_a_day_unit():
    return [
        from_station(hour, scene, nearest(scene, STATIONS if 8 <= hour % 24 < 20 else ["E1", "E2"]))
        for hour, scene in hourly_calls()
    ]


def test_a_unit_that_runs_only_by_day_gets_those_hours():
    deck, _ = deck_of(with_a_day_unit())
    assert deck["shifts"] == [{"units": ["E3"], "hours": "8-20"}]


def test_a_shifts_scenario_has_only_the_units_on_duty():
    deck_of(with_a_day_unit(), "--shift day=8-20 --shift night=20-8")
    for shift, units in (("day", ["E1", "E2", "E3"]), ("night", ["E1", "E2"])):
        result = data("run town.yaml --scenario", shift)
        assert column(result["units"], "id") == units
        assert result["region"]["calls_per_hour"] == pytest.approx(1)


def test_a_log_that_peaks_at_five_in_the_afternoon_gives_a_deck_that_peaks_then():
    """Each day has one call an hour, but three from 16:00, six from 17:00 and three from 18:00."""
    calls = {16: 3, 17: 6, 18: 3}
    runs = [
        run(f"{day}-{hour}-{n}", f"E{1 + n % 3}", at(day, hour, 10 * n), service=8, atom="a")
        for day in range(DAYS)
        for hour in range(24)
        for n in range(calls.get(hour, 1))
    ]
    deck, _ = whole_deck(write_log(runs))
    by_hour = deck["by_hour"]
    assert by_hour.index(max(by_hour)) == 17
    assert by_hour[16] == pytest.approx(by_hour[18])


def queued_runs(handling, calls=20_000):
    """Random calls, two an hour, each ready after `handling` minutes. Three units take them in
    order, for half an hour on average. Returns the runs and the mean wait for a unit, in minutes.
    """
    rng, free_at = random.Random(0), dict.fromkeys(STATIONS, 0.0)
    runs, waits, now = [], [], 0.0
    for number in range(calls):
        now += rng.expovariate(2 / 60)
        ready, busy = now + handling, 2 + rng.expovariate(1 / 28)
        unit = min(free_at, key=free_at.get)
        start = max(ready, free_at[unit])
        free_at[unit] = start + busy
        waits.append(start - ready)
        times = {"received": at(minute=now), "atom": "a"}
        runs.append(run(number, unit, at(minute=start), TURNOUT, 1, busy, **times))
    return runs, mean(waits)


def test_call_handling_leaves_out_a_busy_fleets_wait_for_a_unit():
    runs, wait = queued_runs(handling=2)
    assert wait > 1  # so the log shows over 3 minutes from receipt to dispatch
    deck, _ = whole_deck(write_log(runs))
    assert deck["call_handling_minutes"] == pytest.approx(2, abs=0.3)


def test_a_reserve_is_no_unit_but_its_calls_are_kept():
    runs = [
        from_station(hour, scene, called="E9" if hour in (50, 51, 52, 300) else None)
        for hour, scene in hourly_calls()
    ]
    deck, warnings = deck_of(runs)
    assert column(deck["units"], "id") == list(STATIONS)
    assert deck["calls_per_hour"] == 1
    assert "taken for reserves" in warnings


def test_a_quiet_outlying_station_is_no_reserve():
    runs = plain_runs()
    for hour, y in ((40, 2), (150, 3), (260, 4), (330, 3), (440, 3)):
        runs[hour] = sent(hour, "E4", (20, y), trip((20, 3), (20, y)))
    deck, _ = deck_of(runs)
    assert stations_of(deck)["E4"] == pytest.approx((20, 3), abs=0.25)


def test_ids_that_change_daily_become_a_number_on_duty():
    runs = [
        from_station(hour, scene, called=f"{nearest(scene)}{hour // 24:02}")
        for hour, scene in hourly_calls()
    ]
    deck, warnings = deck_of(runs)
    assert "change from day to day" in warnings
    assert len(deck["units"]) == len(STATIONS)


def test_units_whose_trips_no_station_explains_rove():
    rng = random.Random(1)
    runs = [
        sent(hour, rng.choice(["M1", "M2", "M3"]), scene, rng.uniform(2, 10))
        for hour, scene in hourly_calls()
    ]
    deck, warnings = deck_of(runs)
    assert "rove, for no stations explain their runs" in warnings
    assert len(deck["units"]) == 3
    (medics,) = data("run town.yaml")["kinds"]
    assert medics["arrival_minutes"] == pytest.approx(TURNOUT + 6, rel=0.05)


def test_a_priority_that_takes_half_as_long_again_has_two_thirds_of_the_speed():
    runs = [
        from_station(hour, scene, slower=1.5 if hour % 3 == 0 else 1, priority=min(hour % 3, 1))
        for hour, scene in hourly_calls()
    ]
    deck, _ = deck_of(runs)
    factors = {row["share"]: row.get("speed_factor", 1) for row in deck["call_types"]}
    assert factors == {320: 1, 160: pytest.approx(2 / 3, rel=0.05)}


def test_second_units_and_a_second_kind_are_needs_of_their_calls():
    runs = plain_runs()
    for hour, scene in hourly_calls():
        if hour % 4 == 0:
            runs.append(
                from_station(hour, scene, nearest(scene, STATIONS.keys() - {nearest(scene)}))
            )
        if hour % 4 == 1:
            runs.append(from_station(hour, scene, "E1", called="M1"))
    deck, _ = deck_of(runs)
    types = {tuple(row["needs"].items()): row["share"] for row in deck["call_types"]}
    assert types == {(("E", 1),): 240, (("E", 2),): 120, (("E", 1), ("M", 1)): 120}


def test_without_coordinates_the_usual_unit_goes_first_and_not_the_luckiest():
    runs = [
        run(hour, f"E{1 + hour % 2}", at(hour=hour), travel=6, atom="ab"[hour % 2])
        for hour in range(48)
    ]
    runs.append(run("lucky", "E2", at(hour=10, minute=5), travel=1, atom="a"))
    deck, warnings = whole_deck(write_log(runs))
    (own_a, away_b), (away_a, own_b) = deck["travel"]["matrix"]["rows"].values()
    assert own_a < away_a
    assert own_b < away_b
    assert "no coordinates" in warnings


@pytest.mark.parametrize("absence", [0, 0.2])
def test_time_out_of_service_that_the_log_hides_is_found(absence):
    town = towns.Town("t", 1, miles=6, stations=5, calls_per_hour=1, days=60, absence=absence)
    towns.write_log(town, Path("log.csv"))
    deck, _ = whole_deck("log.csv")
    # A unit is absent for that share of its idle time, and works about a tenth of the time.
    found = deck["kinds"][towns.ENGINE].get("other_work", {"share": 0})
    assert found["share"] == pytest.approx(0.9 * absence, abs=0.04)


@pytest.mark.filterwarnings("ignore::hypercube_cli.InputWarning")
def test_the_deck_foresees_the_closing_of_a_station_within_fifteen_percent():
    town = towns.Town("market", 1, miles=6, stations=6, ambulances=4, calls_per_hour=2, days=60)
    towns.write_log(town, Path("log.csv"))
    study = hypercube_cli.calls("log.csv").study
    closing = [unit.id for unit in towns.regular_units(town) if unit.station == 0]
    before, after = (
        {row["id"]: row["arrival_minutes"] for row in hypercube_cli.solve(plan).to_dict()["kinds"]}
        for plan in (study, study.with_changes(remove_units=closing))
    )
    was, now = (towns.true_means(town, closed, 10_000) for closed in (None, 0))
    for kind in towns.ENGINE, towns.AMBULANCE:
        true = now[kind].arrival - was[kind].arrival
        assert after[kind] - before[kind] == pytest.approx(true, rel=0.15)
