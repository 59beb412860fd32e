"""The tables on how well a fitted deck's travel explains the log's trips."""

from collections.abc import Sequence
from dataclasses import replace

from hypercube_cli.calibration.travel.ground import Unseen
from hypercube_cli.calibration.travel.network_fit import Explained, doubts
from hypercube_cli.report.document import Document, Table
from hypercube_cli.report.document import Measure as M


def with_unseen_routes(document: Document, rows: Sequence[Unseen]) -> Document:
    """Return the document, with the errors on routes that were held out of the fit.

    `rows` are the fitted ground's and then the plain curve's, or empty if nothing was fitted.
    """
    if not rows:
        return document
    columns = [
        (M("id", "TRAVEL BY"), ["fitted ground", "plain curve"]),
        (M("routes", "ROUTES", 0), [row.routes for row in rows]),
        (M("miss_minutes", "MEAN MISS", 2), [row.miss_minutes for row in rows]),
        (M("error_minutes", "ERROR BEYOND CHANCE", 2), [row.error_minutes for row in rows]),
    ]
    heading = "CHECK: MINUTES OF ERROR ON ROUTES THAT THE FIT DID NOT SEE"
    table = Table("check_unseen_routes", heading, columns)
    return replace(document, blocks=[*document.blocks, table])


def with_travel_fit(document: Document, rows: Sequence[Explained]) -> Document:
    """Return the document, with a table of how well a road network explains the log's trips.

    `rows` are the network's fit and then plain distance's, or empty if there were too few trips.
    """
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
