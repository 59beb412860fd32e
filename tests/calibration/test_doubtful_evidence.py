"""What a synthetic log seems to show, and the deck must not take on trust."""

import numpy as np
import pytest
from calibration.small_logs import at, run, whole_deck, write_log
from calibration.test_ground import STATIONS, STATIONS_FILE, log_of, plain
from support import column, write


def written(log, stations=STATIONS_FILE, *options):
    file = write(stations, "stations.csv")
    return whole_deck(log, "--coordinates mile --stations", file, *options)


def test_a_given_station_that_the_trips_contradict_is_named():
    log = log_of(plain, calls=400)
    assert "seem to start" not in written(log)[1]
    deck, warnings = written(log, STATIONS_FILE.replace("E2,5,1", "E2,25,1"))
    named = warnings.split("far from their stations: ")[1].split(" miles). ")[0]
    assert named.startswith("E2 (")
    assert float(named.removeprefix("E2 (")) == pytest.approx(20, abs=0.3)
    assert 25 in column(deck["sites"], "x")


def test_units_that_are_late_together_at_one_call_make_no_slow_entry():
    rng, runs = np.random.default_rng(0), []
    for call, (x, y) in enumerate([*rng.uniform(0, 6, (600, 2)).round(2), (3, 7)]):
        order = sorted(STATIONS, key=lambda unit: plain(STATIONS[unit], (x, y)))
        for unit in order if y == 7 else order[:1]:
            minutes = plain(STATIONS[unit], (x, y)) * rng.lognormal(0, 0.15) + 15 * (y == 7)
            runs.append(run(call, unit, at(hour=call), 1, minutes, 40, x=x, y=y))
    deck, _ = written(write_log(runs))
    assert max(atom.get("access_minutes", 0) for atom in deck["atoms"]) < 15 / 3


def test_a_stay_longer_than_assumed_is_not_time_out_of_service():
    rng, free_at, runs = np.random.default_rng(0), dict.fromkeys(STATIONS, 0.0), []
    for now in np.cumsum(rng.exponential(40, 1500)).round():
        x, y = rng.uniform(0, 6, 2).round(2)
        trips = {id: plain(home, (x, y)) for id, home in STATIONS.items() if free_at[id] <= now}
        if trips:
            unit = min(trips, key=trips.get)
            free_at[unit] = now + trips[unit] + rng.gamma(2, 15)
            times = {"received": at(minute=now), "arrival_seconds": round(60 * trips[unit])}
            runs.append({"incident": len(runs), "unit": unit, "x": x, "y": y} | times)
    deck, _ = written(write_log(runs), STATIONS_FILE, "--on-scene-minutes 30")
    assert "other_work" not in deck["kinds"]["E"]
