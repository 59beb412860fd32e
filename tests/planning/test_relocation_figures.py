"""Each figure of `relocate`, by hand. A company waits in each atom, and a mile takes a minute.

atom           a  b   c   d   e
mile           0  2  12  15  21
calls an hour  6  3   1   2   0.5     and atom z, at mile 1, has 1.5

With all at home only z has any travel: 1.5 minutes an hour. While A and B are at a fire, a, z and
b are served from c, which adds 6 × 12 + 1.5 × 10 + 3 × 10 = 117 minutes an hour.
"""

import pytest
from support import column, data, line_deck, write

PLACES = {"a": (0, 6), "z": (1, 1.5), "b": (2, 3), "c": (12, 1), "d": (15, 2), "e": (21, 0.5)}


def relocate(options, kinds=("engine",), **changes):
    """The second kind's companies have ids such as AA."""
    deck = line_deck(
        calls_per_hour=14,
        service_minutes=5,
        atoms=[{"id": id, "x": x, "y": 0, "calls": calls} for id, (x, calls) in PLACES.items()],
        units=[
            {"id": at.upper() * letters, "at": at, "kind": kind}
            for letters, kind in enumerate(kinds, 1)
            for at in "abcde"
        ],
    )
    return data("relocate", write(deck | changes), options)


def added_minutes(trip, fire, on_the_way, once_there, going_home):
    """The last three are the minutes of travel added in an hour of each phase."""
    return (trip * on_the_way + (fire - trip) * once_there + trip * going_home) / 60


# Once a company is at a, b is 2 minutes off. Each company's own atom falls to its neighbour.
# When C leaves, a, z and b are also 3 minutes further from help until it arrives.
def cost_of_c(fire):
    return added_minutes(12, fire, 117 + 10.5 * 3 + 1 * 3, 3 * 2 + 1 * 3, 1 * 3)


def cost_of_d(fire):
    return added_minutes(15, fire, 117 + 2 * 3, 3 * 2 + 2 * 3, 2 * 3)


def cost_of_e(fire):
    return added_minutes(21, fire, 117 + 0.5 * 6, 3 * 2 + 0.5 * 6, 0.5 * 6)


def test_the_advice_and_its_alternatives_cost_what_each_phase_of_the_move_adds():
    found = relocate("--busy A,B --minutes 180")
    assert (found["busy"], found["fire_minutes"], found["closest"]) == (["A", "B"], 180, 2)
    assert found["moves"] == [{"unit": "C", "to": "A", "kind": "engine", "trip_minutes": 12}]
    assert found["horizon_minutes"] == 180 + 21  # until the furthest alternative is home
    usual = 1.5 * (180 + 21) / 60
    assert found["cost_minutes"] == pytest.approx(cost_of_c(180))
    assert found["total_minutes"] == pytest.approx(usual + cost_of_c(180))
    assert found["no_move_cost_minutes"] == pytest.approx(3 * 117)
    assert found["no_move_total_minutes"] == pytest.approx(usual + 3 * 117)
    others, costs = found["alternatives"], [cost_of_d(180), cost_of_e(180)]
    assert [(row["unit"], row["to"], row["trip_minutes"]) for row in others] == [
        ("D", "A", 15),
        ("E", "A", 21),
    ]
    assert column(others, "cost_minutes") == pytest.approx(costs)
    assert column(others, "total_minutes") == pytest.approx([usual + cost for cost in costs])


def test_a_neighbourhood_lists_its_houses_atoms_and_calls():
    found = relocate("--busy A,B")
    assert found["neighbourhoods"] == [
        {
            "id": "A, B",
            "houses": ["A", "B"],
            "kind": "engine",
            "calls_per_hour": pytest.approx(6 + 1.5 + 3),
            "covered": True,
            "atoms": ["a", "z", "b"],
        }
    ]
    assert found["uncoverable"] == []


def test_a_gap_stays_open_when_every_free_company_is_needed_at_home():
    found = relocate("--busy C --closest 1")
    gap = {"id": "C", "houses": ["C"], "kind": "engine", "atoms": ["c"]}
    gap["calls_per_hour"] = pytest.approx(1)
    assert (found["moves"], found["uncoverable"]) == ([], [gap])
    assert found["neighbourhoods"] == [gap | {"covered": False}]
    assert (found["cost_minutes"], found["total_minutes"]) == pytest.approx((3, 3 + 1.5))


def test_the_costs_of_two_kinds_add_up():
    found = relocate("--busy A,B,AA,BB --minutes 180", kinds=("engine", "ladder"))
    assert column(found["moves"], "unit") == ["C", "CC"]
    assert column(found["moves"], "kind") == ["engine", "ladder"]
    assert found["cost_minutes"] == pytest.approx(2 * cost_of_c(180))
    assert found["no_move_total_minutes"] == pytest.approx(2 * (1.5 * 201 / 60 + 3 * 117))
    instead = [cost_of_c(180) + cost for cost in (cost_of_d(180), cost_of_e(180))]
    assert column(found["alternatives"], "cost_minutes") == pytest.approx(2 * instead)


def test_the_decks_own_rule_gives_the_defaults():
    rule = {"relocation": {"closest": 1, "minutes": 30}}
    found = relocate("--busy C", solver="simulation", simulation=rule)
    assert (found["closest"], found["fire_minutes"]) == (1, 30)
    assert found["no_move_cost_minutes"] == pytest.approx(3 / 2)
