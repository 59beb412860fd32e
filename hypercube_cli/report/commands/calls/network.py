"""The table of how well a road network explains a log's trips."""

from collections.abc import Sequence
from dataclasses import replace

from hypercube_cli.calibration.deck_fit.network_fit import Explained, doubts
from hypercube_cli.report.document import Document, Table
from hypercube_cli.report.document import Measure as M


def with_travel_fit(document: Document, rows: Sequence[Explained]) -> Document:
    """`rows` are the network's and then plain distance's, or none if there were too few trips."""
    if not rows:
        return document
    columns = [
        (M("id", "FITTED ON"), [row.basis for row in rows]),
        (M("trips", "TRIPS", 0), [row.trips for row in rows]),
        (M("miss_minutes", "MEAN MISS, MINUTES", 2), [row.miss_minutes for row in rows]),
        (M("r_squared", "R SQUARED", 3), [row.r_squared for row in rows]),
    ]
    table = Table("travel_fit", "TRIPS EXPLAINED BY THE NETWORK AND BY PLAIN DISTANCE", columns)
    notes = [*document.notes, *(f"Warning: {doubt}" for doubt in doubts(rows))]
    return replace(document, blocks=[*document.blocks, table], notes=notes)
