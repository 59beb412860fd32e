"""First-due areas and causes, on synthetic logs whose generator shares nothing with the model."""

import csv
import random
from collections import Counter
from dataclasses import fields
from datetime import datetime, timedelta

import numpy as np
import pytest
from support import write

import hypercube_cli
from hypercube_cli.api.log_options import LogOptions
from hypercube_cli.api.standards.log import record_of_log
from hypercube_cli.assessment.causes import NAMES, REMEDIES, Cause, causes_of
from hypercube_cli.assessment.simulated import record_of_deck
from hypercube_cli.assessment.timing import timed
from hypercube_cli.logs.first_due import first_due
from hypercube_cli.model.standards import Line

STATIONS = {"E1": (0, 0), "E2": (2.5, 0), "E3": (0, 2.5), "E4": (2.5, 2.5)}  # miles
PLANTED = [cause for cause in Cause if cause != Cause.UNKNOWN]
KNOWN = {"stations": (), "coordinates": (), "atoms": ("x", "y")}  # and the columns left out
RESPONSE = Line(id="first", types=("fire",), interval="response", minutes=6, share=0.9)


def miles(unit, place):
    return sum(abs(a - b) for a, b in zip(STATIONS[unit], place, strict=True))


class Town:
    """A fire every two hours. The nearest free units go, at 30 mph. Times are in minutes."""

    def __init__(self, cause=None, share=1.0, *, units=1, roving=False, fires=70, seed=1):
        self.rows, self.random, self.roving = [], random.Random(seed), roving
        self.free_at, self.calls = dict.fromkeys(STATIONS, 0), 0
        for number in range(1, fires + 1):
            self.fire(120 * number, cause if self.random.random() < share else None, units)

    def fire(self, now, cause, units):
        home = self.random.choice(list(STATIONS))
        place = self.near(home)
        if cause == Cause.TOO_FAR:
            place = tuple(at + (1.5 if at > 1.25 else -1.5) for at in place)
        if cause == Cause.FIRST_DUE_BUSY:
            last_due = sorted(STATIONS, key=lambda unit: miles(unit, place))[units - 1]
            self.call("errand", now - 15, self.near(last_due), until=now + 20)
        if cause == Cause.WAIT:
            for unit in STATIONS:
                until = now + (5 if unit == home else 9)
                self.call("errand", now - 15, self.near(unit), until=until)
        self.call("fire", now, place, until=now + 30, cause=cause, units=units)

    def near(self, unit):
        return tuple(at + self.random.uniform(-0.6, 0.6) for at in STATIONS[unit])

    def call(self, type, now, place, until, cause=None, units=1):
        self.calls += 1
        ready = now + self.about(0.8) + (3 if cause == Cause.CALL_HANDLING else 0)
        order = sorted(STATIONS, key=lambda u: (max(ready, self.free_at[u]), miles(u, place)))
        for unit in self.random.sample(order, units) if self.roving else order[:units]:
            sent = max(ready, self.free_at[unit] + 0.2)
            left = sent + self.about(0.9) + (3 if cause == Cause.TURNOUT else 0)
            trip = self.about(0.5 + 2 * miles(unit, place)) * (3 if cause == Cause.SLOW_TRIP else 1)
            self.free_at[unit] = max(until, left + trip + 1)
            times = zip(
                ("received", "dispatched", "en route", "arrived", "cleared"),
                (now, sent, left, left + trip, self.free_at[unit]),
                strict=True,
            )
            x, y = place
            self.rows.append(
                {"incident": self.calls, "unit": unit, "call type": type}
                | {"atom": f"{x // 0.625:.0f}:{y // 0.625:.0f}", "x": x, "y": y}
                | {key: datetime(2025, 1, 6) + timedelta(seconds=int(60 * at)) for key, at in times}
            )

    def about(self, minutes):
        return minutes * self.random.lognormvariate(0, 0.2)

    def record(self, known="coordinates", without=(), stations=STATIONS, study=None):
        columns = [key for key in self.rows[0] if key not in (*KNOWN[known], *without)]
        with open("log.csv", "w", newline="") as file:
            writer = csv.DictWriter(file, columns, extrasaction="ignore")
            writer.writeheader()
            writer.writerows(self.rows)
        given = dict.fromkeys(field.name for field in fields(LogOptions))
        if "x" in columns:
            given["coordinates"] = "mile"
        if known == "stations":
            rows = [f"{unit},{x},{y}" for unit, (x, y) in stations.items()]
            given["stations"] = write("\n".join(["unit,x,y", *rows]), "stations.csv")
        return record_of_log("log.csv", LogOptions(**given), study, [{"*": 4}])


def shares(record, line=RESPONSE):
    """Of the late calls, by cause."""
    times = timed(record, line)
    cause = causes_of(record, line, times, first_due(record, line.kinds))
    assert ((cause >= 0) == (times.minutes > line.minutes + 1e-6)).all()
    late = [list(Cause)[place] for place in cause[cause >= 0]]
    assert len(late) >= 10
    return Counter({cause: count / len(late) for cause, count in Counter(late).items()})


def area_names(record, kinds=()):
    area = first_due(record, kinds).area
    return [area.names[code] for code in area.codes]


def deck(**changes):
    """The town, with all of its calls at the stations."""
    keys = {
        "format": 1,
        "calls_per_hour": 1,
        "service_minutes": 30,
        "travel": {"coordinates": "mile", "speed_mph": 30},
        "atoms": [{"id": f"at {u}", "x": x, "y": y, "calls": 1} for u, (x, y) in STATIONS.items()],
        "units": [{"id": unit, "at": f"at {unit}"} for unit in STATIONS],
        "simulation": {"replications": 2, "days": 30},
    }
    return hypercube_cli.load(write(keys | changes))


@pytest.mark.parametrize("share", [0.25, 1])
@pytest.mark.parametrize("cause", PLANTED)
def test_a_cause_planted_on_some_calls_or_on_all_is_recovered(cause, share):
    town = Town(cause, share, fires=150 if cause == Cause.TOO_FAR else 70)
    # With no distances, trips that are all slow cannot be told from places that are all far.
    needs_distances = cause == Cause.SLOW_TRIP and share == 1
    for known in ("stations", "coordinates") if needs_distances else KNOWN:
        found = shares(town.record(known))
        assert found[cause] > 0.5, known
        assert found[cause] >= 0.75 * (1 - found[Cause.UNKNOWN]), known


@pytest.mark.parametrize("force", [{"arrival": 2}, {"people": 8}, {"arrival": "last"}])
def test_a_later_unit_is_judged_by_the_units_due_further_down(force):
    def travel(minutes):
        return Line(id="second", types=("fire",), interval="travel", minutes=minutes, **force)

    busy, plain = Town(Cause.FIRST_DUE_BUSY, units=2), Town(units=2)
    assert shares(busy.record("stations"), travel(6)).most_common()[0][0] == Cause.FIRST_DUE_BUSY
    assert shares(plain.record("stations"), travel(3))[Cause.TOO_FAR] >= 0.9


def test_only_parts_within_the_interval_are_causes():
    record = Town(Cause.CALL_HANDLING).record()
    found = shares(record, Line(id="trip", interval="travel", minutes=2))
    assert set(found) <= {Cause.TOO_FAR, Cause.SLOW_TRIP}


@pytest.mark.parametrize(
    ("cause", "without"),
    [
        (Cause.WAIT, ["cleared"]),
        (Cause.WAIT, ["unit"]),
        (Cause.FIRST_DUE_BUSY, ["cleared"]),
        (Cause.TURNOUT, ["en route"]),
        (Cause.TOO_FAR, ["atom", "x", "y"]),
        (Cause.SLOW_TRIP, ["unit"]),
    ],
)
def test_a_cause_that_the_log_cannot_show_is_unknown(cause, without):
    assert shares(Town(cause, 0.25).record(without=without))[Cause.UNKNOWN] >= 0.9


@pytest.mark.parametrize("known", KNOWN)
def test_first_due_is_the_nearest_unit_though_it_is_mostly_busy(known):
    town = Town(Cause.FIRST_DUE_BUSY, 0.7, fires=200)
    record = town.record(known)
    nearest = [min(STATIONS, key=lambda u: miles(u, (row["x"], row["y"]))) for row in town.rows]
    by_line = [nearest[line - 2] for line in record.runs.line]
    assert area_names(record) == by_line
    went = [town.rows[line - 2]["unit"] == nearest[line - 2] for line in record.runs.line]
    assert first_due(record, ()).was_free.tolist() == went


def test_a_unit_that_a_call_waited_for_was_not_free():
    record = Town(Cause.WAIT).record()
    is_fire = record.runs.type.codes == record.runs.type.names.index("fire")
    assert first_due(record, ()).was_free.tolist() == (~is_fire).tolist()


def test_units_of_one_station_share_an_area():
    record = Town().record("stations", stations=STATIONS | {"E2": STATIONS["E1"]})
    assert first_due(record, ()).area.names == ["E1/E2", "E3", "E4"]


def test_a_roving_fleet_has_no_first_due_unit():
    record = Town(roving=True, fires=300).record()
    due = first_due(record, ())
    assert "rove" in due.rule
    assert np.isnan(due.was_free).all()
    assert shares(record)[Cause.UNKNOWN] >= 0.95


@pytest.mark.parametrize(
    ("cause", "changes"),
    [
        (Cause.CALL_HANDLING, {"call_handling_minutes": 7}),
        (Cause.TURNOUT, {"turnout_minutes": 7}),
        (Cause.FIRST_DUE_BUSY, {}),
        (Cause.WAIT, {"calls_per_hour": 7.2}),
        (Cause.TOO_FAR, {"calls_per_hour": 0.1, "units": [{"id": "E1", "at": "at E1"}]}),
    ],
)
def test_a_cause_planted_in_a_deck_is_recovered(cause, changes):
    record = record_of_deck(deck(**changes), "modelled", {})
    found = shares(record, Line(id="first", interval="response", minutes=4.5))
    assert found[cause] >= 0.8
    assert found[Cause.SLOW_TRIP] + found[Cause.UNKNOWN] < 0.01


def test_a_lone_units_first_due_is_free_as_often_as_it_is_idle():
    study = deck(units=[{"id": "E1", "at": "at E1"}], simulation={"replications": 2, "days": 200})
    due = first_due(record_of_deck(study, "modelled", {}), ())
    assert due.was_free.mean() == pytest.approx(1 - 30 / 60, abs=0.03)


def test_beside_a_deck_its_lists_decide_who_is_first_due():
    swapped = {"E1": "at E2", "E2": "at E1", "E3": "at E3", "E4": "at E4"}
    study = deck(units=[{"id": unit, "at": at} for unit, at in swapped.items()])
    record = Town().record(without=["atom"], study=study)
    went = [record.runs.unit.names[code] for code in record.runs.unit.codes]
    assert area_names(record) == [swapped[unit].removeprefix("at ") for unit in went]


def test_every_cause_has_a_name_and_a_remedy():
    assert list(NAMES) == list(REMEDIES) == list(Cause)
