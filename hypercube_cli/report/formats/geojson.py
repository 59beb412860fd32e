"""GeoJSON, for a GIS: a document's own features, or a run's atoms and units."""

import json
from typing import Any

import numpy as np

from hypercube_cli.errors import InputError
from hypercube_cli.model.study import NO_DISTRICT, Study
from hypercube_cli.report.document import Document
from hypercube_cli.report.formats.json import as_data, plain
from hypercube_cli.util.arrays import Floats

OPENING, BETWEEN, CLOSING = '{"type": "FeatureCollection", "features": [\n', ",\n", "\n]}\n"
LOCAL_WARNING = (
    "warning: the GeoJSON is in the deck's own coordinates, not longitude and latitude\n"
    "  Give `travel.crs`, such as EPSG:28992, or set the layer's CRS in your GIS."
)
NO_COORDINATES = "error: GeoJSON needs x and y for every atom.\n  Add them to the deck."


def frame_warnings(document: Document) -> tuple[str, ...]:
    """Return a warning if the document's features cannot be given in longitude and latitude."""
    drawing = document.features.drawing if document.features else None
    return (LOCAL_WARNING,) if drawing and not drawing.frame.is_on_earth else ()


def render_geojson(document: Document) -> str:
    """Return the document's own features, to stand between `OPENING` and `CLOSING`.

    Raises `InputError` if the atoms have no coordinates.
    """
    from hypercube_cli.report.formats.geometry import geometry_of

    if document.features is None or document.features.drawing is None:
        raise InputError(NO_COORDINATES)
    is_on_earth = document.features.drawing.frame.is_on_earth
    run = {"title": document.title, "scenario": document.extra.get("scenario")}
    lines = []
    for feature in document.features.make():
        # Of two decks, only one may say where on earth it is.
        fits = feature.drawing and feature.drawing.frame.is_on_earth == is_on_earth
        geometry = geometry_of(feature) if fits else None
        properties = plain({**feature.properties, **run})
        entry = {"type": "Feature", "geometry": geometry, "properties": properties}
        lines.append(json.dumps(entry, allow_nan=False))
    return BETWEEN.join(lines)


def is_local(study: Study) -> bool:
    """Whether the study has coordinates that cannot be turned into longitude and latitude."""
    drawing = study.geography.drawing
    return drawing is not None and not drawing.frame.is_on_earth


def render_features(document: Document, study: Study) -> str:
    """Return a run's atoms and units as features, to stand between `OPENING` and `CLOSING`.

    `document` is the run's report. Raises `InputError` if the atoms have no coordinates.
    """
    drawing = study.geography.drawing
    if drawing is None:
        raise InputError(NO_COORDINATES)
    data, run = as_data(document), {"title": study.title, "scenario": study.scenario}

    def to_degrees(xy: Floats) -> Floats:
        return drawing.degrees(xy).round(7) if drawing.frame.crs else xy

    def point(xy: Floats) -> dict[str, Any] | None:
        known = not np.isnan(xy).any()
        return {"type": "Point", "coordinates": to_degrees(xy[None])[0].tolist()} if known else None

    def feature(geometry: Any, kind: str, district: int, row: dict[str, Any]) -> str:
        name = None if district == NO_DISTRICT else study.districts[district].id
        properties = {"kind": kind, **row, "district": name, **run}
        return json.dumps({"type": "Feature", "geometry": geometry, "properties": properties})

    features = []
    for index, (row, outline) in enumerate(zip(data["atoms"], drawing.outlines, strict=True)):
        row["main_unit"] = max(row["served_by"], key=row["served_by"].get, default=None)
        geometry = _polygon(outline, to_degrees) if outline else point(drawing.xy[index])
        features.append(feature(geometry, "atom", study.atom_district[index], row))
    for row, unit in zip(data["units"], study.units, strict=True):
        centre = unit.shares @ drawing.xy[list(unit.places)]
        features.append(feature(point(centre), "unit", unit.district, row))
    return BETWEEN.join(features)


def _polygon(outline: str, to_degrees: Any) -> Any:
    import shapely

    shape = shapely.orient_polygons(shapely.transform(shapely.from_wkt(outline), to_degrees))
    return shape.__geo_interface__
