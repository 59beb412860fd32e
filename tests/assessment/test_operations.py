"""Operations, on synthetic logs worked by hand and against closed forms."""

import json
import math
from dataclasses import fields
from datetime import datetime, timedelta

import numpy as np
import pytest
from support import write

import hypercube_cli
from hypercube_cli.api.log_options import LogOptions
from hypercube_cli.api.standards.log import record_of_log
from hypercube_cli.assessment.findings import QUARTERS
from hypercube_cli.assessment.operations import operations_of
from hypercube_cli.assessment.simulated import record_of_deck
from hypercube_cli.report.commands.standards.operations import operations_tables
from hypercube_cli.report.document import Document
from hypercube_cli.report.formats.render import render

COLUMNS = ("incident", "unit", "type", "priority", "received", "dispatched", "arrived", "cleared")
DAY = [  # minutes after midnight
    (1, "E1", "fire", 1, 330, 330, 334, 390),
    (1, "T1", "fire", 1, 330, 332, 339, 420),
    (2, "E1", "aid", 2, 357, 360, 365, 380),
    (3, "E1", "aid", 2, 900, 901, 907, None),
]


def found(rows=DAY, without=(), start=datetime(2024, 3, 4), **options):
    lines = [[name for name in COLUMNS if name not in without]]
    for row in rows:
        times = ["" if at is None else f"{start + timedelta(minutes=at):%F %T}" for at in row[4:]]
        cells = dict(zip(COLUMNS, [*map(str, row[:4]), *times], strict=True))
        lines.append([cells[name] for name in lines[0]])
    path = write("\n".join(map(",".join, lines)), "log.csv")
    given = dict.fromkeys(field.name for field in fields(LogOptions)) | options
    return operations_of(record_of_log(str(path), LogOptions(**given), None, []), QUARTERS)


def test_busy_time_is_cut_at_periods_and_counts_overlaps_once():
    engine = found().units[0]
    assert (engine.id, engine.runs, engine.runs_without_end) == ("E1", 3, 1)
    # The run without an end lasts the mean of 60 and 20 minutes.
    assert list(engine.by_period.values()) == pytest.approx([30 / 360, 30 / 360, 40 / 360, 0])
    assert (engine.workload, engine.by_hour["05"]) == pytest.approx((100 / 1440, 0.5))


def test_a_call_is_in_progress_from_receipt_until_its_last_unit_clears():
    levels = found().concurrent
    assert [1440 * level.share for level in levels] == pytest.approx([1309, 108, 23])
    assert [level.calls for level in levels] == [2, 1, 0]


def test_arrivals_are_ordered_among_all_units_and_within_a_kind():
    mean = {(r.type, r.kind, r.arrival): r.times.mean_minutes for r in found().responses}
    assert mean["fire", "all", "2"] == mean["fire", "T", "1"] == mean["fire", "all", "last"] == 9
    assert (mean["aid", "E", "1"], mean["all", "all", "last"]) == (7.5, 8)


def test_a_logs_call_is_delayed_after_a_minute():
    low = {group.priority: group for group in found().waits}["2"]
    assert (low.delayed, low.delayed_wait_minutes, low.times.mean_minutes) == (0.5, 3, 2)
    assert low.times.histogram == [0, 0, 1, 0, 0, 0, 1]


def test_the_day_when_the_clock_goes_forward_has_23_hours():
    engine = found(start=datetime(2024, 3, 10), timezone="America/New_York").units[0]
    assert (engine.workload, engine.by_period["00-06"]) == pytest.approx((100 / 1380, 30 / 300))


def test_holes_are_left_out_and_only_24_hour_units_are_counted_free():
    rows = []
    for hour in [*range(96), *range(240, 336)]:
        for unit in ["E1", "E2", "M1"] if hour % 24 < 12 else ["E1", "E2"]:
            at = 60 * hour + (10 if unit == "E2" else 0)
            rows.append((len(rows), unit, "aid", 1, at, at, at + 4, at + 15))
    city = {row.kind: row for row in found(rows).availability if row.period == "all"}
    assert (city["E"].busy, city["E"].free, city["E"].none_free) == pytest.approx(
        (0.5, 1.5, 5 / 60)
    )
    assert city["M"].busy == pytest.approx(1 / 8)
    assert math.isnan(city["M"].free)


@pytest.mark.parametrize(
    ("column", "key"),
    [("unit", "units"), ("received", "waits"), ("arrived", "arrivals"), ("cleared", "units")],
)
def test_what_a_log_lacks_cannot_be_told(column, key):
    document = Document("", "", operations_tables(found(without=[column])))
    assert json.loads(render([document], "json"))[key] == []
    assert "CANNOT TELL" in render([document], "text")


def simulated(units):
    deck = {
        "format": 1,
        "calls_per_hour": 2,
        "service_minutes": 30,
        "travel": {"coordinates": "mile", "speed_mph": 30},
        "atoms": [{"id": "a", "x": 0, "y": 0, "calls": 1}],
        "units": [{"id": f"U{number}", "at": "a"} for number in range(units)],
        "simulation": {"replications": 2, "days": 200},
    }
    return operations_of(record_of_deck(hypercube_cli.load(write(deck)), "deck", {}), QUARTERS)


def test_calls_in_progress_with_ample_units_are_poisson():
    levels = simulated(10).concurrent[:4]
    poisson = np.exp(-1) / np.array([1, 1, 2, 6])
    assert [level.share for level in levels] == pytest.approx(poisson, abs=0.015)
    assert [level.share_of_calls for level in levels] == pytest.approx(poisson, abs=0.015)


def test_two_units_at_a_load_of_one_follow_erlangs_delay_formula():
    operations = simulated(2)
    city, waits = operations.availability[0], operations.waits[0]
    assert (city.busy, city.free, city.none_free) == pytest.approx((1, 1, 1 / 3), abs=0.025)
    assert (waits.delayed, operations.first_due[0].first_due_free) == pytest.approx(
        (1 / 3, 2 / 3), abs=0.025
    )
