"""Layers in every format, and features of every kind."""

import json
import struct
import sys
from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest
import shapely
from support import data, write
from support.layers import FORMATS, write_layer

from hypercube_cli.deck import schema
from hypercube_cli.errors import InputError
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.layers.reader import read_layer
from hypercube_cli.inputs.source import Location, Source, Text
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.inputs.table.rows import read_records
from hypercube_cli.logs.reading.reader import LogFile, read_log
from hypercube_cli.util.file_record import guarding

DECK = Location(Source("deck"))
SQUARE = shapely.box(10, 50, 11, 51)
ATOM = {"id": "Zoë", "calls": 1.125, "geometry": SQUARE}
SITE = {"id": "s", "geometry": "POINT (10 50)"}


def read(path, record=schema.ATOM, columns=None, **options):
    faults = Faults()
    named = {Text(key, DECK): Text(header, DECK) for key, header in (columns or {}).items()}
    rows = read_records(TableFile(str(path), DECK, **options), record, faults, named)
    faults.check()
    return rows, "\n".join(faults.warnings)


@pytest.mark.parametrize("ending", FORMATS)
def test_geometry_beats_properties_and_an_empty_atom_is_left_out(tmp_path, ending):
    atom = {**ATOM, "AREA": 61.8, "longitude": 9.0, "Y": 3, "WKT": "no", "street_miles": 2}
    path = write_layer(tmp_path / f"a.{ending}", [atom, {"id": "water", "calls": 0}])
    (row,), warnings = read(path)
    assert shapely.from_wkt(row.pop("outline")).normalize().equals_exact(SQUARE.normalize(), 1e-8)
    assert row == {"id": "Zoë", "calls": 1.125, "street_miles": 2}
    assert row.location.source.crs == "EPSG:4326"
    assert "'water' has no geometry, and is left out" in warnings


@pytest.mark.parametrize("ending", ["geojson", "shp", "gpkg", "gdb", "parquet"])
def test_whole_numbers_with_blanks_stay_exact(tmp_path, ending):
    features = [{**ATOM, "district": number} for number in (7, None, 2**53 + 1)]
    rows, _ = read(write_layer(tmp_path / f"a.{ending}", features))
    assert [row.get("district") for row in rows] == ["7", None, "9007199254740993"]


def test_a_mapped_property_beats_the_geometry(tmp_path):
    path = write_layer(tmp_path / "a.geojson", [{**SITE, "X": 1, "y": 2}])
    assert read(path, schema.SITE, {"x": "x", "y": "y"}) == ([{"id": "s", "x": 1, "y": 2}], "")
    path = write_layer(path, [{**ATOM, "AREA": 3}])
    (row,), warnings = read(path, columns={"area": "AREA"})
    assert (row["area"], warnings) == (3, "")


@pytest.mark.parametrize("ending", ["geojson", "gpkg", "parquet"])
@pytest.mark.parametrize(
    "shape",
    [
        "MULTIPOINT (10 50)",
        "POINT Z (10 50 3)",
        "GEOMETRYCOLLECTION (POINT (10 50))",
        "POLYGON ((9 49, 11 49, 11 51, 9 51, 9 49))",
    ],
)
def test_a_site_is_any_shape_with_one_centre(tmp_path, ending, shape):
    path = write_layer(tmp_path / f"s.{ending}", [{"id": "s", "geometry": shape}])
    assert read(path, schema.SITE) == ([{"id": "s", "x": 10, "y": 50}], "")


@pytest.mark.parametrize(
    ("shape", "problem"),
    [(None, "'b' has calls but no geometry"), ("LINESTRING (0 0, 1 1)", "'b' is a line")],
)
def test_an_atom_that_is_no_place_is_named(tmp_path, shape, problem):
    path = write_layer(tmp_path / "a.geojson", [ATOM, {"id": "b", "calls": 1, "geometry": shape}])
    with pytest.raises(InputError, match=problem):
        read(path)


def test_a_layer_is_chosen_by_its_name_columns_or_shapes(tmp_path):
    path = write_layer(tmp_path / "city.gpkg", [ATOM], layer="zones")
    write_layer(path, [SITE], layer="houses")
    write_layer(path, [{"id": "t", "geometry": "POINT (1 1)"}], layer="clinics")
    write_layer(path, [{"mph": 30, "geometry": "LINESTRING (0 0, 3 4)"}], layer="roads")
    assert read(path)[0][0]["id"] == "Zoë"
    assert read(path, schema.SITE, layer="Clinics")[0][0]["id"] == "t"
    assert read_layer(TableFile(str(path)), Faults(), "lines").shapes[0].length == 5
    with pytest.raises(InputError, match=r"several layers: .*'houses' \(points\)"):
        read(path, schema.SITE)


def test_a_stated_system_may_not_contradict_the_file(tmp_path):
    path = write_layer(tmp_path / "a.shp", [ATOM], "EPSG:2264")
    assert read(path, crs="EPSG:2264")[1] == ""
    with pytest.raises(InputError, match="declares NAD83 / North Carolina"):
        read(path, crs="EPSG:3857")


def test_a_shapefile_in_capitals_names_each_part_that_it_lacks(tmp_path):
    write_layer(tmp_path / "a.shp", [ATOM])
    for part in list(tmp_path.iterdir()):
        part.rename(part.with_name(part.name.upper()))
    (tmp_path / "A.CPG").unlink()
    (tmp_path / "A.PRJ").unlink()
    (row,), warnings = read(tmp_path / "A.SHP")
    assert row["id"] == "Zoë"
    assert "A.prj is missing" in warnings
    (tmp_path / "A.SHX").unlink()
    with pytest.raises(InputError, match=r"lacks A\.shx"):
        read(tmp_path / "A.SHP")
    assert read(tmp_path / "A.DBF")[0] == [{"id": "Zoë", "calls": 1.125}]


@pytest.mark.parametrize("ending", ["shp", "shp.zip", "gpkg", "parquet"])
def test_a_file_that_is_cut_short_is_refused(tmp_path, ending):
    path = write_layer(tmp_path / f"a.{ending}", [ATOM])
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match=r"damaged|cut short"):
        read(path)


def test_features_without_ids_go_by_their_numbers(tmp_path):
    path = write_layer(tmp_path / "a.gpkg", [{"calls": 1, "geometry": SQUARE}] * 2)
    rows, warnings = read(path)
    assert [row["id"] for row in rows] == ["1", "2"]
    assert "go by their numbers" in warnings
    assert read(path, columns={"id": "FID"})[1] == ""


def test_a_stored_number_ignores_the_decimal_mark_of_texts(tmp_path):
    path = write_layer(tmp_path / "a.parquet", [{**ATOM, "street_miles": "2,5"}])
    (row,), _ = read(path, decimal="comma")
    assert (row["calls"], row["street_miles"]) == (1.125, 2.5)


def test_geoparquet_is_in_degrees_unless_it_says_otherwise(tmp_path):
    path = write_layer(tmp_path / "a.parquet", [ATOM], None)
    assert read_layer(TableFile(str(path)), Faults()).source.crs is None
    geo = {"primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB"}}}
    pl.read_parquet(path).write_parquet(tmp_path / "b", metadata={"geo": json.dumps(geo)})
    assert read_layer(TableFile(str(tmp_path / "b")), Faults()).source.crs == "OGC:CRS84"


def test_only_the_formats_of_gdal_need_the_extra(tmp_path, monkeypatch):
    paths = {ending: write_layer(tmp_path / f"a.{ending}", [ATOM]) for ending in FORMATS}
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    assert read(paths["geojson"])[0] == read(paths["parquet"])[0]
    with pytest.raises(InputError, match="`gis` extra"):
        read(paths["gpkg"])


@pytest.mark.parametrize(
    ("name", "part"), [("a.shp", "a.dbf"), ("a.gdb", "a.gdb/a00000001.gdbtable")]
)
def test_no_output_replaces_a_part_of_a_layer(tmp_path, name, part):
    path = write_layer(tmp_path / name, [ATOM])
    with pytest.raises(InputError, match="overwrite an input"), guarding(str(tmp_path / part)):
        read(path)


def test_a_parquet_log_keeps_true_durations_when_the_clocks_change(tmp_path):
    sent = [datetime(2024, 3, 31, 0, minute, tzinfo=UTC) for minute in (56, 58)]
    frame = pl.DataFrame(
        {"unit": [7, 8], "dispatched": sent, "arrived": [at + timedelta(minutes=5) for at in sent]}
    )
    local = pl.col("dispatched", "arrived").dt.convert_time_zone("Europe/Amsterdam")
    frame.with_columns(local).write_parquet(tmp_path / "log.parquet")
    log = read_log(LogFile(TableFile(str(tmp_path / "log.parquet")), {}), Faults())
    assert (log.arrived - log.dispatched).tolist() == [300, 300]
    assert log.unit.names == ["7", "8"]


def test_a_log_may_be_a_layer_of_points(tmp_path):
    call = {"dispatched": "2024-03-01 10:00", "longitude": 1.5, "latitude": 2.5}
    path = write_layer(tmp_path / "log.gpkg", [{**call, "geometry": "POINT (10 50)"}])
    assert read_log(LogFile(TableFile(str(path)), {}), Faults()).xy.tolist() == [[10, 50]]


def test_geoparquet_may_use_the_geometry_type_of_parquet_itself(tmp_path):
    path = write_layer(tmp_path / "s.parquet", [SITE])
    plain, name, geometry_type = path.read_bytes(), b"\x18\x08geometry", b"\x6c\x0c\x22\0\0"
    footer_size = int.from_bytes(plain[-8:-4], "little") + len(geometry_type)
    typed = plain[:-8].replace(name + b"\0", name + geometry_type + b"\0", 1)
    path.write_bytes(typed + footer_size.to_bytes(4, "little") + b"PAR1")
    assert geometry_type in typed
    assert read(path, schema.SITE)[0] == [{"id": "s", "x": 10, "y": 50}]


def test_a_curve_with_measures_is_straightened(tmp_path):
    import pyogrio.raw

    circular_string_m = 2008
    arc = struct.pack("<BII9d", 1, circular_string_m, 3, -1, 0, 5, 0, 1, 6, 1, 0, 7)
    path = str(tmp_path / "arc.gpkg")
    pyogrio.raw.write(
        path, np.array([arc], object), [], [], geometry_type="Unknown", crs="EPSG:2264"
    )
    (line,) = read_layer(TableFile(path), Faults()).shapes
    assert line.length == pytest.approx(np.pi, rel=1e-3)


def test_lines_in_geojson_have_typed_columns(tmp_path):
    road = {"mph": 30.5, "geometry": "MULTILINESTRING ((0 0, 3 4), (0 0, 0 1))"}
    layer = read_layer(TableFile(str(write_layer(tmp_path / "r.geojson", [road]))), Faults())
    assert (layer.columns["mph"].tolist(), layer.shapes[0].length) == ([30.5], 6)


def travel_minutes(atoms, travel):
    deck = {"calls_per_hour": 0.5, "service_minutes": 45, "queue": "zero", "atoms": atoms}
    text = json.dumps({**deck, "travel": travel, "units": [{"id": "U", "at": "a"}]})
    return [atom["travel_minutes"] for atom in data("run", write(text))["atoms"]]


def test_a_deck_measures_by_the_geometry_and_not_by_properties(tmp_path):
    properties = {"calls": 1, "AREA": 61.8, "longitude": 9.0, "latitude": 51.0}
    squares = [
        {"id": name, **properties, "geometry": shapely.box(x, 5650000, x + 1000, 5651000)}
        for name, x in (("a", 500000), ("b", 503000))
    ]
    path = write_layer(tmp_path / "atoms.geojson", squares, "EPSG:25832")
    # Two minutes a kilometre: half the side of a's square, and 3 km to b.
    minutes = travel_minutes(str(path), {"speed_kmh": 30, "intra_factor": 0.5})
    assert minutes == pytest.approx([1, 6], rel=1e-3)


def test_a_parquet_matrix_has_the_index_of_pandas_as_its_labels(tmp_path):
    path, index = tmp_path / "m.parquet", json.dumps({"index_columns": ["from"]})
    matrix = pl.DataFrame({"a": [1.125, 2], "b": [3, 4], "from": ["a", "b"]})
    matrix.write_parquet(path, metadata={"pandas": index})
    atoms = [{"id": name, "calls": 1} for name in "ab"]
    assert travel_minutes(atoms, {"matrix": str(path)}) == pytest.approx([1.125, 3])
