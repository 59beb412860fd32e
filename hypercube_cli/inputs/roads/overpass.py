"""An answer of the Overpass API in JSON."""

import json
from typing import Any

from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.roads.ways import NOWHERE, UNITS_PER_DEGREE, Ways
from hypercube_cli.inputs.source import Location, Source


def overpass_ways(source: Source) -> Ways:
    """Return the drivable ways, placed by their nodes or by the geometry of `out geom`."""
    try:
        return _ways(json.loads(source.text))
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        problem = getattr(error, "msg", "its elements are not nodes and ways")
        location = Location(source, getattr(error, "lineno", 0), getattr(error, "colno", 0))
        refuse(location, f"cannot read this extract: {problem}", "Export or fetch it again.")


def _ways(answer: Any) -> Ways:
    ways = Ways(remark=str(answer.get("remark", "")))
    nodes = [each for each in answer["elements"] if each["type"] == "node"]
    spot_of = {node["id"]: node for node in nodes if "lon" in node}
    ways.node_tags = {node["id"]: _tags(node) for node in nodes if "tags" in node}
    for element in answer["elements"]:
        if element["type"] == "relation" and _tags(element).get("type") == "restriction":
            ways.unread["turn restrictions"] += 1
        elif element["type"] == "way" and ways.admit(_tags(element).items()):
            ids = element.get("nodes") or [0] * len(element.get("geometry", ()))
            ways.counts.append(len(ids))
            for id, own in zip(ids, element.get("geometry") or [None] * len(ids), strict=True):
                spot = own or spot_of.get(id)
                xy = [round(float(spot[k]) * UNITS_PER_DEGREE) for k in ("lon", "lat") if spot]
                ways.numbers.extend((id, *(xy or (NOWHERE, NOWHERE))))
    return ways


def _tags(element: Any) -> dict[str, str]:
    return {key: str(value) for key, value in element.get("tags", {}).items()}
