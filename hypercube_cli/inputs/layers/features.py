"""The features that cannot serve as places."""

from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import ParsedRecord, Record
from hypercube_cli.inputs.layers.shapes import LINE, NO_SHAPE, SEVERAL_POINTS
from hypercube_cli.inputs.layers.table import LayerTable

_MISFITS = {LINE: "is a line", SEVERAL_POINTS: "is several points"}
_OTHER_PLACES = {"x", "outline", "at", "patrol"}


def placed_features(
    rows: list[ParsedRecord], layer: LayerTable, record: Record, faults: Faults
) -> list[ParsedRecord]:
    """Return the rows of a layer that have a place, if the record needs one.

    A feature without geometry is left out with a warning, or is an error if it has calls or is a
    unit. A line, or a set of several points, is an error.
    """
    if layer.kinds is None or not record.fields.keys() & {"x", "outline"}:
        return rows
    kept = []
    for row in rows:
        kind = layer.kinds[row.location.line - 1]
        name = row.get("id") or row.get("unit")
        feature = f"the feature {quoted(name)}" if name else "this feature"
        if row.keys() & _OTHER_PLACES or kind not in (NO_SHAPE, *_MISFITS):
            kept.append(row)
        elif kind in _MISFITS:
            problem = f"{feature} {_MISFITS[kind]}, where one point or a polygon is needed"
            cure = "Name a layer of points or polygons. Roads belong under `travel.network`."
            faults.error(row.location, problem, cure)
        elif row.get("calls") or row.get("serious_calls"):
            problem = f"{feature} has calls but no geometry"
            faults.error(row.location, problem, "Draw it, or move its calls to another atom.")
        elif "at" in record.fields:
            faults.error(row.location, f"{feature} has no geometry", "Draw it, or remove it.")
        else:
            problem = f"{feature} has no geometry, and is left out"
            faults.warn(row.location, problem, "Draw it if it is needed.")
    return kept
