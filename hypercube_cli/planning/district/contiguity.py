"""Districts in one piece, around their stations."""

from collections import deque
from collections.abc import Mapping, Sequence

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.fleets import call_places
from hypercube_cli.model.study import NO_DISTRICT, Study
from hypercube_cli.planning.district.adjacency import Neighbours, pieces
from hypercube_cli.util.arrays import Floats, Ints

Anchors = Mapping[int, int]  # the atoms that may not move, and their districts


def staffed_districts(study: Study) -> list[int]:
    """Return the positions of the districts that have units."""
    return sorted({unit.district for unit in study.units} - {NO_DISTRICT})


def station_atoms(study: Study) -> dict[int, int]:
    """Return the atom of each unit that has a station and a district, by the unit's index.

    For a station at a site, that is the atom whose shape is nearest, or else the atom that is
    quickest to reach.
    """
    import shapely

    drawing, count = study.geography.drawing, study.geography.atom_count
    atoms = {}
    for at, unit in enumerate(study.units):
        if unit.patrols or unit.district == NO_DISTRICT:
            continue
        (place,) = unit.places
        if place < count:
            atoms[at] = place
        elif drawing and not drawing.strays[place] and np.isfinite(drawing.xy[place]).all():
            spot = shapely.points(drawing.flat(drawing.xy[[place]]))
            gaps = shapely.distance(drawing.cells, spot)
            nearest = np.flatnonzero(gaps <= gaps.min() + 1e-9)
            atoms[at] = int(nearest[study.in_district[nearest, at].argmax()])
        else:
            atoms[at] = int(study.geography.drives_from(np.array([place])).argmin())
    return atoms


def anchors_of(study: Study, neighbours: Neighbours) -> dict[int, int]:
    """Return the atoms that may not change district, each with its district.

    A station's atom is anchored to the station's district, unless today it neither lies in that
    district nor touches it. A district that is left without an anchor, as when two share a
    station's atom, gets the nearest atom that is not yet anchored.
    """
    stations, anchors = station_atoms(study), dict[int, int]()
    for at in sorted(stations, key=lambda at: not study.in_district[stations[at], at]):
        atom, own = stations[at], study.in_district[:, at]
        if own[[atom, *neighbours[atom]]].any() or not own.any():
            anchors.setdefault(atom, study.units[at].district)
    for at in stations:
        district, own = study.units[at].district, study.in_district[:, at]
        if district not in anchors.values():
            order = np.lexsort((study.unit_minutes[:, at], ~own)).tolist()
            for atom in [atom for atom in order if atom not in anchors][:1]:
                anchors[atom] = district
    return anchors


def in_one_piece(
    study: Study, neighbours: Neighbours, anchors: Anchors, owner: Ints, trips: Floats
) -> Ints:
    """Return [atom]: its district, changed so that each district is connected where it can be.

    A district keeps the pieces with its anchors, or else the piece with most calls. Every other
    atom joins the district it touches that has the shortest of `trips` [atom, district]. A district
    without units gains no atom, and gives up any that stand between a piece and the others.
    """
    owner, calls, held = owner.copy(), call_places(study), dict(anchors)
    owner[list(anchors)] = list(anchors.values())
    staffed = staffed_districts(study)
    for district in staffed:
        stations = [atom for atom, own in anchors.items() if own == district]
        for station in stations[1:]:
            road = _link(neighbours, owner, held, stations[0], station)
            owner[road] = district
            held |= dict.fromkeys(road, district)
    for district in staffed:
        parts = pieces(neighbours, set(np.flatnonzero(owner == district).tolist()))
        kept = [part for part in parts if not part.isdisjoint(anchors)]
        kept = kept or sorted(parts, key=lambda part: -calls[list(part)].sum())[:1]
        owner[[atom for part in parts if part not in kept for atom in part]] = NO_DISTRICT
    while (loose := np.flatnonzero(owner == NO_DISTRICT)).size:
        beside = [(atom, other) for atom in loose for other in neighbours[atom]]
        options = [(trips[a, owner[b]], a, owner[b]) for a, b in beside if owner[b] in staffed]
        if not options:
            links = [b for _, b in beside if owner[b] != NO_DISTRICT and b not in anchors]
            if not links:
                ids = ", ".join(study.geography.atom_ids[atom] for atom in loose[:20])
                cure = "Add to the adjacency list, open a barrier, or keep fewer atoms."
                raise NoResultError(f"these atoms touch no district with a unit: {ids}. {cure}")
            owner[links] = NO_DISTRICT
        for _, atom, district in sorted(options, reverse=True):
            owner[atom] = district
    return owner


def _link(neighbours: Neighbours, owner: Ints, held: Anchors, start: int, end: int) -> list[int]:
    """A chain between two stations of a district that takes few atoms from others, if any does."""
    district, came_from, queue = owner[start], {start: start}, deque([start])
    while queue and end not in came_from:
        atom = queue.popleft()
        for other in sorted(neighbours[atom] - came_from.keys()):
            if held.get(other, district) == district:
                came_from[other] = atom
                if owner[other] == district:
                    queue.appendleft(other)
                else:
                    queue.append(other)
    chain = [end]
    while chain[-1] != start and end in came_from:
        chain.append(came_from[chain[-1]])
    return chain


def cut_off_by(
    atom: int, neighbours: Neighbours, owner: Sequence[int], most_seen: int
) -> list[int] | None:
    """Return the atoms that would be cut off from the bulk of this atom's district if it left.

    The result is None if that is not plain after looking at `most_seen` atoms on each side of it.
    """
    district = owner[atom]
    waiting = {other for other in neighbours[atom] if owner[other] == district}
    closed: list[list[int]] = []
    is_open = False
    while waiting:
        first = min(waiting)
        waiting.remove(first)
        piece, seen = [first], {atom, first}
        for member in piece:
            if len(piece) > most_seen or not (waiting or closed or is_open):
                break
            for other in neighbours[member]:
                if owner[other] == district and other not in seen:
                    seen.add(other)
                    piece.append(other)
                    waiting.discard(other)
        else:
            closed.append(piece)
            continue
        if is_open:
            return None
        is_open = True
    if not is_open:
        closed = sorted(closed, key=len)[:-1]
    return [member for piece in closed for member in piece]
