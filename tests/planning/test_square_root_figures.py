"""Each figure of `sqrt-law`, by hand, with the constants and the curve of Walker 1975."""

import pytest
from support import column, data


def test_both_dues_follow_the_units_that_are_not_busy():
    """Each of the 4 that are free has 9 square miles."""
    found = data("sqrt-law --area 36 --units 7 --busy 3")
    miles = [0.55 * 3, 0.94 * 3]
    minutes = [0.65 + 1.70 * each for each in miles]
    assert (found["area"], found["units"], found["busy"], found["due"]) == (36, 7, 3, 1)
    assert found["units_unrounded"] is None
    assert found["busy_per_square_mile"] == pytest.approx(1 / 12)
    assert found["travel_minutes"] == pytest.approx(minutes[0])
    assert column(found["dues"], "due") == [1, 2]
    assert column(found["dues"], "k") == pytest.approx([0.55, 0.94])
    assert column(found["dues"], "distance_miles") == pytest.approx(miles)
    assert column(found["dues"], "travel_minutes") == pytest.approx(minutes)


@pytest.mark.parametrize(
    ("options", "constants"),
    [
        ("--patrol", [0.83, 1.245]),
        ("--k 1.1", [1.1, 1.88]),
        ("--k 0.47 --due 2", [0.275, 0.47]),
    ],
)
def test_the_other_dues_constant_keeps_its_proportion(options, constants):
    dues = data("sqrt-law --area 16 --units 4", options)["dues"]
    assert column(dues, "k") == pytest.approx(constants)
    assert column(dues, "distance_miles") == pytest.approx([2 * k for k in constants])


@pytest.mark.parametrize(
    "target",
    [
        "--target-miles 0.25",
        "--target-minutes 0.75 --speed 20",
        "--target-minutes 1.05",
        "--target-minutes 2 --curve 3,0.1,1,4",
    ],
)
def test_a_target_of_a_quarter_mile_is_rounded_up_to_whole_units(target):
    """It takes 3 × (0.5 / 0.25)² = 12 free units. The distance is that of the whole number."""
    found = data("sqrt-law --area 3 --busy 1.2 --k 0.5", target)
    assert (found["units_unrounded"], found["units"]) == (pytest.approx(13.2), 14)
    assert found["distance_miles"] == pytest.approx(0.5 * (3 / 12.8) ** 0.5)


def test_a_loose_target_still_leaves_a_unit_for_each_due():
    region = "sqrt-law --area 1 --busy 2.5 --target-miles 100"
    assert (data(region)["units"], data(region, "--due 2")["units"]) == (3, 4)


def test_a_lone_unit_has_no_second_due():
    _, second = data("sqrt-law --area 4 --units 1")["dues"]
    assert (second["distance_miles"], second["travel_minutes"]) == (None, None)


def test_a_note_comes_only_with_two_free_units_or_fewer():
    assert data("sqrt-law --area 4 --units 3 --busy 1").get("notes")
    assert not data("sqrt-law --area 4 --units 3 --busy 0.9").get("notes")
