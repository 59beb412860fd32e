"""Shapefiles, GeoPackages and File Geodatabases, read by GDAL through pyogrio."""

import re
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from hypercube_cli.inputs.apart import apart
from hypercube_cli.inputs.diagnostics import Faults, quoted, refuse
from hypercube_cli.inputs.layers.choice import Listed, Wanted, check_rows, choose
from hypercube_cli.inputs.layers.datasets import Dataset, damaged, lay_out
from hypercube_cli.inputs.layers.dbase_text import CodePage, settle_code_page
from hypercube_cli.inputs.layers.layer import Layer, layer_source
from hypercube_cli.inputs.layers.shapes import from_wkb
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.inputs.table.file import TableFile

T = TypeVar("T")

_HOLDINGS = {"POINT": "points", "LINE": "lines", "POLYGON": "polygons"}
_STYLES = "layer_styles"  # where QGIS keeps a GeoPackage's colours
_EXACT_IN_A_FLOAT = 2**53


class _Home(NamedTuple):
    """Where a layer is: its dataset, the path for GDAL, and its name there."""

    dataset: Dataset
    path: Path
    name: str
    code_page: CodePage


def read_datasets(
    file: TableFile, datasets: Sequence[Dataset], is_zip: bool, wanted: Wanted, faults: Faults
) -> Layer:
    """Return the one layer among the datasets that the file's options or `wanted` choose."""
    if not find_spec("pyogrio"):
        problem = "a Shapefile, GeoPackage or geodatabase needs pyogrio"
        cure = "Install hypercube with its `gis` extra: pip install '.[gis]'."
        refuse(file.named_at or Location(Source(file.path)), problem, cure)
    with tempfile.TemporaryDirectory() as folder:
        layers, homes = _every_layer(file, datasets, is_zip, Path(folder))
        chosen = choose(layers, file, wanted)
        dataset, path, name, code_page = homes[chosen]
        if code_page.doubt:
            report = refuse if code_page.is_unreadable else faults.warn
            cure = "Write the text's encoding in it, such as UTF-8, 1252 or ISO-8859-2."
            report(Location(Source(file.path)), code_page.doubt, cure)
        for other in layers if wanted.holding == "lines" else ():
            if other.holding == "points" and "barrier" in map(str.casefold, other.columns):
                problem = f"any barriers in the layer {quoted(other.name)} are not followed"
                cure = "Name the OpenStreetMap extract itself, or cut the lines at the barriers."
                faults.warn(Location(Source(file.path)), problem, cure)
        label = f"{file.path} ({layers[chosen].name})" if len(layers) > 1 else file.path
        crs, columns, encoded, ids = _ask(_features, path, label, name, wanted.most_rows(file))
    if code_page.codec:
        decoded: Any = np.frompyfunc(code_page.decoded, 1, 1)
        columns = {decoded(k): decoded(v) if v.dtype == object else v for k, v in columns.items()}
    # A GeoPackage must name a system, and has two that stand for none.
    crs = None if re.match(r'\w+\["Undefined', crs or "") else crs
    if dataset.ending == ".shp" and not crs and not file.crs:
        state = "cannot be read" if ".prj" in dataset.parts else "is missing"
        problem = f"{Path(dataset.name).name}.prj {state}, so this layer has no reference system"
        cure = f"Restore that file, or give the system as with {file.setting('crs', 'EPSG:2264')}."
        faults.warn(Location(Source(file.path)), problem, cure if file.named_at else "Restore it.")
    source = layer_source(label, crs)
    return Layer(source, columns, None if encoded is None else from_wkb(encoded, source), ids)


def _every_layer(
    file: TableFile, datasets: Sequence[Dataset], is_zip: bool, folder: Path
) -> tuple[list[Listed], list[_Home]]:
    layers, homes = [], []
    for dataset, path in zip(datasets, lay_out(datasets, file.path, is_zip, folder), strict=True):
        is_dbase = ".dbf" in dataset.parts
        code_page = settle_code_page(path.with_suffix(".dbf")) if is_dbase else CodePage()
        for name, geometry, columns in _ask(_layers, path, file.path):
            if name == _STYLES:
                continue
            if columns is None and file.layer is None:
                columns = _ask(_columns, path, file.path, name)
            holding = next((v for k, v in _HOLDINGS.items() if k in (geometry or "").upper()), "")
            headers = [str(code_page.decoded(column)) for column in columns or ()]
            layers.append(Listed(dataset.name if is_dbase else name, holding, headers))
            homes.append(_Home(dataset, path, name, code_page))
    uses = Counter(layer.name for layer in layers)
    for at, home in enumerate(homes):
        if uses[layers[at].name] > 1 and ".dbf" not in home.dataset.parts:
            layers[at] = layers[at]._replace(name=f"{home.dataset.name}/{home.name}")
    return layers, homes


def _ask(function: Callable[..., T], path: Path, label: str, *given: Any) -> T:
    """Return `function(path, label, *given)`, called in the second process."""
    parts = [each for each in path.parent.rglob("*") if each.is_file()]
    size_bytes = sum(each.stat().st_size for each in parts)
    result: T = apart(label, size_bytes, "pyogrio", _explained, function, path, label, *given)
    return result


def _explained(function: Callable[..., T], path: Path, label: str, *given: Any) -> T:
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        return function(path, label, *given)
    except UnicodeDecodeError:
        problem = "this layer's text is not in the encoding that it declares"
        cure = "Export it again in UTF-8, or correct a Shapefile's .cpg file."
        refuse(Location(Source(label)), problem, cure)
    except (DataSourceError, DataLayerError, ValueError, IndexError) as error:
        reason, *_ = re.split(r";|\.\s", str(error))
        damaged(label, re.sub(rf"{re.escape(str(path.parent))}[^\s']*", lambda _: label, reason))


def _layers(path: Path, _: str) -> list[tuple[str, str, list[str] | None]]:
    import pyogrio

    from hypercube_cli.inputs.layers.geopackage import geopackage_layers

    if path.suffix == ".gpkg":
        return geopackage_layers(path)
    return [(name, geometry, None) for name, geometry in pyogrio.list_layers(path)]


def _columns(path: Path, _: str, layer: str) -> list[str]:
    import pyogrio

    return list(pyogrio.read_info(path, layer=layer)["fields"])


def _features(
    path: Path, label: str, layer: str, most_rows: int
) -> tuple[str | None, dict[str, Any], Any, Any]:
    """The layer's reference system, columns, shapes as WKB, and the features' numbers."""
    import pyogrio

    # A GeoPackage's stored count may be out of date. Without a filter, reading would stop at it.
    is_sql = path.suffix == ".gpkg"
    if is_sql:
        table = layer.replace('"', '""')
        query = f'SELECT count(*) FROM (SELECT 1 FROM "{table}" LIMIT {most_rows + 1})'
        *_, ((count,),) = pyogrio.raw.read(path, sql=query)
        check_rows(count, most_rows, label)
    info = pyogrio.read_info(path, layer=layer)
    if not is_sql:
        check_rows(info["features"], most_rows, label)
    meta, ids, encoded, values = pyogrio.raw.read(
        path,
        layer=layer,
        force_2d=True,
        return_fids=True,
        datetime_as_string=True,
        where="1 = 1" if is_sql else None,
    )
    columns = dict(zip(meta["fields"], values, strict=True))
    for column, kind in zip(meta["fields"], meta["dtypes"], strict=True):
        if kind.startswith("int") and columns[column].dtype.kind == "f":
            columns[column] = _whole_numbers(columns[column], ids, path, layer, column)
    if info["fid_column"]:
        columns.setdefault(info["fid_column"], ids)
    return meta["crs"], columns, encoded, ids


def _whole_numbers(floats: Any, ids: Any, path: Path, layer: str, column: str) -> Any:
    """pyogrio turns integers with blanks into floats, which cannot hold the largest."""
    import pyogrio

    is_given = ~np.isnan(floats)
    given = floats[is_given]
    if (np.abs(given) >= _EXACT_IN_A_FLOAT).any():
        *_, (given,) = pyogrio.raw.read(
            path, layer=layer, columns=[column], read_geometry=False, fids=ids[is_given]
        )
    whole = np.full(len(floats), None, object)
    whole[is_given] = given.astype(np.int64).tolist()
    return whole
