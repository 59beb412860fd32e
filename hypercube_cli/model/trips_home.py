"""The drive back to a unit's own place after a job."""

import numpy as np

from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Floats


def home_minutes(study: Study) -> Floats:
    """Return [atom and then hospital, house]: the minutes back, before the unit's speed factor.

    The trip out stands in where the trip back is not known. A patrol needs no trip from its own
    beat (Walker 1975, II.H).
    """
    geography, travel = study.geography, study.geography.travel
    hospitals = np.array([hospital.place for hospital in study.hospitals], np.int64)
    starts = np.r_[np.arange(geography.atom_count), hospitals]
    minutes = np.empty((len(starts), len(study.units)))
    drives = study.unit_minutes * study.unit_speed - geography.access_minutes[:, None]
    minutes[: geography.atom_count] = np.maximum(0, drives)
    known = slice(0 if geography.atom_to_atom else geography.atom_count, None)
    for column, unit in zip(minutes.T, study.units, strict=True):
        places = np.array(unit.places)
        if len(hospitals):
            column[geography.atom_count :] = unit.shares @ travel.minutes(places, hospitals)
        if unit.patrols:
            column[np.isin(starts, places)] = 0
        elif len(starts[known]):
            back = travel.minutes(starts[known], places)[:, 0]
            column[known] = np.where(np.isnan(back), column[known], back)
    return minutes
