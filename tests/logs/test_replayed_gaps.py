"""A replay keeps what a row with a gap does say."""

import pytest
from calibration.small_logs import at, run, write_log
from support import data, line_deck, write


def test_a_run_without_a_dispatch_time_keeps_its_time_on_scene():
    whole = run(1, "A", at(hour=1), 1, 3, 10, received=at(hour=1), atom="a")
    gap = run(2, "A", at(hour=3), 1, 3, 304, received=at(hour=3), atom="a", dispatched="")
    deck = line_deck(
        units=[{"id": "A", "at": "b"}],
        travel={"coordinates": "mile", "speed_mph": 20},
        solver="simulation",
        simulation={"replay": str(write_log([whole, gap]))},
    )
    (unit,) = data("run", write(deck))["units"]
    trip, on_scene = 3, 300
    assert 1440 * unit["workload"] == pytest.approx(10 + trip + on_scene)
