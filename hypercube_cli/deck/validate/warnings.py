"""Warnings for a valid deck that probably does not say what its author meant."""

import math

import numpy as np

from hypercube_cli.deck.travel.matrix import MatrixData
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.text import listed

# A cell this many times the typical one is taken for a "no route" marker.
NO_ROUTE_RATIO = 50
SAMPLED_UNITS = 50
SAMPLED_CELLS = 250_000
MOST_MARKERS = 1000


def warn_of_slips(deck: ParsedRecord, study: Study, faults: Faults) -> None:
    travel = deck["travel"]
    if "matrix" in travel:
        _warn_of_matrix(travel["matrix"], faults)
    elif "network" not in travel and travel["coordinates"] != "lonlat":
        _warn_of_degrees(deck, faults)
    _warn_of_scale(deck, study, faults)
    has_streets = not np.isnan(study.geography.street_miles).all()
    if study.geography.patrol_mph and not has_streets:
        problem = "there is a patrol speed, but no atom has street_miles"
        faults.warn(deck.at("travel"), problem, "Add them to get patrol passings.")


def _warn_of_matrix(matrix: MatrixData, faults: Faults) -> None:
    """Row by row, since a copy of the matrix may not fit in memory."""
    destinations = {at: id for id, at in matrix.destinations.items()}
    too_long = NO_ROUTE_RATIO * _typical_value(matrix.values)
    huge: list[tuple[str, int]] = []
    for origin, index in matrix.origins.items():
        row = matrix.values[index]
        if len(row) > 1 and not row.any():
            problem = f"every value in the row of {quoted(origin)} is zero"
            cure = "A unit there would reach every atom at once; check the row."
            faults.warn(matrix.row_locations[origin], problem, cure)
        columns = np.flatnonzero(row > too_long)[: MOST_MARKERS - len(huge)].tolist()
        huge += [(origin, at) for at in columns if at in destinations]
    if huge:
        (origin, at), *_ = huge
        pairs = listed((f"{start} to {destinations[end]}" for start, end in huge), 4)
        value = matrix.values[matrix.origins[origin], at]
        faults.warn(
            matrix.row_locations[origin],
            f"{value:g} looks like a marker for 'no route' ({pairs})",
            "It counts as a real trip in the averages; replace it with the true value.",
        )


def _typical_value(values: Floats) -> float:
    """The median of the positive values; in a large matrix, of a sample from every column."""
    step = 1 + values.size // SAMPLED_CELLS
    while step > 1 and math.gcd(step, values.shape[1]) > 1:
        step += 1
    sample = values.reshape(-1)[::step]
    positive = sample[sample > 0]
    return float(np.quantile(positive, 0.5, method="lower")) if positive.size else math.inf


def _warn_of_degrees(deck: ParsedRecord, faults: Faults) -> None:
    xy = np.array([(atom["x"], atom["y"]) for atom in deck["atoms"]])
    in_range = (np.abs(xy) <= (180, 90)).all()
    span, middle = np.ptp(xy, axis=0).max(), np.abs(xy.mean(axis=0)).max()
    if in_range and 0 < span < 3 and middle > 10 * span and middle > 4 and (xy % 1 != 0).any():
        unit = deck["travel"]["coordinates"]
        faults.warn(
            deck["travel"].at("coordinates"),
            f"the coordinates are read as {unit}, but they look like degrees",
            "If they are longitude and latitude, write `coordinates: lonlat`.",
        )


def _warn_of_scale(deck: ParsedRecord, study: Study, faults: Faults) -> None:
    """A wrong unit of distance or time shows as trips that outlast the whole service."""
    geography = study.geography
    sample = study.units[:: 1 + len(study.units) // SAMPLED_UNITS]
    nearest = geography.minutes_from(np.array([unit.places[0] for unit in sample])).min(axis=0)
    # With fewer stations the nearest is further off, as the square-root law has it.
    minutes = geography.call_share @ nearest * (len(sample) / len(study.units)) ** 0.5
    if minutes == 0:  # every atom has a unit, so look at the trips between them
        minutes = np.median(geography.minutes_from(np.array([sample[0].places[0]])))
    service = max(unit.service_minutes for unit in study.units)
    if minutes > service:
        faults.warn(
            deck.at("travel"),
            f"travel takes about {minutes:,.0f} minutes, longer than the {service:g} of service",
            "Service time includes travel; check the units of distance, speed and time.",
        )
