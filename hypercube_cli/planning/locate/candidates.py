"""The candidate stations with their pins and capacities, and the travel from each."""

import numpy as np

from hypercube_cli.errors import ContentError
from hypercube_cli.model.study import Study
from hypercube_cli.planning.locate.problem import Problem, usual_unit
from hypercube_cli.planning.locate.request import LocateRequest
from hypercube_cli.util.arrays import slabs
from hypercube_cli.util.memory import require_memory
from hypercube_cli.util.text import listed

BYTES_PER_PAIR = 64
NO_LIMIT = 1 << 20


def siting_problem(study: Study, request: LocateRequest) -> Problem:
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
    require_memory(
        BYTES_PER_PAIR * len(places) * geography.atom_count,
        f"choosing among {len(places):,} candidates for {geography.atom_count:,} atoms",
        "Name fewer candidates.",
    )
    minutes = np.vstack(
        [geography.minutes_from(places[part]) for part in slabs(len(places), geography.atom_count)]
    )
    known = ~np.isnan(minutes).any(axis=1)
    if needed := [place for place in places[~known] if named or place in pinned]:
        names = listed(f"'{geography.place_ids[place]}'" for place in needed)
        problem = f"travel to every atom is not known from {names}"
        raise ContentError(problem, "Add their rows, or leave them out.", "travel")

    own_limit = {c.place: c.capacity for c in study.candidates if c.capacity is not None}
    most = [min(own_limit.get(place, NO_LIMIT), request.capacity or NO_LIMIT) for place in places]
    least = np.array([pinned.count(place) for place in places])
    return Problem(
        study=study,
        places=places[known],
        minutes=np.ascontiguousarray(minutes[known].T) / usual_unit(study).speed_factor,
        least=least[known],
        most=np.maximum(most, least)[known],
        units=None,
        pinned_units=frozenset(staying),
        most_moves=request.most_moves,
        given_busy=request.busy,
        most_calls_per_hour=request.most_calls_per_hour,
    )
