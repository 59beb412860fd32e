"""Features' geometries in their plainest form."""

import re
import struct
from contextlib import suppress
from typing import Any

import numpy as np

from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.limits import MOST_NESTING
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.util.arrays import Floats

NO_SHAPE, POINT, LINE, POLYGON = -1, 0, 1, 2  # Shapely's dimensions
SEVERAL_POINTS = 3
TOO_DEEP = f"nests collections more than {MOST_NESTING} deep", "Save it as one plain shape."
_WKB_HEADER_BYTES = 9  # of a collection: its byte order, type and number of parts
_WKB_POINT, _WKB_LINES, _WKB_POLYGON = 1, (2, 8), 3
_HEX_PAIR = "[0-9A-Fa-f]{2}"
_PLAIN_WKB = tuple(struct.pack("<BI", 1, code) for code in (1, 2, 3))


def from_wkb(encoded: Any, source: Source) -> Any:
    """Return WKB geometries as Shapely shapes without heights. A damaged one is refused.

    An empty shape becomes None. A collection keeps only its polygons, or else its lines, or else
    its points.
    """
    import shapely

    encoded = np.fromiter(encoded, object, len(encoded))
    for at, each in enumerate(encoded.tolist()):
        if each and len(each) > _WKB_HEADER_BYTES * MOST_NESTING and _is_too_deep(each):
            problem, cure = TOO_DEEP
            refuse(Location(source, at + 1), f"this feature's geometry {problem}", cure)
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


def _is_too_deep(wkb: bytes | str) -> bool:
    """GEOS reads collections by recursion, and crashes on deep ones. Other damage is left to it."""
    data = wkb if isinstance(wkb, bytes) else bytes.fromhex("".join(re.findall(_HEX_PAIR, wkb)))
    if data.startswith(_PLAIN_WKB):
        return False
    at, order, unread = 0, "<I", [1]  # the parts still to come, in each collection that is open
    with suppress(struct.error, IndexError):
        while 0 < len(unread) <= MOST_NESTING + 1:
            if not unread[-1]:
                unread.pop()
                continue
            unread[-1] -= 1
            order = {0: ">I", 1: "<I"}.get(data[at], order)
            (code,) = struct.unpack_from(order, data, at + 1)
            at += 9 if code >> 29 & 1 else 5  # PostGIS may add the reference system
            extras, kind = divmod(code & 0xFFFF, 1000)
            has_z, has_m = code >> 31 or extras in (1, 3), code >> 30 & 1 or extras in (2, 3)
            point_bytes = 8 * (2 + has_z + has_m)
            if kind == _WKB_POINT:
                at += point_bytes
                continue
            (count,) = struct.unpack_from(order, data, at)
            at += 4
            if kind in _WKB_LINES:
                at += count * point_bytes
            elif kind == _WKB_POLYGON:
                for _ in range(count):
                    at += 4 + struct.unpack_from(order, data, at)[0] * point_bytes
            else:
                unread.append(count)
    return len(unread) > MOST_NESTING + 1


def is_wkt_too_deep(text: str) -> bool:
    """Whether WKT nests so deep that it must not be given to GEOS, which could crash."""
    if text.count("(") <= MOST_NESTING:
        return False
    letters = np.frombuffer(text.encode(errors="replace"), np.uint8)
    brackets = letters[(letters == ord("(")) | (letters == ord(")"))]
    return bool(np.where(brackets == ord("("), 1, -1).cumsum().max() > MOST_NESTING)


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
