import pytest
from support import line_deck, load, solve, write


def trips(travel, corner=(3, 4), **atom):
    """Minutes from a unit at the origin to its own atom, and to the corner."""
    atoms = [{"id": "a", "x": 0, "y": 0}, {"id": "b", "x": corner[0], "y": corner[1]}]
    deck = line_deck(
        calls_per_hour=0.5,
        travel={"coordinates": "mile"} | travel,
        atoms=[place | {"calls": 1} | atom for place in atoms],
        units=[{"id": 1, "at": "a"}],
    )
    return load(deck).unit_minutes[:, 0].tolist()


CURVE = {"c": 2, "d": 4, "a": 2, "b": 0.5}


@pytest.mark.parametrize(
    ("travel", "minutes"),
    [
        ({"speed_mph": 30}, 14),
        ({"speed_mph": 30, "metric": "Euclidean"}, 10),
        ({"speed_mph": 30, "metric": "euclidean", "factor": 1.15}, 11.5),
        ({"speed_mph": [30, 60]}, 6 + 4),
        ({"speed_kmh": 60, "coordinates": "km"}, 7),
        ({"speed_kmh": 60, "coordinates": "m"}, 0.007),
        ({"speed_mph": 60, "coordinates": "100ft"}, 700 / 5280),
        ({"curve": CURVE}, 2 + 0.5 * 7),
        ({"curve": CURVE, "factor": 1 / 7}, 2),
    ],
)
def test_travel_from_coordinates(travel, minutes):
    assert trips(travel) == pytest.approx([0, minutes])


def test_longitude_and_latitude_give_the_geodesic_distance():
    from pyproj import Geod

    for start, end in (((10.7, 59.9), (10.9, 60.0)), ((179.95, -17), (-179.95, -17.1))):
        atoms = [{"id": k, "x": x, "y": y, "calls": 1} for k, (x, y) in enumerate((start, end))]
        travel = {"coordinates": "lonlat", "metric": "euclidean", "speed_kmh": 60}
        deck = line_deck(atoms=atoms, travel=travel, units=[{"id": 1, "at": 0}], queue="zero")
        km = Geod(ellps="WGS84").inv(*start, *end)[2] / 1000
        assert load(deck).unit_minutes[1, 0] == pytest.approx(km, rel=1e-5)


def test_overrides_win_over_intra_minutes_which_win_over_the_area_rule():
    by_area = {"speed_mph": 30, "intra_factor": 0.5}
    assert trips(by_area, area=4) == [2, 14]
    assert trips(by_area, area=4, intra_minutes=3) == [3, 14]
    overrides = [{"from": "a", "to": "a", "minutes": 9}, {"from": "b", "to": "a", "minutes": 1}]
    assert trips(by_area | {"overrides": overrides}, area=4, intra_minutes=3) == [9, 14]


@pytest.mark.parametrize(
    ("options", "minutes"),
    [({}, 120), ({"unit": "seconds"}, 2), ({"unit": "km"}, 240), ({"unit": "m"}, 0.24)],
)
def test_a_matrix_may_hold_times_or_distances(options, minutes):
    write(",a,b\na,0,120\nb,7,0\n", "m.csv")
    travel = {"matrix": {"file": "m.csv"} | options, "speed_kmh": 30}
    assert trips(travel) == pytest.approx([0, minutes])


def test_with_a_site_to_atom_matrix_a_queued_call_starts_from_the_units_place():
    write("site,a,b,c\ndepot,1,2,6\n", "m.csv")
    units = [{"id": 1, "at": "depot"}]
    result = solve(line_deck(calls_per_hour=0.5, travel={"matrix": "m.csv"}, units=units))
    assert result.region["queued_travel_minutes"] == pytest.approx(3)
    assert "own place" in result.notes[0]


def test_a_site_need_not_be_an_atom():
    deck = line_deck(
        sites=[{"id": "s", "x": 1, "y": 2}], units=[{"id": 1, "at": "s"}], queue="zero"
    )
    result = solve(deck)
    assert result.atoms["travel_minutes"].tolist() == [3, 2, 3]
    assert result.districts["id"] == ["s"]


def test_patrol_passings_are_idle_miles_per_mile_of_street():
    atoms = [
        {"id": "a", "x": 0, "y": 0, "calls": 3, "street_miles": 2, "district": "1"},
        {"id": "b", "x": 1, "y": 0, "calls": 1, "street_miles": 5, "district": "1"},
    ]
    travel = {"coordinates": "mile", "speed_mph": 20, "patrol_speed_mph": 10}
    units = [{"id": 1, "patrol": "calls"}]
    result = solve(line_deck(calls_per_hour=0.2, atoms=atoms, travel=travel, units=units))
    expected = [10 * 0.75 * 0.8 / 2, 10 * 0.25 * 0.8 / 5]
    assert result.atoms["patrol_passings_per_hour"] == pytest.approx(expected)


def test_an_overlapping_district_counts_other_districts_units_as_inter_district():
    districts = {"west": ["a", "b"], "east": ["b", "c"]}
    result = solve(line_deck(districts=districts, queue="zero"))
    # M/M/2/0 at one erlang: P = 0.4, 0.4, 0.2. The far unit takes 0.2 / 0.8 of an end's calls.
    assert result.served_by[:, 0] == pytest.approx([0.75, 0.5, 0.25])
    assert result.districts["interdistrict"] == pytest.approx([0.375, 0.375])
    assert result.region["interdistrict"] == pytest.approx(0.5 / 3)
