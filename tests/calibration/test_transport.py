"""A synthetic ambulance service whose drive to hospital and handover are known."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from calibration.small_logs import at, run, write_log
from support import data, refusal, write

HOSPITALS = "hospital,x,y\nGeneral,0,0\nMercy,6,0\n"
OPTIONS = "--coordinates mile --stations stations.csv -o d.yaml"


def service(calls=600, gap=60):
    """Every trip takes 2 minutes a mile. Units stay 15 minutes, and then take 3 patients in 5 to
    the nearer hospital, for a handover of 20 or 40 minutes. Returns the log and its busy minutes.
    """
    rng, rows, homes, free = np.random.default_rng(3), [], np.array([1, 3, 5]), np.zeros(3)
    busy = 0
    for number, minute in enumerate(np.cumsum(rng.exponential(gap, calls)).round()):
        x, y = rng.integers(0, 7), rng.integers(1, 3)
        unit = np.lexsort((abs(homes - x), np.maximum(free, minute)))[0]
        sent, travel = max(free[unit], minute), 2 * int(abs(homes[unit] - x) + y)
        minutes, times = travel + 15, {}
        if number % 5 < 3:
            drive = 2 * int(min(x, 6 - x) + y)
            times = {
                "transport": at(minute=sent + minutes),
                "hospital": at(minute=sent + minutes + drive),
            }
            minutes += drive + (20, 40)[number % 2]
        free[unit], busy = sent + minutes, busy + minutes
        place = {"x": x, "y": y, "received": at(minute=minute)}
        rows.append(run(number, f"M{unit}", at(minute=sent), 0, travel, minutes, **place, **times))
    write("unit,x,y\nM0,1,0\nM1,3,0\nM2,5,0\n", "stations.csv")
    write(HOSPITALS, "hospitals.csv")
    return write_log(rows), busy


def units_busy(found):
    return sum(unit["workload"] for unit in found["units"])


def test_the_drive_and_the_handover_are_apart_and_busy_time_is_the_logs():
    log, busy = service()
    hours = data("calls", log, OPTIONS, "--hospitals hospitals.csv")["summary"]["hours"]
    deck = yaml.safe_load(Path("d.yaml").read_text("utf-8"))
    (kind,) = deck["call_types"]
    assert [hospital["id"] for hospital in deck["hospitals"]] == ["General", "Mercy"]
    assert (kind["transport"]["share"], kind["transport"]["handover"]["minutes"]) == (0.6, 30)
    assert kind["on_scene_by_kind"]["M"]["minutes"] == pytest.approx(15, abs=0.5)
    before = units_busy(data("run d.yaml"))
    assert before == pytest.approx(busy / 60 / hours, rel=0.01)
    deck["scenarios"] = [{"name": "slow", "handover_minutes": 50}]
    after = units_busy(data("run --scenario slow", write(deck)))
    assert after - before == pytest.approx(600 / hours * 0.6 * 20 / 60, rel=0.05)


def test_without_hospitals_a_note_says_what_they_would_give():
    found = data("calls", service(60)[0], OPTIONS)
    assert "With --hospitals FILE it gives them apart" in " ".join(found["notes"])


@pytest.mark.parametrize(
    ("hospitals", "problem"),
    [
        ("name,x,y\nFar,900,0\n", "no time on scene"),
        ("name,x,y\nA,0,0\nA,1,1\n", "hospitals.csv:3"),
        ("name,x,y\nA,0,0\nB,,\n", "this hospital has no place"),
        ("name,x,y,share\nA,0,0,60\nB,1,1,\n", "the shares add up to 60"),
    ],
)
def test_bad_hospitals_are_refused(hospitals, problem):
    log, _ = service(60)
    assert problem in refusal(
        "calls", log, OPTIONS, "--hospitals", write(hospitals, "hospitals.csv")
    )


def test_hospitals_need_a_log_with_their_times():
    log = write_log([run(n, "M1", at(0, n), x=n, y=1) for n in range(5)])
    message = refusal("calls --coordinates mile", log, "--hospitals", write(HOSPITALS, "h.csv"))
    assert "--column hospital=HEADER" in message
