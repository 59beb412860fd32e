"""Each call's first-due area, and whether that area's unit was free."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from hypercube_cli.logs.busy import AT_ONCE, HANDLING, JUST_BEFORE
from hypercube_cli.logs.call_log import Coded, week_hour
from hypercube_cli.logs.due_areas import Areas, by_deck, by_habit, by_stations
from hypercube_cli.logs.patterns import matching
from hypercube_cli.logs.places import at, places_of
from hypercube_cli.logs.record import Record, kept_with_record
from hypercube_cli.logs.roving import roves
from hypercube_cli.util.arrays import Flags, Floats, Ints
from hypercube_cli.util.text import listed


@dataclass(frozen=True, eq=False)
class FirstDue:
    area: Coded  # [call]
    was_free: Floats  # [call]: 1 or 0, NaN where it is not known
    of_atom: Coded | None = None  # [atom]: its area, for maps
    rule: str = ""  # how the areas were found, as a sentence
    areas: Areas | None = None  # None where no unit is first due
    kinds: tuple[int, ...] = ()  # the record's kinds whose areas these are


@kept_with_record
def first_due(record: Record, kinds: tuple[str, ...]) -> FirstDue:
    """Return each call's first-due area among the kinds that these patterns match, or all."""
    names, unknown = record.kind.names, np.full(record.call_count, np.nan)
    asked = matching(kinds or ["*"], names)
    by_rank = _kinds_by_first_arrivals(record)
    if lack := _lack(record, set(asked) & set(by_rank)):
        return _without_areas(record, f"First-due areas cannot be told: {lack}.")
    stationed = (kind for kind in by_rank if kind in asked and is_stationed(record, kind))
    fleet, rule = list(stationed if kinds else islice(stationed, 1)), ""
    if not fleet:
        roving = listed([names[kind] for kind in by_rank if kind in asked])
        rule = f"No unit is first due: those of kind {roving} rove, or none is usual at a place."
        fleet = list(islice((kind for kind in by_rank if is_stationed(record, kind)), 1))
    if not fleet:
        return _without_areas(record, rule)
    areas, was_free = _of_fleet(record, tuple(fleet))
    area = Coded(areas.of_call, areas.names)
    of_atom = Coded(areas.of_place, areas.names) if record.atoms else None
    words = " or ".join(names[kind] for kind in fleet)
    if rule:
        return FirstDue(area, unknown, of_atom, f"{rule} The areas are those of kind {words}.")
    of_kind = f" of kind {words}" if len(by_rank) > 1 else ""
    rule = f"A call's first-due unit is the one{of_kind} {areas.basis}."
    if not record.spells:
        rule += " Whether it was free cannot be told: the log has no clearing times."
    return FirstDue(area, was_free, of_atom, rule, areas, tuple(fleet))


@kept_with_record
def _of_fleet(record: Record, kinds: tuple[int, ...]) -> tuple[Areas, Floats]:
    first, units = first_sent(record, kinds), _units_of(record, kinds)
    areas = _given_areas(record, units) or by_habit(record, first)
    if not record.spells:
        return areas, np.full(record.call_count, np.nan)
    return areas, due_was_free(record, replace(areas, due=areas.of_call), first)


def _lack(record: Record, kinds: set[int]) -> str:
    if not record.runs.unit.names:
        return "the log names no units"
    if (places_of(record).of_call < 0).all():
        return "the log gives no places"
    return "" if kinds else "no unit of the kind made a run"


def _without_areas(record: Record, rule: str) -> FirstDue:
    calls = record.call_count
    return FirstDue(Coded(np.full(calls, -1), []), np.full(calls, np.nan), rule=rule)


@kept_with_record
def _kinds_by_first_arrivals(record: Record) -> list[int]:
    """Those that made a run, beginning with the one that was most often first on scene."""
    kind, arrived = record.kind.codes, record.runs.arrived
    runs = np.bincount(kind)
    is_first = arrived == np.fmin.reduceat(arrived, record.first_run)[record.call]
    order = np.lexsort((-runs, -np.bincount(kind, is_first)))
    return [int(code) for code in order if runs[code]]


def _units_of(record: Record, kinds: tuple[int, ...]) -> Flags:
    """[unit]."""
    units = record.runs.unit
    own = units.codes[np.isin(record.kind.codes, kinds)]
    return np.bincount(own, minlength=len(units.names)) > 0


def _given_areas(record: Record, units: Flags) -> Areas | None:
    found = by_deck(record, record.study, units, by_station=True) if record.study else None
    return found or (by_stations(record, units) if record.stations else None)


@kept_with_record
def is_stationed(record: Record, kind: int) -> bool:
    """Return whether the kind's units have stations, given or shown by where they are sent."""
    if _lack(record, {kind}):
        return False
    given = set(record.stations)
    if record.study:
        fixed = (unit for unit in record.study.units if not unit.roves)
        given |= {name for unit in fixed for name in (unit.id, unit.name)}
    is_given = np.array([name in given for name in record.runs.unit.names])
    if is_given[record.runs.unit.codes[record.kind.codes == kind]].mean() > 0.5:
        return True
    return not roves(record, first_sent(record, (kind,)))


@kept_with_record
def first_sent(record: Record, kinds: tuple[int, ...]) -> Ints:
    """Return the row of the first unit of these kinds that was sent to each call that had one.

    Among units that were sent together, it is the first on scene.
    """
    runs = record.runs
    rows = np.flatnonzero(np.isin(record.kind.codes, kinds) & ~np.isnan(runs.dispatched))
    for times in (runs.dispatched, np.nan_to_num(runs.arrived, nan=np.inf)):
        opens = np.diff(record.call[rows], prepend=-1) != 0
        earliest = np.minimum.reduceat(times[rows], np.flatnonzero(opens))
        rows = rows[times[rows] == earliest[np.cumsum(opens) - 1]]
    return rows[np.diff(record.call[rows], prepend=-1) != 0]


def due_was_free(record: Record, areas: Areas, first: Ints) -> Floats:
    """Return for each call 1 if a first-due unit was free, 0 if none was, and NaN if unknown.

    `first` has the row of the fleet's first unit to each call. A call that was held for a unit is
    judged just before that unit came free.
    """
    runs, spells = record.runs, record.not_free
    ready = np.fmin.reduceat(runs.dispatched, record.first_run)
    sent, called = runs.dispatched[first], runs.called[first]
    freed = np.minimum(spells.last_end(runs.unit.codes[first], sent), sent)
    was_held = (sent - freed <= AT_ONCE) & (freed > called)
    if not record.is_modelled:
        was_held |= (sent - freed <= JUST_BEFORE) & (freed > called + HANDLING)
    ready[record.call[first]] = np.where(was_held, np.maximum(called, freed - AT_ONCE), sent)
    due = np.where(np.isnan(ready), -1, areas.due)
    was_free = np.full(record.call_count, np.nan)
    members = np.flatnonzero(areas.of_unit >= 0)
    while len(members):  # one unit of each area at a time
        own, position = np.unique(areas.of_unit[members], return_index=True)
        unit_of = np.full(len(areas.names), -1)
        unit_of[own] = members[position]
        members = np.delete(members, position)
        call = np.flatnonzero(at(unit_of, due) >= 0)
        unit = unit_of[due[call]]
        is_free = ~spells.is_busy(unit, ready[call])
        if areas.duty is not None:
            is_free &= areas.duty[week_hour(runs.wall_clock[record.first_run[call]]), unit]
        was_free[call] = np.fmax(was_free[call], is_free)
    # A unit that went without a wait was free for the call: diverted, or cleared late in the log.
    answered = record.call[first]
    went = (areas.of_unit[runs.unit.codes[first]] == due[answered]) & (due[answered] >= 0)
    was_free[answered[went & ~was_held]] = 1
    return was_free
