"""What is fixed about each unit: its own times, and its trips home."""

from typing import Any

import numpy as np

from hypercube_cli.model.study import Study
from hypercube_cli.simulation.state import HOURS_TURNOUT, TRAITS
from hypercube_cli.util.arrays import Floats


def unit_traits(study: Study) -> Any:
    """Return [unit]: a TRAITS record of its speed, turnout, scatter and other work."""
    traits = np.zeros(len(study.units), TRAITS)
    traits["speed"] = study.unit_speed
    traits["extra_turnout"] = study.unit_turnout - study.unit_turnout.min()
    for own, unit in zip(traits, study.units, strict=True):
        own["roves"] = unit.roves
        own["travel_sd_minutes"] = unit.travel_scatter.minutes
        own["travel_cv"] = unit.travel_scatter.cv
        work = unit.other_work if unit.other_work.per_minute else study.simulation.other_work
        own["other_work_per_minute"], own["other_work_minutes"] = work.per_minute, work.minutes
        own["other_work_is_owed"] = work.share > 0
    return traits


def unit_turnouts(study: Study) -> Any:
    """Return [hour of the day, unit]: a record of its mean turnout in minutes, and its scatter."""
    turnouts = np.zeros(study.hourly_turnout.shape, HOURS_TURNOUT)
    turnouts["minutes"] = study.hourly_turnout
    for own, unit in zip(turnouts.T, study.units, strict=True):
        own["log_sd"] = unit.turnout_scatter.log_sd(own["minutes"]) * (own["minutes"] > 0)
    return turnouts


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
