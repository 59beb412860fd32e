"""A call log's unusual rows and idle units must not bend the other figures."""

import pytest
from calibration.small_logs import at, run, write_log, written_deck
from support import column

pytestmark = pytest.mark.xfail(strict=True, reason="the command gives a wrong figure")


def test_a_unit_with_under_ten_timed_runs_takes_the_fleets_service_time():
    services = {"A": [20] * 10, "B": [200] + [None] * 9}
    runs = [
        run(f"{unit}{n}", unit, at(hour=n), service=minutes, atom="a")
        for unit, times in services.items()
        for n, minutes in enumerate(times)
    ]
    deck, _ = written_deck(write_log(runs))
    assert column(deck["units"], "service_minutes") == pytest.approx([20, 400 / 11], rel=5e-5)
