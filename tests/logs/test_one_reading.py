"""`calls`, `standards` and a replay count one untidy log alike, and as a count by hand does."""

import pytest
from calibration.small_logs import at, run, write_log
from support import data, line_deck, write

ENGINE, MEDIC = {"kind": "engine", "atom": "a"}, {"kind": "medic", "atom": "a"}
RUNS = [
    # incident, unit, sent, turnout, travel, service
    run(1, "E1", at(hour=1), 1, 3, 30, **ENGINE),
    run(1, "E1", at(hour=1), 1, None, None, **ENGINE),  # a duplicate
    run(1, "M1", at(hour=1), 2, 3, 60, **MEDIC),
    run(2, "M1", at(hour=3), 1, None, 2, cancelled="yes", **MEDIC),  # the call's only run
    run(3, "E1", at(hour=5), 1, 3, 20, **ENGINE),
    run(3, "M1", at(hour=5), 1, None, 4, cancelled="yes", **MEDIC),
    run(4, "E1", at(hour=7), 1, 3, None, **ENGINE),  # lasts the engines' mean
    run(5, "M1", at(hour=9), 1, 3, 50, **MEDIC),
    run(6, "M1", at(hour=9, minute=10), 1, None, 5, **MEDIC),  # sent in error while on call 5
    run(7, "E1", at(hour=12), 1, None, 25, **ENGINE),  # no time of arrival
    run(8, "E1", at(hour=23, minute=35), 1, 3, 45, **ENGINE),  # runs past the log's last hour
]
CALLS, RUNS_OF = 8, {"E1": 5, "M1": 5}
BUSY_MINUTES = {"E1": 30 + 20 + (30 + 20 + 25 + 45) / 4 + 25 + 25, "M1": 60 + 2 + 4 + 50}
STANDARD = {"standards": [{"id": "first", "interval": "arrival", "minutes": 8, "share": 0.9}]}


def by_unit(rows, key, scale=1):
    return {row["id"]: scale * row[key] for row in rows}


def test_calls_counts_what_a_count_by_hand_does():
    found = data("calls", write_log(RUNS))
    assert (found["summary"]["calls"], found["summary"]["rows_used"]) == (CALLS, 10)
    assert by_unit(found["units"], "dispatches") == RUNS_OF
    assert by_unit(found["units"], "workload", 1440) == pytest.approx(BUSY_MINUTES)
    busy = sorted(by_unit(found["by_kind"], "units_busy", 1440).values())
    assert busy == pytest.approx(sorted(BUSY_MINUTES.values()))


def test_standards_counts_the_same():
    found = data("standards", write_log(RUNS), "--standard", write(STANDARD, "standard.yaml"))
    assert sum(row["calls"] for row in found["concurrent_calls"]) == CALLS
    assert by_unit(found["units"], "runs") == RUNS_OF
    assert by_unit(found["units"], "busy_hours", 60) == pytest.approx(BUSY_MINUTES)


@pytest.mark.parametrize("busy", [{}, {"busy_includes": []}])
def test_a_replay_with_the_logs_units_and_trips_counts_the_same(busy):
    units = [{"id": "E1", "kind": "engine", "at": "b"}, {"id": "M1", "kind": "medic", "at": "b"}]
    deck = line_deck(
        units=units,
        travel={"coordinates": "mile", "speed_mph": 20},
        solver="simulation",
        simulation={"replay": str(write_log(RUNS))} | busy,
    )
    found = data("run", write(deck))
    assert 24 * found["region"]["calls_per_hour"] == pytest.approx(CALLS)
    assert by_unit(found["activity"], "dispatches_per_day") == pytest.approx(RUNS_OF)
    assert by_unit(found["units"], "workload", 1440) == pytest.approx(BUSY_MINUTES)


def test_a_selection_leaves_a_units_busy_time_as_it_was():
    found = data("calls --units E1", write_log(RUNS))
    assert by_unit(found["units"], "workload", 1440) == pytest.approx({"E1": BUSY_MINUTES["E1"]})


def test_runs_that_overlap_are_listed():
    gaps = data("calls", write_log(RUNS))["gaps"]
    assert [row["rows"] for row in gaps if "during another run" in str(row)] == [1]


def test_a_run_without_a_time_of_dispatch_is_busy_from_when_it_set_off():
    blank = run(2, "M1", at(hour=3), 1, 3, 61, received=at(hour=3), **MEDIC) | {"dispatched": ""}
    found = data("calls", write_log([RUNS[0] | {"received": at(hour=1)}, blank]))
    assert by_unit(found["units"], "workload", 1440) == pytest.approx({"E1": 30, "M1": 60})


def test_a_replayed_run_that_was_cancelled_takes_no_patient():
    transport = {"share": 1, "handover": {"minutes": 30}}
    deck = line_deck(
        units=[{"id": "M1", "kind": "medic", "at": "b"}],
        hospitals=["b"],
        call_types=[{"name": "ems", "share": 1, "transport": transport}],
        solver="simulation",
        simulation={"replay": str(write_log([RUNS[3] | {"type": "ems"}]))},
    )
    assert by_unit(data("run", write(deck))["units"], "workload", 1440) == pytest.approx({"M1": 2})
