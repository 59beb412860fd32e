"""A feature's geometry as RFC 7946 has it: valid, anticlockwise, and cut at the date line."""

from typing import Any

import numpy as np
import shapely

from hypercube_cli.model.shapes import Drawing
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
    if all(drawing.outlines):
        return _polygons(drawing, shapely.from_wkt([drawing.outlines[a] for a in feature.area]))
    cells = drawing.cells[[atom for atom in feature.area if not drawing.strays[atom]]]
    if not len(cells):
        return None
    hair = HAIR * np.sqrt(np.median(shapely.area(cells)))
    whole = shapely.union_all(shapely.buffer(cells, hair, join_style="mitre"))
    whole = whole.buffer(-hair, join_style="mitre")
    return _polygons(drawing, [shapely.transform(whole, drawing.unflat)])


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
