"""Whether a deck can name a layer of atoms, in place of holding a copy of its polygons."""

import os
from collections.abc import Sequence
from functools import partial
from typing import Any

from hypercube_cli.deck.schema import ATOM
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import Record
from hypercube_cli.inputs.source import Location, Source, Text
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.inputs.table.rows import read_records
from hypercube_cli.model.frames import frame_of
from hypercube_cli.model.shapes import Drawing

_WITHOUT_CALLS = Record({key: item for key, item in ATOM.fields.items() if key != "calls"})
_PLACE_KEYS = {"id", "x", "y", "outline"}


def reference_to(
    file: TableFile, id_header: str, ids: Sequence[str], drawing: Drawing
) -> dict[str, Any] | None:
    """Return the keys with which a deck can name this layer as its atoms, or None if it cannot.

    The layer must give exactly the atoms `ids`, in the drawing's unit, with only their ids and
    places. Another column, such as `district`, would change the deck that was fitted.
    """
    if not any(drawing.outlines) or not os.path.exists(file.path):
        return None
    location = Location(Source(file.path))
    for columns in ({}, {Text("id", location): Text(id_header, location)}):
        faults = Faults()
        rows = faults.attempt(partial(read_records, file, _WITHOUT_CALLS, faults, columns))
        if not rows or faults.count or faults.warnings or [row["id"] for row in rows] != ids:
            continue
        source = rows[0].location.source
        has_other_unit = source.crs and frame_of(source.crs).unit != drawing.unit
        if not source.is_layer or has_other_unit or any(row.keys() - _PLACE_KEYS for row in rows):
            return None
        keys: dict[str, Any] = {"file": file.path} | ({"layer": file.layer} if file.layer else {})
        return keys | ({"columns": {"id": id_header}} if columns else {})
    return None
