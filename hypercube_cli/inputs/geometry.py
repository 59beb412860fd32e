"""The columns that give a row its place, in any table, and their checks."""

import numpy as np

from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ID, SIGNED, Field, ParsedRecord

XY_FIELDS = {
    "x": Field(
        SIGNED, "east coordinate, or longitude", headers=("lon", "long", "lng", "longitude")
    ),
    "y": Field(SIGNED, "north coordinate, or latitude", headers=("lat", "latitude")),
}
OUTLINE_FIELD = Field(ID, "its polygon, as WKT; x and y default to the centroid", headers=("wkt",))


def centre_outlines(rows: list[ParsedRecord], faults: Faults) -> None:
    """Check each outline, and give its centroid to a row that has no coordinates."""
    outlined = [row for row in rows if row.get("outline")]
    if not outlined:
        return
    import shapely

    with np.errstate(all="ignore"):
        shapes = shapely.from_wkt([str(row["outline"]) for row in outlined], on_invalid="ignore")
        areas = shapely.area(shapes)
    for row, shape, area in zip(outlined, shapes, areas, strict=True):
        if not 0 < area < 1e30 or shape.geom_type not in ("Polygon", "MultiPolygon"):
            cure = "Give a closed polygon with an area: POLYGON ((0 0, 1 0, 1 1, 0 0))."
            faults.error(row.at("outline"), "this outline is not a polygon", cure)
            row.update(x=None, y=None)
        elif "x" not in row and "y" not in row:
            row.update(x=shape.centroid.x, y=shape.centroid.y)


def check_degrees(rows: list[ParsedRecord], faults: Faults) -> None:
    for row in rows:
        for axis, name, most in (("x", "longitude", 180), ("y", "latitude", 90)):
            if abs(row.get(axis) or 0) > most:
                problem = f"{axis} is {row[axis]:g}, which is not a {name}"
                cure = "x is the longitude and y the latitude; otherwise give their planar unit."
                faults.error(row.at(axis), problem, cure)
