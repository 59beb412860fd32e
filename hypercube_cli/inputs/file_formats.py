"""Files that are not plain text, known by their contents, and how to convert each.

A reader that takes one of these formats asks `format_of` before it decodes the bytes as text.
"""

import io
import re
from typing import NamedTuple

from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.source import Location, Source

SIGNATURE_BYTES = 2048


class Format(NamedTuple):
    name: str
    cure: str
    start: bytes  # a pattern for the first bytes
    member: str = ""  # a pattern for the name of something inside a zip or an Office container


_ZIP, _OFFICE = rb"PK(\x03\x04|\x05\x06)", rb"\xd0\xcf\x11\xe0"
_XML = rb"(\xef\xbb\xbf)?\s*(<[?!][^>]*>\s*)*<"
_AS_TABLE = "A workbook is read only as a table: name it in a deck, as in `atoms: FILE`."
_FROM_GIS = "Convert it with `ogr2ogr OUT.gpkg FILE`, or in QGIS."
_FROM_OSM = "It holds roads: name it under `travel.network`."
_AS_LAYER = "Name the file itself, not a pipe, where a table belongs, as in `atoms: FILE`."
_COPY_OUT = "Copy its table into a spreadsheet and save that as CSV; save a deck as plain text."
_SAVE_AS = "Open it in its own program, and save it as xlsx or CSV."
_FROM_NEMSIS = (
    "Export a CSV report from your records system, with headers such as eResponse.03, "
    "eResponse.14, eScene.11 and eTimes.01 to eTimes.14."
)
_FROM_NFIRS = "Export a table with headers, as basicincident.txt of the public data release has."
_UNPACK = "Unpack it, and name the file inside."


def _with_polars(reader: str) -> str:
    return f"Convert it in Python: `polars.{reader}('FILE').write_csv('OUT.csv')`."


XLSX = Format("an Excel workbook", _AS_TABLE, _ZIP, r"xl/workbook\.xml")
XLSB = Format("a binary Excel workbook", _AS_TABLE, _ZIP, r"xl/workbook\.bin")
XLS = Format("an Excel 97 workbook", _AS_TABLE, _OFFICE, "Workbook|Book")
ODS = Format("an OpenDocument spreadsheet", _AS_TABLE, _ZIP, r"application/.*\.spreadsheet.*")
WORKBOOKS = (XLSX, XLSB, XLS, ODS)
PARQUET = Format("a Parquet file", _AS_LAYER, rb"PAR1[\x00-\x08\x15-\x19]")
SHAPEFILE = Format("a Shapefile", _AS_LAYER, rb"\x00\x00\x27\x0a")
GEOPACKAGE = Format("a GeoPackage", _AS_LAYER, rb"SQLite format 3\x00.{52}GP")
DBASE = Format("a dBase table", _AS_LAYER, rb"[\x03\x83\x8b\xf5].[\x01-\x0c][\x01-\x1f].{3}\x00")

# The first that matches decides, so a container comes after the formats that are built on it.
FORMATS = (
    Format(
        "a workbook with a password", "Save it without the password.", _OFFICE, "EncryptedPackage"
    ),
    Format("a Word document", _COPY_OUT, _OFFICE, "WordDocument"),
    *WORKBOOKS,
    Format("an Office file that is damaged, or is no workbook", _SAVE_AS, _OFFICE),
    Format("a Word document", _COPY_OUT, _ZIP, r"word/document\.xml"),
    Format("a PowerPoint presentation", _COPY_OUT, _ZIP, r"ppt/presentation\.xml"),
    Format("an OpenDocument file", _COPY_OUT, _ZIP, r"application/vnd\.oasis\..*"),
    Format("an Apple Numbers or Pages file", _SAVE_AS, _ZIP, r"Index/Document\.iwa"),
    Format("a zip archive of a Shapefile", _AS_LAYER, _ZIP, r".*\.shp"),
    Format("a zip archive of a geodatabase", _AS_LAYER, _ZIP, r".*\.gdbtable"),
    Format("a zip archive of a GeoPackage", _AS_LAYER, _ZIP, r".*\.gpkg"),
    Format("a KMZ file", _FROM_GIS, _ZIP, r".*\.kml"),
    Format("a zip archive", _UNPACK, _ZIP, ".*"),
    Format("a zip archive or workbook that is empty or cut short", "Save or fetch it again.", _ZIP),
    Format("a gzip file", "Unpack it with `gunzip`.", rb"\x1f\x8b"),
    Format("a bzip2 file", "Unpack it with `bunzip2`.", rb"BZh[1-9]1AY&SY"),
    Format("an xz file", "Unpack it with `unxz`.", rb"\xfd7zXZ\x00"),
    Format("a Zstandard file", "Unpack it with `unzstd`.", rb"\x28\xb5\x2f\xfd"),
    Format("a 7-Zip archive", _UNPACK, rb"7z\xbc\xaf\x27\x1c"),
    Format("a RAR archive", _UNPACK, rb"Rar!\x1a\x07"),
    Format("a tar archive", _UNPACK, rb".{257}ustar(\x00|  \x00)"),
    PARQUET,
    Format("an Arrow or Feather file", _with_polars("read_ipc"), rb"ARROW1\x00"),
    SHAPEFILE,
    Format("one table of a geodatabase", "Name its .gdb folder.", rb"\x03\x00{3}.{8}\x05\x00{3}"),
    Format("a FlatGeobuf file", _FROM_GIS, rb"fgb\x03fgb"),
    GEOPACKAGE,
    Format(
        "an SQLite database",
        "Export a table with `sqlite3 -header -csv FILE 'select * from TABLE'`.",
        rb"SQLite format 3\x00",
    ),
    Format("an Access database", "Export a table as CSV.", rb".{4}Standard (Jet|ACE) DB"),
    Format("an OpenStreetMap PBF file", _FROM_OSM, rb".{4}\x0a\x09OSMHeader"),
    Format("an OpenStreetMap XML file", _FROM_OSM, _XML + rb"osm\b"),
    Format("a NEMSIS XML file", _FROM_NEMSIS, _XML + rb"(\w+:)?(EMS|DEM|CAD)DataSet\b"),
    Format("an NFIRS transaction file", _FROM_NFIRS, rb"\^\r?\n"),
    Format("a KML file", _FROM_GIS, _XML + rb"kml\b"),
    Format("a GPX file", _FROM_GIS, _XML + rb"gpx\b"),
    Format("a GML file", _FROM_GIS, _XML + rb"\w+:FeatureCollection\b"),
    Format("an Excel 2003 XML file", _SAVE_AS, _XML + rb"(\w+:)?Workbook\b"),
    Format("a web page", _COPY_OUT, _XML + rb"(?i:html|head|meta|table)\b"),
    Format("a PDF document", _COPY_OUT, rb"%PDF-"),
    Format("an RTF document", _COPY_OUT, rb"\{\\rtf"),
    Format("an HDF5 or OMX file", "Export the table or matrix as CSV.", rb"\x89HDF\r\n"),
    Format("a NumPy array", "Write it as CSV, with ids for its rows and columns.", rb"\x93NUMPY"),
    Format("a Python pickle", "Write the table as CSV from Python.", rb"\x80[\x02-\x05]"),
    Format(
        "an image",
        "Name the table or deck that it was made from.",
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*",
    ),
    DBASE,
)


def format_of(data: bytes) -> Format | None:
    """Return the first of `FORMATS` that the bytes match, or None, as for plain text."""
    head = data[:SIGNATURE_BYTES]
    candidates = [each for each in FORMATS if re.match(each.start, head, re.DOTALL)]
    members = _members(data) if any(each.member for each in candidates) else []
    for each in candidates:
        if not each.member or any(re.fullmatch(f"(?i){each.member}", name) for name in members):
            return each
    return None


def check_is_text(data: bytes, name: str) -> None:
    """Refuse a file in one of the `FORMATS`, and say how to convert it."""
    if found := format_of(data):
        problem = f"this is {found.name}, which is not read here"
        refuse(Location(Source(name)), problem, found.cure)


def _members(data: bytes) -> list[str]:
    """What a container holds. OpenDocument names its kind in a file, which counts as a member."""
    import zipfile
    import zlib

    if re.match(_OFFICE, data):
        streams = [each.member.split("|") for each in FORMATS if each.start == _OFFICE]
        names = [name for names in streams for name in names if name]
        return [name for name in names if f"{name}\0".encode("utf-16-le") in data]
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        names = [name.replace("\\", "/") for name in archive.namelist()]
        if "mimetype" in names:
            with archive.open("mimetype") as file:
                names.append(file.read(100).decode().strip())
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        return []
    return names
