"""Warnings for a valid deck that probably does not say what its author meant."""

import numpy as np

from hypercube_cli.deck.travel.matrix import MatrixData
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.model.study import Study
from hypercube_cli.util.text import listed

# A cell this many times the typical one is taken for a "no route" marker.
NO_ROUTE_RATIO = 50
SAMPLED_UNITS = 50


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
    values = np.nan_to_num(matrix.values)
    origins = {at: id for id, at in matrix.origins.items()}
    destinations = {at: id for id, at in matrix.destinations.items()}
    if values.shape[1] > 1:
        for row in np.flatnonzero((matrix.values == 0).all(axis=1)).tolist():
            problem = f"every value in the row of {quoted(origins[row])} is zero"
            cure = "A unit there would reach every atom at once; check the row."
            faults.warn(matrix.row_locations[origins[row]], problem, cure)
    positive = values[values > 0]
    if positive.size:
        cells = np.argwhere(values > NO_ROUTE_RATIO * np.quantile(positive, 0.5, method="lower"))
        huge = [(row, at) for row, at in cells[:1000] if row in origins and at in destinations]
        if huge:
            first_row, _ = huge[0]
            pairs = listed((f"{origins[row]} to {destinations[at]}" for row, at in huge), 4)
            faults.warn(
                matrix.row_locations[origins[first_row]],
                f"{values[huge[0]]:g} looks like a marker for 'no route' ({pairs})",
                "It counts as a real trip in the averages; replace it with the true value.",
            )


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
