"""Features of the simulator that meet one another, against hand traces and closed forms."""

import csv
from collections import Counter
from pathlib import Path

import pytest
from simulation.traced_log import MORNING, replay_deck
from support import column, data, line_deck, refusal, write

DAY = 1440
CONSTANT = {"distribution": "constant"}
CLASSES = [{"name": "high", "share": 0.5}, {"name": "low", "share": 0.5}]


def fleet(count, **keys):
    return [{"id": f"u{n}", "at": "a", **keys} for n in range(count)]


def simulate(section, *options, **changes):
    section = {"replications": 2, "days": 200} | section
    return data(
        "run", write(line_deck(solver="simulation", simulation=section, **changes)), *options
    )


def replay(calls, section, **changes):
    return data("run", replay_deck(calls, section, **changes))


def notes(report):
    return " ".join(report.get("notes", ()))


def patrol(section, **changes):
    return simulate(
        section,
        travel={"coordinates": "mile", "speed_mph": 20, "patrol_speed_mph": 10},
        atoms=[{"id": "a", "x": 0, "y": 0, "calls": 1, "street_miles": 10}],
        districts={"car": ["a"]},
        units=[{"id": "car", "patrol": "uniform"}],
        **{"calls_per_hour": 0.01, "service_minutes": 1} | changes,
    )


@pytest.mark.parametrize(
    ("section", "on_patrol"),
    [
        (
            {
                "shifts": [{"units": ["car"], "hours": "12-18"}],
                "breaks": [{"units": ["car"], "at": "14:00", "minutes": 60}],
            },
            5 / 24,
        ),
        ({"other_work": {"share": 0.4, "minutes": 5}}, 0.6),
    ],
)
def test_passings_count_only_the_time_on_patrol(section, on_patrol):
    (atom,) = patrol(section)["atoms"]
    assert atom["patrol_passings_per_hour"] == pytest.approx(10 * on_patrol / 10, rel=0.02)


@pytest.mark.parametrize("queue", ["zero", "infinite"])
@pytest.mark.parametrize("calls_per_hour", [0.1, 2.4])
def test_a_share_of_other_work_comes_out_at_any_load(calls_per_hour, queue):
    section = {
        "other_work": {"share": 0.3, "minutes": 20},
        "shifts": [{"units": ["east"], "hours": "6-22"}],
        "days": 700,
    }
    report = simulate(section, calls_per_hour=calls_per_hour, service_minutes=24, queue=queue)
    shares = [row["out_of_service"] / (1 - row["off_duty"]) for row in report["activity"]]
    assert shares == pytest.approx([0.3, 0.3], abs=0.01)


def test_owed_work_makes_one_unit_a_queue_with_two_priorities():
    # Cobham: the work in hand is 0.3 × 20 + 0.25 × 30 minutes, and calls are the lower class.
    section = {"other_work": {"share": 0.3, "minutes": 20}, "days": 5000}
    report = simulate(section, units=fleet(1), calls_per_hour=0.5, service_minutes=30)
    assert report["region"]["wait_minutes"] == pytest.approx(13.5 / 0.7 / 0.45, rel=0.04)


def test_other_work_per_hour_is_per_idle_hour():
    section = {"other_work": {"per_hour": 1, "minutes": 20}, "days": 2000}
    (unit,) = simulate(section, units=fleet(1), service_minutes=30)["activity"]
    assert unit["out_of_service"] == pytest.approx(0.5 * 20 / 80, abs=0.005)


def test_a_share_of_other_work_waits_about_as_staff_says():
    section = {"other_work": {"share": 0.3, "minutes": 20}, "days": 1000}
    report = simulate(section, units=fleet(10), calls_per_hour=8.5, service_minutes=34)
    assert report["region"]["wait_minutes"] == pytest.approx(4.39, rel=0.3)


@pytest.mark.parametrize("keys", [{}, {"share": 0.3, "per_hour": 1}])
def test_other_work_takes_one_of_its_two_rates(keys):
    deck = line_deck(simulation={"other_work": {"minutes": 20} | keys})
    assert "one of share and per_hour" in refusal("check", write(deck))


ENGINE, LADDER = {"id": "E", "at": "c", "kind": "engine"}, {"id": "L", "at": "a", "kind": "ladder"}


@pytest.mark.parametrize(
    ("units", "needs", "sent", "short"),
    [
        (fleet(2, kind="engine"), {"engine": 3}, 2, 1),
        (fleet(2), 3, 2, 1),
        (fleet(3), 3, 3, 0),
        ([ENGINE, LADDER], {"any": 1, "ladder": 1}, 2, 0),
        ([ENGINE, LADDER], {"any": 2, "ladder": 1}, 2, 1),
        ([ENGINE, LADDER | {"only": ["c"]}], {"engine": 1, "ladder": 1}, 1, 1),
    ],
)
def test_no_unit_serves_a_call_twice_and_a_call_that_needs_more_is_short(units, needs, sent, short):
    fire = {"name": "fire", "share": 1, "needs": needs, "places": {"a": 1, "b": 1}}
    report = simulate(
        {"call_types": [fire], "days": 30}, "--events log.csv", units=units, calls_per_hour=0.6
    )
    rows = list(csv.DictReader(Path("log.csv").read_text().splitlines()))
    assert len({(row["incident"], row["unit"]) for row in rows}) == len(rows)
    assert set(Counter(column(rows, "incident")).values()) == {sent}
    assert column(report["delays"], "short") == [short]
    assert ("more units than exist" in notes(report)) == bool(short)


ONE_UNIT = {"units": [{"id": "W", "at": "a"}], "districts": None, "turnout_minutes": None}


@pytest.mark.parametrize(
    ("times", "responses"),
    [
        ({"service_minutes": 30}, [41, 1]),
        ({"service_minutes": None, "on_scene_minutes": 20}, [32, 1]),
    ],
)
def test_a_unit_preempted_on_its_way_turns_back_and_its_call_is_still_unanswered(times, responses):
    section = {"preempt": True, "service": CONSTANT, "replay": "bare.csv", "replications": 1}
    write(
        "incident,unit,priority,atom,dispatched\n"
        "1,W,low,b,2024-01-01 08:00\n2,W,high,a,2024-01-01 08:01\n",
        "bare.csv",
    )
    report = simulate(
        section,
        travel={"coordinates": "mile", "speed_mph": 6},
        priorities=CLASSES,
        units=fleet(1),
        **times,
    )
    assert column(report["slowest"], "response_minutes") == pytest.approx(responses)


def test_a_unit_turned_round_twice_is_where_it_has_got_to():
    classes = [{"name": name, "share": 1 / 3} for name in ("top", "high", "low")]
    calls = [
        (0, "c", "low", "fire", 5, "x"),  # 12 minutes along the road to c when
        (12, "a", "high", "fire", 5, "x"),  # it turns back, and 9 from a when
        (15, "a", "top", "fire", 5, "x"),
    ]
    report = replay(calls, {"preempt": True}, priorities=classes, **ONE_UNIT)
    assert column(report["slowest"], "response_minutes") == pytest.approx([64, 17, 9])


def test_a_unit_preempted_in_its_turnout_finishes_turning_out():
    calls = [(0, "b", "low", "fire", 5, "x"), (1, "a", "high", "fire", 5, "x")]
    report = replay(calls, {"preempt": True}, **ONE_UNIT | {"turnout_minutes": 3})
    assert report["slowest"][-1]["response_minutes"] == pytest.approx(2)


def test_with_the_return_busy_a_waiting_call_is_still_taken_from_the_scene():
    calls = [(0, "b", "low", "fire", 10, "x"), (5, "b", "low", "fire", 10, "x")]
    report = replay(calls, {"busy_includes": ["travel", "return"]}, **ONE_UNIT)
    assert column(report["slowest"], "response_minutes") == pytest.approx([15, 10])
    assert report["region"]["workload"] == pytest.approx((10 + 20 + 10) / DAY)


def test_a_replay_counts_the_hours_that_calls_counts():
    # Every 10 minutes from Tuesday 08:00 to Wednesday's end; a hole; then a day, and until 06:00.
    minutes = [*range(0, 40 * 60, 10), *range(160 * 60, 190 * 60, 10)]
    report = replay([(m, "a", "low", "fire", 4, "W") for m in minutes], {}, **ONE_UNIT)
    log = data("calls log.csv")
    assert report["solver"]["days"] * 24 == pytest.approx(log["summary"]["hours"]) == 70
    assert report["region"]["calls_per_hour"] == pytest.approx(6)
    assert report["region"]["workload"] == pytest.approx(0.4)
    assert column(report["activity"], "dispatches_per_day") == pytest.approx([144])
    assert column(report["available"], "share") == pytest.approx([0.4, 0.6])


def test_utilization_counts_lost_calls_whatever_the_distribution():
    section = {"service": CONSTANT, "days": 1000}
    region = simulate(section, queue="zero", calls_per_hour=1.6)["region"]
    assert region["utilization"] == pytest.approx(0.8, rel=0.02)


def test_resumed_work_does_not_shorten_the_service_time():
    region = simulate({"preempt": True, "service": CONSTANT}, priorities=CLASSES)["region"]
    assert region["service_minutes"] == pytest.approx(60, rel=0.002)


@pytest.mark.parametrize(
    ("calls", "section", "changes", "reason"),
    [
        (MORNING, {}, {"queue": "zero"}, "leaves such calls out"),
        ([(0, "a", "low", "fire", 9, "xy")], {}, {}, "the first to arrive"),
        (MORNING, {"shifts": [{"units": ["W"], "hours": "6-18"}]}, {}, "activity of all time"),
        (MORNING, {"dispatch_on_return": True}, {}, "not workload"),
    ],
)
def test_the_report_says_why_two_like_figures_differ(calls, section, changes, reason):
    assert reason in notes(replay(calls, section, **changes))


def test_a_textbook_run_needs_no_note():
    assert not notes(simulate({}))


BUSY_WEEKEND = {"by_weekday": [1, 1, 1, 1, 1, 3, 3]}
WEEKDAY_UNIT = {"shifts": [{"units": ["west"], "hours": "8-20", "days": "Mon-Fri"}]}


@pytest.mark.parametrize(
    ("section", "words"),
    [
        (BUSY_WEEKEND | {"days": 3}, "call rate is 64%"),  # 1 over 11/7
        (BUSY_WEEKEND | {"days": 2, "warm_up_days": 5}, "call rate is 191%"),
        (WEEKDAY_UNIT | {"days": 2}, "fleet on duty is 111%"),  # 1.5 over 228/168
        (BUSY_WEEKEND | WEEKDAY_UNIT | {"days": 14, "warm_up_days": 1.3}, None),
        ({"by_hour": [1] * 12 + [3] * 12, "days": 3}, None),
    ],
)
def test_days_that_do_not_stand_for_the_week_are_noted(section, words):
    section = {"replications": 2, "warm_up_days": 0} | section
    report = data("run", write(line_deck(solver="simulation", queue="zero", simulation=section)))
    notes = [note for note in report.get("notes", ()) if "whole weeks" in note]
    assert [words in note for note in notes] == ([True] if words else [])
