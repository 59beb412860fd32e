"""First-due areas and causes, on synthetic logs whose generator shares nothing with the model."""

import csv
import random
from collections import Counter
from dataclasses import fields, replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from support import write

import hypercube_cli
from benchmarks.street_towns import Unit, make_town, write_logs
from benchmarks.street_towns.service import answer, draw_calls
from hypercube_cli.api.log_options import LogOptions
from hypercube_cli.api.standards.log import record_of_log
from hypercube_cli.assessment.causes import causes_of
from hypercube_cli.assessment.delays import Cause
from hypercube_cli.assessment.simulated import record_of_deck
from hypercube_cli.assessment.timing import timed
from hypercube_cli.logs.first_due import first_due
from hypercube_cli.model.standards import Line

STATIONS = {"E1": (0, 0), "E2": (2.5, 0), "E3": (0, 2.5), "E4": (2.5, 2.5)}  # miles
PLANTED = [c for c in Cause if c not in (Cause.UNKNOWN, Cause.TOGETHER, Cause.SENT_LATE)]
CASES = Path(__file__).parent / "cases"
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
        if cause == Cause.DISTANCE:
            place = tuple(at + (1.5 if at > 1.25 else -1.5) for at in place)
        if cause == Cause.BUSY:
            by_miles = sorted(STATIONS, key=lambda unit: miles(unit, place))
            for unit in by_miles[units - 1 : 2 * units - 1]:
                self.call("errand", now - 15, self.near(unit), until=now + 20)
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
            trip = self.about(0.5 + 2 * miles(unit, place)) * (
                3 if cause == Cause.BACKGROUND else 1
            )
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
    parts, late = (
        causes_of(record, line, times).parts,
        np.sum(times.cases.minutes > line.minutes + 1e-6),
    )
    assert sum(part.calls for part in parts) == late >= 10
    return Counter({part.cause: part.calls / late for part in parts})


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


@pytest.mark.parametrize("known", KNOWN)
@pytest.mark.parametrize("cause", PLANTED)
def test_a_cause_planted_on_some_calls_is_recovered(cause, known):
    assert shares(Town(cause, 0.25, fires=150).record(known))[cause] > 0.75


@pytest.mark.parametrize("known", KNOWN)
@pytest.mark.parametrize("cause", [cause for cause in PLANTED if cause != Cause.BACKGROUND])
def test_a_cause_planted_on_every_call_is_recovered_or_said_to_be_unknown(cause, known):
    found = shares(Town(cause, fires=150).record(known))
    is_in_doubt = cause == Cause.DISTANCE and known != "stations"
    assert found[cause] + is_in_doubt * found[Cause.UNKNOWN] > 0.75


@pytest.mark.parametrize("force", [{"arrival": 2}, {"people": 8}, {"arrival": "last"}])
def test_a_later_unit_is_judged_by_the_units_due_further_down(force):
    def travel(minutes):
        return Line(id="second", types=("fire",), interval="travel", minutes=minutes, **force)

    busy, plain = Town(Cause.BUSY, units=2), Town(units=2)
    assert shares(busy.record("stations"), travel(7)).most_common()[0][0] == Cause.BUSY
    assert shares(plain.record("stations"), travel(3))[Cause.DISTANCE] >= 0.9


def test_only_parts_within_the_interval_are_causes():
    record = Town(Cause.CALL_HANDLING).record()
    found = shares(record, Line(id="trip", interval="travel", minutes=2))
    assert set(found) <= {Cause.DISTANCE, Cause.BACKGROUND}


@pytest.mark.parametrize(
    ("cause", "without"),
    [
        (Cause.WAIT, ["cleared"]),
        (Cause.WAIT, ["unit"]),
        (Cause.DISTANCE, ["atom", "x", "y"]),
        (Cause.BACKGROUND, ["unit"]),
    ],
)
def test_a_cause_that_the_log_cannot_show_is_unknown(cause, without):
    assert shares(Town(cause, 0.25).record(without=without))[Cause.UNKNOWN] >= 0.9


@pytest.mark.parametrize("known", KNOWN)
def test_first_due_is_the_nearest_unit_though_it_is_mostly_busy(known):
    town = Town(Cause.BUSY, 0.7, fires=200)
    record = town.record(known)
    nearest = [min(STATIONS, key=lambda u: miles(u, (row["x"], row["y"]))) for row in town.rows]
    by_line = [nearest[line - 2] for line in record.runs.line]
    assert area_names(record) == by_line
    went = [town.rows[line - 2]["unit"] == nearest[line - 2] for line in record.runs.line]
    assert first_due(record, ()).was_free.tolist() == went


def test_a_log_without_times_of_setting_off_blames_no_slow_driving_for_turnout():
    found = shares(Town(Cause.TURNOUT, 0.25).record(without=["en route"]))
    assert found[Cause.UNKNOWN] >= 0.5
    assert not found[Cause.BACKGROUND]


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
        (Cause.BUSY, {}),
        (Cause.WAIT, {"calls_per_hour": 7.2}),
        (Cause.DISTANCE, {"calls_per_hour": 0.1, "units": [{"id": "E1", "at": "at E1"}]}),
    ],
)
def test_a_cause_planted_in_a_deck_is_recovered(cause, changes):
    record = record_of_deck(deck(**changes), "modelled", {})
    found = shares(record, Line(id="first", interval="response", minutes=4.5))
    assert found[cause] >= 0.8
    assert found[Cause.BACKGROUND] + found[Cause.UNKNOWN] < 0.01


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


def causes_in(report):
    return {row["cause"]: row for row in report["causes"]}


def test_ordinary_scatter_on_a_long_trip_is_distance():
    """Lognormal trips with a cv of 0.35 pass 4 minutes 37.4% of the time if their mean is 3.8,
    and 0.6% if it is 1.8. Five calls in 21 are at `mid`.
    """
    report = hypercube_cli.standards(CASES / "slow-trip.yaml").to_dict()
    found, calls = causes_in(report), report["standards"][0]["calls"]
    assert found["too_far"]["calls"] / calls == pytest.approx(5 / 21 * 0.368, rel=0.1)
    assert found["too_far"]["change"] == {"add_units": [{"kind": "engine", "at": "mid"}]}
    assert found["slow_trip"]["share"] < 0.1


def test_a_unit_on_other_work_is_not_free():
    """Other work takes 30% of its time, and 0.15 calls an hour of about 21 minutes take 5%."""
    report = hypercube_cli.standards(CASES / "other-work.yaml").to_dict()
    assert report["first_due"][0]["first_due_free"] == pytest.approx(0.65, abs=0.015)
    assert [(row["cause"], row["share"]) for row in report["causes"]] == [("first_due_busy", 1)]


@pytest.mark.parametrize(
    ("away", "share"),
    [
        ({"shifts": [{"units": ["E1"], "hours": "6-18"}]}, 1 / 2),
        ({"breaks": [{"units": ["E1"], "at": "12:00", "minutes": 360}]}, 1 / 4),
    ],
)
def test_a_unit_off_duty_or_on_a_break_is_not_free(away, share):
    study = deck(calls_per_hour=0.2, service_minutes=6, simulation={"days": 1400} | away)
    record = record_of_deck(study, "modelled", {})
    was_free = first_due(record, ()).was_free[np.array(area_names(record)) == "E1"]
    assert was_free.mean() == pytest.approx(1 - share, abs=0.02)
    assert shares(record, Line(id="first", interval="travel", minutes=4)) == {Cause.BUSY: 1}


def test_an_engine_that_was_sent_late_is_not_call_handling():
    report = hypercube_cli.standards(CASES / "late-added.csv", standard=CASES / "third.yaml")
    assert [(row["cause"], row["calls"]) for row in report.to_dict()["causes"]] == [
        ("sent_late", 20)
    ]


@pytest.mark.filterwarnings("ignore:.*cannot be judged")
def test_a_force_that_was_never_sent_and_a_lost_call_have_causes():
    short = hypercube_cli.standards(CASES / "nfpa-short-force.csv", standard="nfpa-1710")
    assert [(row["cause"], row["calls"]) for row in short.to_dict()["causes"]] == [
        ("sent_late", 40)
    ]
    (part,) = short.to_dict()["causes"]  # the log has no places
    assert part["saves"] is None
    assert "it may save fewer" in part["remedy"]
    (lost,) = hypercube_cli.standards(CASES / "lost-medic.yaml").to_dict()["causes"]
    assert (lost["cause"], lost["share"]) == ("wait", 1)
    assert {unit["kind"] for unit in lost["change"]["add_units"]} == {"medic"}


def test_calls_that_need_two_changes_are_put_down_to_neither():
    record = record_of_deck(deck(call_handling_minutes=7, turnout_minutes=7), "modelled", {})
    line = Line(id="first", interval="response", minutes=4.5)
    assert shares(record, line)[Cause.TOGETHER] > 0.99


TRAVEL = Line(id="first", interval="travel", minutes=4)
WHOLE = Line(id="first", interval="response", minutes=6.5)


def grid_town(seed, stations, load, needs=1, **changes):
    """Random stations and demand on 8 by 8 atoms. `load` is the calls an hour for each unit."""
    rng, rate = np.random.default_rng(seed), load * stations
    atoms = [
        {"id": n, "x": n % 8 * 0.55, "y": n // 8 * 0.55, "calls": calls, "intra_minutes": 0.8}
        for n, calls in enumerate(rng.lognormal(0, 0.8, 64).tolist())
    ]
    homes = rng.choice(64, stations, replace=False).tolist()
    keys = {
        "calls_per_hour": rate,
        "travel": {"coordinates": "mile", "speed_mph": 30},
        "scatter": {"travel": {"cv": 0.3}, "turnout": {"cv": 0.3}},
        "turnout_minutes": 1.7,
        "call_handling_minutes": 1,
        "call_types": [{"name": "fire", "share": 1, "needs": needs, "on_scene": {"minutes": 30}}],
        "atoms": atoms,
        "units": [{"id": f"E{at}", "kind": "engine", "at": at} for at in homes],
        "simulation": {"days": round(600 / rate), "replications": 1},
    }
    return hypercube_cli.load(write(keys | changes))


@pytest.mark.parametrize(
    ("town", "line"),
    [
        ({"seed": 1, "stations": 6, "load": 0.1}, WHOLE),
        ({"seed": 2, "stations": 6, "load": 0.3}, TRAVEL),
        ({"seed": 3, "stations": 6, "load": 1.1}, WHOLE),
        ({"seed": 4, "stations": 6, "load": 0.9, "queue": "zero"}, WHOLE),
        (
            {"seed": 5, "stations": 6, "load": 0.3, "other_work": {"share": 0.2, "minutes": 40}},
            WHOLE,
        ),
        (
            {"seed": 7, "stations": 9, "load": 0.1, "needs": 3},
            Line(id="second", interval="response", minutes=9, arrival=2),
        ),
    ],
)
def test_the_change_that_a_cause_names_removes_its_part_in_the_simulator(town, line):
    def late(study):
        return np.sum(
            timed(record_of_deck(study, "changed", {}), line).cases.minutes > line.minutes
        )

    study = grid_town(**town)
    record, before = record_of_deck(study, "modelled", {}), late(study)
    parts = [part for part in causes_of(record, line, timed(record, line)).parts if part.change]
    assert len(parts) == (3 if line is WHOLE else 2)
    for part in parts:
        change = dict(part.change)
        if units := change.get("add_units"):
            change["add_units"] = [unit | {"id": f"new {n}"} for n, unit in enumerate(units)]
        removed = before - late(study.with_changes(**change))
        assert removed == pytest.approx(part.calls, rel=0.2), part.cause


@pytest.mark.parametrize(("seed", "style"), [(1, "flat"), (3, "river")])
def test_the_units_that_a_log_names_remove_their_part_in_its_town(seed, style):
    def late(own):
        first = answer(own, calls).first_arrivals()
        return np.mean(first.arrived - first.en_route > 4)

    town = make_town(seed, style)
    calls, units = draw_calls(town, 20, town.random(9)), {unit.id: unit for unit in town.units}
    write_logs(town, 12, Path())
    standard = write({"standards": [{"id": "first", "interval": "travel", "minutes": 4}]})
    report = hypercube_cli.standards("runs.csv", standard=standard, coordinates="mile")
    found = causes_in(report.to_dict())
    for part in found["too_far"], found["first_due_busy"]:
        new = [
            units[unit["beside"]]._replace(id=f"N{n}")
            if "beside" in unit
            else Unit(f"N{n}", f"N{n}", town.streets.corner(unit["x"], unit["y"]), 1.0)
            for n, unit in enumerate(part["change"]["add_units"])
        ]
        removed = 1 - late(replace(town, units=(*town.units, *new))) / late(town)
        assert removed == pytest.approx(part["share"], rel=0.2), part["cause"]


@pytest.mark.parametrize(
    ("town", "minutes"),
    [
        ({"seed": 1, "stations": 9, "load": 0.02}, 5),
        ({"seed": 2, "stations": 6, "load": 0.02}, 6),
        ({"seed": 3, "stations": 9, "load": 0.15}, 6),
        ({"seed": 4, "stations": 2, "load": 0.1}, 9),
    ],
)
def test_sending_the_whole_force_at_once_removes_its_part_in_the_simulator(town, minutes):
    """A tenth of the calls are fires. They are sent one engine, and the line asks for three."""

    def record(needs):
        work = {"on_scene": {"minutes": 30}}
        fire = {"name": "fire", "share": 0.1, "needs": min(needs, town["stations"])} | work
        types = [fire, {"name": "other", "share": 0.9} | work]
        days = {"days": round(250 / town["load"] / town["stations"]), "replications": 1}
        return record_of_deck(grid_town(**town, call_types=types, simulation=days), "town", {})

    line = Line(id="third", types=("fire",), interval="travel", minutes=minutes, arrival=3)
    short = record(1)
    parts = causes_of(short, line, timed(short, line)).parts
    named = sum(p.calls for p in parts if p.cause == Cause.SENT_LATE) / sum(p.calls for p in parts)
    in_time = np.mean(timed(record(3), line).cases.minutes <= minutes)
    assert named == pytest.approx(in_time, rel=0.1)
