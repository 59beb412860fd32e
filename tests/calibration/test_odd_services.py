"""Logs that lack something, or whose service is not what the fit takes it for."""

from calibration.small_logs import at, run, write_log
from support import hypercube


def test_one_error_names_every_column_that_a_deck_lacks():
    log = write_log([{"dispatched": at(hour=hour), "atom": "a"} for hour in range(24)])
    result = hypercube("calls", log, "-o town.yaml")
    assert result.exit_code == 2
    for key in ("unit", "cleared", "arrived"):
        assert f"--column {key}=HEADER" in result.stderr


def test_the_error_does_not_ask_for_a_column_that_the_log_has():
    log = write_log([run(h, "A", at(hour=h), service=None, atom="a") for h in range(24)])
    result = hypercube("calls", log, "-o town.yaml")
    assert "cleared=HEADER" in result.stderr
    assert "unit=HEADER" not in result.stderr
