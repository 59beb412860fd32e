"""Each test plants one truth about travel in a synthetic log, and finds it in the deck."""

import numpy as np
import pytest
from advice import invariants
from calibration.small_logs import at, by_id, run, whole_deck, write_log
from support import column, data, write

import hypercube_cli as hc
from benchmarks import street_towns

pytestmark = pytest.mark.filterwarnings("ignore::hypercube_cli.InputWarning")

STATIONS = {"E1": (1, 1), "E2": (5, 1), "E3": (1, 5), "E4": (5, 5)}
STATIONS_FILE = "unit,x,y\n" + "".join(f"{id},{x},{y}\n" for id, (x, y) in STATIONS.items())


def plain(start, scene):
    return 1 + 2 * np.abs(np.subtract(start, scene)).sum()


def log_of(trip, calls=1500, turnout=lambda unit: 1, choose=None, names=None):
    """Calls come ten hours apart. Every fifth takes two units, and trips scatter by 15%."""
    rng, runs = np.random.default_rng(0), []
    for call, scene in enumerate(rng.uniform(0, 6, (calls, 2)).round(2)):
        order = sorted(STATIONS, key=lambda unit: trip(STATIONS[unit], scene))
        sent = [(unit, trip(STATIONS[unit], scene)) for unit in order[: 1 + (call % 5 == 0)]]
        for unit, minutes in choose(rng, sent, order) if choose else sent:
            minutes *= rng.lognormal(-(0.15**2) / 2, 0.15)
            id, (x, y) = (names or {}).get(unit, unit), scene
            runs.append(run(call, id, at(hour=10 * call), turnout(unit), minutes, 30, x=x, y=y))
    return write_log(runs)


def deck_of(log):
    return whole_deck(log, "--coordinates mile --stations", write(STATIONS_FILE, "stations.csv"))[0]


def minutes_from(deck, start, scene):
    """The deck's trip from a new site to the atom nearest the scene, and that atom's place."""
    study = hc.load(deck | {"sites": [*deck["sites"], {"id": "new", "x": start[0], "y": start[1]}]})
    geography = study.geography
    points = geography.drawing.xy[: geography.atom_count]
    atom = np.hypot(*(points - scene).T).argmin()
    (trips,) = geography.minutes_from(np.array([geography.place_ids.index("new")]))
    return trips[atom] / deck["kinds"]["E"]["speed_factor"], points[atom]


def with_slow_east(start, scene):
    east = np.linspace(start[0], scene[0], 50) > 3
    return plain(start, scene) * (1 + 0.6 * east.mean())


def test_slow_ground_holds_for_a_site_that_made_no_trip():
    deck = deck_of(log_of(with_slow_east))
    for start, scene in [((4, 3), (5.5, 2)), ((2, 3), (0.5, 4)), ((2, 3), (4.5, 3))]:
        minutes, atom = minutes_from(deck, start, scene)
        assert minutes == pytest.approx(with_slow_east(start, atom), rel=0.1)


def test_the_check_gives_the_error_on_unseen_routes_beside_the_plain_curves():
    stations = write(STATIONS_FILE, "stations.csv")
    report = data(
        "calls", log_of(with_slow_east), "--coordinates mile -o d.yaml --stations", stations
    )
    ground, curve = report["check_unseen_routes"]
    assert (ground["id"], curve["id"]) == ("fitted ground", "plain curve")
    # Half of the trips, of about 5 minutes, take 60% longer, so one curve is about a minute out.
    assert curve["error_minutes"] > 0.8
    assert ground["error_minutes"] < 0.4


def test_level_ground_stays_level():
    deck = deck_of(log_of(plain))
    factors = column(deck["travel"].get("pace", []), "factor")
    assert factors == pytest.approx([1] * len(factors), abs=0.08)
    assert "district_first" not in deck["dispatch"]


def test_a_place_that_is_slow_to_enter_is_slow_from_every_site():
    def trip(start, scene):
        return plain(start, scene) + 3 * (np.abs(np.subtract(scene, (2, 1))).max() < 0.45)

    deck = deck_of(log_of(trip))
    for start in [(2, 2), (4, 3)]:
        minutes, atom = minutes_from(deck, start, (2, 1))
        assert minutes - plain(start, atom) == pytest.approx(3, abs=1)


def test_a_far_unit_that_happens_to_be_near_does_not_make_distance_cheap():
    """A fifth of the calls go to the second unit, which is then on the road, as near as the first.

    Wherever the stations stand, a place's mean trip is that of its nearest. A fit to each unit's
    own trips foresees only half of a closure's harm.
    """

    def choose(rng, sent, order):
        ((unit, minutes), *_) = sent
        return [(order[1] if rng.random() < 0.2 else unit, minutes)]

    study = hc.load(deck_of(log_of(plain, choose=choose, calls=5000)))
    runs = study, study.with_changes(remove_units=["E1"])
    before, after = (hc.solve(each).region["arrival_minutes"] for each in runs)
    scenes = np.random.default_rng(1).uniform(0, 6, (5000, 2))
    trips = np.array([[plain(home, scene) for scene in scenes] for home in STATIONS.values()])
    harm = (trips[1:].min(axis=0) - trips.min(axis=0)).mean()
    assert after - before == pytest.approx(harm, rel=0.15)


def test_a_slow_crew_keeps_its_turnout_and_the_area_that_the_dispatcher_gives_it():
    deck = deck_of(log_of(plain, turnout=lambda unit: 3 if unit == "E2" else 1))
    turnouts = [unit["turnout_minutes"] for unit in deck["units"]]
    assert turnouts == pytest.approx([1, 3, 1, 1], abs=0.1)
    calls = sum(atom["calls"] for atom in deck["atoms"] if atom["district"] == "E2 station")
    assert calls / 1500 == pytest.approx(0.25, abs=0.04)


def test_near_neighbours_with_areas_of_their_own_are_not_taken_for_one_house():
    """Their trips scatter too much to tell stations 0.4 miles apart, but their scenes do."""
    rng, homes = np.random.default_rng(0), {"E1": (1.3, 1), "E2": (1.7, 1)}
    runs = []
    for call, (x, y) in enumerate(rng.uniform(0, (3, 2), (60, 2)).round(2)):
        unit = "E1" if x < 1.5 else "E2"
        minutes = plain(homes[unit], (x, y)) * rng.lognormal(0, 0.5)
        runs.append(run(call, unit, at(hour=10 * call), 1, minutes, 30, x=x, y=y))
    deck, _ = whole_deck(write_log(runs), "--coordinates mile")
    assert len(set(column(deck["units"], "at"))) == 2


def test_the_units_names_have_no_say_in_the_fit():
    names = dict(zip(STATIONS, ["E9", "E3", "E7", "E1"], strict=True))
    first, second = (
        whole_deck(log_of(with_slow_east, calls=400, names=own), "--coordinates mile")[0]
        for own in (None, names)
    )
    assert first["travel"]["curve"] == pytest.approx(second["travel"]["curve"], rel=5e-3)


def test_the_unit_that_goes_first_from_a_house_does_so_in_the_deck():
    runs = [
        run(f"{hour}{id}", id, at(hour=hour, minute=minute), x=hour % 5, y=hour % 3)
        for hour in range(200)
        for id, minute in [("E2", 0), ("E1", 10)][: 1 + (hour % 4 == 0)]
    ]
    stations = write("unit,x,y\nE1,2,1\nE2,2,1\n", "stations.csv")
    whole_deck(write_log(runs), "--coordinates mile --stations", stations)
    workloads = by_id(data("run town.yaml")["units"], "workload")
    assert workloads["E2"][0] > 1.5 * workloads["E1"][0]


@pytest.mark.parametrize(("style", "log"), [("all", "runs"), ("hills", "first-arrivals")])
def test_the_four_invariants_hold_of_a_written_deck(tmp_path, style, log):
    street_towns.write_logs(street_towns.make_town(5, style, stations=6), 3, tmp_path)
    options = (
        {} if log == "runs" else {"stations": tmp_path / "stations.csv", "on_scene_minutes": 30}
    )
    hc.calls(tmp_path / f"{log}.csv", coordinates="mile", write_deck="town.yaml", **options)
    checks = (
        invariants.idle_changes,
        invariants.closures,
        invariants.openings,
        invariants.reopenings,
    )
    assert [fault for check in checks for fault in check("town.yaml", 2)] == []
