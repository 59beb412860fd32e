"""How long a unit's trip from its station to a call's place usually takes."""

import numpy as np

from hypercube_cli.logs.busy import AT_ONCE
from hypercube_cli.logs.matching import unit_index
from hypercube_cli.logs.places import at, places_of
from hypercube_cli.logs.record import Record, kept_with_record
from hypercube_cli.model.speed import AVERAGE_CURVE
from hypercube_cli.util.arrays import Flags, Floats, Ints

TURNOUT_MINUTES = 1.0
LEAST_TRIPS, LEAST_WITHOUT_DISTANCES, MOST_TRIPS = 5, 3, 60_000
# A trip of over 1.5 times its yardstick is slow, however usual it is.
SLOWEST_PACE = 1.5
QUICKEST_SHARE, LEAST_STEP_MINUTES = 0.1, 0.25
# Added to both sides of a ratio of trips, since very short trips vary the most.
PADDING_MINUTES = 0.5


def trip_minutes(record: Record, rows: Ints) -> Floats:
    """Return each run's minutes of travel, or NaN if it never arrived.

    A run without an en-route time is taken to set off `TURNOUT_MINUTES` after its dispatch.
    """
    runs = record.runs
    left = runs.en_route[rows]
    left = np.where(np.isnan(left), runs.dispatched[rows] + 60 * TURNOUT_MINUTES, left)
    return np.maximum(runs.arrived[rows] - left, 0) / 60


def came_straight(record: Record, rows: Ints) -> Flags:
    """Return which runs began as their unit left another run, and so not at its station."""
    if not (spells := record.spells):
        return np.zeros(len(rows), bool)
    sent = record.runs.dispatched[rows]
    return sent - spells.last_end(record.runs.unit.codes[rows], sent) <= AT_ONCE


class UsualTrips:
    """Each unit's usual trip to a place: its yardstick times its pace.

    The yardstick is the trip by the deck, or by distance. The pace is the median ratio of the
    record's trips to the yardstick.
    """

    def __init__(self, record: Record, rows: Ints) -> None:
        units, self._places = record.runs.unit, places_of(record)
        self._unit_count = len(units.names)
        call, unit, minutes = record.call[rows], units.codes[rows], trip_minutes(record, rows)
        self._by_deck: Floats | None = None  # [atom, unit]
        self._homes = np.full((self._unit_count, 2), np.nan)
        self._lead = np.zeros(self._unit_count)  # minutes from the station to a stand-in for it
        self._scale = 1.0
        self.is_given: Flags = np.zeros(self._unit_count, bool)  # [unit]: placed by the user
        self._take_deck(record, unit)
        if self._by_deck is None and self._places.scenes is not None:
            self._take_stations(record)
            self._place_others(call, unit, minutes)
        is_absolute = self._by_deck is not None or self._places.are_in_miles
        self._slowest = SLOWEST_PACE if is_absolute and not record.is_modelled else np.inf

        pair = self._pair(call, unit)
        self._own = _medians(pair, minutes, LEAST_WITHOUT_DISTANCES)
        pace = (minutes + PADDING_MINUTES) / (self.yardstick(call, unit) + PADDING_MINUTES)
        self._pair_pace = _medians(pair, pace, LEAST_TRIPS)
        self._unit_pace = _medians(unit, pace, LEAST_TRIPS)

    def minutes(self, call: Ints, unit: Ints) -> Floats:
        """Return each unit's usual minutes of travel to its call, or NaN if not known."""
        pair = self._pair(call, unit)
        pace = _looked_up(self._pair_pace, pair)
        pace = np.where(np.isnan(pace), _looked_up(self._unit_pace, unit), pace)
        pace = np.minimum(np.nan_to_num(pace, nan=1.0), self._slowest)
        usual = (self.yardstick(call, unit) + PADDING_MINUTES) * pace - PADDING_MINUTES
        return np.where(np.isnan(usual), _looked_up(self._own, pair), usual)

    def yardstick(self, call: Ints, unit: Ints) -> Floats:
        """Return each unit's minutes to its call by the deck, or else by the average curve."""
        if self._by_deck is not None:
            place = self._places.of_call[call]
            minutes = np.where(place >= 0, self._by_deck[place, unit], np.nan)
        elif self._places.scenes is not None:
            minutes = AVERAGE_CURVE.minutes(self._miles(call, unit)) + self._lead[unit]
        else:
            minutes = np.full(len(call), np.nan)
        return np.where(unit >= 0, minutes, np.nan)

    def _pair(self, call: Ints, unit: Ints) -> Ints:
        place = self._places.of_call[call].astype(np.int64)
        return np.where((place >= 0) & (unit >= 0), place * self._unit_count + unit, -1)

    def _miles(self, call: Ints, unit: Ints) -> Floats:
        assert self._places.scenes is not None
        return self._scale * np.abs(self._places.scenes[call] - self._homes[unit]).sum(axis=1)

    def _take_deck(self, record: Record, unit: Ints) -> None:
        if record.study is None or record.atoms is None:
            return
        names = record.runs.unit._replace(codes=np.arange(self._unit_count))
        in_deck = names.looked_up(unit_index(record.study))
        if record.is_modelled or (in_deck[unit] >= 0).any():
            self.is_given = in_deck >= 0
            self._by_deck = np.where(self.is_given, record.study.unit_minutes[:, in_deck], np.nan)

    def _take_stations(self, record: Record) -> None:
        assert self._places.drawing is not None
        given = [record.stations.get(name, (np.nan, np.nan)) for name in record.runs.unit.names]
        homes = self._places.drawing.flat(np.array(given, float))
        self._homes = np.where(np.isfinite(homes), homes, np.nan)
        if self._places.are_in_miles:
            self.is_given = ~np.isnan(self._homes[:, 0])

    def _place_others(self, call: Ints, unit: Ints, minutes: Floats) -> None:
        """Place each unit that has no given station at the median scene of its quickest trips."""
        scenes = self._places.scenes
        assert scenes is not None
        order = np.lexsort((minutes, unit))
        order = order[~np.isnan(scenes[call[order], 0])]
        quickest = {}
        for own in np.split(order, np.flatnonzero(np.diff(unit[order])) + 1):
            if len(own) >= LEAST_TRIPS and np.isnan(self._homes[unit[own[0]], 0]):
                best = own[: max(LEAST_WITHOUT_DISTANCES, int(QUICKEST_SHARE * len(own)))]
                quickest[unit[own[0]]] = best
                self._homes[unit[own[0]]] = np.median(scenes[call[best]], axis=0)
        if not self._places.are_in_miles:
            lengths = self._miles(call, unit)
            if (is_long := lengths > 0).any():
                usual = AVERAGE_CURVE.miles(float(np.median(minutes[is_long])))
                self._scale = usual / float(np.median(lengths[is_long]))
        yardstick = self.yardstick(call, unit)
        pace = _pace_with_distance(yardstick, minutes)
        for number, best in quickest.items():
            self._lead[number] = max(0.0, float(np.median(minutes[best] / pace - yardstick[best])))


def _pace_with_distance(yardstick: Floats, minutes: Floats) -> float:
    """Return the minutes that trips gain for each minute of yardstick, and at least 1.

    The slope runs from the nearer half of the trips to the further, so no fixed part of a trip
    counts. It tells a fleet that drives slowly from one whose stations are far from all of its
    calls.
    """
    known = np.flatnonzero(~np.isnan(yardstick))
    if len(known) < 2 * LEAST_TRIPS:
        return 1.0
    near, far = np.array_split(known[np.argsort(yardstick[known])], 2)
    step = np.median(yardstick[far]) - np.median(yardstick[near])
    if step < LEAST_STEP_MINUTES:
        return 1.0
    return max(1.0, float((np.median(minutes[far]) - np.median(minutes[near])) / step))


@kept_with_record
def usual_trips(record: Record, kind: int, priorities: tuple[int, ...]) -> UsualTrips:
    """Return the usual trips of a kind's units from their stations.

    Only calls of these priorities count, since units may drive more slowly to others.
    """
    runs = record.runs
    counts = (record.kind.codes == kind) & ~np.isnan(runs.arrived) & ~runs.is_zero_trip
    rows = np.flatnonzero(counts)
    rows = rows[np.isin(runs.priority.codes[record.first_run[record.call[rows]]], priorities)]
    rows = rows[:: 1 + len(rows) // MOST_TRIPS]
    return UsualTrips(record, rows[~came_straight(record, rows)])


def _medians(group: Ints, values: Floats, least: int) -> tuple[Ints, Floats]:
    """Return the groups with at least `least` known values, in order, and the median of each."""
    known = (group >= 0) & ~np.isnan(values)
    group, values = group[known], values[known]
    values = values[np.lexsort((values, group))]
    groups, counts = np.unique(group, return_counts=True)
    start = np.cumsum(counts) - counts
    middle = (values[start + (counts - 1) // 2] + values[start + counts // 2]) / 2
    return groups[counts >= least], middle[counts >= least]


def _looked_up(table: tuple[Ints, Floats], group: Ints) -> Floats:
    groups, values = table
    position = np.searchsorted(groups, group)
    return np.where(at(groups, position) == group, at(values, position, np.nan), np.nan)
