"""The tables of atoms and of stations that go with a log."""

from collections.abc import Collection

import numpy as np

from hypercube_cli.calibration.draft import Station
from hypercube_cli.deck.check_travel import check_degrees
from hypercube_cli.deck.faults import Faults
from hypercube_cli.deck.features import centre_outlines, is_in_degrees
from hypercube_cli.deck.logs.columns import STATION
from hypercube_cli.deck.names import check_known
from hypercube_cli.deck.records import read_records
from hypercube_cli.deck.schema import ATOM
from hypercube_cli.deck.spec import ID, Field, Record
from hypercube_cli.deck.tables import TableFile
from hypercube_cli.model.drawing import Drawing

_SHAPE = Record(
    {
        "id": Field(ID, "the atom's name", True, ("atom", "zone", "name", "geoid")),
        **{key: ATOM.fields[key] for key in ("x", "y", "outline")},
    }
)


def read_atoms(file: TableFile, unit: str | None, faults: Faults) -> tuple[list[str], Drawing]:
    rows = read_records(file, _SHAPE, faults) or []
    centre_outlines(rows, faults)
    check_known((row["id"] for row in rows), "atom", None, faults)
    for row in rows:
        if not {"x", "y"} <= row.keys():
            faults.error(row.place, "this atom has no place", "Give it x and y, or an outline.")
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


def read_stations(file: TableFile, atoms: Collection[str]) -> dict[str, Station]:
    faults = Faults()
    rows = read_records(file, STATION, faults) or []
    check_known((row["unit"] for row in rows), "unit", None, faults)
    for row in rows:
        check_known([row.get("at")], "atom", atoms, faults)
        if "at" not in row and not {"x", "y"} <= row.keys():
            faults.error(row.place, "this unit has no place", "Give it an atom, or x and y.")
    faults.check()
    return {str(r["unit"]): str(r["at"]) if "at" in r else (r["x"], r["y"]) for r in rows}
