"""From numbers of units at candidates to named units, and to a study that can be solved."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from hypercube_cli.model.arrays import Ints
from hypercube_cli.model.districting import nearest_districts
from hypercube_cli.model.study import Dispatch, District, Study, Unit
from hypercube_cli.planning.locating.problem import Problem


def assign_units(problem: Problem, plan: Ints, units: Sequence[Unit] | None = None) -> list[Unit]:
    """All units that can stay do, and the rest move as little as possible. New ones are average."""
    from scipy.optimize import linear_sum_assignment

    study, berths = problem.study, np.repeat(problem.places, plan)
    units = study.units if units is None else units
    homes = np.array([unit.places[int(np.argmax(unit.shares))] for unit in units])
    stations, station_of = np.unique(berths, return_inverse=True)
    trips = study.geography.travel.minutes(homes, stations)[:, station_of]
    trips = np.nan_to_num(trips / (1 + np.nansum(trips)), nan=1 / (1 + trips.size))
    chosen, filled = linear_sum_assignment((homes[:, None] != berths) + trips)
    taken = {unit.id for unit in study.units}
    names = (name for number in count(1) if (name := f"new-{number}") not in taken)
    minutes = float(f"{60 / study.service_per_hour.mean():.6g}")
    average = replace(study.units[0], name="", service_minutes=minutes)
    fleet = [units[at] for at in chosen] + [
        replace(average, id=next(names)) for _ in berths[len(chosen) :]
    ]
    places = np.r_[berths[filled], np.delete(berths, filled)]
    return [stationed(unit, place) for unit, place in zip(fleet, places.tolist(), strict=True)]


def stationed(unit: Unit, place: int) -> Unit:
    return replace(unit, places=(place,), shares=(1.0,), patrols=False, patrol_rule=None, barred=())


def study_with(study: Study, units: Sequence[Unit], station_of: Ints | None = None) -> Study:
    """The old districts and lists belong to the old stations, so they go.

    `station_of` [atom] gives the place that serves each atom; by default it is the nearest.
    """
    fleet, districts = nearest_districts(study.geography, units)
    dispatch = Dispatch(
        study.dispatch.policy, study.dispatch.district_first or station_of is not None
    )
    if station_of is not None:
        place_of = {unit.district: unit.places[0] for unit in fleet}
        districts = tuple(
            District(d.id, np.flatnonzero(station_of == place_of[at]))
            for at, d in enumerate(districts)
        )
    return replace(study, units=fleet, districts=districts, dispatch=dispatch)
