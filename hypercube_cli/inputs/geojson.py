"""GeoJSON as a layer."""

import json
import struct
from contextlib import suppress
from typing import Any

import numpy as np

from hypercube_cli.inputs.diagnostics import quoted, refuse
from hypercube_cli.inputs.layers.cells import WrittenNumber
from hypercube_cli.inputs.layers.layer import Layer, layer_source
from hypercube_cli.inputs.layers.shapes import from_wkb
from hypercube_cli.inputs.limits import MOST_NESTING
from hypercube_cli.inputs.source import Location, Source

_WKB_CODES = {
    "Point": 1,
    "LineString": 2,
    "Polygon": 3,
    "MultiPoint": 4,
    "MultiLineString": 5,
    "MultiPolygon": 6,
    "GeometryCollection": 7,
}
# Every feature gets a cell for each name of a property, even a name that only one feature has.
MOST_CELLS, MOST_CELLS_PER_LETTER = 10_000_000, 10
_TOO_DEEP = f"nests lists or objects more than {MOST_NESTING} deep"
_DAMAGED = b"?"  # no WKB, so it is reported with its feature's number


def is_geojson(source: Source) -> bool:
    """Whether the text is a JSON object that has `features`."""
    return source.text[:100].lstrip().startswith("{") and '"features"' in source.text


def read_geojson(source: Source, *, as_written: bool) -> Layer:
    """Return a FeatureCollection as a layer.

    With `as_written`, each number keeps its spelling as text, so that the id 1.10 is not changed.
    """
    number = WrittenNumber if as_written else None
    try:
        document = json.loads(
            source.text,
            parse_float=number,
            parse_int=number,
            parse_constant=number,
            object_hook=_packed,
        )
        features = list(document["features"])
        records = [dict(feature.get("properties") or {}) for feature in features]
        counted = layer_source(source.name, _declared(document.get("crs")))
    except RecursionError:
        refuse(Location(Source(source.name)), f"this GeoJSON {_TOO_DEEP}", "Export it again.")
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        problem = getattr(error, "msg", "it is not a FeatureCollection")
        location = Location(source, getattr(error, "lineno", 0), getattr(error, "colno", 0))
        refuse(location, f"cannot read this GeoJSON: {problem}", "Export it again from your GIS.")
    if any("attributes" in feature and "properties" not in feature for feature in features):
        cure = "Export it as GeoJSON, or convert it with `ogr2ogr OUT.gpkg FILE`."
        refuse(Location(Source(source.name)), "this is Esri JSON, which is not read here", cure)
    for feature, record in zip(features, records, strict=True):
        if "id" in feature and "id" not in map(str.casefold, record):
            record["id"] = feature["id"]
    names = dict.fromkeys(key for record in records for key in record)
    if len(names) * len(records) > max(MOST_CELLS, MOST_CELLS_PER_LETTER * len(source.text)):
        problem = f"its {len(records):,} features have {len(names):,} different properties"
        refuse(Location(Source(source.name)), problem, "Keep only the properties that are needed.")
    columns = {
        name: _array([record.get(name) for record in records], name, counted) for name in names
    }
    geometries = (feature.get("geometry") or None for feature in features)
    encoded = [each if isinstance(each, bytes | None) else _DAMAGED for each in geometries]
    return Layer(counted, columns, from_wkb(encoded, counted))


def _declared(crs: Any) -> str | None:
    """The `crs` member of the 2008 specification, or the EPSG code of its drafts."""
    if not isinstance(crs, dict):
        return str(crs) if crs else None
    details = crs.get("properties") or {}
    name = f"EPSG:{details['code']}" if "code" in details else details.get("name")
    return str(name) if name else None


def _array(values: list[Any], name: str, source: Source) -> np.ndarray:
    kinds = set(map(type, values))
    if kinds == {int} or (float in kinds and kinds <= {int, float, type(None)}):
        with suppress(OverflowError):
            return np.array(values, float if float in kinds else None)
    if kinds & {list, dict}:
        for number, value in enumerate(values, start=1):
            if _is_too_deep(value):
                problem = f"the property {quoted(name)} {_TOO_DEEP}"
                refuse(Location(source, number), problem, "Remove that property.")
    return np.fromiter(values, object, len(values))


def _is_too_deep(value: Any) -> bool:
    level = [value]
    for _ in range(MOST_NESTING + 1):
        level = [each for each in level if isinstance(each, list | dict)]
        if not level:
            return False
        level = [v for each in level for v in (each.values() if isinstance(each, dict) else each)]
    return True


def _packed(member: dict[str, Any]) -> Any:
    """A geometry becomes WKB as soon as it is parsed, since its lists take ten times the room."""
    if "type" not in member or not ("coordinates" in member or "geometries" in member):
        return member
    if not isinstance(member["type"], str) or member["type"] not in _WKB_CODES:
        return member
    try:
        return _wkb(member["type"], member.get("coordinates", member.get("geometries")))
    except (TypeError, ValueError, OverflowError, struct.error):
        return _DAMAGED


def _wkb(kind: str, parts: Any) -> bytes:
    if not parts:
        return struct.pack("<BII", 1, _WKB_CODES["GeometryCollection"], 0)
    start = struct.pack("<BI", 1, _WKB_CODES[kind])
    if kind == "Point":
        return start + _positions([parts])
    start += struct.pack("<I", len(parts))
    if kind == "LineString":
        return start + _positions(parts)
    if kind == "Polygon":
        return start + b"".join(struct.pack("<I", len(ring)) + _positions(ring) for ring in parts)
    if kind == "GeometryCollection":
        return start + b"".join(parts)
    return start + b"".join(_wkb(kind.removeprefix("Multi"), part) for part in parts)


def _positions(positions: list[Any]) -> bytes:
    numbers = [float(number) for position in positions for number in position[:2]]
    return struct.pack(f"<{2 * len(positions)}d", *numbers)
