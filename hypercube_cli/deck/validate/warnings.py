"""Warnings for a valid deck that probably does not say what its author meant."""

import numpy as np

from hypercube_cli.deck.validate.matrix.warnings import warn_of_matrix
from hypercube_cli.deck.validate.travel.warnings import warn_of_scale, warn_of_stray_pace
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.model.study import Study


def warn_of_slips(deck: ParsedRecord, study: Study, faults: Faults) -> None:
    """Warn of travel that looks wrong, such as a doubtful matrix or degrees read as miles."""
    travel = deck["travel"]
    if "matrix" in travel:
        warn_of_matrix(travel["matrix"], set(study.geography.atom_ids), faults)
    elif "network" not in travel and travel["coordinates"] != "lonlat":
        _warn_of_degrees(deck, faults)
    warn_of_scale(deck, study, faults)
    warn_of_stray_pace(travel, study.geography, faults)
    has_streets = not np.isnan(study.geography.street_miles).all()
    if study.geography.patrol_mph and not has_streets:
        problem = "there is a patrol speed, but no atom has street_miles"
        faults.warn(deck.at("travel"), problem, "Add them to get patrol passings.")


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
