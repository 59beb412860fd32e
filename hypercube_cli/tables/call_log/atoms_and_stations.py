"""The tables of atoms and of stations that go with a log."""

from collections.abc import Collection

import numpy as np

from hypercube_cli.calibration.deck_fit import Station
from hypercube_cli.inputs.diagnostics import Faults, check_known
from hypercube_cli.inputs.field_types import ID, Field, ParsedRecord, Record
from hypercube_cli.inputs.geojson import is_in_degrees
from hypercube_cli.inputs.geometry import OUTLINE_FIELD, XY_FIELDS, centre_outlines, check_degrees
from hypercube_cli.inputs.id_spelling import without_float_zeros
from hypercube_cli.inputs.source import Text
from hypercube_cli.inputs.table_file import TableFile
from hypercube_cli.inputs.table_rows import read_records
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.tables.call_log.columns import STATION

_SHAPE = Record(
    {
        "id": Field(
            ID, "the atom's name", required=True, headers=("atom", "zone", "name", "geoid")
        ),
        **XY_FIELDS,
        "outline": OUTLINE_FIELD,
    }
)


def read_atoms(file: TableFile, unit: str | None, faults: Faults) -> tuple[list[str], Drawing]:
    rows = read_records(file, _SHAPE, faults) or []
    centre_outlines(rows, faults)
    check_known((row["id"] for row in rows), "atom", None, faults)
    for row in rows:
        if not {"x", "y"} <= row.keys():
            faults.error(row.location, "this atom has no place", "Give it x and y, or an outline.")
    if unit == "lonlat":
        check_degrees(rows, faults)
    faults.check()
    drawing = Drawing(
        xy=np.array([(row["x"], row["y"]) for row in rows]),
        unit=unit or ("lonlat" if is_in_degrees(rows) else None),
        crs=None,
        outlines=tuple(str(row["outline"]) if "outline" in row else None for row in rows),
    )
    return [str(row["id"]) for row in rows], drawing


def _respell(rows: list[ParsedRecord], key: str) -> None:
    """Drop the `.0` of whole numbers, as the log's reader does."""
    given = [row for row in rows if row.get(key)]
    for row, code in zip(given, without_float_zeros([row[key] for row in given]), strict=True):
        row[key] = Text(code, row[key].location)


def read_stations(file: TableFile, atoms: Collection[str]) -> dict[str, Station]:
    faults = Faults()
    rows = read_records(file, STATION, faults) or []
    check_known((row["unit"] for row in rows), "unit", None, faults)
    _respell(rows, "unit")
    if not all(row["at"] in atoms for row in rows if "at" in row):
        _respell(rows, "at")
    for row in rows:
        check_known([row.get("at")], "atom", atoms, faults)
        if "at" not in row and not {"x", "y"} <= row.keys():
            faults.error(row.location, "this unit has no place", "Give it an atom, or x and y.")
    faults.check()
    return {str(r["unit"]): str(r["at"]) if "at" in r else (r["x"], r["y"]) for r in rows}
