"""The way in to a layer."""

import os
import zipfile
from dataclasses import replace
from pathlib import Path

from hypercube_cli.inputs.apart import prepare
from hypercube_cli.inputs.archives import open_zip
from hypercube_cli.inputs.diagnostics import Faults, quoted, refuse
from hypercube_cli.inputs.encoding import STDIN, encoding_of, first_bytes, read_source
from hypercube_cli.inputs.file_formats import (
    DBASE,
    GEOPACKAGE,
    PARQUET,
    SHAPEFILE,
    format_of,
)
from hypercube_cli.inputs.geojson import is_geojson, read_geojson
from hypercube_cli.inputs.layers.choice import Wanted, check_rows, warn_of_idle_layer
from hypercube_cli.inputs.layers.datasets import Dataset, companions, datasets_among
from hypercube_cli.inputs.layers.gdal import read_datasets
from hypercube_cli.inputs.layers.layer import Layer
from hypercube_cli.inputs.layers.parquet_footer import StatedSize, stated_size
from hypercube_cli.inputs.limits import MOST_FILE_BYTES
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.util.file_record import identity_of, note_read


def read_layer(file: TableFile, faults: Faults, holding: str = "") -> Layer | None:
    """Return the file as a layer, or None if it is not one.

    `holding` is `points`, `lines` or `polygons`, and chooses among several layers.
    """
    if layer := read_binary_layer(file, Wanted(holding), faults):
        return layer
    head = _head(file.path)
    if head.decode(encoding_of(head), "ignore").lstrip().startswith("{"):
        source = read_source(file.path, file.named_at)
        if is_geojson(source):
            return read_text_layer(file, source, faults, as_written=False)
    return None


def read_text_layer(file: TableFile, source: Source, faults: Faults, *, as_written: bool) -> Layer:
    """Return GeoJSON text as a layer, in the file's stated `crs` if it declares none."""
    warn_of_idle_layer(file, faults)
    return _with_stated_crs(read_geojson(source, as_written=as_written), file)


def read_binary_layer(file: TableFile, wanted: Wanted, faults: Faults) -> Layer | None:
    """Return a layer in any format but GeoJSON, or None if the file is not one.

    A file that cannot be opened also gives None, and is left for another reader to report.
    """
    head = _head(file.path)
    is_zip = head.startswith(b"PK")
    if size := parquet_size(file.path):
        note_read(identity_of(file.path))
        warn_of_idle_layer(file, faults)
        check_rows(size.rows, wanted.most_rows(file), file.path)
        prepare("hypercube_cli.inputs.layers.parquet")

        from hypercube_cli.inputs.layers.parquet import read_parquet

        return _with_stated_crs(read_parquet(file.path, size), file)
    if datasets := _zipped(file.path) if is_zip else _unzipped(file.path, head):
        note_read(identity_of(file.path))
        if not (is_zip or os.path.isdir(file.path) or format_of(head) == GEOPACKAGE):
            warn_of_idle_layer(file, faults)
            file = replace(file, layer=None)
        return _with_stated_crs(read_datasets(file, datasets, is_zip, wanted, faults), file)
    return None


def parquet_size(path: str) -> StatedSize | None:
    """Return the size that a Parquet file states, or None for any other file."""
    head = _head(path)
    return stated_size(path) if head.startswith(b"PAR1") and format_of(head) == PARQUET else None


def _head(path: str) -> bytes:
    """Return the file's first bytes, or none for standard input or a file over the size limit."""
    head = b"" if path == STDIN else first_bytes(path)
    return head if head and os.path.getsize(path) <= MOST_FILE_BYTES else b""


def _zipped(path: str) -> list[Dataset]:
    try:
        with open(path, "rb") as file, open_zip(file, path) as archive:
            return datasets_among(archive.namelist())
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return []


def _unzipped(path: str, head: bytes) -> list[Dataset]:
    given, kind = Path(path), format_of(head)
    if os.path.isdir(path):
        found = datasets_among(map(str, companions(given)))
        return [each._replace(name=Path(each.name).name) for each in found]
    if kind == GEOPACKAGE:
        return [Dataset(given.stem, ".gpkg", {".gpkg": path})]
    if kind not in (SHAPEFILE, DBASE):
        return []
    parts = {each.suffix.lower(): str(each) for each in companions(given)}
    if kind == DBASE:
        encoding = {".cpg": parts[".cpg"]} if ".cpg" in parts else {}
        return [Dataset(given.stem, ".dbf", {".dbf": path, **encoding})]
    if given.suffix.lower() != ".shx" or ".shp" not in parts:
        parts[".shp"] = path
    return [Dataset(given.stem, ".shp", parts)]


def _with_stated_crs(layer: Layer, file: TableFile) -> Layer:
    declared = layer.source.crs
    if not file.crs:
        return layer
    if not declared:
        return replace(layer, source=replace(layer.source, crs=file.crs))
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    location = file.named_at or Location(Source(file.path))
    try:
        stated = CRS(str(file.crs))
    except CRSError:
        problem = f"{quoted(file.crs)} is not a known reference system"
        refuse(location, problem, "Remove `crs`: a layer's own system is used.")
    try:
        own = CRS(declared).to_2d()
    except CRSError:  # the stated system is then the only way to read the file
        return replace(layer, source=replace(layer.source, crs=file.crs))
    is_same_code = own.to_epsg() is not None and own.to_epsg() == stated.to_epsg()
    if not (is_same_code or own.equals(stated.to_2d(), ignore_axis_order=True)):
        problem = f"crs is {file.crs}, but {file.path} declares {own.name}"
        refuse(location, problem, "Remove `crs`: a layer's own system is used.")
    return layer
