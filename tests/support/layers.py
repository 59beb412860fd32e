"""One list of features, written in any format and any reference system."""

import json
import shutil
import warnings

import numpy as np
import polars as pl
import pyproj
import shapely

FORMATS = ("geojson", "shp", "shp.zip", "gpkg", "gdb", "gdb.zip", "parquet")
_DRIVERS = {".shp": "ESRI Shapefile", ".gpkg": "GPKG", ".gdb": "OpenFileGDB"}


def write_layer(path, features, crs="EPSG:4326", *, drawn_in=None, layer=None):
    """Write dicts of properties, each with a `geometry` (Shapely, WKT or None), and give the path.

    The path's ending is one of FORMATS. Shapes are converted to `crs` from `drawn_in`, if that is
    given. Writing to a GeoPackage or geodatabase again with another `layer` adds that layer.
    """
    if path.suffix == ".zip":
        folder = path.with_name(f"{path.name}.parts")
        (folder / "data").mkdir(parents=True, exist_ok=True)
        write_layer(folder / "data" / path.stem, features, crs, drawn_in=drawn_in, layer=layer)
        shutil.make_archive(str(path.with_suffix("")), "zip", folder)
        return path
    given = [feature.get("geometry") for feature in features]
    shapes = np.array([shapely.from_wkt(g) if isinstance(g, str) else g for g in given], object)
    if drawn_in:
        convert = pyproj.Transformer.from_crs(drawn_in, crs, always_xy=True).transform
        shapes = shapely.transform(shapes, convert, interleaved=False)
    names = dict.fromkeys(key for feature in features for key in feature if key != "geometry")
    columns = {name: [feature.get(name) for feature in features] for name in names}
    if path.suffix == ".geojson":
        _write_geojson(path, columns, shapes, crs)
    elif path.suffix == ".parquet":
        _write_parquet(path, columns, shapes, crs)
    else:
        _write_with_gdal(path, columns, shapes, crs, layer)
    return path


def _write_geojson(path, columns, shapes, crs):
    features = [
        {
            "type": "Feature",
            "properties": {name: values[at] for name, values in columns.items()},
            "geometry": None if shape is None else shape.__geo_interface__,
        }
        for at, shape in enumerate(shapes)
    ]
    declared = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    path.write_text(json.dumps({"type": "FeatureCollection", **declared, "features": features}))


def _write_parquet(path, columns, shapes, crs):
    described = {"encoding": "WKB", "crs": crs and pyproj.CRS(crs).to_json_dict()}
    geo = {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": described}}
    geometry = pl.Series(shapely.to_wkb(shapes).tolist(), dtype=pl.Binary)
    frame = pl.DataFrame({**columns, "geometry": geometry}, strict=False)
    frame.write_parquet(path, metadata={"geo": json.dumps(geo)})


def _write_with_gdal(path, columns, shapes, crs, layer):
    import pyogrio.raw

    arrays = []
    for values in columns.values():
        is_text = any(isinstance(value, str) for value in values)
        arrays.append(np.array(values, object) if is_text else np.array([v or 0 for v in values]))
    kind = max((shape.geom_type for shape in shapes if shape is not None), key=len, default="Point")
    is_geodatabase = path.suffix == ".gdb"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(shapes),
            arrays,
            list(columns),
            field_mask=[np.array([v is None for v in values]) for values in columns.values()],
            layer=layer,
            driver=_DRIVERS[path.suffix],
            geometry_type=kind,
            crs=crs,
            layer_options={"TARGET_ARCGIS_VERSION": "ARCGIS_PRO_3_2_OR_LATER"}
            if is_geodatabase
            else None,
        )
