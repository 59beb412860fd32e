"""Shapefiles, GeoPackages and File Geodatabases, read by GDAL through pyogrio."""

import re
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.layers.choice import Listed, Wanted, choose
from hypercube_cli.inputs.layers.datasets import Dataset, damaged, lay_out
from hypercube_cli.inputs.layers.layer import Layer, layer_source
from hypercube_cli.inputs.layers.shapes import from_wkb
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.inputs.table.file import TableFile

_HOLDINGS = {"Point": "points", "Line": "lines", "Polygon": "polygons"}
_STYLES = "layer_styles"  # where QGIS keeps a GeoPackage's colours
_EXACT_IN_A_FLOAT = 2**53


def read_datasets(
    file: TableFile, datasets: Sequence[Dataset], is_zip: bool, wanted: Wanted, faults: Faults
) -> Layer:
    """Return the one layer among the datasets that the file's options or `wanted` choose."""
    try:
        from pyogrio.errors import DataLayerError, DataSourceError
    except ImportError:
        problem = "a Shapefile, GeoPackage or geodatabase needs pyogrio"
        cure = "Install hypercube with its `gis` extra: pip install '.[gis]'."
        refuse(file.named_at or Location(Source(file.path)), problem, cure)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # GDAL's remarks on dropped heights, names and the like
        try:
            return _read_chosen(file, datasets, is_zip, wanted, Path(folder), faults)
        except UnicodeDecodeError:
            problem = "this layer's text is not in the encoding that it declares"
            cure = "Export it again in UTF-8, or correct a Shapefile's .cpg file."
            refuse(Location(Source(file.path)), problem, cure)
        except (DataSourceError, DataLayerError, ValueError, IndexError) as error:
            reason, *_ = re.split(r";|\.\s", str(error))
            damaged(file.path, re.sub(rf"{re.escape(folder)}[^\s']*", file.path, reason))


def _read_chosen(
    file: TableFile,
    datasets: Sequence[Dataset],
    is_zip: bool,
    wanted: Wanted,
    folder: Path,
    faults: Faults,
) -> Layer:
    import pyogrio

    layers, homes = [], []
    for number, dataset in enumerate(datasets):
        path = lay_out(dataset, file.path if is_zip else None, folder / str(number), file.path)
        for name, geometry in pyogrio.list_layers(path):
            if name != _STYLES:
                info = pyogrio.read_info(path, layer=name)
                holding = next((v for k, v in _HOLDINGS.items() if k in (geometry or "")), "")
                shown = dataset.name if dataset.ending in (".shp", ".dbf") else name
                layers.append(Listed(shown, holding, list(info["fields"])))
                homes.append((dataset, path, name, info["fid_column"]))
    chosen = choose(layers, file, wanted)
    dataset, path, name, id_column = homes[chosen]
    meta, ids, encoded, values = pyogrio.raw.read(
        path, layer=name, force_2d=True, return_fids=True, datetime_as_string=True
    )
    columns = dict(zip(meta["fields"], values, strict=True))
    for column, kind in zip(meta["fields"], meta["dtypes"], strict=True):
        if kind.startswith("int") and columns[column].dtype.kind == "f":
            columns[column] = _whole_numbers(columns[column], ids, path, name, column)
    if id_column:
        columns.setdefault(id_column, ids)
    # A GeoPackage must name a system, and has two that stand for none.
    crs = None if re.match(r'\w+\["Undefined', meta["crs"] or "") else meta["crs"]
    if dataset.ending == ".shp" and not crs and not file.crs:
        state = "cannot be read" if ".prj" in dataset.parts else "is missing"
        problem = f"{Path(dataset.name).name}.prj {state}, so this layer has no reference system"
        cure = f"Restore that file, or give the system as with {file.setting('crs', 'EPSG:2264')}."
        faults.warn(Location(Source(file.path)), problem, cure if file.named_at else "Restore it.")
    label = f"{file.path} ({layers[chosen].name})" if len(layers) > 1 else file.path
    source = layer_source(label, crs)
    return Layer(source, columns, None if encoded is None else from_wkb(encoded, source), ids)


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
