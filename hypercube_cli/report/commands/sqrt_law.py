"""The report of `hypercube sqrt-law`."""

from collections.abc import Mapping
from typing import Any

from hypercube_cli.planning.sqrt_law import FEW
from hypercube_cli.report.document import Block, Document, Figures, Table, pick
from hypercube_cli.report.document import Measure as M

ROUGH = f"The square-root law is rough with {FEW} units or fewer available"
DUE = (
    M("due", "DUE", 0),
    M("k", "K", 3),
    M("distance_miles", "MILES", 3),
    M("travel_minutes", "MINUTES", 2),
)


def square_root_document(
    area: float, units: float, busy: float, needed: float | None, due: int, dues: Mapping[str, Any]
) -> Document:
    figures = [
        (M("area", "AREA", 2, "SQUARE MILES"), area),
        (M("units", "UNITS NEEDED" if needed else "UNITS", 2 * bool(units % 1)), units),
        (M("units_unrounded", "BEFORE ROUNDING UP" * bool(needed), 2), needed),
        (M("busy", "BUSY", 2), busy),
        (M("busy_per_square_mile", "BUSY PER SQUARE MILE", 3), busy / area),
        (M("due", "DUE" * (due > 1), 0), due),
        (M("distance_miles", "AVERAGE DISTANCE", 3, "MILES"), dues["distance_miles"][due - 1]),
        (M("travel_minutes", "ITS TRAVEL TIME", 2, "MINUTES"), dues["travel_minutes"][due - 1]),
    ]
    blocks: list[Block] = [
        Figures("", "", figures),
        Table("dues", "THE CLOSEST AND THE SECOND CLOSEST", pick(DUE, dues)),
    ]
    return Document("SQUARE-ROOT LAW", "", blocks, notes=[f"{ROUGH}."] * (units - busy <= FEW))
