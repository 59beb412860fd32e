"""The candidate stations with their pins and capacities."""

import numpy as np

from hypercube_cli.errors import ContentError
from hypercube_cli.model.study import Study
from hypercube_cli.model.travel import Matrix
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.planning.locate.request import LocateRequest
from hypercube_cli.util.arrays import Flags, Ints, slabs
from hypercube_cli.util.text import listed

NO_LIMIT = 1 << 20


def siting_problem(study: Study, request: LocateRequest) -> Problem:
    """Return the candidates with their pins and capacities.

    The number of units is left open. If none is named, every place is a candidate but for strays
    and places without travel to every atom.
    """
    geography = study.geography
    place_of = {id: at for at, id in enumerate(geography.place_ids)}
    station_of = {unit.id: unit.places[0] for unit in study.units if not unit.patrols}
    staying = {*request.pinned_units, *(pin for pin in request.pins if pin not in place_of)}
    pinned = [station_of[id] for id in staying]  # a place for each unit that must be there
    opened = {place_of[pin] for pin in request.pins if pin in place_of}
    opened |= {candidate.place for candidate in study.candidates if candidate.pinned}
    pinned += opened - set(pinned)

    named = [place_of[id] for id in request.candidates] or [c.place for c in study.candidates]
    strays = np.flatnonzero(geography.drawing.strays).tolist() if geography.drawing else []
    chosen = {*(named or set(place_of.values()).difference(strays)), *pinned}
    if request.most_moves is not None:
        chosen.update(station_of.values())
    places = np.array(sorted(chosen))
    known = _reach_every_atom(study, places)
    if needed := [place for place in places[~known] if named or place in pinned]:
        names = listed(f"'{geography.place_ids[place]}'" for place in needed)
        problem = f"travel to every atom is not known from {names}"
        raise ContentError(problem, "Add their rows, or leave them out.", "travel")

    own_limit = {c.place: c.capacity for c in study.candidates if c.capacity is not None}
    most = [min(own_limit.get(place, NO_LIMIT), request.capacity or NO_LIMIT) for place in places]
    least = np.bincount(np.array(pinned, int), minlength=len(place_of))[places]
    return Problem(
        study=study,
        places=places[known],
        least=least[known],
        most=np.maximum(most, least)[known],
        units=None,
        pinned_units=frozenset(staying),
        most_moves=request.most_moves,
        given_busy=request.busy,
        most_calls_per_hour=request.most_calls_per_hour,
    )


def _reach_every_atom(study: Study, places: Ints) -> Flags:
    """Outside a table, a place that reaches a hub reaches all that the hub does."""
    geography, known = study.geography, np.zeros(len(places), bool)
    routes, hub = geography.travel.routes, np.array(study.units[0].places[:1])
    atoms = np.arange(geography.atom_count)
    if not isinstance(routes, Matrix) and not np.isnan(routes.minutes(hub, atoms)).any():
        known = ~np.isnan(routes.minutes(places, hub)).ravel()
    doubtful = np.flatnonzero(~known)
    for part in slabs(len(doubtful), len(atoms)):
        minutes = geography.minutes_from(places[doubtful[part]])
        known[doubtful[part]] = ~np.isnan(minutes).any(axis=1)
    return known
