"""`travel.pace` and `access_minutes`, against closed forms and the same times as a matrix."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose
from support import city, data, hypercube, line_deck, refusal, write
from support.layers import write_layer

from hypercube_cli.api.deck_files import write_with_tables
from hypercube_cli.deck.load import load_mapping, load_runs
from hypercube_cli.deck.write import yaml_text
from hypercube_cli.model import stand_ins
from hypercube_cli.model.hospitals import minutes_to_hospitals
from hypercube_cli.model.surface import SAMPLES, Surface
from hypercube_cli.model.trips_home import home_minutes

# West of x = 2 the factor is 1, and east of it 2.
HALVES = [{"x": 1, "y": 0, "factor": 1}, {"x": 3, "y": 0, "factor": 2}]
PLAIN = {"coordinates": "mile", "speed_mph": 60, "metric": "euclidean"}
CURVE = {"c": 2, "d": 1, "a": 1, "b": 1}


def strip(travel, xs=(0, 2, 4), **of_last):
    atoms = [{"id": id, "x": x, "y": 0, "calls": 1} for id, x in zip("abc", xs, strict=True)]
    atoms[-1] |= of_last
    return line_deck(travel=travel, atoms=atoms)


def minutes_of(deck):
    geography = load_mapping(deck).study.geography
    return geography.minutes_from(np.arange(len(geography.place_ids)))


def test_a_line_takes_the_mean_of_the_nearest_rows_along_it():
    rng = np.random.default_rng(0)
    grid = 0.7 * np.indices((9, 6)).reshape(2, -1).T
    factors, (starts, ends) = rng.uniform(0.5, 2, len(grid)), rng.uniform(0, 3.5, (2, 40, 2))
    points = (
        starts[:, None] + ((np.arange(SAMPLES) + 0.5) / SAMPLES)[:, None] * (ends - starts)[:, None]
    )
    nearest = np.linalg.norm(points[:, :, None] - grid, axis=3).argmin(axis=2)
    expected = factors[nearest].mean(axis=1)
    for surface in (Surface(grid, factors), Surface(grid, factors, np.r_[starts, ends])):
        assert_allclose(surface.along(starts, ends), expected)
        assert_allclose(np.diag(surface.between(starts, ends)), expected)
        assert_allclose(surface.shares(starts, ends) @ factors, expected)


ROAD = {
    "nodes": [{"id": "w", "x": 0, "y": 0}, {"id": "e", "x": 4, "y": 0}],
    "edges": [{"from": "w", "to": "e", "length": 4}],
    "unit": "mile",
}
TABLE = {"destinations": list("abc"), "rows": {"a": [0, 2, 4], "b": [2, 0, 2], "c": [4, 2, 0]}}
SOURCES = {
    "coordinates": PLAIN,
    "rectilinear": PLAIN | {"metric": "rectilinear"},
    "matrix": {"coordinates": "mile", "matrix": TABLE},
    "lengths": {"coordinates": "mile", "speed_mph": 60, "network": ROAD},
    "times": {
        "coordinates": "mile",
        "network": ROAD | {"edges": [{"from": "w", "to": "e", "minutes": 4}]},
    },
}


@pytest.mark.parametrize("travel", SOURCES.values(), ids=SOURCES)
def test_each_source_of_travel_takes_the_pace_and_then_the_access(travel):
    deck = strip(travel | {"pace": HALVES}, access_minutes=0.5)
    assert_allclose(minutes_of(deck), [[0, 2, 6.5], [2, 0, 4.5], [6, 4, 0.5]])


@pytest.mark.parametrize("source", [{}, {"network": ROAD}])
def test_a_curve_is_for_the_whole_distance_and_the_factor_multiplies_it(source):
    travel = {"coordinates": "mile", "curve": CURVE, "pace": HALVES} | source
    assert_allclose(minutes_of(strip(travel))[0], [0, 3, 5 * 1.5])


def test_a_route_goes_round_slow_ground():
    nodes = {"w": (0, 0), "e": (4, 0), "nw": (0, 3), "ne": (4, 3)}
    links = [("w", "e", 4), ("w", "nw", 3), ("nw", "ne", 4), ("ne", "e", 3)]
    network = {
        "nodes": [{"id": id, "x": x, "y": y} for id, (x, y) in nodes.items()],
        "edges": [{"from": a, "to": b, "minutes": minutes} for a, b, minutes in links],
    }
    pace = [{"x": x, "y": y, "factor": 1} for x in (0, 2, 4) for y in (0, 2)]
    pace[2]["factor"] = 9  # from x = 1 to 3 of the direct road, which then takes 20 minutes
    deck = strip({"coordinates": "mile", "network": network, "pace": pace})
    assert_allclose(minutes_of(deck)[0], [0, 1 + 9, 10])


def test_a_stated_trip_is_whole_and_the_area_rule_is_not():
    travel = PLAIN | {"pace": HALVES, "overrides": [{"from": "a", "to": "c", "minutes": 1}]}
    stated = strip(travel, access_minutes=0.5, intra_minutes=0.2)
    assert_allclose(minutes_of(stated)[:, 2], [1, 4.5, 0.2])
    by_area = strip(PLAIN | {"pace": HALVES, "intra_factor": 0.5}, access_minutes=0.5)
    by_area["atoms"] = [atom | {"area": 4} for atom in by_area["atoms"]]
    assert_allclose(minutes_of(by_area)[2, 2], 1 * 2 + 0.5)


@pytest.mark.parametrize(
    ("pace", "expected"), [({}, [2, 4 / 3, 3]), ({"pace": HALVES}, [8 / 3, 2, 13 / 3])]
)
def test_trips_from_the_last_call_have_both_and_distances_neither(pace, expected):
    deck = strip(SOURCES["rectilinear"] | pace, access_minutes=1)
    geography = load_mapping(deck).study.geography
    assert_allclose(geography.minutes_from_last_call(), expected)
    assert_allclose(geography.travel.miles(np.array([0]), np.arange(3)), [[0, 2, 4]])


@pytest.mark.parametrize("policy", ["MCM", "SCM", "EMCM"])
def test_the_dispatcher_sends_the_quicker_unit_and_not_the_nearer(policy):
    deck = strip(PLAIN | {"pace": HALVES}, xs=(0, 2.25, 4))
    deck |= {"calls_per_hour": 1e-6, "dispatch": {"policy": policy}}
    deck["districts"] = {"west": ["a"], "middle": ["b"], "east": ["c"]}
    assert data("run", write(deck))["atoms"][1]["travel_minutes"] == pytest.approx(2.5, abs=0.05)


def test_rows_in_degrees_or_in_a_layer_of_another_system_lie_where_the_atoms_do():
    xs = (-100.02, -100, -99.98)
    travel = {"coordinates": "lonlat", "speed_mph": 60}
    deck = strip(travel, xs)
    deck["atoms"] = [atom | {"y": 40} for atom in deck["atoms"]]
    rows = [{"x": -100.01, "y": 40, "factor": 1}, {"x": -99.99, "y": 40, "factor": 2}]
    points = [{"factor": row["factor"], "geometry": f"POINT ({row['x']} 40)"} for row in rows]
    write_layer(Path("pace.gpkg"), points, "EPSG:3857", drawn_in="EPSG:4326")
    plain = minutes_of(deck)[0, 1:]
    for pace in (rows, "pace.gpkg"):
        paced = deck | {"travel": travel | {"pace": pace}}
        paced["scenarios"] = [{"name": "again", "travel": {"speed_mph": 30}}]
        assert_allclose(minutes_of(paced)[0, 1:] / plain, [1, 1.5])
        slower = load_mapping(paced).only("again").study.geography
        assert_allclose(slower.minutes_from(np.array([0]))[0, 1:] / plain, [2, 3])


def test_a_pace_that_cannot_be_laid_on_the_ground_is_refused():
    bare = line_deck(
        travel={"matrix": TABLE, "pace": HALVES}, atoms=[{"id": id, "calls": 1} for id in "abc"]
    )
    assert "pace is laid out by coordinates, and the atoms have none" in refusal("run", write(bare))
    edges = [{"from": "a", "to": to, "minutes": 1} for to in "bc"]
    undrawn = strip({"coordinates": "mile", "network": {"edges": edges}, "pace": HALVES})
    assert "pace needs to know where the roads lie" in refusal("run", write(undrawn))
    twice = strip(PLAIN | {"pace": [*HALVES, HALVES[0] | {"factor": 3}]})
    assert "already has another factor" in refusal("run", write(twice))


def test_a_pace_in_other_coordinates_is_warned_of():
    in_metres = [row | {"x": 1609 * row["x"]} for row in HALVES]
    for pace, is_warned in ((in_metres, True), (HALVES, False)):
        warnings = load_mapping(strip(PLAIN | {"pace": pace})).warnings
        assert any("nearest to every place" in text for text in warnings) == is_warned


def test_a_trip_out_that_stands_for_the_trip_back_loses_its_access():
    matrix = {"destinations": list("abc"), "rows": {"base": [1, 2, 3]}}
    deck = strip({"matrix": matrix}, access_minutes=0.5) | TRANSPORT
    deck |= {"hospitals": ["base"], "units": [{"id": "U", "at": "base"}]}
    del deck["service_minutes"]
    study = load_mapping(deck).study
    assert_allclose(minutes_to_hospitals(study.geography, study.hospitals).ravel(), [1, 2, 3])
    assert_allclose(home_minutes(study)[:3, 0], [1, 2, 3])


def test_a_slow_entry_makes_a_place_no_further_away():
    travel = load_mapping(strip(PLAIN, access_minutes=5)).study.geography.travel
    assert_allclose(travel.drives(np.array([1]), np.arange(3)), [[2, 0, 2]])


def town():
    """A synthetic town across HALVES, and the same town with its trips written out as a matrix."""
    rng = np.random.default_rng(3)
    # The lines between these columns meet x = 2 between two samples, so the closed form is exact.
    places = {f"a{x}{y}": (x, y + rng.random() / 2) for x in (1, 3) for y in range(4)}
    access = rng.uniform(0, 1, len(places)).round(2).tolist()
    atoms = [
        {"id": id, "x": x, "y": y, "calls": int(rng.integers(1, 9))}
        for id, (x, y) in places.items()
    ]
    rows = {
        id: [
            float(np.hypot(x - u, y - v)) * (2 + (x > 2) + (u > 2)) / 2 + enter
            for (u, v), enter in zip(places.values(), access, strict=True)
        ]
        for id, (x, y) in places.items()
    }
    deck = {
        "calls_per_hour": 2,
        "on_scene_minutes": 30,
        "target_minutes": 2.5,
        "units": [{"id": f"U{at}", "at": at} for at in ("a10", "a13", "a31", "a32")],
    }
    entered = [atom | {"access_minutes": enter} for atom, enter in zip(atoms, access, strict=True)]
    matrix = {"destinations": list(places), "rows": rows}
    return (
        deck | {"atoms": entered, "travel": PLAIN | {"pace": HALVES}},
        deck | {"atoms": atoms, "travel": {"coordinates": "mile", "matrix": matrix}},
    )


def figures(value, path=""):
    """Each number of a report by its path. A matrix of minutes has no miles."""
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {k: v for key, item in items for k, v in figures(item, f"{path}/{key}").items()}
    return {path: value} if isinstance(value, int | float) and "miles" not in path else {}


def assert_like_the_matrix(command, options, changes):
    paced, stated = (figures(data(command, write(deck | changes), options)) for deck in town())
    assert len(stated) > 5
    assert paced == pytest.approx(stated, rel=1e-6, abs=1e-9)


TRANSPORT = {
    "on_scene_minutes": 20,
    "hospitals": ["a33"],
    "call_types": [
        {"name": "ill", "share": 1, "transport": {"share": 0.5, "handover": {"minutes": 9}}}
    ],
}


@pytest.mark.parametrize(
    ("command", "options", "changes"),
    [
        *(("run", f"--solver {solver}", {}) for solver in ("exact", "pairwise", "approximate")),
        ("run", "", TRANSPORT),
        ("availability", "", TRANSPORT),
        ("sites", "", {}),
        ("district", "--balance travel", {}),
        ("relocate", "--busy Ua10,Ua13", {}),
        *(
            ("locate", f"--objective {name} --units 2", {})
            for name in ("median", "max-cover", "hypercube")
        ),
        *(("locate", f"--rank {question}", {}) for question in ("add", "close")),
    ],
)
def test_solvers_and_searches_give_what_a_matrix_of_the_same_times_gives(command, options, changes):
    assert_like_the_matrix(command, options, changes)


@pytest.mark.parametrize("command", ["run", "standards"])
def test_the_simulator_gives_what_a_matrix_of_the_same_times_gives(command):
    settings = {"closest": True, "dispatch_on_return": True, "days": 20, "replications": 2}
    line = {"id": "first", "interval": "travel", "minutes": 2, "share": 0.9}
    changes = {"solver": "simulation", "simulation": settings, "standards": {"standards": [line]}}
    assert_like_the_matrix(command, "", TRANSPORT | changes)


def many_atoms():
    rng = np.random.default_rng(0)
    atoms = [
        {"id": f"a{x}-{y}", "x": x / 4, "y": y / 4, "calls": 1}
        for x in range(34)
        for y in range(34)
    ]
    pace = [
        {
            "x": x / 4,
            "y": y / 4,
            "factor": round(1 + np.sin(x / 5) * np.cos(y / 4) / 3 + rng.random() / 9, 3).item(),
        }
        for x in range(34)
        for y in range(34)
    ]
    units = [{"id": "U", "at": "a5-5"}, {"id": "V", "at": "a25-20"}]
    sites = [{"id": "yard", "x": 3.1, "y": 7}]
    return line_deck(atoms=atoms, sites=sites, units=units, travel=PLAIN | {"pace": pace})


def test_many_atoms_take_stand_ins_that_are_close_and_noted(monkeypatch):
    deck = many_atoms()
    rough = load_mapping(deck).study.geography
    assert "100 that stand for all" in hypercube("run", write(deck), "--summary").stdout
    monkeypatch.setattr(stand_ins, "MOST_EXACT_LINES", np.inf)
    exact = load_mapping(deck).study.geography
    assert_allclose(rough.minutes_from_last_call(), exact.minutes_from_last_call(), rtol=0.03)
    places = np.arange(len(rough.place_ids))
    near, true = rough.rough_minutes_from(places), exact.minutes_from(places)
    assert 0 < np.abs(near - true).mean() < 0.02 * true.mean()
    assert_allclose(near[-1], true[-1])
    for shares in (rough.call_share, rough.call_share, np.linspace(0, 1, rough.atom_count)):
        patrol = rough.mean_minutes_from(places[:-1], shares)
        assert_allclose(patrol, shares @ true[:-1], rtol=0.02)


def test_a_long_table_is_written_beside_a_deck_and_a_plan_names_it():
    deck = many_atoms() | {"candidates": ["a9-9", "yard"]}
    write_with_tables("town.yaml", deck, lambda plain: yaml_text([plain]))
    hypercube("locate town.yaml --rank add --write-deck plan.yaml")
    expected = load_mapping(deck).study.geography.minutes_from(np.array([7]))
    for name in ("town.yaml", "plan.yaml"):
        assert yaml.safe_load(Path(name).read_text())["travel"]["pace"] == "town-pace.csv"
        assert_allclose(load_runs(name)[0].study.geography.minutes_from(np.array([7])), expected)
    assert "town-pace.csv" in refusal("run town.yaml -o town-pace.csv")


@pytest.mark.parametrize("form", ["cards", "yaml"])
def test_a_converted_deck_keeps_the_keys(form):
    write("x,y,factor\n1,0,1\n3,0,2\n", "pace.csv")
    deck = strip(PLAIN | {"pace": "pace.csv", "route_error": 0.4}, access_minutes=0.5)
    write(hypercube("convert", write(deck), f"--to {form}").stdout, "converted")
    Path("pace.csv").unlink()
    geography = load_runs("converted")[0].study.geography
    assert_allclose(geography.minutes_from(np.array([0])), [[0, 2, 6.5]])
    assert geography.route_error == 0.4


@pytest.mark.parametrize(("unit", "scale"), [("mile", 1), ("lonlat", 0.015)])
def test_a_new_site_beyond_the_atoms_changes_no_trip_between_them(unit, scale):
    def at(x, y):
        return {"x": 40 + scale * x, "y": 50 + scale * y}

    rng = np.random.default_rng(0)
    pace = [at(5 * x, 5 * y) | {"factor": 1 + f} for x, y, f in rng.random((50, 3)).tolist()]
    deck = city(2, travel=PLAIN | {"coordinates": unit, "pace": pace})
    deck["atoms"] = [atom | at(atom["x"], atom["y"]) for atom in deck["atoms"]]
    wider = deck | {"sites": [{"id": "out"} | at(12, -4)]}
    assert_allclose(minutes_of(wider)[:-1], minutes_of(deck))
