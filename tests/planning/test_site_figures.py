"""Each figure of `sites`, by hand. A mile takes two minutes, so the two cannot be confused.

atom                 a   b   c   d
mile                 0   1   3   7
calls an hour        1   2   3   4
serious calls        5   0   4   1
minutes from E1 (a)  0   2   6  14
minutes from E2 (c)  6   4   0   8
"""

import pytest
from support import column, data, line_deck, write

ATOMS = [
    {"id": "a", "x": 0, "y": 0, "calls": 1, "serious_calls": 5, "region": "west"},
    {"id": "b", "x": 1, "y": 0, "calls": 2, "serious_calls": 0, "region": "west", "hazard": True},
    {"id": "c", "x": 3, "y": 0, "calls": 3, "serious_calls": 4, "region": "east"},
    {"id": "d", "x": 7, "y": 0, "calls": 4, "serious_calls": 1, "region": "east", "hazard": True},
]
E1, E2 = {"id": "E1", "at": "a", "kind": "engine"}, {"id": "E2", "at": "c", "kind": "engine"}


def town(**changes):
    deck = line_deck(
        calls_per_hour=10,
        service_minutes=6,
        travel={"coordinates": "mile", "speed_mph": 30},
        atoms=ATOMS,
        units=[E1, E2],
    )
    return deck | changes


def sites(options="", **changes):
    return data("sites", write(town(**changes)), options)


def rows_of(table, **wanted):
    return [row for row in table if wanted.items() <= row.items()]


def assert_figures(row, atoms, calls, **minutes):
    expected = {"atoms": atoms, "calls_per_hour": calls}
    for name, value in minutes.items():
        expected |= {f"{name}_minutes": value, f"{name}_miles": value / 2}
    assert {key: row[key] for key in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("by", "group", "due", "atoms", "calls", "mean", "weighted", "serious", "longest"),
    [
        ("city", "whole city", 1, 4, 10, 10 / 4, 36 / 10, 8 / 10, 8),
        ("city", "whole city", 2, 4, 10, 30 / 4, 88 / 10, 68 / 10, 14),
        ("region", "west", 1, 2, 3, 2 / 2, 4 / 3, 0 / 5, 2),
        ("region", "east", 2, 2, 7, 20 / 2, 74 / 7, 38 / 5, 14),
        ("hazards", "target hazards", 1, 2, 6, 10 / 2, 36 / 6, 8 / 1, 8),
    ],
)
def test_a_group_has_its_plain_mean_and_its_means_by_calls_and_by_serious_calls(
    by, group, due, atoms, calls, mean, weighted, serious, longest
):
    (row,) = rows_of(sites()["summary"], by=by, group=group, due=due)
    assert row["id"] == f"engine/{due}/{by}/{group}/current"
    assert row["atoms_without"] == 0
    assert_figures(row, atoms, calls, mean=mean, weighted=weighted, serious=serious, max=longest)


def test_a_response_area_is_the_atoms_where_the_company_is_due():
    areas = sites()["response_areas"]
    (first,), (second,) = rows_of(areas, unit="E2", due=1), rows_of(areas, unit="E2", due=2)
    assert_figures(first, 2, 7, mean=8 / 2, weighted=32 / 7, serious=8 / 5, max=8)
    assert_figures(second, 2, 3, mean=10 / 2, weighted=14 / 3, serious=30 / 5, max=6)


def test_each_hazard_names_the_company_that_is_due():
    keys = ("due", "atom", "unit", "minutes", "miles")
    assert [tuple(row[key] for key in keys) for row in sites()["hazards"]] == [
        (1, "b", "E1", 2, 1),
        (1, "d", "E2", 8, 4),
        (2, "b", "E2", 4, 2),
        (2, "d", "E1", 14, 7),
    ]


def test_a_histogram_counts_the_atoms_in_each_half_minute():
    fast = {"coordinates": "mile", "speed_mph": 100}  # first due: 0, 0.6, 0 and 2.4 minutes
    histograms = sites("--due 1", travel=fast)["histograms"]
    assert {row["group"]: row["half_minutes"] for row in histograms} == {
        "whole city": [2, 1, 0, 0, 1],
        "west": [1, 1],
        "east": [1, 0, 0, 0, 1],
    }


def test_the_last_class_of_a_histogram_holds_every_trip_of_an_hour_or_more():
    slow = {"coordinates": "mile", "speed_mph": 1}  # first due: 0, 60, 0 and 240 minutes
    (city,) = rows_of(sites(travel=slow)["histograms"], by="city", due=1)
    assert city["half_minutes"] == [2, *[0] * 119, 2]


def test_the_report_goes_as_deep_as_asked_and_as_there_are_companies():
    assert set(column(sites("--due 1")["summary"], "due")) == {1}
    assert set(column(sites("--due 5")["summary"], "due")) == {1, 2}


def test_an_atom_that_a_company_may_not_enter_has_one_company_fewer():
    found = sites(units=[E1, E2 | {"never": ["d"]}], queue="zero")
    first, second = rows_of(found["summary"], by="city")
    assert_figures(first, 4, 10, mean=16 / 4, weighted=60 / 10, serious=14 / 10, max=14)
    assert_figures(second, 3, 6, mean=16 / 3, weighted=32 / 6, serious=54 / 9, max=6)
    assert (first["atoms_without"], second["atoms_without"]) == (0, 1)
    assert column(rows_of(found["hazards"], due=2), "atom") == ["b"]
    assert column(rows_of(found["response_areas"], due=2), "atoms") == [1, 2]


def test_a_company_that_is_first_due_nowhere_has_no_times():
    """Of two companies in one house, the first by id is first due."""
    areas = sites(units=[E2 | {"at": "a"}, E1])["response_areas"]
    (idle,) = rows_of(areas, unit="E2", due=1)
    assert (idle["atoms"], idle["mean_minutes"], idle["max_minutes"]) == (0, None, None)


def test_a_patrol_is_as_far_as_the_mean_of_its_places():
    patrol = {"id": "P", "patrol": {"a": 3, "d": 1}}  # 3.5, 4.5, 6.5 and 10.5 minutes
    (city,) = rows_of(sites(units=[patrol], queue="zero")["summary"], by="city")
    assert_figures(city, 4, 10, mean=25 / 4, weighted=74 / 10, serious=54 / 10, max=10.5)


def test_a_proposal_is_weighted_by_its_own_calls():
    """E2 moves to d, so c goes from 0 minutes to 6, and d from 8 to 0."""
    proposal = town(units=[E1, E2 | {"at": "d"}], calls_per_hour=5)
    summary = data("sites", write(town()), write(proposal, "proposal.yaml"))["summary"]
    current, proposed = rows_of(summary, by="affected", due=1)
    assert (current["plan"], proposed["plan"]) == ("current", "proposed")
    assert_figures(current, 2, 7, mean=8 / 2, weighted=32 / 7, serious=8 / 5, max=8)
    assert_figures(proposed, 2, 3.5, mean=6 / 2, weighted=18 / 7, serious=24 / 5, max=6)
