"""What is fixed about each unit: its own times and other work."""

from typing import Any

import numpy as np

from hypercube_cli.model.study import Study
from hypercube_cli.simulation.state import HOURS_TURNOUT, TRAITS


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
