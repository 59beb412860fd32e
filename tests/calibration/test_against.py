"""`hypercube calls --against`: the log by hand, and the model in closed form."""

import pytest
from calibration.small_logs import at, run, two_days, write_log
from support import column, data, hypercube, line_deck, write

BOTH_UNITS = [{"id": "A", "at": "a"}, {"id": "B", "at": "c"}]
# Minutes. The run without a clearing time lasts the mean of the log's other eight.
A_AS_FIRST = 30 + 20 + 40 + 250 / 8


def against(units=BOTH_UNITS):
    """Atoms lie at 0, 1 and 3 minutes along a road, so the unit at a has b in its district."""
    atoms = [{"id": id, "x": x, "y": 0, "calls": 1} for id, x in (("a", 0), ("b", 1), ("c", 3))]
    deck = write(line_deck(atoms=atoms, units=units, queue="zero"))
    return data("calls", two_days(), "--against", deck)["against"]


def test_observed_out_of_district_is_the_share_of_first_arrivals_outside_it():
    # A was first at a, a, c and a; B at c and b.
    rows = against()
    assert column(rows, "id") == ["A", "B", "all"]
    assert column(rows, "observed_out_of_district") == pytest.approx([1 / 4, 1 / 2, 2 / 6])


def test_observed_workload_and_travel_are_those_of_first_arrivals():
    rows = against()
    a, b = A_AS_FIRST / (48 * 60), 2 * 55 / (48 * 60)
    assert column(rows, "observed_workload") == pytest.approx([a, b, (a + b) / 2])
    assert column(rows, "observed_travel_minutes") == pytest.approx([20 / 4, 8 / 2, 28 / 6])


def test_the_models_figures_are_those_of_the_balance_equations():
    # With λ = μ = 1, Erlang's loss formula has both units free 12/30 of the time and both busy
    # 6/30. Balance gives 7/30 for A alone and 5/30 for B alone. So of 72 calls served, A takes
    # 17 at a, 17 at b and 5 at c, and B takes 7, 7 and 19.
    rows = against()
    travel = [(17 * 1 + 5 * 3) / 39, (7 * 3 + 7 * 2) / 33, (32 + 35) / 72]
    errors = [100 * (model / seen - 1) for model, seen in zip(travel, [5, 4, 28 / 6], strict=True)]
    assert column(rows, "model_workload") == pytest.approx([13 / 30, 11 / 30, 12 / 30])
    assert column(rows, "model_out_of_district") == pytest.approx([5 / 39, 14 / 33, 19 / 72])
    assert column(rows, "model_travel_minutes") == pytest.approx(travel)
    assert column(rows, "travel_error_percent") == pytest.approx(errors)


def test_a_unit_is_matched_by_name_and_those_not_in_the_deck_are_left_out():
    unit, fleet = against([{"id": "engine", "name": "B", "at": "c"}])
    keys = ("observed_workload", "observed_out_of_district", "observed_travel_minutes")
    for row in (unit, fleet):
        assert [row[key] for key in keys] == pytest.approx([110 / (48 * 60), 0, 4])


def test_a_unit_that_is_never_first_has_no_workload_and_counts_in_the_fleets():
    units = [{"id": "A", "at": "a"}, {"id": "B", "at": "c"}, {"id": "C", "at": "b"}]
    rows = data("calls", two_days(), "--against", write(line_deck(units=units)))["against"]
    expected = [minutes / (48 * 60) for minutes in (A_AS_FIRST, 110, 0, (A_AS_FIRST + 110) / 3)]
    assert column(rows, "observed_workload") == pytest.approx(expected)


def test_a_unit_that_is_not_in_the_log_is_blank_and_left_out_of_the_fleets_workload():
    *_, absent, fleet = against([*BOTH_UNITS, {"id": "Z", "at": "b"}])
    assert absent["observed_workload"] is None
    assert fleet["observed_workload"] == pytest.approx((A_AS_FIRST + 110) / 2 / (48 * 60))


def test_stations_are_advised_only_where_giving_them_could_help():
    slow = [run(n, "A", at(hour=2 * n), travel=8 + n % 2, atom="a") for n in range(60)]
    deck = {
        "calls_per_hour": 0.5,
        "service_minutes": 30,
        "travel": {"matrix": {"destinations": ["a"], "rows": {"a": [2]}}},
        "atoms": [{"id": "a", "calls": 1}],
        "units": [{"id": "A", "at": "a"}],
    }
    warned = hypercube("calls", write_log(slow), "--against", write(deck)).stderr
    assert "Check where the deck puts the units" in warned
    assert "--stations" not in warned
