"""What a page shows, against figures worked by hand."""

import math

import numpy as np
import pytest
from report.page_reader import Chart, Map, having, lightness, sections, table, tiles
from shapely import Point, Polygon
from solvers.worked_town import REGION, percentile, reached_anywhere, town
from support import column

TRAVEL, COVERAGE = "travel time", "calls reached"


def test_the_tiles_show_the_regions_figures():
    (page,) = sections(town())
    expected = [
        ("1.7 min", "travel time"),
        (f"{100 * REGION['within_target']:.1f}%", "within 4 minutes"),
        (f"{percentile(0.9):.1f} min", "9 calls in 10"),
        ("50.0%", "busy"),
        ("33.3%", "wait"),
    ]
    for (value, meaning), (figure, words) in zip(tiles(page), expected, strict=True):
        assert value == figure
        assert words in meaning


def lossy_town():
    return town(queue="zero", target_minutes=None)


def test_the_tiles_leave_out_what_is_undefined_and_say_where_lost_calls_go():
    # Travel is (0.3 × 1.3 + 0.5 × 1.58 + 0.2 × 0.7) / 0.8 = 1.65, and a fifth of the calls is lost.
    (page,) = sections(lossy_town())
    (travel, _), (workload, _), (lost, fate) = tiles(page)
    assert travel in ("1.6 min", "1.7 min")
    assert (workload, lost) == ("40.0%", "20.0%")
    assert "backup" in fate


def test_the_tables_show_each_figure_under_its_heading():
    (page,) = sections(town())
    assert dict(table(page, "summary"))["Average wait in queue"] == "10.000 minutes"
    header, *rows = table(page, "each atom")
    atoms = [dict(zip(header, row, strict=True)) for row in rows]
    assert column(atoms, "Atom") == ["a", "b", "c"]
    assert column(atoms, "Average travel time") == ["1.583", "1.683", "1.750"]
    assert column(atoms, "Fraction of calls served by unit") == [
        "west: 0.62 · east: 0.38",
        "west: 0.62 · east: 0.38",
        "east: 0.72 · west: 0.28",
    ]


def test_the_workload_chart_has_a_bar_for_each_unit_and_a_line_at_their_average():
    chart = Chart(*sections(town()), "busy")
    assert chart.bars() == pytest.approx({"west": 55, "east": 45}, abs=0.01)
    assert [text for text in chart.texts if "." in text] == ["55.0", "45.0"]
    assert chart.dashed_line() == pytest.approx(50, abs=0.01)


def test_the_response_curve_is_the_share_reached_and_marks_the_target():
    chart = Chart(*sections(town()), "how soon")
    minutes, percent = chart.curve()
    assert percent == pytest.approx([100 * reached_anywhere(value) for value in minutes], abs=0.01)
    assert minutes[0] == pytest.approx(0, abs=0.01)
    assert percentile(0.99) <= minutes[-1] <= 1.5 * percentile(0.99)
    assert chart.dashed_line() == pytest.approx(4, abs=0.01)


def test_a_simulated_response_curve_is_the_same_curve():
    deck = town(solver="simulation", simulation={"replications": 4, "days": 500})
    minutes, percent = Chart(*sections(deck), "how soon").curve()
    assert percent == pytest.approx([100 * reached_anywhere(value) for value in minutes], abs=1)


def test_the_comparison_charts_show_each_scenario_against_the_base():
    # At twice the speed each trip halves. With 36 minutes of service the load is 1.2 on two units.
    scenarios = [
        {"name": "fast", "travel": {"speed_mph": 120}},
        {"name": "long", "service_minutes": 36},
    ]
    (page,) = sections(town(scenarios=scenarios), "--summary")
    travel, workload = Chart(page, "travel time"), Chart(page, "workload")
    minutes = REGION["travel_minutes"]
    assert workload.bars() == pytest.approx({"base": 50, "fast": 50, "long": 60}, abs=0.01)
    assert (travel.bars()["base"], travel.bars()["fast"]) == pytest.approx(
        (minutes, minutes / 2), 1e-3
    )
    assert (travel.dashed_line(), workload.dashed_line()) == pytest.approx((minutes, 50), 1e-3)
    assert {"minutes", "1.67", "0.83"} <= set(travel.texts)
    assert {"%", "60.0"} <= set(workload.texts)
    assert Chart(page, "in time").bars()["base"] == pytest.approx(
        100 * REGION["within_target"], 1e-3
    )
    assert Chart(page, "9 calls in 10").bars()["base"] == pytest.approx(percentile(0.9), 1e-3)


STREET = [0, 2.2, 4.4, 6.6, 8.8, 11]


def street(**changes):
    """One unit, hardly ever busy, at the end of a street: travel minutes are an atom's miles."""
    atoms = [{"id": f"p{n}", "x": x, "y": 0, "calls": 1} for n, x in enumerate(STREET)]
    settings = {"queue": "zero", "calls_per_hour": 1e-6, "turnout_minutes": 0, "districts": None}
    return town(atoms=atoms, units=[{"id": "u", "at": "p0"}], **settings) | changes


def bounds(name):
    low, _, high = name.removesuffix("+").partition("–")
    return float(low), float(high or math.inf)


def assert_coloured_as_the_legend_says(drawn, values):
    for name, value in zip(drawn.classes(), values, strict=True):
        low, high = bounds(name)
        assert low <= value <= high, name


def test_on_the_travel_map_a_longer_trip_is_darker():
    drawn = Map(*sections(street()), TRAVEL)
    assert (np.diff([lightness(fill) for fill in drawn.fills]) < 0).all()
    assert (np.diff([lightness(colour) for colour in drawn.legend]) < 0).all()


def test_the_travel_maps_legend_and_tips_give_each_atoms_minutes():
    drawn = Map(*sections(street()), TRAVEL)
    assert_coloured_as_the_legend_says(drawn, STREET)
    assert drawn.tips == [f"Atom p{n}: {x:.1f} minutes" for n, x in enumerate(STREET)]
    lows, highs = zip(*map(bounds, drawn.legend.values()), strict=True)
    assert highs == (*lows[1:], math.inf)


def patrolled_street():
    """The unit is at each atom for this percentage of the time."""
    weights = {"p0": 4, "p1": 3, "p2": 13, "p3": 20, "p4": 25, "p5": 35}
    return street(units=[{"id": "u", "patrol": weights}], target_minutes=7)


# In 7 minutes the patrol covers three atoms each way, so p0 is missed from p4 and p5, and so on.
PERCENT_COVERED = [100 - 25 - 35, 100 - 35, 100, 100, 100 - 4, 100 - 4 - 3]


def test_on_the_coverage_map_fewer_calls_in_time_is_darker():
    drawn = Map(*sections(patrolled_street()), COVERAGE)
    worst, poor, best, _, _, good = map(lightness, drawn.fills)
    assert worst < poor < good < best
    assert (np.diff([lightness(colour) for colour in drawn.legend]) > 0).all()


def test_the_coverage_maps_legend_and_tips_give_each_atoms_percentage():
    drawn = Map(*sections(patrolled_street()), COVERAGE)
    assert list(drawn.legend.values()) == ["0–50", "50–75", "75–90", "90–95", "95–100"]
    assert_coloured_as_the_legend_says(drawn, PERCENT_COVERED)
    assert drawn.tips == [f"Atom p{n}: {share} %" for n, share in enumerate(PERCENT_COVERED)]


def test_scenarios_share_one_colour_scale():
    deck = street(scenarios=[{"name": "slow", "travel": {"speed_mph": 20}}])
    base, slow = (Map(section, TRAVEL) for section in sections(deck) if having(section, "map"))
    assert base.legend == slow.legend
    assert_coloured_as_the_legend_says(base, STREET)
    assert_coloured_as_the_legend_says(slow, [3 * miles for miles in STREET])
    assert base.fills[-1] != slow.fills[-1]


def test_without_a_target_the_second_map_colours_each_atom_by_its_district():
    assert Map(*sections(lossy_town()), "district").classes() == ["W", "W", "E"]


def triangle(unit, side):
    """Three stations: one in a corner, one 4 sides to its east, and one 3 to its north."""
    places = {"corner": (0, 0), "east": (4 * side, 0), "north": (0, 3 * side)}
    return town(
        travel={"coordinates": unit, "speed_mph": 60},
        atoms=[{"id": id, "x": x, "y": y, "calls": 1} for id, (x, y) in places.items()],
        units=[{"id": id, "at": id} for id in places],
        districts=None,
    )


@pytest.mark.parametrize(
    ("unit", "side", "shown_in", "shown_side"),
    [
        ("mile", 1, "mi", 1),
        ("km", 10, "km", 10),
        ("m", 500, "km", 0.5),
        ("lonlat", 0.01, "km", 1.112),  # a degree on the equator is 111.2 km
    ],
)
def test_the_scale_bar_measures_the_map_and_north_is_up(unit, side, shown_in, shown_side):
    drawn = Map(*sections(triangle(unit, side)), TRAVEL)
    length, distance, name = drawn.scale_bar()
    offsets = {id: at - drawn.stations["corner"] for id, at in drawn.stations.items()}
    assert name == shown_in
    assert offsets["east"] * distance / length == pytest.approx([4 * shown_side, 0], rel=0.01)
    assert offsets["north"] * distance / length == pytest.approx([0, -3 * shown_side], rel=0.01)


def test_each_station_is_drawn_in_its_own_atom_and_all_of_the_map_is_in_view():
    drawn = Map(*sections(triangle("mile", 1)), TRAVEL)
    for outline, at in zip(drawn.outlines, drawn.stations.values(), strict=True):
        assert Polygon(outline).contains(Point(at))
    *_, width, height = map(float, drawn.figure.find("svg").get("viewbox").split())
    corners = np.vstack(drawn.outlines)
    assert ((corners >= 0) & (corners <= (width, height))).all()


def crowd():
    """40 units at one place, which share 2 erlangs equally."""
    units = [{"id": f"u{n}", "at": "a"} for n in range(40)]
    return town(units=units, districts=None, solver="approximate", calls_per_hour=4)


def test_a_crowded_station_shows_its_count_and_a_large_fleet_stands_its_bars_upright():
    (page,) = sections(crowd())
    assert [count.text for count in having(Map(page, TRAVEL).figure, "count")] == ["40"]
    chart = Chart(page, "busy")
    assert chart.upright_bars() == pytest.approx([100 * 2 / 40] * 40, abs=0.01)
    assert chart.dashed_line() == pytest.approx(5, abs=0.01)
    assert tiles(page)[-1][0] == "under 0.1%"
