"""The objectives of `locate` and its account of the moves, by hand.

atom   a  b  c  d
mile   0  1  3  7     at a mile a minute
calls  1  2  3  4
"""

import pytest
from support import column, data, hypercube, line_deck, refusal, write

ATOMS = [
    {"id": id, "x": x, "y": 0, "calls": calls}
    for id, x, calls in [("a", 0, 1), ("b", 1, 2), ("c", 3, 3), ("d", 7, 4)]
]


def town(**changes):
    units = [{"id": "one", "at": "a"}, {"id": "two", "at": "d"}]
    return write(line_deck(atoms=ATOMS, units=units, service_minutes=30) | changes)


def locate(options, **changes):
    return data("locate", town(**changes), options)


@pytest.mark.parametrize(
    ("turnout", "most_covered", "units_needed"),
    [(0, 1.0, 1), (1, 0.6, 2), (2, 0.6, 2), (2.5, 0.4, 3), (3.5, 0.4, 4)],
)
def test_turnout_shortens_a_stations_reach(turnout, most_covered, units_needed):
    """With no turnout c reaches every atom. With two minutes of it, b just reaches c."""
    deck = {"target_minutes": 4, "turnout_minutes": turnout}
    values = [
        locate(f"--objective {options}", **deck)["value"]
        for options in ("max-cover --units 1", "expected-cover --units 1 --busy 0.3", "cover")
    ]
    assert values == pytest.approx([most_covered, 0.7 * most_covered, units_needed])


def test_the_target_of_the_command_line_replaces_the_decks():
    found = locate("--objective max-cover --units 1 --target 2", target_minutes=4)
    assert (found["value"], column(found["stations"], "id")) == (pytest.approx(0.6), ["b"])


def test_the_target_that_a_refusal_suggests_counts_turnout():
    """From b, the trip to d takes 6 minutes."""
    options = "--objective cover --target 4 --candidates a,b"
    assert "7.5" in refusal("locate", town(turnout_minutes=1.5), options, code=3)


@pytest.mark.parametrize(
    ("changes", "busy"),
    [
        ({}, 0.5 / 2),
        ({"queue": "zero"}, 0.5 * (1 - 1 / 13) / 2),
        ({"calls_per_hour": 4, "queue": "zero"}, 2 * (1 - 2 / 5) / 2),
    ],
)
def test_expected_cover_takes_units_to_be_as_busy_as_erlang_says(changes, busy):
    """Both units reach every atom. Of loads of 0.5 and 2, two units lose 1/13 and 2/5."""
    found = locate("--objective expected-cover --target 10", **changes)
    assert found["value"] == pytest.approx(1 - busy**2)


@pytest.mark.parametrize(
    ("objective", "value", "is_exact"),
    [
        ("median", (1 * 3 + 2 * 2 + 4 * 4) / 10, True),
        ("center", 4, True),
        ("maranzana", (1 * 3 + 2 * 2 + 4 * 4) / 10, False),
        ("redist", (1 * 9 + 2 * 4 + 4 * 16) / 10, False),
    ],
)
def test_a_lone_unit_goes_to_the_middle_and_only_exact_methods_claim_proof(
    objective, value, is_exact
):
    found = locate(f"--objective {objective} --units 1")
    assert (found["objective"], found["value"]) == (objective, pytest.approx(value))
    assert column(found["stations"], "id") == ["c"]
    assert (found["optimal"], found["gap"]) == ((True, 0) if is_exact else (False, None))
    assert (found["confirmed"], found["stopped"]) == (False, None)


def test_redist_shares_the_calls_equally_even_where_another_station_is_nearer():
    """Atom c is nearer to a, but a and b already have half of the calls."""
    atoms = [atom | {"calls": 1} for atom in ATOMS]
    found = locate("--objective redist --candidates a,d", atoms=atoms)
    assert found["value"] == pytest.approx((0 + 1**2 + 4**2 + 0) / 4)


def moves(found):
    return [(row["id"], row["from"], row["at"], row["change"]) for row in found["units"]]


def test_a_move_closes_one_station_and_opens_another():
    found = locate("--objective median --candidates a,b,d")
    assert moves(found) == [("one", "a", "b", "moves"), ("two", "d", "d", "stays")]
    assert found["stations"] == [
        {"id": "b", "before": 0, "units": 1},
        {"id": "d", "before": 1, "units": 1},
    ]
    assert found["closed"] == ["a"]


def test_a_smaller_fleet_loses_the_unit_of_the_closed_station():
    found = locate("--objective median --units 1 --candidates a,d")
    assert moves(found) == [("one", "a", None, "removed"), ("two", "d", "d", "stays")]
    assert column(found["units"], "workload") == [None, pytest.approx(0.5)]
    assert found["closed"] == ["a"]


def test_an_added_unit_has_the_mean_service_rate():
    """Rates of 3 and 1 an hour gain one of 2, so the mean time stays half an hour."""
    units = [
        {"id": "one", "at": "a", "service_minutes": 20},
        {"id": "two", "at": "d", "service_minutes": 60},
    ]
    found = locate("--objective median --units 3 --pin a", units=units)
    assert moves(found)[-1] == ("new-1", None, "c", "added")
    assert found["after"]["utilization"] == pytest.approx(1 / 6)
    assert found["closed"] == []


def test_a_patrol_takes_a_station_and_closes_none():
    units = [{"id": "car", "patrol": {"a": 1, "b": 1}}]
    found = locate("--objective median", units=units)
    assert (moves(found), found["closed"]) == ([("car", "patrol", "c", "moves")], [])


def test_units_that_must_move_take_the_shortest_trips():
    units = [{"id": "one", "at": "d"}, {"id": "two", "at": "a"}]
    found = locate("--objective median --candidates b,c", units=units)
    assert moves(found) == [("one", "d", "c", "moves"), ("two", "a", "b", "moves")]


@pytest.mark.parametrize(
    ("objective", "note"),
    [
        ("hypercube", "With 1 unit, the calls are too many for 1 unit to keep up."),
        ("median", "1 unit cannot keep up with the calls"),
    ],
)
def test_a_note_speaks_of_one_unit_in_the_singular(objective, note):
    # A unit serves two calls an hour, so three need two units.
    result = hypercube("locate", town(calls_per_hour=3), f"--units 1-2 --objective {objective}")
    assert note in " ".join((result.stdout + result.stderr).split())
