"""Reference systems, and places that are not where they should be."""

import json

import numpy as np
import pytest
from pyproj import Geod, Transformer
from support import data, hypercube, refusal, write

GROUND = Geod(ellps="WGS84")
EDMONTON = [(-113.5, 53.5), (-113.4, 53.55)]


def deck(points, travel, **more):
    atoms = points
    if not isinstance(points, str):
        atoms = [{"id": f"a{n}", "x": x, "y": y, "calls": 1} for n, (x, y) in enumerate(points)]
    base = {"calls_per_hour": 0.5, "service_minutes": 45, "queue": "zero"}
    pace = {"speed_kmh": 60, "metric": "euclidean"}
    units = [{"id": "U", "at": "a0"}]
    return write(base | {"travel": pace | travel, "atoms": atoms, "units": units} | more)


def stated_in(crs, points):
    convert = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    return [convert(*point) for point in points]


def layer(points, crs=None, name="atoms.geojson", prefix="a"):
    features = [
        {
            "type": "Feature",
            "properties": {"id": f"{prefix}{n}", "calls": 1},
            "geometry": {"type": "Point", "coordinates": point},
        }
        for n, point in enumerate(points)
    ]
    declared = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    write(json.dumps({"type": "FeatureCollection", **declared, "features": features}), name)
    return name


def travel_minutes(path):
    return data("run", path)["region"]["travel_minutes"]


def half_the_geodesic(points):
    """The mean minutes at a kilometre a minute, from the first of two equal atoms."""
    start, end = points
    return GROUND.inv(*start, *end)[2] / 2000


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:32612", "EPSG:3776", "EPSG:3347", "EPSG:4269"])
def test_distances_are_on_the_ground_whether_the_layer_or_the_deck_names_the_system(crs):
    points, right = stated_in(crs, EDMONTON), pytest.approx(half_the_geodesic(EDMONTON), rel=5e-4)
    assert travel_minutes(deck(layer(points, crs), {})) == right
    assert travel_minutes(deck(points, {"crs": crs})) == right


def test_a_grid_in_kilometres_is_converted_and_one_that_is_not_is_refused():
    travel = {"coordinates": "km", "crs": "EPSG:28992"}
    text = hypercube("run -f geojson", deck([(155, 463), (157, 464)], travel)).stdout
    amersfoort = json.loads(text)["features"][0]["geometry"]["coordinates"]
    assert amersfoort == pytest.approx([5.3872, 52.1552], abs=1e-4)  # the grid's origin
    assert "Amersfoort" in refusal("run", deck([(155e3, 463e3), (157e3, 464e3)], travel))


@pytest.mark.parametrize(
    ("travel", "says"),
    [
        ({"coordinates": "ft"}, "coordinates is ft, but atoms.geojson declares"),
        ({"coordinates": "lonlat"}, "coordinates is lonlat, but atoms.geojson declares"),
        ({"crs": "EPSG:3857"}, "crs is EPSG:3857, but atoms.geojson declares"),
    ],
)
def test_a_deck_that_contradicts_its_layer_is_refused(travel, says):
    atoms = layer(stated_in("EPSG:32612", EDMONTON), "EPSG:32612")
    assert says in refusal("run", deck(atoms, travel))


def test_a_unit_that_contradicts_the_decks_own_system_is_refused():
    points = stated_in("EPSG:32612", EDMONTON)
    assert "is in m" in refusal("run", deck(points, {"coordinates": "ft", "crs": "EPSG:32612"}))
    assert "in degrees" in refusal("run", deck(points, {"coordinates": "m", "crs": "EPSG:4326"}))


def test_a_layer_whose_numbers_belie_its_system_is_refused():
    assert "look like degrees" in refusal("run", deck(layer(EDMONTON, "EPSG:32612"), {}))


@pytest.mark.parametrize("written", ["inline", "geojson", "mercator", "csv"])
def test_sites_in_another_system_meet_the_atoms(written):
    far_end = EDMONTON[1:]
    if written == "inline":
        sites = [{"id": "s0", "x": x, "y": y} for x, y in far_end]
    elif written == "csv":
        ((x, y),) = stated_in("EPSG:3776", far_end)
        sites = {"file": write(f"id,x,y\ns0,{x},{y}\n", "sites.csv").name, "crs": "EPSG:3776"}
    else:
        crs = "EPSG:3857" if written == "mercator" else None
        sites = layer(stated_in(crs or "EPSG:4326", far_end), crs, "sites.geojson", "s")
    atoms = layer(stated_in("EPSG:32612", EDMONTON), "EPSG:32612")
    path = deck(atoms, {}, sites=sites, units=[{"id": "U", "at": "s0"}])
    right = pytest.approx(half_the_geodesic(EDMONTON), rel=5e-4)
    assert travel_minutes(path) == right
    assert travel_minutes(write(hypercube("convert --to yaml", path).stdout, "one.yaml")) == right


def test_a_layer_cannot_meet_places_on_a_grid_of_no_name():
    sites = layer(EDMONTON, "EPSG:4326", "sites.geojson", "s")
    path = deck([(0, 0), (1000, 500)], {"coordinates": "m"}, sites=sites)
    assert "travel.crs" in refusal("run", path)


def test_a_scenario_brings_its_layer_into_the_decks_frame_and_cannot_change_that():
    atoms = layer(stated_in("EPSG:32612", EDMONTON), "EPSG:32612")
    other = layer(stated_in("EPSG:3857", EDMONTON), "EPSG:3857", "other.geojson")
    path = deck(atoms, {}, scenarios=[{"name": "s", "atoms": other}])
    minutes = data("run --scenario s", path)["region"]["travel_minutes"]
    assert minutes == pytest.approx(half_the_geodesic(EDMONTON), rel=5e-4)
    path = deck(atoms, {}, scenarios=[{"name": "s", "travel": {"crs": "EPSG:3857"}}])
    assert "cannot change crs" in refusal("run --scenario s", path)


@pytest.mark.parametrize(
    ("stray", "hint"),
    [
        ((0, 0), "never geocoded"),
        ((113.45, 53.52), "x seems to have the wrong sign"),
        ((-113.45, -53.52), "y seems to have the wrong sign"),
        ((-100.2, 40.1), "Correct it"),
    ],
)
@pytest.mark.parametrize("copies", [1, 12])
def test_a_stray_site_is_named_and_changes_nothing_else(stray, hint, copies):
    travel = {"coordinates": "lonlat", "metric": "rectilinear"}
    right = travel_minutes(deck(EDMONTON, travel))
    sites = [{"id": f"lost{n}", "x": stray[0], "y": stray[1]} for n in range(copies)]
    path = deck(EDMONTON, travel, sites=sites)
    assert travel_minutes(path) == right
    warned = hypercube("run", path).stderr
    assert hint in warned
    assert all(site["id"] in warned for site in sites)


def test_an_atom_at_the_origin_of_a_grid_is_named():
    points = [(1_450_000, 540_000), (1_460_000, 545_000), (1_455_000, 530_000), (0, 0)]
    assert "'a3' lies far" in hypercube("run", deck(points, {"coordinates": "ft"})).stderr


def test_a_wide_county_with_one_town_has_no_strays():
    town = np.random.default_rng(1).normal(0, 1, (40, 2)).tolist()
    path = deck([*town, (20, 5), (-45, 30), (90, -20)], {"coordinates": "mile"})
    assert "lies far" not in hypercube("run", path).stderr


def test_swapped_axes_earn_a_warning_or_name_the_cause():
    lonlat = {"coordinates": "lonlat"}
    assert "may be swapped" in hypercube("run", deck([(40.7, -74), (40.76, -74)], lonlat)).stderr
    assert "swapped" in refusal("run", deck([point[::-1] for point in EDMONTON], lonlat))


def outlined(outline, x, y):
    return [{"id": "a0", "calls": 1, "outline": outline}, {"id": "b", "x": x, "y": y, "calls": 1}]


def test_a_polygon_cut_at_the_date_line_is_centred_on_it():
    halves = (
        f"(({west} -16.8, {east} -16.8, {east} -16.78, {west} -16.78, {west} -16.8))"
        for west, east in ((179.98, 180), (-180, -179.98))
    )
    atoms = outlined(f"MULTIPOLYGON ({', '.join(halves)})", 179.95, -16.79)
    right = half_the_geodesic([(180, -16.79), (179.95, -16.79)])
    minutes = travel_minutes(deck([], {"coordinates": "lonlat"}, atoms=atoms))
    assert minutes == pytest.approx(right, rel=1e-4)


def test_an_outline_that_crosses_itself_is_named_and_centred_on_its_ground():
    atoms = outlined("POLYGON ((0 0, 1000 1000, 1000 0, 0 1000, 0 0))", 2500, 500)
    path = deck([], {"coordinates": "m"}, atoms=atoms)
    assert "'a0' crosses itself" in hypercube("run", path).stderr
    assert travel_minutes(path) == pytest.approx(1)


def test_two_local_datums_meet_through_wgs_84():
    """PROJ knows no shift from AGD66 straight to GDA2020, and the two are 200 m apart."""
    sydney = [(151.2, -33.87), (151.21, -33.87)]
    atoms = layer(stated_in("EPSG:7856", sydney[1:]), "EPSG:7856")
    sites = layer(stated_in("EPSG:20256", sydney[:1]), "EPSG:20256", "sites.geojson", "s")
    path = deck(atoms, {}, sites=sites, units=[{"id": "U", "at": "s0"}])
    assert travel_minutes(path) == pytest.approx(2 * half_the_geodesic(sydney), rel=0.01)


def street(**properties):
    """A straight street from the first place to the second, and a way round by a third."""
    start, end = EDMONTON
    lines = [([end, start], properties), ([start, (-113.5, 53.55), end], {})]
    features = [
        {"type": "Feature", "properties": p, "geometry": {"type": "LineString", "coordinates": xy}}
        for xy, p in lines
    ]
    write(json.dumps({"type": "FeatureCollection", "features": features}), "roads.geojson")
    return {"coordinates": "lonlat", "network": "roads.geojson"}


@pytest.mark.parametrize(
    "tags",
    [
        {"junction": "roundabout"},
        {"other_tags": '"lanes"=>"2","oneway"=>"yes"'},
        {"other_tags": '"motor_vehicle:backward"=>"no"'},
    ],
)
def test_lines_made_from_openstreetmap_keep_their_one_way_rules(tags):
    start, end = EDMONTON
    legs = [start, (-113.5, 53.55)], [(-113.5, 53.55), end]
    minutes = travel_minutes(deck(EDMONTON, street(**tags)))
    assert minutes == pytest.approx(sum(map(half_the_geodesic, legs)), rel=1e-3)


def test_a_column_that_may_hold_directions_is_named():
    assert "TRAFDIR (1)" in hypercube("run", deck(EDMONTON, street(TRAFDIR="FT"))).stderr


def test_on_roads_a_stray_site_is_no_station():
    sites = [{"id": "lost", "x": 0, "y": 0}]
    right = travel_minutes(deck(EDMONTON, street()))
    assert travel_minutes(deck(EDMONTON, street(), sites=sites)) == right
    assert "lost" in refusal("locate --candidates lost --objective median deck.yaml")
    path = deck(EDMONTON, street(), sites=sites, units=[{"id": "U", "at": "lost"}])
    assert "'lost' lies far from the region" in refusal("run", path)
