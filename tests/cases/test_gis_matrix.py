"""Matrices as routing programs write them, and travel that cannot be right. All are synthetic."""

import json

import numpy as np
import pytest
from support import data, hypercube, line_deck, refusal, write

WIDE = ",a,b,c\ns1,3,6,20\ns2,9,4,2\n"
TURNED = ",s1,s2\na,3,9\nb,6,4\nc,20,2\n"
LONG = "from,to,minutes\ns1,a,3\ns1,b,6\ns1,c,20\ns2,a,9\ns2,b,4\ns2,c,2\n"
CUT_OFF = LONG.replace("s1,c,20\n", "")
SECONDS = [[180, 360, 1200], [540, 240, 120]]
DEGREES = {
    "a": [13.3, 52.5],
    "b": [13.35, 52.5],
    "c": [13.4, 52.5],
    "s1": [13.29, 52.51],
    "s2": [13.39, 52.51],
}


def deck(table, changes=None, **options):
    write(table if isinstance(table, str | bytes) else json.dumps(table), "matrix")
    return write(
        {
            "calls_per_hour": 1,
            "service_minutes": 60,
            "queue": "zero",
            "travel": {"matrix": {"file": "matrix", **options}},
            "atoms": [{"id": id, "calls": 1} for id in "abc"],
            "units": [{"id": "U", "at": "s1"}, {"id": "V", "at": "s2"}],
        }
        | (changes or {})
    )


def minutes(path):
    return data("run", path)["region"]["travel_minutes"]


def warnings_of(path):
    result = hypercube("run", path)
    assert result.exit_code == 0, result.stderr
    return result.stderr


@pytest.fixture
def expected():
    return pytest.approx(minutes(deck(WIDE)))


def osrm(rows=("s1", "s2"), columns="abc", **changes):
    def waypoints(ids):
        return [{"location": DEGREES[id], "distance": 4.2} for id in ids]

    ends = {"sources": waypoints(rows), "destinations": waypoints(columns)}
    return {"code": "Ok", "durations": SECONDS, **ends, **changes}


def placed(**options):
    places = {id: {"id": id, "x": x, "y": y} for id, (x, y) in DEGREES.items()}
    return {
        "travel": {"coordinates": "lonlat", "matrix": {"file": "matrix", **options}},
        "atoms": [places[id] | {"calls": 1} for id in "abc"],
        "sites": [places["s2"], places["s1"]],
    }


def test_osrm_ids_may_be_positions():
    changes = {
        "atoms": [{"id": 0, "calls": 1}, {"id": 1, "calls": 1}],
        "units": [{"id": "U", "at": 0}],
    }
    path = deck({"code": "Ok", "durations": [[0, 300.5], [310, 0]]}, changes, unit="seconds")
    assert minutes(path) == pytest.approx(300.5 / 60 / 2)
    assert not warnings_of(path)


def test_osrm_ids_may_be_given(expected):
    table = {"durations": np.array(SECONDS)[::-1, ::-1].tolist()}
    path = deck(table, origins=["s2", "s1"], destinations=list("cba"))
    assert minutes(path) == expected
    assert not warnings_of(path)


def test_an_order_that_cannot_be_checked_is_named(expected):
    assert minutes(deck(osrm())) == expected
    assert "`origins: [s1, s2]`" in warnings_of(deck(osrm()))


def test_locations_choose_between_orders(expected):
    assert minutes(deck(osrm(), placed())) == expected
    assert not warnings_of(deck(osrm(), placed()))


def test_locations_show_a_wrong_order():
    assert "`destinations: [b, a, c]`" in refusal("run", deck(osrm(columns="bac"), placed()))
    given = placed(destinations=list("abc"))
    assert "column 1 of the table would be 'a'" in warnings_of(deck(osrm(columns="bac"), given))


def test_a_unit_of_distance_takes_the_distances(expected):
    table = osrm(durations=[[1] * 3] * 2, distances=(np.array(SECONDS) * 10).tolist())
    travel = {"speed_kmh": 36, "matrix": {"file": "matrix", "unit": "m"}}
    assert minutes(deck(table, {"travel": travel})) == expected


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (osrm(), {"unit": "minutes"}, "Write `unit: seconds`"),
        (osrm(distances=SECONDS), {"unit": "km"}, "Write `unit: m`"),
        (osrm(), {"unit": "m"}, "has no distances"),
        (osrm(), {"origins": ["s1"]}, "origins has 1 id, but the table has 2 rows"),
        (osrm(), {"origins": ["s1", "s1"]}, "duplicate matrix row"),
        ({"code": "TooBig", "message": "Too many"}, {}, "answered 'TooBig' ('Too many')"),
        ({"durations": [[1, 2, 3], [1, 2]]}, {}, "row 2 of durations has 2 values"),
        ({"durations": [[1, "2", 3]]}, {}, "not a list of numbers"),
        ({"durations": [[1] * 4] * 2}, {}, "no list of the deck's places is as long"),
        ({"durations": (1 - np.eye(5)).tolist()}, {}, "could be a, b, c, s1"),
        ({"durations": [[1, 2, None], [1, 2, 3]]}, {}, "lacks 1 needed pair: s1 to c"),
        ('{"durations": [[1, 2', {}, "cut short"),
        ({"sources_to_targets": []}, {}, "Valhalla"),
        ({"destination_addresses": [], "rows": []}, {}, "Google"),
        (SECONDS, {}, "not a table like OSRM's"),
        (TURNED, {}, "`transpose: true`"),
        (WIDE, {"transpose": True}, "Remove `transpose`"),
        (TURNED.replace("20", "x"), {"transpose": True}, "travel from s1 to c"),
        (",s1,s2\n", {"transpose": True, "missing": 20}, "no column for a, b, c"),
        (CUT_OFF, {}, "`missing: NUMBER`"),
        (WIDE.replace("20", "-1"), {}, "`missing: NUMBER`"),
        (WIDE.replace("20", "2O"), {"missing": 20}, "must be a number"),
        (WIDE.replace(",c", ",C"), {"missing": 20}, "no column for c"),
        (WIDE.replace("3,6,20", "NA,NA,NA"), {"missing": 20}, "neither a whole row"),
    ],
)
def test_a_faulty_matrix_is_refused_with_its_cure(table, options, message):
    assert message in refusal("run", deck(table, **options))


@pytest.mark.parametrize(
    "table",
    [
        TURNED,
        "Drive times\n" + TURNED,
        LONG.replace("from,to", "to,from"),
        LONG.replace("from,to", "station,zone"),
        osrm("abc", ("s1", "s2"), durations=np.transpose(SECONDS).tolist()),
    ],
)
def test_a_transposed_matrix_gives_the_same_travel(table, expected):
    assert minutes(deck(table, transpose=True)) == expected


@pytest.mark.parametrize(
    ("table", "value"),
    [
        (CUT_OFF, 20),
        *((WIDE.replace("20", gap), 20) for gap in ("", "NA", "-1")),
        (osrm(durations=[[180, 360, None], [540, 240, 120]]), 1200),
    ],
)
def test_missing_pairs_take_the_value_and_are_counted(table, value, expected):
    path = deck(table, missing=value)
    assert minutes(path) == expected
    assert "1 of the 6 needed pairs" in warnings_of(path)
    assert "shortest trip" not in warnings_of(path)


def test_a_matrix_the_wrong_way_round_is_one_fault():
    assert "unknown" not in refusal("run", deck(TURNED))


def test_an_atom_beyond_every_cutoff_is_named():
    whole = minutes(deck(",a,b,c\ns1,3,6,20\ns2,9,4,20\n"))
    path = deck(CUT_OFF.replace("s2,c,2\n", ""), missing=20)
    assert minutes(path) == pytest.approx(whole)
    assert "is the shortest trip from any unit to c" in warnings_of(path)


@pytest.mark.parametrize("form", ["yaml", "cards"])
def test_a_converted_deck_keeps_its_figures(form, expected):
    path = deck(TURNED.replace("20", ""), transpose=True, missing=20)
    assert minutes(write(hypercube("convert", path, "--to", form).stdout, f"o.{form}")) == expected


def test_stations_numbered_like_atoms_are_noticed_and_can_be_told_apart(expected):
    table = ",1,2,3\n1,20,6,3\n2,2,4,9\n"
    atoms = [{"id": id, "calls": 1, "intra_minutes": 1} for id in (1, 2, 3)]

    def numbered(prefix):
        return {"atoms": atoms, "units": [{"id": n, "at": f"{prefix}{n}"} for n in (1, 2)]}

    assert "`origin_prefix: s`" in warnings_of(deck(table, numbered("")))
    path = deck(table, numbered("s"), origin_prefix="s")
    assert minutes(path) == expected
    assert not warnings_of(path)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("300,420,0\ns2,480,240,0", "column of 'c' is zero"),
        ("300,420,9999\ns2,480,240,600", "9999 looks like a marker"),
        ("300,420,999\ns2,480,240,600", "999 looks like a marker"),
        ("300,420,3600\ns2,3600,240,600", "3600 looks like a marker"),
        ("3,4,12\ns2,8,4,6", "farthest atom is reached in 12 seconds"),
    ],
)
def test_implausible_values_earn_a_warning(rows, warning):
    assert warning in warnings_of(deck(f",a,b,c\ns1,{rows}\n", unit="seconds"))


@pytest.mark.parametrize("rows", ["300,990,999\ns2,480,240,600", "300,420,600\ns2,600,0,120"])
def test_sound_values_earn_none(rows):
    assert not warnings_of(deck(f",a,b,c\ns1,{rows}\n", unit="seconds"))


def test_kilometres_read_as_metres_earn_a_warning():
    path = write(line_deck(travel={"coordinates": "m", "speed_kmh": 40}))
    assert "farthest atom is reached in 0.18 seconds" in warnings_of(path)


def test_times_are_compared_with_the_coordinates():
    table = ",a,b,c\ns1,10,30,50\ns2,45,20,10\n"
    assert "mph in a straight line" in warnings_of(deck(table, placed(unit="seconds")))


def test_a_pair_that_osrm_guessed_is_named(expected):
    path = deck(osrm(fallback_speed_cells=[[0, 2]]))
    assert "guessed from the straight line: s1 to c\n" in warnings_of(path)
    assert minutes(path) == expected
    turned = osrm("abc", ("s1", "s2"), durations=np.transpose(SECONDS).tolist())
    path = deck(turned | {"fallback_speed_cells": [[2, 0]]}, transpose=True)
    assert "guessed from the straight line: s1 to c\n" in warnings_of(path)
    assert "guessed" not in warnings_of(deck(osrm(fallback_speed_cells=[])))
    assert "fallback_speed_cells" in refusal("run", deck(osrm(fallback_speed_cells=[[2, 0]])))


@pytest.mark.parametrize("key", ["distance", "snapped_distance"])
def test_a_place_that_the_service_moved_far_is_named(key):
    answer = osrm()
    answer["destinations"][1] = {"location": DEGREES["b"], key: 5566}
    answer["sources"][0] = {"location": DEGREES["s1"], key: 900}
    answer["sources"][1] = {"location": DEGREES["s2"], key: 800}
    assert "far from any road: b (5.6 km), s1 (0.9 km)\n" in warnings_of(deck(answer))
