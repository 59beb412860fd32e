"""Districts that follow a change of stations, and the part of a change that is redrawing alone."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from hypercube_cli.model.dispatch import TIE_TOLERANCE
from hypercube_cli.model.fleets import fleets_of
from hypercube_cli.model.simulation_settings import ANY_KIND
from hypercube_cli.model.study import NO_DISTRICT, District, Study
from hypercube_cli.util.arrays import Flags, Floats, Ints

AnyStudy = TypeVar("AnyStudy", bound=Study)

# Stations this near are one house: their coordinates differ only by rounding.
SAME_HOUSE_MILES = 0.005


class Houses(NamedTuple):
    """[unit]: a number that the units of one house share, before and after a change."""

    before: Ints
    after: Ints


class Areas(NamedTuple):
    """One fleet's districts, by name."""

    atoms: dict[str, Flags]  # [atom]
    of_unit: dict[int, str]  # only for the units that have one


def at_old_stations(before: Study, after: Study) -> Study:
    """Return `after`, with a unit that comes to the very spot of a station put at that station.

    A move of no distance is then no move, whatever the new place is called.
    """
    houses, geography = _houses(before, after), after.geography
    old_ids = [before.geography.place_ids[unit.places[0]] for unit in before.units]
    place_of = {id: at for at, id in enumerate(geography.place_ids)}
    units = list(after.units)
    for at, unit in enumerate(units):
        mates = np.flatnonzero(houses.before == houses.after[at]).tolist()
        own = [mate for mate in mates if before.units[mate].id == unit.id]
        homes = [place_of[old_ids[mate]] for mate in own or mates if old_ids[mate] in place_of]
        if homes and not unit.patrols and unit.places[0] not in homes:
            here, home = _points(after, [unit.places[0], homes[0]])
            if np.hypot(*(here - home)) <= 2 * SAME_HOUSE_MILES:  # a scenario may move the site
                units[at] = replace(unit, places=(homes[0],))
    return after if tuple(units) == after.units else replace(after, units=tuple(units))


def redrawn(before: Study, after: Study, settled: Collection[str] = ()) -> Study:
    """Return `after` with its districts following the units that came, moved or left.

    `after` still has the old districts. An atom keeps its district until no unit of the fleet is
    left in that house, or a new or moved unit is quicker by turnout plus travel. A freed atom goes
    to the quickest station. A new district is named after its place. Patrols, and units whose ids
    are `settled`, keep the district that `after` gives them.
    """
    after = at_old_stations(before, after)
    houses = _houses(before, after)
    fleets = [
        _redrawn_fleet(before, after, houses, old, new, settled)
        for old, new in _fleets(before, after)
    ]
    staffed = {before.districts[at].id for at in before.unit_district if at != NO_DISTRICT}
    return _with_areas(after, fleets, gone=staffed)


def redrawing_alone(before: AnyStudy, after: Study) -> AnyStudy | None:
    """Return `before`, with the atoms that the change hands over given to their quickest station.

    No unit comes, moves or leaves in it, so its difference from `before` is what redrawing gives
    without the change. The result is None if that would send no call to another unit.
    """
    if not before.dispatch.district_first or before.geography.atom_ids != after.geography.atom_ids:
        return None
    houses, minutes = _houses(before, after), _arrival(before)
    fleets, is_changed = [], False
    for old, new in _fleets(before, after):
        areas = _areas(before, old)
        fleets.append(areas)
        if not areas.atoms:
            continue
        handed_over = _handed_over(before, after, houses, old, new)
        quickest = _quickest(areas, minutes)
        for atoms, own in zip(areas.atoms.values(), quickest, strict=True):
            freed = atoms & handed_over & _is_quicker(quickest.min(axis=0), own)
            is_changed |= bool(freed.any())
            atoms[freed] = False
            _give(areas, freed, quickest)
    return _with_areas(before, fleets, gone=()) if is_changed else None


def _redrawn_fleet(
    before: Study, after: Study, houses: Houses, old: Ints, new: Ints, settled: Collection[str]
) -> Areas:
    """`old` and `new` are the fleet's units in the two studies."""
    was = _areas(before, old).of_unit
    stays = _stays(before, after, houses)
    kept = [
        at for at in new if stays[at] or after.units[at].patrols or after.units[at].id in settled
    ]
    areas = _areas(after, kept)
    # A unit without a district gets none by moving, and nor does a new unit of a kind without.
    kinds = {before.units[at].kind for at in was}
    without = {before.units[at].id for at in old if at not in was}
    comers = [
        at
        for at in new
        if at not in kept and after.units[at].kind in kinds and after.units[at].id not in without
    ]
    drawn = {district.id: _flags(after, district) for district in after.districts}
    name_of = {houses.before[at]: name for at, name in reversed(was.items())}
    name_of |= {houses.after[at]: name for at, name in reversed(areas.of_unit.items())}
    for at in comers:
        place = after.geography.place_ids[after.units[at].places[0]]
        name = name_of.setdefault(houses.after[at], _unused(place, {*drawn, *areas.atoms}, "new"))
        areas.of_unit[at] = name
        areas.atoms.setdefault(name, drawn.get(name, np.zeros(after.geography.atom_count, bool)))
    if not areas.atoms:
        return areas

    freed = np.zeros(after.geography.atom_count, bool)
    heirs = {houses.after[at]: name for at, name in reversed(areas.of_unit.items())}
    for at, name in was.items():
        if name in drawn and name not in areas.atoms:
            heir = heirs.get(houses.before[at])
            taker = freed if heir is None else areas.atoms[heir]
            taker |= drawn[name]
    minutes = _arrival(after)
    quickest = _quickest(areas, minutes)
    _give(areas, freed & ~np.any(list(areas.atoms.values()), axis=0), quickest)

    # A house gains atoms only by a unit that is quicker than those that it had.
    offers = np.full(minutes.shape, np.inf)
    for at in comers:
        trips = after.unit_minutes[:, at] * after.unit_speed[at]
        offers[:, at] = minutes[:, at]
        for mate in (mate for mate in was if houses.before[mate] == houses.after[at]):
            former = before.unit_turnout[mate] + trips / before.unit_speed[mate]
            offers[~_is_quicker(minutes[:, at], former), at] = np.inf
    offered = _quickest(areas, offers)
    for atoms, own in zip(areas.atoms.values(), quickest, strict=True):
        lost = atoms & _is_quicker(offered.min(axis=0), own)
        atoms[lost] = False
        _give(areas, lost, offered)
    return areas


def _handed_over(before: Study, after: Study, houses: Houses, old: Ints, new: Ints) -> Flags:
    """[atom]: whether its first-due house is replaced, as a unit comes, moves or leaves."""
    was, now = before.in_district[:, old], after.in_district[:, new]
    is_same_id = np.array([[before.units[a].id == after.units[b].id for b in new] for a in old])
    is_same_house = houses.before[old, None] == houses.after[new]
    # Without `redraw`, a unit that moves is still first due in its old district.
    is_heir = is_same_house if after.dispatch.redraw else is_same_house | is_same_id
    stays = is_same_house & is_same_id
    is_touched = was[:, ~stays.any(axis=1)].any(axis=1) | now[:, ~stays.any(axis=0)].any(axis=1)
    return is_touched & ~((was @ is_heir.astype(np.float32) > 0) & now).any(axis=1)


def _fleets(before: Study, after: Study) -> Iterator[tuple[Ints, Ints]]:
    """Yield each set of units that answer the same calls, as it is in the two studies."""
    types = after.simulation.call_types or after.call_types
    for fleet in fleets_of(replace(after, call_types=types)):
        old = [at for at, unit in enumerate(before.units) if fleet.kind in (unit.kind, ANY_KIND)]
        yield np.array(old, int), fleet.members


def _houses(before: Study, after: Study) -> Houses:
    """A house is a spot, or a place's id where there are no coordinates. A patrol is its own."""
    names, points = [], []
    for study in (before, after):
        ids = study.geography.place_ids
        names += [(u.patrols, u.id if u.patrols else ids[u.places[0]]) for u in study.units]
        own = _points(study, [unit.places[0] for unit in study.units], on=after)
        own[[unit.patrols for unit in study.units]] = np.nan
        points.append(own)
    x, y = np.concatenate(points).T
    miles = np.hypot(x[:, None] - x, y[:, None] - y)
    numbers = np.array([names.index(name) for name in names])
    is_same = np.where(np.isnan(miles), numbers[:, None] == numbers, miles <= SAME_HOUSE_MILES)
    return Houses(*np.split(is_same.argmax(axis=1), [len(before.units)]))


def _points(study: Study, places: Sequence[int], on: Study | None = None) -> Floats:
    """[place, 2]: miles on the plane of the study `on`, or NaN where that is not known."""
    drawing, plane = study.geography.drawing, (on or study).geography.drawing
    if drawing is None or plane is None or drawing.unit is None:
        return np.full((len(places), 2), np.nan)
    return plane.flat(drawing.xy[places], drawing.frame)


def _stays(before: Study, after: Study, houses: Houses) -> list[bool]:
    """[unit of `after`]: whether it was in the same house before."""
    homes = {unit.id: house for unit, house in zip(before.units, houses.before, strict=True)}
    return [homes.get(u.id) == house for u, house in zip(after.units, houses.after, strict=True)]


def _arrival(study: Study) -> Floats:
    """[atom, unit]: the minutes of turnout and travel, infinite where the unit may not go."""
    minutes = study.unit_minutes + study.unit_turnout
    for at, unit in enumerate(study.units):
        minutes[list(unit.barred), at] = np.inf
    return minutes


def _is_quicker(minutes: Floats, others: Floats) -> Flags:
    return minutes + TIE_TOLERANCE * np.maximum(1, minutes) < others


def _flags(study: Study, district: District) -> Flags:
    flags = np.zeros(study.geography.atom_count, bool)
    flags[district.atoms] = True
    return flags


def _areas(study: Study, units: Sequence[int] | Ints) -> Areas:
    held = {
        at: study.districts[study.units[at].district]
        for at in units
        if study.units[at].district != NO_DISTRICT
    }
    atoms = {district.id: _flags(study, district) for district in held.values()}
    return Areas(atoms, {at: district.id for at, district in held.items()})


def _quickest(areas: Areas, minutes: Floats) -> Floats:
    """[district, atom]: the least of its units' `minutes`, which are [atom, unit]."""
    units = ([at for at, own in areas.of_unit.items() if own == name] for name in areas.atoms)
    return np.array([minutes[:, own].min(axis=1) for own in units])


def _give(areas: Areas, atoms: Flags, minutes: Floats) -> None:
    """Add each of the atoms to the first district that has the least `minutes` [district, atom]."""
    given = np.flatnonzero(atoms)
    takers = (~_is_quicker(minutes[:, given].min(axis=0), minutes[:, given])).argmax(axis=0)
    for at, own in enumerate(areas.atoms.values()):
        own[given[takers == at]] = True


def _unused(name: str, taken: Collection[str], suffix: str) -> str:
    while name in taken:
        name = f"{name} {suffix}"
    return name


def _with_areas(study: AnyStudy, fleets: list[Areas], gone: Collection[str]) -> AnyStudy:
    """Return the study with these districts. Of the others, those not `gone` stay.

    A district that two fleets share is split if they now differ in its atoms.
    """
    atoms_of: dict[str, Flags] = {}
    name_of: dict[int, str] = {}
    drawn = {district.id: _flags(study, district) for district in study.districts}
    for areas in fleets:
        for at, own in areas.of_unit.items():
            name, atoms = own, areas.atoms[own]
            while not np.array_equal(atoms_of.setdefault(name, atoms), atoms):
                name = _unused(f"{name} {study.units[at].kind}", drawn, study.units[at].kind)
            name_of[at] = name
    kept = {name: atoms for name, atoms in drawn.items() if name in atoms_of or name not in gone}
    districts = kept | atoms_of
    index_of = {name: at for at, name in enumerate(districts)}
    copy = replace(
        study,
        units=tuple(
            replace(unit, district=index_of[name_of[at]] if at in name_of else NO_DISTRICT)
            for at, unit in enumerate(study.units)
        ),
        districts=tuple(District(name, np.flatnonzero(atoms)) for name, atoms in districts.items()),
    )
    vars(copy)["unit_minutes"] = study.unit_minutes  # no unit has moved, so the trips are the same
    return copy
