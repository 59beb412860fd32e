"""GeoJSON as a table."""

import json
from collections.abc import Iterator
from typing import Any

from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.source import Location, Source

GEOMETRY_COLUMNS = ("x", "y", "outline")


def is_geojson(source: Source) -> bool:
    return source.text[:100].lstrip().startswith("{") and '"features"' in source.text


def feature_rows(source: Source) -> tuple[Source, list[tuple[int, list[str]]]]:
    """A header, then a row for each feature. Locations count features, since lines mean little."""
    try:
        # Numbers stay text, so that the id 1.10 is kept and the schema judges the rest.
        document = json.loads(source.text, parse_float=str, parse_int=str, parse_constant=str)
        features = list(document["features"])
        records = [dict(feature["properties"] or {}) for feature in features]
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        problem = getattr(error, "msg", "it is not a FeatureCollection")
        location = Location(source, getattr(error, "lineno", 0), getattr(error, "colno", 0))
        refuse(location, f"cannot read this GeoJSON: {problem}", "Export it again from your GIS.")
    declared = ((document.get("crs") or {}).get("properties") or {}).get("name")
    counted = Source(f"{source.name}, feature", is_layer=True, crs=declared)
    for number, (feature, record) in enumerate(zip(features, records, strict=True), start=1):
        for key in [key for key in record if key.casefold() in GEOMETRY_COLUMNS]:
            del record[key]
        if "id" in feature and "id" not in map(str.casefold, record):
            record["id"] = feature["id"]
        record.update(_geometry(feature.get("geometry"), Location(counted, number)))
    header = list(dict.fromkeys(key for record in records for key in record))
    rows = [["" if r.get(key) is None else str(r[key]) for key in header] for r in records]
    return counted, list(enumerate([header, *rows]))


def _geometry(geometry: Any, location: Location) -> Iterator[tuple[str, str]]:
    def text(nested: Any) -> str:
        if isinstance(nested[0], str):
            return " ".join(nested[:2])
        return f"({', '.join(map(text, nested))})"

    try:
        kind, coordinates = geometry["type"], geometry["coordinates"]
        if kind == "Point":
            x, y = coordinates[:2]
            yield from (("x", x), ("y", y))
            return
        if kind in ("Polygon", "MultiPolygon"):
            yield "outline", f"{kind.upper()} {text(coordinates)}"
            return
    except (KeyError, TypeError, ValueError, IndexError, RecursionError):
        pass
    refuse(
        location, "this feature is neither a point nor a polygon", "Remove it, or fix its shape."
    )
