"""Features' geometries in their plainest form."""

from typing import Any

import numpy as np

from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.util.arrays import Floats

NO_SHAPE, POINT, LINE, POLYGON = -1, 0, 1, 2  # Shapely's dimensions
SEVERAL_POINTS = 3


def from_wkb(encoded: Any, source: Source) -> Any:
    """Return WKB geometries as Shapely shapes without heights. A damaged one is refused.

    An empty shape becomes None. A collection keeps only its polygons, or else its lines, or else
    its points.
    """
    import shapely

    encoded = np.asarray(encoded, object)
    try:
        with np.errstate(all="ignore"):
            shapes = shapely.from_wkb(encoded, on_invalid="fix")
    except NotImplementedError:
        cure = "Straighten them with `ogr2ogr -nlt CONVERT_TO_LINEAR OUT.gpkg FILE`."
        refuse(Location(source), "this layer has curves, which are not read in this format", cure)
    for at in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        if encoded[at]:
            problem = "this feature's geometry is damaged, or of a kind that is not read"
            refuse(Location(source, at + 1), problem, "Remove it, or fix its shape.")
    raised = shapely.has_z(shapes) | (shapely.get_coordinate_dimension(shapes) > 2)
    shapes[raised] = shapely.force_2d(shapes[raised])
    kinds = shapely.get_type_id(shapes)
    for at in np.flatnonzero(kinds == shapely.GeometryType.GEOMETRYCOLLECTION).tolist():
        shapes[at] = _main_parts(shapes[at])
    is_lone = (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT) & (
        shapely.get_num_geometries(shapes) == 1
    )
    shapes[is_lone] = shapely.get_geometry(shapes[is_lone], 0)
    shapes[shapely.is_empty(shapes)] = None
    return shapes


def _main_parts(collection: Any) -> Any:
    import shapely

    parts = shapely.get_parts(collection)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    parts = parts[~shapely.is_empty(parts)]
    if not len(parts):
        return None
    dimensions = shapely.get_dimensions(parts)
    join = {
        POINT: shapely.multipoints,
        LINE: shapely.multilinestrings,
        POLYGON: shapely.multipolygons,
    }
    return join[dimensions.max()](parts[dimensions == dimensions.max()])


def kinds_of(shapes: Any) -> np.ndarray:
    """Return each shape's kind: `NO_SHAPE`, `POINT`, `LINE`, `POLYGON` or `SEVERAL_POINTS`."""
    import shapely

    are_several = shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOINT
    return np.where(are_several, SEVERAL_POINTS, shapely.get_dimensions(shapes))


def centres(shapes: Any) -> Floats:
    """Return [feature, 2]: a point itself or a polygon's centroid, and otherwise NaN."""
    import shapely

    kinds = kinds_of(shapes)
    points = shapes.copy()
    points[kinds != POINT] = None
    points[kinds == POLYGON] = shapely.centroid(shapes[kinds == POLYGON])
    return np.c_[shapely.get_x(points), shapely.get_y(points)]
