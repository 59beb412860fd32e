"""A routing service's table as a matrix. It has no ids, so they are given, or worked out."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.deck.travel.matrix.data import MatrixData, check_size, index_of
from hypercube_cli.deck.travel.matrix.places import DeckPlaces
from hypercube_cli.inputs.diagnostics import Faults, quoted, refuse
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.routing_json import RoutingTable, read_routing_table
from hypercube_cli.inputs.source import Location
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.inputs.table.rows import READING_OPTIONS, warn_of_idle_options
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.text import counted, listed

METRES_PER_DEGREE = 111_195
# A waypoint within NEAR_METRES of a place matches it, and a waypoint beyond FAR_METRES does not. In
# between it matches, unless another place is less than half as far away.
NEAR_METRES, FAR_METRES = 100, 3000
FAR_SNAP_METRES = 805  # half a mile, as for a network


@dataclass(frozen=True, eq=False)
class _Side:
    """The rows or the columns."""

    key: str
    noun: str
    count: int
    waypoints: Floats | None
    holds_atoms: bool  # so that every atom must be among them
    location: Location

    @property
    def positions(self) -> list[str]:
        return [str(at) for at in range(self.count)]

    def cure(self, ids: list[str]) -> str:
        shown = ", ".join(ids) if 0 < len(ids) <= 30 else "ID, ID, ..."
        return f"List them in the request's order beside `file:`, as in `{self.key}: [{shown}]`."


def read_osrm(
    file: TableFile, options: ParsedRecord, places: DeckPlaces, faults: Faults
) -> MatrixData | None:
    """Return a routing service's table as the file has it, before any `transpose`.

    Its ids come from `origins` and `destinations`, or else from a list of the deck's places that
    fits it. The result is None if the deck already has faults.
    """
    warn_of_idle_options(options, READING_OPTIONS, "the matrix is JSON", faults)
    wanted = "distances" if options.get("unit") in MILES_PER else "durations"
    table = read_routing_table(file, wanted)
    if options.get("unit", table.unit) != table.unit:
        problem = f"unit is {options['unit']}, but this table's {wanted} are in {table.unit}"
        refuse(options.at("unit"), problem, f"Write `unit: {table.unit}`.")
    height, width = table.values.shape
    check_size(height, width, table.location)
    if faults.count:  # the places may be incomplete
        return None
    turned = options.get("transpose", False)
    rows = _Side("origins", "row", height, table.sources, turned, table.location)
    columns = _Side("destinations", "column", width, table.destinations, not turned, table.location)
    ends, starts = (rows, columns) if turned else (columns, rows)
    given = {side.key: _given(side, options, faults) for side in (rows, columns)}
    is_square, degrees = _has_same_places(table), places.degrees()
    if is_square:
        given = dict.fromkeys(given, given[ends.key] or given[starts.key]) | {
            key: ids for key, ids in given.items() if ids
        }
    end_ids = given[ends.key] or _inferred(ends, _orders(ends, places), degrees, faults)
    start_ids = given[starts.key] or end_ids
    if not given[starts.key] and not is_square:
        orders = _orders(starts, places)
        others = [order for order in orders if order != end_ids]
        start_ids = _inferred(starts, others or orders, degrees, faults)
    for side in (rows, columns):
        if side.key in options and (problem := _misplaced(side, options[side.key], degrees)):
            faults.warn(options.at(side.key), problem, f"Check the order of `{side.key}`.")
    row_ids, column_ids = (end_ids, start_ids) if turned else (start_ids, end_ids)
    _warn_of_marks(table, row_ids, column_ids, turned, faults)
    return MatrixData(
        location=table.location,
        unit=table.unit,
        origins={str(id): at for at, id in enumerate(row_ids)},
        destinations={str(id): at for at, id in enumerate(column_ids)},
        values=table.values,
    )


def _warn_of_marks(
    table: RoutingTable, row_ids: list[str], column_ids: list[str], turned: bool, faults: Faults
) -> None:
    """Name the pairs that the service guessed, and the places that it moved far to reach a road."""
    if table.guesses:
        trip = "{1} to {0}" if turned else "{0} to {1}"
        pairs = listed(trip.format(row_ids[row], column_ids[at]) for row, at in table.guesses)
        problem = f"the routing service found no route, and guessed from the straight line: {pairs}"
        cure = "Move those places to a connected road, or ask again without `fallback_speed`."
        faults.warn(table.location, problem, cure)
    far = {
        id: metres
        for ids, waypoints in ((row_ids, table.sources), (column_ids, table.destinations))
        if waypoints is not None
        for id, (_, _, metres) in zip(ids, waypoints, strict=True)
        if metres > FAR_SNAP_METRES
    }
    if far:
        farthest_first = sorted(far, key=lambda id: -far[id])
        names = listed(f"{id} ({far[id] / 1000:,.1f} km)" for id in farthest_first)
        problem = f"the routing service found these places far from any road: {names}"
        cure = "That stretch is not counted. Check their coordinates, and that its map covers them."
        faults.warn(table.location, problem, cure)


def _given(side: _Side, options: ParsedRecord, faults: Faults) -> list[str]:
    ids = options.get(side.key, [])
    if ids and len(ids) != side.count:
        has = counted(side.count, side.noun)
        problem = f"{side.key} has {counted(len(ids), 'id')}, but the table has {has}"
        refuse(options.at(side.key), problem, f"Give one id for each {side.noun}.")
    index_of(ids, f"matrix {side.noun}", faults)
    return ids


def _has_same_places(table: RoutingTable) -> bool:
    if table.sources is not None and table.destinations is not None:
        return np.array_equal(table.sources, table.destinations, equal_nan=True)
    height, width = table.values.shape
    return height == width and not (table.values.diagonal() > 0).any()


def _orders(side: _Side, places: DeckPlaces) -> list[list[str]]:
    """Each list of the deck's places that is as long as this side."""
    atoms, sites, stations = places.atoms, places.sites, places.stations
    lists = [atoms, atoms + sites, sites + atoms, atoms + stations, stations + atoms]
    if not side.holds_atoms:
        lists += [sites, stations]
    unique = dict.fromkeys(tuple(dict.fromkeys(ids)) for ids in lists)
    orders = [list(ids) for ids in unique if len(ids) == side.count]
    everywhere, positions = {*atoms, *sites, *stations}, set(side.positions)
    if ("0" in everywhere and everywhere <= positions) or positions in map(set, orders):
        return [side.positions, *(order for order in orders if order != side.positions)]
    return orders


def _inferred(
    side: _Side, orders: list[list[str]], degrees: dict[str, Floats], faults: Faults
) -> list[str]:
    unnamed = f"the table does not name its {counted(side.count, side.noun)}"
    if not orders:
        problem = f"{unnamed}, and no list of the deck's places is as long"
        refuse(side.location, problem, side.cure(_nearest(side, degrees)))
    fitting = [order for order in orders if not _misplaced(side, order, degrees)]
    if not fitting:
        problem = _misplaced(side, orders[0], degrees)
        refuse(side.location, problem, side.cure(_nearest(side, degrees)))
    first, *others = fitting
    is_checked = side.waypoints is not None and degrees.keys() >= set(first)
    if not others and (is_checked or first == side.positions or side.count == 1):
        return first
    if others and first != side.positions:
        problem = f"{unnamed}, which could be {listed(first, 4)}, or else {listed(others[0], 4)}"
        refuse(side.location, problem, side.cure(first))
    faults.warn(side.location, f"{unnamed}, so they are taken as {listed(first)}", side.cure(first))
    return first


def _metres(waypoint: Floats, points: Floats) -> Floats:
    """[point]: how far each is, less what the service moved the waypoint to reach a road."""
    longitude, latitude, moved = waypoint
    east = ((points[:, 0] - longitude + 180) % 360 - 180) * np.cos(np.radians(latitude))
    return np.abs(np.hypot(east, points[:, 1] - latitude) * METRES_PER_DEGREE - moved)


def _misplaced(side: _Side, ids: list[str], degrees: dict[str, Floats]) -> str:
    """What is wrong with the first waypoint that is not at its place; blank if none is."""
    known = [at for at, id in enumerate(ids) if id in degrees]
    if side.waypoints is None:
        return ""
    points = np.array([degrees[ids[at]] for at in known])
    for own, at in enumerate(known):
        metres = _metres(side.waypoints[at], points)
        if metres[own] > min(FAR_METRES, max(NEAR_METRES, 2 * metres.min())):
            longitude, latitude, _ = side.waypoints[at]
            return (
                f"{side.noun} {at + 1} of the table would be {quoted(ids[at])}, but its location, "
                f"{longitude:g}, {latitude:g}, is {metres[own]:,.0f} m from there"
            )
    return ""


def _nearest(side: _Side, degrees: dict[str, Floats]) -> list[str]:
    """The place at each waypoint, if each has one of its own."""
    if side.waypoints is None or not degrees:
        return []
    ids, points = list(degrees), np.array(list(degrees.values()))
    gaps = (_metres(waypoint, points) for waypoint in side.waypoints)
    nearest = [ids[metres.argmin()] for metres in gaps if metres.min() < FAR_METRES]
    return nearest if len(set(nearest)) == side.count else []
