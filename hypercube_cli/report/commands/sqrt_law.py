"""The report of `hypercube sqrt-law`."""

from collections.abc import Iterator

from hypercube_cli.planning.sqrt_law import FEW, TravelEstimate
from hypercube_cli.report.document import Block, Document, Figures, Table, shown_if
from hypercube_cli.report.document import Measure as M

ROUGH = f"The square-root law is rough with {FEW} units or fewer available"
DUE = (
    M("due", "DUE", 0),
    M("k", "K", 3),
    M("distance_miles", "MILES", 3),
    M("travel_minutes", "MINUTES", 2),
)


def sqrt_law_document(estimate: TravelEstimate) -> Document:
    """Return the report: the units, and the miles and minutes from the two closest."""
    request, units, unrounded = estimate.request, estimate.units, estimate.units_unrounded
    due = request.due
    figures = [
        (M("area", "AREA", 2, "SQUARE MILES"), request.area),
        (M("units", "UNITS NEEDED" if unrounded else "UNITS", 2 if units % 1 else 0), units),
        (M("units_unrounded", shown_if(unrounded, "BEFORE ROUNDING UP"), 2), unrounded),
        (M("busy", "BUSY", 2), request.busy),
        (M("busy_per_square_mile", "BUSY PER SQUARE MILE", 3), estimate.busy_per_square_mile),
        (M("due", shown_if(due > 1, "DUE"), 0), due),
        (M("distance_miles", "AVERAGE DISTANCE", 3, "MILES"), estimate.miles[due - 1]),
        (M("travel_minutes", "ITS TRAVEL TIME", 2, "MINUTES"), estimate.minutes[due - 1]),
    ]
    dues = list(zip(DUE, ([1, 2], estimate.k, estimate.miles, estimate.minutes), strict=True))
    blocks: list[Block] = [
        Figures("", "", figures),
        Table("dues", "THE CLOSEST AND THE SECOND CLOSEST", dues),
    ]
    return Document("SQUARE-ROOT LAW", "", blocks, notes=list(_notes(estimate)))


def _notes(estimate: TravelEstimate) -> Iterator[str]:
    request = estimate.request
    if estimate.is_rough:
        yield f"{ROUGH}."
    if request.patrol and request.due > 1 and not request.k:
        yield (
            "No constant is published for the second closest patrol. This one holds for units "
            "placed at random, and not for those that keep to their own beats."
        )
