"""How long a trip usually takes to each place: from the units' stations, and from new sites."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hypercube_cli.logs.first_due import is_stationed
from hypercube_cli.logs.matching import unit_index
from hypercube_cli.logs.places import places_of
from hypercube_cli.logs.record import Record, kept_with_record
from hypercube_cli.util.arrays import Floats, Ints

CELLS_ACROSS, MOST_SITES, QUICKEST_SHARE = 40, 300, 0.1


@dataclass(frozen=True, eq=False)
class UsualTrips:
    """One kind's minutes, infinite where unknown. The last place and unit stand for a blank."""

    place: Ints  # [every call]
    from_units: Floats  # [place, unit]
    from_sites: Floats  # [place, site]
    sites: list[dict[str, Any]]  # as a scenario places a unit: `at`, or `x` and `y`


@kept_with_record
def usual_trips(record: Record, kind: int) -> UsualTrips:
    """Return the usual trips of a kind's units: a simulated deck's own, or else fitted to the log.

    The sites are the places of evenly spaced calls. No trip of a roving kind is known.
    """
    runs, study, places = record.runs, record.study, places_of(record)
    trips = np.flatnonzero((record.kind.codes == kind) & (runs.travel_minutes >= 0))
    place, points = _cells(record)
    trips = trips[(place[record.call[trips]] >= 0) & (runs.unit.codes[trips] >= 0)]
    count, units = len(points), len(runs.unit.names)
    if not (len(trips) and is_stationed(record, kind)):
        unknown = np.full((count + 1, units + 1), np.inf)
        return UsualTrips(place, unknown, unknown[:, :0], [])
    to, unit = place[record.call[trips]], runs.unit.codes[trips]
    minutes = runs.travel_minutes[trips]
    sites = np.unique(to if len(np.unique(to)) <= MOST_SITES else to[:: 1 + len(to) // MOST_SITES])
    ids = study.geography.atom_ids if study else record.atoms.ids if record.atoms else []
    if study:
        in_deck = runs.unit._replace(codes=np.arange(units)).looked_up(unit_index(study))
        table = np.where(in_deck >= 0, study.unit_minutes[:, in_deck], np.nan)
        speed = np.median(study.unit_speed[in_deck[unit]])
        table = np.c_[table, study.geography.minutes_from(sites).T / speed]
    else:
        origins = np.r_[_stations(record, points[to], unit, minutes), points[sites]]
        table = np.abs(points[:, None] - origins).sum(axis=2)
    if not record.is_modelled:
        atom = np.zeros(count, int)
        atom[place[: record.call_count][places.of_call >= 0]] = places.of_call[places.of_call >= 0]
        table = _fitted(table, atom, to, unit, minutes)
    table = np.pad(np.nan_to_num(table, nan=np.inf), ((0, 1), (0, 0)), constant_values=np.inf)
    own = np.isin(np.arange(units), runs.unit.codes[record.kind.codes == kind])
    from_units = np.c_[np.where(own, table[:, :units], np.inf), np.full(count + 1, np.inf)]
    # Where distances are unknown, a new station serves its own place as well as any is served.
    from_sites, spot = table[:, units:], (sites, np.arange(len(sites)))
    quickest = np.quantile(from_units[to, unit], QUICKEST_SHARE, method="lower")
    from_sites[spot] = np.where(np.isinf(from_sites[spot]), quickest, from_sites[spot])
    if study or places.drawing is None:
        return UsualTrips(place, from_units, from_sites, [{"at": ids[site]} for site in sites])
    xy = places.drawing.unflat(points[sites]).round(4).tolist()
    return UsualTrips(place, from_units, from_sites, [{"x": x, "y": y} for x, y in xy])


def _cells(record: Record) -> tuple[Ints, Floats]:
    """Every call's place, and each place's point: on a fine grid for a log with coordinates."""
    places = places_of(record)
    if record.study or places.scenes is None:
        return record.atom_of_every_call, np.full((places.count, 2), np.nan)
    known = np.flatnonzero(np.isfinite(places.scenes).all(axis=1))
    scenes, place = places.scenes[known], np.full(record.every_call, -1)
    side = np.ptp(np.quantile(scenes, [0.01, 0.99], axis=0), axis=0).max() / CELLS_ACROSS or 1
    _, cell = np.unique(np.floor(scenes / side) @ [1, 1j], return_inverse=True)
    place[known] = cell
    return place, np.column_stack([np.bincount(cell, own) / np.bincount(cell) for own in scenes.T])


def _stations(record: Record, scenes: Floats, unit: Ints, minutes: Floats) -> Floats:
    """[unit, 2]: its given station, or else the middle of its quickest trips."""
    names, drawing = record.runs.unit.names, places_of(record).drawing
    homes = np.array([record.stations.get(name, (np.nan, np.nan)) for name in names], float)
    homes = drawing.flat(homes) if drawing else np.nan * homes
    for number in np.unique(unit[~np.isfinite(homes[unit, 0])]):
        own = unit == number
        quickest = np.argsort(minutes[own])[: max(3, int(QUICKEST_SHARE * own.sum()))]
        homes[number] = np.median(scenes[own][quickest], axis=0)
    return homes


def _fitted(lengths: Floats, atom: Ints, to: Ints, unit: Ints, minutes: Floats) -> Floats:
    """[place, origin]: a curve of the length, times a factor for the atom and one for the route.

    `atom` is [place], and the rest are [trip]. Without lengths, only the routes driven are known.
    """
    from scipy.optimize import nnls

    length, minutes = lengths[to, unit], np.clip(minutes, *np.quantile(minutes, [0.01, 0.99]))
    route = atom[:, None] * lengths.shape[1] + np.arange(lengths.shape[1])
    if (known := np.isfinite(length)).any():
        start, root, slope = nnls(length[known, None] ** [0, 0.5, 1], minutes[known])[0]
        usual = start + root * np.sqrt(lengths) + slope * lengths
    else:
        usual = np.where(np.isin(route, route[to, unit]), minutes.mean(), np.nan)
    if not (seen := usual[to, unit] > 0).any():
        return np.asarray(usual)
    to, unit, minutes = to[seen], unit[seen], minutes[seen]
    for group in (np.broadcast_to(atom[:, None], route.shape), route):
        usual = usual * _factors(group[to, unit], minutes / usual[to, unit], route.max() + 1)[group]
    return np.asarray(usual * np.median(minutes / usual[to, unit]))


def _factors(group: Ints, ratio: Floats, size: int) -> Floats:
    """Each group's mean ratio, drawn toward the common mean by as much as chance could explain."""
    trips, common = np.bincount(group, minlength=size), ratio.mean()
    mean, groups = np.bincount(group, ratio, size) / trips.clip(1), np.count_nonzero(trips)
    within = np.sum((ratio - mean[group]) ** 2) / max(len(ratio) - groups, 1)
    excess = ((mean - common) ** 2 - within / trips.clip(1))[trips > 1]
    between = max(excess.mean(), 0) if len(excess) else 0
    return common + (mean - common) * trips * between / (trips * between + within + 1e-12)
