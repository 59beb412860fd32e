"""Logs that lack something, or whose service is not what the fit takes it for."""

import pytest
from calibration.small_logs import at, run, write_log, written_deck
from support import data, hypercube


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


def sector_cars(letters="NSEW", **columns):
    """Four cars take the calls in turn, each a minute after it came."""
    sent = [at(hour=hour, minute=1) for hour in range(96)]
    return write_log(
        [
            run(n, f"{letters[n % 4]}1", time, service=50, received=at(hour=n), atom="a", **columns)
            for n, time in enumerate(sent)
        ]
    )


def test_kinds_from_ids_are_called_a_guess_and_the_waits_that_they_invent_are_warned_of():
    _, warnings = written_deck(sector_cars())
    assert "are guessed from the units' ids" in warnings
    assert "it took 1.0 from its receipt to dispatch" in warnings


def test_prefixes_that_run_through_the_alphabet_are_sectors_of_one_fleet():
    deck, _ = written_deck(sector_cars("ABCD"))
    assert list(deck["kinds"]) == ["unit"]


def test_a_column_of_unit_types_cures_both_warnings():
    _, warnings = written_deck(sector_cars(kind="car"))
    assert "guessed from" not in warnings
    assert "from its receipt" not in warnings


def test_a_deck_from_a_log_without_arrivals_says_that_its_travel_is_a_guess():
    runs = [run(h, "A", at(hour=h), travel=None, x=h % 5 + 1, y=h % 3 + 1) for h in range(24)]
    _, warnings = written_deck(write_log(runs), "--coordinates mile")
    assert "no times of arrival" in warnings


def test_a_shift_has_its_own_mix_of_calls():
    """The engine has a call every hour, and the van one every hour of the day shift only."""
    hours = range(24 * 7)
    engine = [run(f"e{h}", "E1", at(hour=h), service=15, atom="a") for h in hours]
    van = [run(f"v{h}", "V1", at(hour=h), service=15, atom="a") for h in hours if h % 24 < 12]
    written_deck(write_log(engine + van), "--shift day=0-12 --shift night=12-24")

    def rates(shift):
        kinds = data(f"run town.yaml --scenario {shift}")["kinds"]
        return {kind["id"]: kind["calls_per_hour"] for kind in kinds}

    assert rates("day") == pytest.approx({"E": 1, "V": 1})
    assert rates("night") == pytest.approx({"E": 1})


def test_a_pool_that_works_one_shift_has_units_enough_for_it():
    """Each van serves one day. Their three calls an hour keep 2.5 of them busy."""
    hours = range(24 * 7)
    engine = [run(f"e{h}", "E1", at(hour=h), service=15, atom="a") for h in hours]
    vans = [
        run(f"v{h}-{n}", f"V{h // 24}{n}", at(hour=h, minute=20 * n), service=50, atom="a")
        for h in hours
        for n in range(3)
        if h % 24 < 4
    ]
    written_deck(write_log(engine + vans), "--shift early=0-4")
    kinds = {kind["id"]: kind for kind in data("run town.yaml --scenario early")["kinds"]}
    assert kinds["V"]["busy_units"] == pytest.approx(2.5, rel=0.05)
    assert kinds["V"]["response_minutes"] < kinds["V"]["arrival_minutes"] + 1
