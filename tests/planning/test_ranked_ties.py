"""The marks that `travel.route_error` puts in a ranked list, against errors worked by hand."""

import math

import pytest
from support import column, data, hypercube, line_deck, write


def deck_with(error, candidates):
    """Calls 10 minutes west and east of the only station, so that a mean trip is 10 miles."""
    travel = {"coordinates": "mile", "speed_mph": 60}
    return line_deck(
        calls_per_hour=1e-6,
        travel=travel | ({} if error is None else {"route_error": error}),
        atoms=[
            {"id": "w", "x": -10, "y": 0, "calls": 6e9},
            {"id": "e", "x": 10, "y": 0, "calls": 4e9},
        ],
        sites=[{"id": id, "x": x, "y": 0} for id, x in (("home", 0), ("near w", -9))],
        units=[{"id": "U", "at": "home"}],
        candidates=candidates,
    )


def ranking(deck, options="--rank add"):
    return data("locate", write(deck), options)["ranking"]


@pytest.mark.parametrize(("error", "is_tied"), [(1.3, False), (1.5, True)])
def test_distant_candidates_have_independent_errors(error, is_tied):
    """They gain 6 and 4 minutes, so they tie once 2 × √(0.6² + 0.4²) errors reach 2 minutes."""
    best, second = ranking(deck_with(error, ["w", "e"]))
    assert second["standard_error"] == pytest.approx(error * math.hypot(0.6, 0.4))
    assert column([best, second], "tied_with_best") == [None, is_tied]


def test_candidates_a_tenth_of_a_trip_apart_share_nine_tenths_of_their_error():
    _, second = ranking(deck_with(1, ["w", "near w"]))
    assert second["standard_error"] == pytest.approx(0.6 * math.sqrt(2 * (1 - 0.9)))


def test_atoms_of_one_neighbourhood_have_one_error():
    deck = deck_with(1, ["w", "e"])
    west, east = deck["atoms"]
    deck["atoms"] = [west | {"calls": 3e9}, west | {"id": "w2", "y": 0.1, "calls": 3e9}, east]
    assert ranking(deck)[1]["standard_error"] == pytest.approx(math.hypot(0.6, 0.4))


def test_a_closure_carries_the_error_of_the_routes_that_replace_it():
    deck = deck_with(1, ["w", "e"]) | {"units": [{"id": at, "at": at} for at in "we"]}
    _, second = ranking(deck, "--rank close")
    assert second["standard_error"] == pytest.approx(math.hypot(0.6, 0.4))


def test_by_coverage_only_calls_near_the_target_carry_an_error():
    """From `near w` the trip is 1 minute, and an error either way decides whether it is in time."""
    deck = deck_with(0.5, ["near w", "e"]) | {"target_minutes": 1.2}
    _, second = ranking(deck, "--rank add --measure coverage")
    assert second["standard_error"] == pytest.approx(0.6 / 2)


@pytest.mark.parametrize(
    ("form", "mark"), [("text", "TIED"), ("csv", "tied_with_best"), ("html", "cannot tell")]
)
def test_each_format_has_the_mark_only_with_a_route_error(form, mark):
    for error in (None, 2):
        report = hypercube("locate", write(deck_with(error, ["w", "e"])), f"--rank add -f {form}")
        assert report.exit_code == 0
        assert (mark in report.stdout) == (error is not None)


def test_a_deck_of_few_calls_cannot_tell_which_place_has_more():
    """The plans differ by -10 minutes at 6 calls and by 10 at 4: a variance of 96, in 10 calls."""
    deck = deck_with(0, ["w", "e"])
    for atom in deck["atoms"]:
        atom["calls"] /= 1e9
    _, second = ranking(deck)
    assert second["standard_error"] == pytest.approx(math.sqrt(96 / 10))
    assert second["tied_with_best"]


def test_where_turnouts_differ_the_list_is_in_order_of_arrival():
    """Each closure adds 20 minutes of travel, to 40% of the calls or to 60%. But w's crew takes
    9 minutes to set off, so closing e costs 0.4 × 29 minutes, and closing w 0.6 × 11.
    """
    units = [{"id": "w", "at": "w", "turnout_minutes": 9}, {"id": "e", "at": "e"}]
    rows = ranking(deck_with(None, ["w", "e"]) | {"units": units}, "--rank close")
    assert column(rows, "change") == ["close w", "close e"]
    assert column(rows, "arrival_minutes_change") == pytest.approx([6.6, 11.6], abs=0.01)
