"""The columns that give a row its place, in any table, and their checks."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import SIGNED, Field, ParsedRecord, String
from hypercube_cli.inputs.layers.shapes import TOO_DEEP, is_wkt_too_deep
from hypercube_cli.inputs.source import Text
from hypercube_cli.util.arrays import Floats


@dataclass(frozen=True)
class Wkt(String):
    """A shape as text, which is safe to hand to Shapely."""

    def convert(self, node: Text, name: str, faults: Faults) -> Any:
        if is_wkt_too_deep(node):
            problem, cure = TOO_DEEP
            faults.error(node.location, f"{name} {problem}", cure)
            return None
        return super().convert(node, name, faults)


XY_FIELDS = {
    "x": Field(
        SIGNED, "east coordinate, or longitude", headers=("lon", "long", "lng", "longitude")
    ),
    "y": Field(SIGNED, "north coordinate, or latitude", headers=("lat", "latitude")),
}
OUTLINE_FIELD = Field(
    Wkt(), "its polygon, as WKT; x and y default to the centroid", headers=("wkt",)
)
# Real outlines often touch themselves. That matters only if mending changes the area by this share.
TANGLED = 0.01


def centre_outlines(rows: list[ParsedRecord], faults: Faults, *, in_degrees: bool = False) -> None:
    """Check each outline, and give its centroid to a row that has no coordinates."""
    outlined = [row for row in rows if row.get("outline")]
    if not outlined:
        return
    import shapely

    with np.errstate(all="ignore"):
        shapes = shapely.from_wkt([str(row["outline"]) for row in outlined], on_invalid="ignore")
        for row, shape in zip(outlined, shapes, strict=True):
            if in_degrees and shape and shape.bounds[2] - shape.bounds[0] > 180:
                shape = shapely.transform(shape, _across_date_line)
            if (whole := _mended(row, shape, faults)) is None:
                cure = "Give a closed polygon with an area: POLYGON ((0 0, 1 0, 1 1, 0 0))."
                faults.error(row.at("outline"), "this outline is not a polygon", cure)
                row.update(x=None, y=None)
            elif "x" not in row and "y" not in row:
                x, y = whole.centroid.x, whole.centroid.y
                row.update(x=x - 360 if in_degrees and 180 < x < 360 else x, y=y)


def _across_date_line(lonlat: Floats) -> Floats:
    return np.where(lonlat < (0, -np.inf), lonlat + 360, lonlat)


def _mended(row: ParsedRecord, shape: Any, faults: Faults) -> Any:
    """The ground that an outline encloses, even if it crosses itself. None if there is none."""
    import shapely

    if shape is None or shape.geom_type not in ("Polygon", "MultiPolygon"):
        return None
    if not np.isfinite(shapely.get_coordinates(shape)).all() or not shape.area < 1e30:
        return None
    whole = shape if shape.is_valid else shapely.make_valid(shape)
    if abs(whole.area - shape.area) > TANGLED * whole.area > 0:
        problem = f"the outline of {quoted(row.get('id') or '')} crosses itself"
        cure = "All the ground that it encloses is used. Check the order of its corners."
        faults.warn(row.at("outline"), problem, cure)
    return whole if whole.area > 0 else None


def check_degrees(rows: list[ParsedRecord], faults: Faults) -> None:
    """Report each row whose x is not a longitude, or whose y is not a latitude."""
    for row in rows:
        for axis, name, most in (("x", "longitude", 180), ("y", "latitude", 90)):
            if abs(row.get(axis) or 0) > most:
                problem = f"{axis} is {row[axis]:g}, which is not a {name}"
                cure = "x is the longitude and y the latitude; otherwise give their planar unit."
                if axis == "y" and abs(row[axis]) <= 180 and abs(row.get("x") or 0) <= 90:
                    cure = "x is the longitude and y the latitude; these seem to be swapped."
                faults.error(row.at(axis), problem, cure)
