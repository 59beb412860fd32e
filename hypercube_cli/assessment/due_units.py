"""The unit that was due in place of a timed one: the first-due, or one further down."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.assessment.usual_trips import UsualTrips, came_straight, usual_trips
from hypercube_cli.logs.due_areas import Areas
from hypercube_cli.logs.first_due import FirstDue, is_stationed
from hypercube_cli.logs.places import at, places_of
from hypercube_cli.logs.record import Record
from hypercube_cli.model.standards import Line
from hypercube_cli.util.arrays import Flags, Floats, Ints, slabs

# A unit with fewer runs than this share of its kind's median is a spare, and is not due.
SPARE_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class DueUnits:
    """Each is [timed run]."""

    unit: Ints  # -1 if it is not known
    minutes: Floats  # its usual trip to the call
    came: Flags  # the due units went, from their stations
    was_busy: Flags  # one of them was on another run


def due_units(
    record: Record, line: Line, due: FirstDue, rows: Ints, priorities: tuple[int, ...]
) -> DueUnits | None:
    """Return the unit that was due in place of each of these runs, which must be of one kind.

    The result is None if the kind roves, since no unit of it is then due anywhere.
    """
    kind = int(record.kind.codes[rows[0]])
    if not is_stationed(record, kind):
        return None
    if line.people or line.arrival != 1 or due.areas is None or kind not in due.kinds:
        return _further_down(record, rows, usual_trips(record, kind, priorities))
    call = record.call[rows]
    sent, area, of_unit = record.runs.unit.codes[rows], due.areas.due[call], due.areas.of_unit
    is_due = (of_unit[sent] == area) & (area >= 0)
    unit = np.where(is_due, sent, _first_due_unit(record, due.areas, call))
    was_busy = due.was_free[call] == 0
    # A due unit that went, and was outrun by another, was not missing.
    went = at(of_unit, record.runs.unit.codes) == due.areas.due[record.call]
    came = np.logical_or.reduceat(went, record.first_run)[call] & ~was_busy
    minutes = _usual_minutes(record, call, unit, priorities)
    return DueUnits(unit, minutes, came, was_busy)


def first_due_minutes(
    record: Record, due: FirstDue, call: Ints, priorities: tuple[int, ...]
) -> Floats:
    """Return the usual minutes of travel of each call's first-due unit, or NaN if not known."""
    if due.areas is None:
        return np.full(len(call), np.nan)
    return _usual_minutes(record, call, _first_due_unit(record, due.areas, call), priorities)


def _first_due_unit(record: Record, areas: Areas, call: Ints) -> Ints:
    """Return each call's first-due unit: of several in its area, the one with most runs."""
    runs = np.bincount(record.runs.unit.codes, minlength=len(areas.of_unit))
    members = np.flatnonzero(areas.of_unit >= 0)
    members = members[np.argsort(-runs[members], kind="stable")]
    staffed, first = np.unique(areas.of_unit[members], return_index=True)
    unit = np.full(len(areas.names), -1)
    unit[staffed] = members[first]
    return at(unit, areas.due[call])


def _usual_minutes(record: Record, call: Ints, unit: Ints, priorities: tuple[int, ...]) -> Floats:
    """Return each unit's usual minutes of travel to its call. The units may be of any kinds."""
    kind_of = np.full(len(record.runs.unit.names), -1)
    kind_of[record.runs.unit.codes] = record.kind.codes
    kind, minutes = at(kind_of, unit), np.full(len(call), np.nan)
    for code in np.unique(kind[kind >= 0]).tolist():
        own = kind == code
        minutes[own] = usual_trips(record, code, priorities).minutes(call[own], unit[own])
    return minutes


def _further_down(record: Record, rows: Ints, trips: UsualTrips) -> DueUnits:
    """Return the due units of later arrivals.

    For the third unit of a kind on scene, they are the three with the quickest usual trips.
    """
    runs, spells, call = record.runs, record.spells, record.call[rows]
    of_kind = np.flatnonzero(record.kind.codes == record.kind.codes[rows[0]])
    arrived = np.full(record.call_count, np.nan)
    arrived[call] = runs.arrived[rows]
    there = of_kind[runs.arrived[of_kind] <= arrived[record.call[of_kind]]]
    count = np.bincount(record.call[there[~runs.is_zero_trip[there]]])[call]
    lists = _quickest_units(record, call, runs.unit.codes[of_kind], trips, count.max())
    unit = lists[np.arange(len(rows)), count - 1]

    row, position = np.nonzero((np.arange(lists.shape[1]) < count[:, None]) & (lists >= 0))
    listed, units = lists[row, position], len(runs.unit.names)
    sent = record.call[of_kind].astype(np.int64) * units + runs.unit.codes[of_kind]
    is_missing = ~np.isin(call[row].astype(np.int64) * units + listed, sent)
    row, listed = row[is_missing], listed[is_missing]
    was_busy = came_straight(record, rows)
    came = ~was_busy & (np.bincount(row, minlength=len(rows)) == 0)
    if spells:
        when = runs.dispatched[rows[row]]
        was_busy[row[spells.is_busy(listed, when)]] = True
    return DueUnits(unit, trips.minutes(call, unit), came, was_busy)


def _quickest_units(record: Record, call: Ints, sent: Ints, trips: UsualTrips, most: int) -> Ints:
    """Return the units [call, position] with the quickest usual trips, padded with -1.

    Calls at one place share a list.
    """
    units, runs = np.unique(sent, return_counts=True)
    units = units[runs >= SPARE_SHARE * np.median(runs)]
    place = places_of(record).of_call[call]
    _, first, of_call = np.unique(place, return_index=True, return_inverse=True)
    lists = np.full((len(first), most), -1)
    for part in slabs(len(first), len(units)):
        calls = call[first[part]]
        minutes = trips.minutes(np.repeat(calls, len(units)), np.tile(units, len(calls)))
        minutes = minutes.reshape(len(calls), len(units))
        order = np.argsort(minutes, axis=1)[:, :most]
        is_known = ~np.isnan(np.take_along_axis(minutes, order, axis=1))
        lists[part, : order.shape[1]] = np.where(is_known, units[order], -1)
    return np.where(place[:, None] >= 0, lists[of_call], -1)
