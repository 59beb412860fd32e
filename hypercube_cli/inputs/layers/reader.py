"""The way in to a layer."""

from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.layers.layer import Layer
from hypercube_cli.inputs.source import Source
from hypercube_cli.inputs.table_file import TableFile


def read_layer(file: TableFile, faults: Faults, holding: str = "") -> Layer | None:
    """None for a file that is no layer. `holding` is `lines` or `polygons`, to choose a layer."""
    if not file.path.lower().endswith((".shp", ".gpkg", ".gdb", ".zip", ".geojson")):
        return None
    import pyogrio.raw
    import shapely

    meta, _, shapes, values = pyogrio.raw.read(file.path, layer=file.layer, force_2d=True)
    source = Source(f"{file.path}, feature", is_layer=True, crs=file.crs or meta["crs"])
    return Layer(source, dict(zip(meta["fields"], values, strict=True)), shapely.from_wkb(shapes))
