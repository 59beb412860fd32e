"""From numbers of units at candidates to named units, and to a study that can be solved."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import count, islice

import numpy as np

from hypercube_cli.model.default_districts import with_nearest_districts
from hypercube_cli.model.features import Reader, notes_on_features
from hypercube_cli.model.redraw import redrawn
from hypercube_cli.model.study import NO_DISTRICT, District, Study, Unit
from hypercube_cli.planning.locate.problem import Problem, usual_unit
from hypercube_cli.planning.locate.request import LocateRequest
from hypercube_cli.planning.planned_study import analytic, planned_fleet
from hypercube_cli.util.arrays import Ints
from hypercube_cli.util.clock import WEEK_HOURS

# A whole new plan drops the deck's districts, lists, patrols and bars. Other plans keep them.
AREAS = frozenset({"districts", "atoms.district", "units.district"})
RULES = AREAS | {"dispatch.preferences", "units.patrol", "units.never", "units.only"}


def assign_units(problem: Problem, plan: Ints, units: Sequence[Unit] | None = None) -> list[Unit]:
    """Return named units at the plan's stations.

    Every unit that can stay does, and the rest move as little as possible. A larger plan gets new,
    average units. A smaller plan drops the slowest of the units that it could drop.
    """
    from scipy.optimize import linear_sum_assignment

    study, berths = problem.study, np.repeat(problem.places, plan)
    units = _able_to_keep_up(problem, study.units, len(berths)) if units is None else units
    homes = np.array([unit.places[int(np.argmax(unit.shares))] for unit in units])
    stations, station_of = np.unique(berths, return_inverse=True)
    trips = study.geography.travel.minutes(homes, stations)[:, station_of]
    trips = np.nan_to_num(trips / (1 + np.nansum(trips)), nan=1 / (1 + trips.size))
    # Each of these outweighs all that follow it: pins, staying, speed, and the length of the moves.
    _, slowness = np.unique([unit.service_minutes for unit in units], return_inverse=True)
    slowness = slowness * (len(units) > len(berths))
    worth = np.array([unit.id in problem.homes for unit in units]) * (1 + slowness.sum())
    worth *= np.where([unit.id in problem.pinned_units for unit in units], 1 + len(units), 1)
    costs = slowness[:, None] + trips - worth[:, None] * (homes[:, None] == berths)
    chosen, filled = linear_sum_assignment(costs)
    added = new_units(study, {unit.id for unit in study.units} | problem.other_ids)
    fleet = [*(units[at] for at in chosen), *islice(added, len(berths) - len(chosen))]
    places = np.r_[berths[filled], np.delete(berths, filled)]
    return [stationed(unit, place) for unit, place in zip(fleet, places.tolist(), strict=True)]


def new_units(fleet: Study, taken: Collection[str]) -> Iterator[Unit]:
    """Yield average units, always on duty, named new-1, new-2 and so on but for the ids `taken`."""
    minutes = float(f"{60 / fleet.service_per_hour.mean():.6g}")
    average = replace(usual_unit(fleet), name="", service_minutes=minutes, duty=None)
    return (replace(average, id=id) for number in count(1) if (id := f"new-{number}") not in taken)


def _able_to_keep_up(problem: Problem, units: Sequence[Unit], size: int) -> Sequence[Unit]:
    """The units to choose from: those with most hours, and the fastest if slow ones could fail."""
    study = problem.study
    hours = {unit.id: WEEK_HOURS if unit.duty is None else len(unit.duty) for unit in units}
    if size < len(units) and not problem.least_kept:
        enough = sorted(hours.values())[-size]
        units = [u for u in units if hours[u.id] >= enough or u.id in problem.pinned_units]
    slowest = np.sort(study.service_per_hour)[:size].sum()
    if (
        size >= len(units)
        or problem.least_kept
        or not study.queues
        or slowest > study.calls_per_hour
    ):
        return units
    ranked = sorted(units, key=lambda u: (u.id not in problem.pinned_units, u.service_minutes))
    return [unit for unit in units if unit in ranked[:size]]


def stationed(unit: Unit, place: int) -> Unit:
    """Return the unit waiting at this place, with no patrol and no barred atoms."""
    return replace(unit, places=(place,), shares=(1.0,), patrols=False, patrol_rule=None, barred=())


def study_with(study: Study, units: Sequence[Unit], station_of: Ints | None = None) -> Study:
    """Return the study with these units, and new districts around their stations.

    The old districts and preference lists belong to the old stations, so they are dropped.

    `station_of` [atom] gives the place that serves each atom; by default it is the nearest.
    """
    is_first = study.dispatch.district_first or station_of is not None
    dispatch = replace(study.dispatch, district_first=is_first, preferences={})
    plan = with_nearest_districts(replace(study, dispatch=dispatch), units)
    if station_of is None:
        return plan
    place_of = {unit.district: unit.places[0] for unit in plan.units}
    districts = tuple(
        District(d.id, np.flatnonzero(station_of == place_of[at]))
        for at, d in enumerate(plan.districts)
    )
    return replace(plan, districts=districts)


def with_todays_areas(today: Study, plan: Study) -> Study:
    """Return the plan with today's districts, redrawn only where its stations differ."""
    district_of = {unit.id: unit.district for unit in today.units}
    units = tuple(replace(u, district=district_of.get(u.id, NO_DISTRICT)) for u in plan.units)
    return redrawn(today, replace(plan, units=units, districts=today.districts))


def draws_districts(study: Study) -> bool:
    """Return whether the deck itself says which atoms each district holds."""
    return not study.keys.isdisjoint(("districts", "atoms.district"))


def feature_notes(
    study: Study, kind: str | None, *, keeps_rules: bool, keeps_areas: bool = False
) -> list[str]:
    """Return notes on what `locate` leaves out of the deck.

    With `keeps_rules`, the plan keeps the keys in RULES, so those need no note. With `keeps_areas`
    it keeps those in AREAS.
    """
    keys = study.keys - (RULES if keeps_rules else AREAS if keeps_areas else set())
    return [note.text for note in notes_on_features(replace(study, keys=keys), Reader.LOCATE, kind)]


def fleet_of(study: Study, request: LocateRequest) -> Study:
    """Return the study that `locate` works on: the requested kind, with the requested target."""
    fleet = analytic(planned_fleet(study, request.kind))
    return replace(fleet, target_minutes=request.target_minutes or fleet.target_minutes)
