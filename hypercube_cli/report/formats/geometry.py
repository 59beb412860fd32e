"""A feature's geometry as RFC 7946 has it: valid, anticlockwise, and cut at the date line."""

from typing import Any

import numpy as np
import shapely

from hypercube_cli.model.shapes import Drawing
from hypercube_cli.planning.district.borders import (
    GAP_MILES,
    GAP_SHARE_WITHOUT_UNIT,
    MOST_GAP_SHARE,
)
from hypercube_cli.report.document import Feature
from hypercube_cli.util.arrays import Floats

DECIMALS = 7  # of a degree: about a centimetre
# Growing and shrinking by this share of a cell's width closes the gaps that rounding leaves.
HAIR = 1e-5


def geometry_of(feature: Feature) -> dict[str, Any] | None:
    """Return a feature's GeoJSON geometry, or None if it has no place.

    It is in longitude and latitude if the drawing is on the earth, or else in the deck's own
    coordinates.
    """
    drawing = feature.drawing
    if drawing is None:
        return None
    if feature.atom is not None:
        if outline := drawing.outlines[feature.atom]:
            return _polygons(drawing, [shapely.from_wkt(outline)])
        return _point(drawing, drawing.xy[feature.atom])
    if len(feature.shares) == 1:
        (place,) = feature.shares
        return _point(drawing, drawing.xy[place])
    if feature.shares:
        return _point(drawing, drawing.unflat(drawing.centre(feature.shares)[None])[0])
    is_outlined = all(drawing.outlines)
    atoms = [atom for atom in feature.area if is_outlined or not drawing.strays[atom]]
    if not atoms:
        return None
    return _polygons(drawing, shapely.transform(_dissolved(drawing, atoms), drawing.unflat))


def _dissolved(drawing: Drawing, atoms: list[int]) -> Any:
    """The atoms' cells as polygons on the plane, without the gaps and slivers between them.

    A gap is closed if the search would take the atoms on its two sides to touch.
    """
    cells = drawing.cells
    width = np.sqrt(np.median(shapely.area(cells[atoms])))
    gap = HAIR * width
    if any(drawing.outlines):
        widest = GAP_MILES if drawing.unit else GAP_SHARE_WITHOUT_UNIT * width
        gap = min(widest, MOST_GAP_SHARE * width)
    own = shapely.union_all(_areas(cells[atoms]))
    closed = own.buffer(gap / 2, join_style="mitre").buffer(-gap / 2, join_style="mitre")
    closed |= own  # shrinking can cut a thin neck
    others = np.delete(cells, atoms)
    taken = shapely.union_all(_areas(others[shapely.intersects(closed, others)])) - own

    def is_wide(shape: Any) -> bool:
        return not shape.buffer(-gap / 20).is_empty

    parts = [
        shapely.Polygon(part.exterior, [r for r in part.interiors if is_wide(shapely.Polygon(r))])
        for part in _areas([closed - taken])
    ]
    return np.array(list(filter(is_wide, parts)) or parts, object)


def _point(drawing: Drawing, xy: Floats) -> dict[str, Any] | None:
    if drawing.frame.is_on_earth:
        (xy,) = drawing.degrees(xy[None]).round(DECIMALS)
    return {"type": "Point", "coordinates": xy.tolist()} if np.isfinite(xy).all() else None


def _polygons(drawing: Drawing, shapes: Any) -> dict[str, Any] | None:
    """The shapes, which are in the drawing's frame, dissolved into one."""
    parts = shapely.get_parts(shapes)
    if drawing.frame.is_on_earth:
        parts = shapely.transform(parts, drawing.degrees)
        parts = [part for part in parts if np.isfinite(part.bounds).all()]
        pieces = [piece for part in parts for piece in _cut_at_date_line(part)]
        whole = shapely.set_precision(shapely.union_all(_areas(pieces)), 10.0**-DECIMALS)
        whole = shapely.transform(whole, lambda points: points.round(DECIMALS))
    else:
        whole = shapely.union_all(_areas(parts))
    return None if whole.is_empty else shapely.orient_polygons(whole).__geo_interface__


def _areas(shapes: Any) -> Any:
    """Valid polygons, without the lines and points that mending or cutting leaves."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(np.array(shapes, object))))
    return parts[shapely.area(parts) > 0]


def _cut_at_date_line(polygon: Any) -> list[Any]:
    west, _, east, _ = polygon.bounds
    if east - west <= 180:
        return [polygon]
    joined = shapely.make_valid(
        shapely.transform(polygon, lambda xy: np.where(xy < (0, -np.inf), xy + 360, xy))
    )
    beyond = joined.intersection(shapely.box(180, -90, 360, 90))
    return [
        joined.intersection(shapely.box(0, -90, 180, 90)),
        shapely.transform(beyond, lambda xy: xy - (360, 0)),
    ]
