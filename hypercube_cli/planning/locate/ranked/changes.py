"""One station added, closed or moved, as a scenario would do it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.default_districts import with_nearest_districts
from hypercube_cli.model.redraw import at_old_stations, redrawn
from hypercube_cli.model.study import NO_DISTRICT, Study, Unit
from hypercube_cli.planning.locate.fleet import draws_districts, new_units, stationed
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.util.arrays import Flags, Ints

NOWHERE = -1


class Change(NamedTuple):
    """A station's place, and the place that all its units of the planned kind go to.

    If `station` is NOWHERE a new unit comes, and if `to` is NOWHERE the station closes.
    """

    station: int
    to: int


@dataclass(frozen=True, eq=False)
class Choices:
    """Every change that the pins, candidates and capacities allow."""

    stations: Ints
    places: Ints
    allowed: Flags  # [station, place]

    def change(self, index: int) -> Change:
        """`index` counts through `allowed`, row by row."""
        station, place = divmod(index, len(self.places))
        return Change(int(self.stations[station]), int(self.places[place]))


def choices_for(question: str, problem: Problem) -> Choices:
    """Return every allowed change for the question, which is "add", "close" or "move".

    Raises `NoResultError` if there is none.
    """
    homes, nowhere = problem.homes, np.array([NOWHERE])
    stations, sizes = np.unique(np.array(list(homes.values()), int), return_counts=True)
    if question == "add":
        stations, sizes = nowhere, np.array([1])
    elif not homes:
        raise NoResultError(f"every unit patrols, so there is no station to {question}.")
    may_leave = ~np.isin(stations, problem.places[problem.least > 0])
    lacking = np.maximum(0, problem.least - problem.current)
    if question == "close":
        if sizes[0] == len(problem.study.units):
            raise NoResultError("closing the only station would leave no unit.")
        choices = Choices(stations, nowhere, may_leave[:, None] & (not lacking.any()))
    else:
        fits = (problem.current + sizes[:, None] <= problem.most) & (lacking == lacking.sum())
        moves = stations[:, None] != problem.places
        choices = Choices(stations, problem.places, may_leave[:, None] & fits & moves)
    if not choices.allowed.any():
        raise NoResultError(
            f"the pins, candidates and capacities leave no single station to {question}."
        )
    return choices


def units_at(study: Study, station: int) -> list[Unit]:
    """Return the units that wait at this place. Patrols wait at no station."""
    return [unit for unit in study.units if not unit.patrols and unit.places[0] == station]


def changed(study: Study, fleet: Study, change: Change) -> Study:
    """Return the deck's study, with every kind, after the change.

    `fleet` has only the units that are planned.

    Lists, patrols and bars stay. So do drawn districts, unless the deck has `redraw`.
    """
    leaving = {unit.id for unit in units_at(fleet, change.station)}
    units, dispatch = list(study.units), study.dispatch
    if change.station == NOWHERE:
        units.append(_new_unit(study, fleet, change.to))
    elif change.to != NOWHERE:
        units = [replace(u, places=(change.to,)) if u.id in leaving else u for u in units]
    else:
        kept = [at for at, unit in enumerate(units) if unit.id not in leaving]
        units, dispatch = [units[at] for at in kept], dispatch.for_units(kept)
    after = replace(study, units=tuple(units), dispatch=dispatch)
    if draws_districts(study):
        return redrawn(study, after) if dispatch.redraw else after
    after = at_old_stations(study, after) if dispatch.redraw else after
    return with_nearest_districts(after, after.units)


def _new_unit(study: Study, fleet: Study, place: int) -> Unit:
    """An average one, always on duty, in the district of its kind where it stands."""
    unit = next(new_units(fleet, {unit.id for unit in study.units}))
    atom = place
    if place >= study.geography.atom_count:
        atom = int(study.geography.drives_from(np.array([place])).argmin())
    staffed = sorted({u.district for u in study.units if u.kind == unit.kind} - {NO_DISTRICT})
    district = next((at for at in staffed if atom in study.districts[at].atoms), NO_DISTRICT)
    return replace(stationed(unit, place), district=district)
