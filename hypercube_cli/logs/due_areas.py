"""First-due areas: by a deck's lists, by the nearest station, or by whom a log shows sent."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from hypercube_cli.logs.call_log import week_hour
from hypercube_cli.logs.matching import unit_index
from hypercube_cli.logs.places import at, places_of
from hypercube_cli.logs.record import Record
from hypercube_cli.model.dispatch import rank_units
from hypercube_cli.model.periods import on_duty
from hypercube_cli.model.study import NO_DISTRICT, Study
from hypercube_cli.util.arrays import Flags, Floats, Ints

LEAST_VOTES, MOST_CALLS_WEIGHED = 8, 50_000
# Two calls are added to those that a unit was free for, so one run in one chance does not win.
DOUBT = 2


@dataclass(frozen=True, eq=False)
class Areas:
    """-1 is no area."""

    names: list[str]
    of_unit: Ints  # [unit of the log]
    of_place: Ints
    of_call: Ints
    due: Ints  # [call]: its own area, or the next on the list while that has nobody on duty
    basis: str  # ends a sentence
    duty: Flags | None = None  # [hour of the week, unit of the log]


def by_deck(record: Record, study: Study, fleet: Flags, *, by_station: bool) -> Areas | None:
    """Return the areas of the units that head the deck's lists, or None if it names none of them.

    `fleet` is [unit of the log]. With `by_station`, the units that wait together share an area.
    Otherwise each of the deck's units has its own, in the deck's order.
    """
    units = record.runs.unit
    in_deck = units._replace(codes=np.arange(len(units.names))).looked_up(unit_index(study))
    kinds = {study.units[unit].kind for unit in in_deck[fleet] if unit >= 0}
    if not kinds or record.atoms is None:
        return None
    own = np.array([unit.kind in kinds for unit in study.units])
    names, area = [unit.id for unit in study.units], np.where(own, np.arange(len(own)), -1)
    if by_station:
        names, area = _deck_stations(study, own)
    ranking, atom = rank_units(study), record.atoms.of_call
    allowed = np.arange(len(own)) < ranking.length[:, None]

    def heads(crew: Flags) -> Ints:
        can_go = crew[ranking.order] & allowed
        first = ranking.order[np.arange(len(can_go)), can_go.argmax(axis=1)]
        return np.where(can_go.any(axis=1), first, -1)

    duty = on_duty(study)
    crews, crew_of = np.unique(duty & own, axis=0, return_inverse=True)
    crew = crew_of.ravel()[week_hour(record.runs.wall_clock[record.first_run])]
    head = np.where(atom >= 0, np.array([heads(each) for each in crews])[crew, atom], -1)
    of_place = at(area, heads(own))
    return Areas(
        names,
        of_unit=at(area, in_deck),
        of_place=of_place,
        of_call=at(of_place, atom),
        due=at(area, head),
        basis="that heads the deck's dispatch list for its atom",
        duty=duty[:, in_deck],
    )


def _deck_stations(study: Study, own: Flags) -> tuple[list[str], Ints]:
    """Units that wait in the same places share an area."""
    stations = defaultdict(list)
    for number in np.flatnonzero(own):
        unit = study.units[number]
        stations[unit.places, unit.shares].append(number)
    names: list[str] = []
    area = np.full(len(own), -1)
    for (places, _), members in stations.items():
        area[members] = len(names)
        district = study.unit_district[members[0]]
        holders = np.flatnonzero(own & (study.unit_district == district)).tolist()
        name = "/".join(study.units[member].id for member in members)
        if len(members) > 1 and district != NO_DISTRICT and holders == members:
            name = f"{study.districts[district].id} ({name})"
        elif len(members) > 1 and len(places) == 1:
            name = f"{study.geography.place_ids[places[0]]} ({name})"
        names.append(name)
    return names, area


def by_stations(record: Record, fleet: Flags) -> Areas | None:
    """Return the areas of the nearest given stations, if their units made most of the runs."""
    from scipy.spatial import KDTree

    places, units = places_of(record), record.runs.unit
    known = fleet & np.array([name in record.stations for name in units.names])
    if places.drawing is None or places.points is None or places.scenes is None:
        return None
    if 2 * known[units.codes].sum() <= fleet[units.codes].sum():
        return None
    stations = defaultdict(list)
    for unit in np.flatnonzero(known):
        stations[tuple(record.stations[units.names[unit]])].append(unit)
    of_unit = np.full(len(fleet), -1)
    for area, members in enumerate(stations.values()):
        of_unit[members] = area
    homes = places.drawing.flat(np.array(list(stations), float))
    if not np.isfinite(homes).all():
        return None

    def nearest(points: Floats) -> Ints:
        found, is_placed = np.full(len(points), -1), np.isfinite(points).all(axis=1)
        found[is_placed] = KDTree(homes).query(points[is_placed])[1]
        return found

    of_call = nearest(places.scenes)
    return Areas(
        ["/".join(units.names[unit] for unit in members) for members in stations.values()],
        of_unit=of_unit,
        of_place=nearest(places.points),
        of_call=of_call,
        due=of_call,
        basis="whose station is nearest in a straight line",
    )


def by_habit(record: Record, first: Ints) -> Areas:
    """Return the areas of the units that were usually sent first, when they were free.

    `first` has the row of the fleet's first unit to each call.
    """
    places, units = places_of(record), record.runs.unit
    favourite = favourites(record, _sample(record, first))
    heads = np.unique(favourite[favourite >= 0])
    of_unit = np.full(len(units.names), -1)
    of_unit[heads] = np.arange(len(heads))
    of_place = at(of_unit, favourite)
    of_call = at(of_place, places.of_call)
    basis = "that, when free, was most often sent first to its atom"
    if places.points is not None:
        basis += f", with the nearest atoms added where it has fewer than {LEAST_VOTES} calls"
    return Areas([units.names[unit] for unit in heads], of_unit, of_place, of_call, of_call, basis)


def _sample(record: Record, rows: Ints) -> Ints:
    """Of each place's calls, evenly spaced ones, so that a long log costs no more than a short."""
    places = places_of(record)
    place = places.of_call[record.call[rows]]
    rows, place = rows[place >= 0], place[place >= 0]
    if len(rows) <= MOST_CALLS_WEIGHED:
        return rows
    share = max(MOST_CALLS_WEIGHED / places.count, 3 * LEAST_VOTES) / np.bincount(place)[place]
    return rows[np.arange(len(rows)) * np.sqrt(2) % 1 < share]


def favourites(record: Record, rows: Ints) -> Ints:
    """Return each place's unit that was sent to the largest share of the calls it was free for.

    Only these rows count. A place without calls in it or near it has -1.
    """
    from scipy.sparse import csr_array

    places, runs = places_of(record), record.runs
    place, unit = places.of_call[record.call[rows]], runs.unit.codes[rows]
    calls, shape = np.bincount(place, minlength=places.count), (places.count, len(runs.unit.names))
    favourite = np.full(places.count, -1)
    if not len(rows):
        return favourite
    pools = places.pools(calls, LEAST_VOTES)
    sent = (pools @ csr_array((np.ones(len(rows)), (place, unit)), shape)).tocoo()
    call, busy_unit = record.spells.during(runs.dispatched[rows], np.unique(unit))
    busy = pools @ csr_array((1.0 * (busy_unit != unit[call]), (place[call], busy_unit)), shape)
    share = sent.data / ((pools @ calls)[sent.row] - busy[sent.row, sent.col] + DOUBT)
    order = np.lexsort((sent.col, -share, sent.row))
    best = order[np.diff(sent.row[order], prepend=-1) != 0]
    favourite[sent.row[best]] = sent.col[best]
    return favourite
