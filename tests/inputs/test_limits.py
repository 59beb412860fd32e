"""Small synthetic files that would hang the program, crash it or fill its memory."""

import gzip
import json
import os
import sqlite3
import struct
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import openpyxl
import polars as pl
import pyproj
import pytest
import shapely
from support import data, hypercube, refusal, write
from support.layers import write_layer

from hypercube_cli.errors import InputError
from hypercube_cli.inputs import apart
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.layers import choice
from hypercube_cli.inputs.layers.dbase_text import codec_named
from hypercube_cli.inputs.layers.parquet_footer import stated_size
from hypercube_cli.inputs.layers.reader import read_layer
from hypercube_cli.inputs.layers.shapes import from_wkb
from hypercube_cli.inputs.source import Source
from hypercube_cli.inputs.table.file import TableFile

ATOM = {"id": "a", "calls": 1, "geometry": "POINT (19.02 52)"}
_, _, METRES = pyproj.Geod(ellps="WGS84").inv(19, 52, 19.02, 52)
MINUTES = pytest.approx(METRES / 1000, abs=1e-3)  # 1.374, at 60 km/h
GEO = json.dumps({"primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB"}}})
POINT = struct.pack("<BIdd", 1, 1, 19.02, 52)
ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)"


def deck(file, **options):
    return write(
        {
            "calls_per_hour": 0.5,
            "service_minutes": 45,
            "queue": "zero",
            "travel": {"speed_kmh": 60, "metric": "euclidean"},
            "atoms": {"file": str(file), **options},
            "units": [{"id": "U", "x": 19, "y": 52}],
        }
    )


def minutes(file, **options):
    return data("run", deck(file, **options))["region"]["travel_minutes"]


def geopackage(script="", name="a.gpkg", atoms=(ATOM,)):
    path = write_layer(Path(name), atoms, layer="atoms")
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)
    return path


def with_view(query):
    return geopackage(
        f"""CREATE VIEW v AS {query};
        INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('v', 'features', 4326);
        INSERT INTO gpkg_geometry_columns VALUES ('v', 'geom', 'POINT', 4326, 0, 0);"""
    )


def geoparquet(wkb):
    frame = pl.DataFrame({"id": ["a", "b"], "calls": 1, "geometry": [wkb[-len(POINT) :], wkb]})
    frame.write_parquet("a.parquet", metadata={"geo": GEO})
    return "a.parquet"


def zipped(members, name="a.zip", method=zipfile.ZIP_DEFLATED, stated=None):
    with zipfile.ZipFile(name, "w", method) as archive:
        for member, contents in members.items():
            archive.writestr(member, contents)
            archive.getinfo(member).file_size = stated or len(contents)
    return name


@pytest.mark.parametrize("options", [{}, {"layer": "atoms"}])
@pytest.mark.parametrize("number", ["i", "max(i)"])
def test_an_endless_view_that_is_not_wanted_is_not_run(number, options):
    path = with_view(f"{ENDLESS} SELECT {number} AS fid, NULL AS geom FROM n")
    assert minutes(path, **options) == MINUTES


@pytest.mark.parametrize(
    ("number", "cause"), [("i", "the limit is 500,000"), ("max(i)", "had not ended")]
)
def test_an_endless_view_that_is_wanted_is_refused(number, cause, monkeypatch):
    monkeypatch.setattr(apart, "SECONDS", 0.5 if "max" in number else 10)
    path = with_view(f"{ENDLESS} SELECT {number} AS fid, NULL AS geom FROM n")
    message = refusal("run", deck(path, layer="v"))
    assert "a.gpkg (v)" in message
    assert cause in message


def test_a_view_that_ends_is_read():
    path = with_view("SELECT fid, geom, id, calls FROM atoms WHERE ST_MinX(geom) > 19")
    assert minutes(path, layer="v") == MINUTES


def test_a_stored_count_that_is_out_of_date_loses_no_feature():
    atoms = [ATOM, {**ATOM, "id": "b"}]
    path = geopackage("UPDATE gpkg_ogr_contents SET feature_count = 1", atoms=atoms)
    assert [atom["id"] for atom in data("run", deck(path))["atoms"]] == ["a", "b"]


def test_a_crash_or_a_glut_of_memory_names_the_file_and_spares_the_next(monkeypatch):
    with pytest.raises(InputError, match=r"a\.bin: error: .* it crashed os"):
        apart.apart("a.bin", 0, "os", os._exit, 1)
    monkeypatch.setattr(apart, "MEMORY_BYTES", 10 << 20)
    with pytest.raises(InputError, match="over 10 MiB of memory"):
        apart.apart("a.bin", 0, "os", list, range(5_000_000))
    assert apart.apart("a.bin", 0, "os", abs, -3) == 3


@pytest.mark.parametrize(
    "level",
    [
        struct.pack("<BII", 1, 7, 1),
        struct.pack(">BII", 0, 6, 1),
        struct.pack("<BII", 1, 1007, 2) + struct.pack("<BIddd", 1, 1001, 0, 0, 0),
        struct.pack("<BIII", 1, 0x20000007, 4326, 2) + shapely.box(0, 0, 1, 1).wkb,
    ],
    ids=["collection", "big-endian", "heights", "postgis"],
)
def test_nested_collections_in_wkb_are_refused_by_row(level):
    message = refusal("run", deck(geoparquet(level * 20_000 + POINT)))
    assert "a.parquet, feature:2: error: this feature's geometry nests collections" in message


def test_nested_collections_in_hexadecimal_wkb_are_refused():
    with pytest.raises(InputError, match="more than 100 deep"):
        from_wkb([(struct.pack("<BII", 1, 7, 1) * 200_000 + POINT).hex()], Source("a"))


def test_many_parts_are_not_taken_for_deep_ones():
    squares = shapely.multipolygons([shapely.box(2 * k, 0, 2 * k + 1, 1) for k in range(300)])
    nested = shapely.GeometryCollection([shapely.GeometryCollection([squares])] * 2)
    assert shapely.area(from_wkb([squares.wkb, nested.wkb], Source("a"))).tolist() == [300, 600]


def test_nested_collections_in_wkt_are_refused_by_line():
    shape = "GEOMETRYCOLLECTION(" * 200_000 + "POINT(1 2)" + ")" * 200_000
    message = refusal("run", deck(write(f"id,calls,wkt\na,1,{shape}\n", "a.csv")))
    assert "a.csv:2, column 'wkt': error: outline nests collections more than 100" in message


@pytest.mark.parametrize(("depth", "subject"), [(600, "the property 'note'"), (10**5, "GeoJSON")])
def test_a_deep_property_is_refused(depth, subject):
    path = write_layer(Path("a.geojson"), [{**ATOM, "note": "DEEP"}])
    path.write_text(path.read_text().replace('"DEEP"', "[" * depth + "]" * depth))
    assert f"{subject} nests lists or objects more than 100 deep" in refusal("run", deck(path))


def test_features_that_share_no_properties_are_refused():
    features = [{"properties": {f"p{k}": 1}} for k in range(4000)]
    path = write(json.dumps({"features": features}), "a.geojson")
    assert "4,000 features have 4,000 different properties" in refusal("run", deck(path))


def many_rows(count):
    frame = pl.LazyFrame().select(id=pl.repeat(1, count, dtype=pl.Int8))
    frame.sink_parquet("a.parquet")
    return "a.parquet"


def test_a_parquet_file_is_refused_from_its_count_of_rows():
    path = many_rows(30_000_000)
    assert stated_size(path)[:2] == (30_000_000, 1)
    assert "too many rows: the limit is 500,000" in refusal("run", deck(path))
    assert "too many rows: the limit is 20,000,000" in refusal("calls", path)
    for travel, limit in (("matrix", "20,000,000"), ("network", "2,000,000")):
        given = {
            "calls_per_hour": 1,
            "service_minutes": 45,
            "travel": {travel: {"file": path}},
            "atoms": [{"id": "a", "calls": 1}],
            "units": [{"id": "U", "at": "a"}],
        }
        assert f"too many rows: the limit is {limit}" in refusal("run", write(given))


def test_a_long_text_that_parquet_stores_once_counts_each_time():
    note = pl.repeat("x" * 100_000, 20_000, dtype=pl.Categorical)
    pl.select(id=pl.int_range(20_000), note=note).write_parquet("a.parquet", statistics=False)
    assert "unpacks to 1.9 GiB, over the limit of 1.0 GiB" in refusal("run", deck("a.parquet"))


@pytest.mark.parametrize("ending", ["shp", "gpkg", "gdb", "shp.zip"])
def test_a_layer_is_refused_from_its_count_of_features(ending, monkeypatch):
    monkeypatch.setattr(choice, "MOST_ATOMS", 2)
    atoms = [{**ATOM, "id": id} for id in "abc"]
    assert minutes(write_layer(Path(f"two.{ending}"), atoms[:2])) == MINUTES
    assert "the limit is 2" in refusal("run", deck(write_layer(Path(f"three.{ending}"), atoms)))


def test_a_zip_is_refused_from_its_total():
    path = zipped({f"{k}.gpkg": b"x" for k in range(3)}, stated=400 << 20)
    assert "unpacks to 1.2 GiB, over the limit of 1.0 GiB" in refusal("run", deck(path))


def test_a_zip_is_refused_from_its_number_of_files():
    path = zipped({str(k): b"" for k in range(10_001)}, method=zipfile.ZIP_STORED)
    assert "more files than the limit of 10,000" in refusal("run", deck(path))


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2])
def test_a_member_that_understates_its_size_is_damaged(method):
    members = {"a.gpkg": geopackage().read_bytes()}
    assert minutes(zipped(members, method=method)) == MINUTES
    assert "a.gpkg: Bad CRC" in refusal("run", deck(zipped(members, method=method, stated=5000)))


def test_a_layer_that_several_files_share_is_ambiguous():
    path = zipped(dict.fromkeys(("n.gpkg", "s.gpkg"), geopackage().read_bytes()))
    message = refusal("run", deck(path, layer="atoms"))
    assert "'atoms' is ambiguous: a.zip has 'n.gpkg/atoms', 's.gpkg/atoms'" in message
    assert minutes(path, layer="s.gpkg/atoms") == MINUTES


def test_a_gzip_file_is_not_unpacked():
    assert "gunzip" in refusal("run", deck(write(gzip.compress(b"0" * 10**6), "a.csv.gz")))


def test_a_workbook_is_refused_from_its_unpacked_size():
    openpyxl.Workbook().save("a.xlsx")
    with zipfile.ZipFile("a.xlsx", "a") as archive:
        archive.writestr("xl/worksheets/sheet2.xml", "")
        archive.getinfo("xl/worksheets/sheet2.xml").file_size = 900 << 20
    assert "unpacks to 900 MiB, over the limit of 20 MiB" in refusal("run", deck("a.xlsx"))


def shapefile(id, codec, spelling):
    path = write_layer(Path("a.shp"), [{**ATOM, "id": "?" * 20}])
    table = path.with_suffix(".dbf")
    table.write_bytes(table.read_bytes().replace(b"?" * 20, id.encode(codec).ljust(20)))
    path.with_suffix(".cpg").write_text(spelling, "utf-8")
    return path


@pytest.mark.parametrize(
    ("id", "codec", "spelling"),
    [
        ("Łódź", "utf-8", "65001"),
        ("Łódź", "utf-8", "\ufeffutf8\r\n"),
        ("Łódź", "iso8859-2", "ISO-8859-2"),
        ("Łódź", "cp852", "OEM 852"),
        ("Œuvre", "cp1252", "1252"),
        ("Œuvre", "cp1252", "ANSI"),
        ("Київ", "cp1251", "ANSI 1251"),
        ("Zürich", "latin-1", "88591"),
        ("Zürich", "cp850", "OEM"),
        ("東京", "shift_jis", "SJIS"),
    ],
)
def test_a_code_page_is_read_in_its_usual_spellings(id, codec, spelling):
    path = shapefile(id, codec, spelling)
    report = data("run", deck(path))
    assert (report["atoms"][0]["id"], report["region"]["travel_minutes"]) == (id, MINUTES)
    assert path.with_suffix(".cpg").read_bytes() == spelling.encode()


def test_the_parts_of_iso_8859_are_told_apart():
    spellings = ["885915", "28605", "ISO 88595", "28592", "8859-9", "UTF-16", "rot13"]
    parts = ["iso8859-15", "iso8859-15", "iso8859-5", "iso8859-2", "iso8859-9", None, None]
    assert list(map(codec_named, spellings)) == parts


def test_an_unknown_code_page_is_named():
    assert "encoding 'Elvish'" in refusal("run", deck(shapefile("Łódź", "cp1250", "Elvish")))
    result = hypercube("run", deck(shapefile("Lodz", "ascii", "Elvish")))
    assert result.exit_code == 0
    assert "warning: the .cpg file names the encoding 'Elvish'" in result.stderr


def test_a_geodatabase_of_many_blank_columns_is_given_time(monkeypatch):
    """A blank takes one bit of the file, and as long to read as any other cell."""
    import pyogrio.raw

    monkeypatch.setattr(apart, "SECONDS", 0.3)
    count, names = 15_000, [f"c{k}" for k in range(200)]
    points = shapely.to_wkb(shapely.points(np.linspace((19, 52), (20, 53), count)))
    blanks = [np.full(count, np.nan)] * len(names)
    pyogrio.raw.write(
        "a.gdb", points, blanks, names, driver="OpenFileGDB", geometry_type="Point", crs="EPSG:4326"
    )
    assert len(read_layer(TableFile("a.gdb"), Faults()).shapes) == count
