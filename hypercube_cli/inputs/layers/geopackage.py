"""A GeoPackage's layers, listed from its schema. GDAL would run each SQL view to describe it."""

import sqlite3
from contextlib import closing
from pathlib import Path

_OWN_TABLES = (
    "gpkg_",
    "gpkgext_",
    "vgpkg_",
    "rtree_",
    "sqlite_",
    "st_geometry_columns",
    "st_spatial_ref_sys",
    "spatial_ref_sys",
    "ogr_empty_table",
)


def geopackage_layers(path: Path) -> list[tuple[str, str, list[str] | None]]:
    """Return each layer's name, type of geometry and columns, for the layers that GDAL has.

    The columns are None for a view that uses GDAL's own SQL functions.
    """
    path = path.resolve()
    # Unless a GIS has changes waiting in a journal, the file is opened without making one.
    mode = "mode=ro" if Path(f"{path}-wal").exists() else "immutable=1"
    with closing(sqlite3.connect(f"{path.as_uri()}?{mode}", uri=True)) as database:
        found = database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
        tables = {name.lower(): name for (name,) in found}
        contents = database.execute("SELECT table_name, data_type FROM gpkg_contents").fetchall()
        drawn = {}
        if "gpkg_geometry_columns" in tables:
            query = "SELECT table_name, column_name, geometry_type_name FROM gpkg_geometry_columns"
            drawn = {name.lower(): rest for name, *rest in database.execute(query)}
        names = [name for name, kind in contents if kind == "features"]
        plain = [name for name, kind in contents if kind in ("attributes", "aspatial")]
        # GDAL offers the tables that are not registered, unless some table without shapes is.
        registered = {name.lower() for name, _ in contents}
        others = [
            key for key in tables if key not in registered and not key.startswith(_OWN_TABLES)
        ]
        layers = []
        for name in names + (plain or [tables[key] for key in others]):
            if name.lower() in tables:
                shape_column, geometry = drawn.get(name.lower(), ("", ""))
                layers.append((name, geometry, _columns(database, name, shape_column)))
        return layers


def _columns(database: sqlite3.Connection, table: str, shape_column: str) -> list[str] | None:
    query = "SELECT name FROM pragma_table_xinfo(?) WHERE name != ? AND NOT pk"
    try:
        return [name for (name,) in database.execute(query, (table, shape_column))]
    except sqlite3.OperationalError:
        return None
