"""The minutes that a line judges, taken apart, to ask which calls a change would bring in time."""

from collections.abc import Collection
from enum import StrEnum

import numpy as np

from hypercube_cli.assessment.cases import Outcome
from hypercube_cli.assessment.needs import lacking_units
from hypercube_cli.assessment.selection import chosen_kinds
from hypercube_cli.assessment.timing import Timed
from hypercube_cli.assessment.usual_trips import usual_trips
from hypercube_cli.assessment.verdicts import is_late
from hypercube_cli.logs.busy import AT_ONCE, HANDLING, JUST_BEFORE
from hypercube_cli.logs.due_areas import by_deck, by_habit
from hypercube_cli.logs.first_due import first_sent
from hypercube_cli.logs.places import at
from hypercube_cli.logs.record import Record
from hypercube_cli.model.standards import LAST, Line
from hypercube_cli.util.arrays import Flags, Floats, Ints

PROMPT_MINUTES = 1.0  # of call handling, and of turnout
NEVER_MINUTES = 1e6  # the wait for a unit that never came
TINY_MINUTES = 0.01  # keeps the ratio of two trips finite


class Cause(StrEnum):
    """A part of the lateness. The values are the JSON's names."""

    BACKGROUND = "slow_trip"
    DISTANCE = "too_far"
    BUSY = "first_due_busy"
    WAIT = "wait"  # in place of `BUSY`, where most of its calls found no unit free at all
    SENT_LATE = "sent_late"
    CALL_HANDLING = "call_handling"
    TURNOUT = "turnout"
    TOGETHER = "together"
    UNKNOWN = "unknown"


class Delays:
    """A row is a run of the line's kinds, or a unit that a call needed and never got.

    The `judged` rows belong to the line's cases. Times on the clock are in seconds, and spans in
    minutes.
    """

    def __init__(self, record: Record, line: Line, times: Timed) -> None:
        self.record, self.line, self.cases = record, line, times.cases
        self.limit = line.minutes or line.mean_minutes or 0.0
        self.has_trip = line.interval in ("travel", "arrival", "response")
        runs, kinds = record.runs, chosen_kinds(record, line)
        real = np.flatnonzero(kinds[record.kind.codes] & ~np.isnan(runs.began))
        crew = np.nan_to_num(record.crew[real]) if line.people else np.ones(len(real))
        lacking = lacking_units(record, line)
        unserved = self.cases.call[self.cases.outcome == Outcome.UNSERVED]
        lacking[unserved] = np.maximum(lacking[unserved], self._shortfall(real, crew)[unserved])
        short = np.repeat(np.arange(record.every_call), lacking)
        # Each is [row]. A unit that never came borrows another run's turnout and length.
        self.run = np.r_[real, np.resize(real[crew == crew.max(initial=0)], len(short))]
        self.call = np.r_[record.call[real], short]
        self.is_missing = np.arange(len(self.run)) >= len(real)
        self.unit = np.where(self.is_missing, -1, runs.unit.codes[self.run])
        self.kind = record.kind.codes[self.run]
        if record.needs is not None:
            named = record.needs[short, 1:] * kinds
            self.kind[len(real) :] = np.where(named.any(1), named.argmax(1), self.kind[len(real) :])
        self._take_apart(self._find_judged(), *self._find_waits())
        self._find_trips()

    def _shortfall(self, real: Ints, crew: Floats) -> Ints:
        """[every call]: the further units, with the largest crew, that make up the line's force."""
        record, line = self.record, self.line
        short = line.asked * self.has_trip - np.bincount(record.call[real], crew, record.every_call)
        return np.ceil(short / crew.max(initial=1) - 1e-6).clip(1).astype(int)

    def _find_waits(self) -> tuple[Floats, Floats]:
        """Set each row's `ready` and `wait`. Return its call handling and its lag in sending."""
        record, away, is_modelled = self.record, self.record.not_free, self.record.is_modelled
        study, sent = record.study if is_modelled else None, record.runs.began
        ready = record.runs.called + (60 * study.call_handling_minutes if study else HANDLING)
        is_held = np.full(len(sent), is_modelled)
        if away and (not study or study.handling_scatter):
            freed = np.minimum(away.last_end(record.runs.unit.codes, sent), sent)
            is_held = sent - freed <= (AT_ONCE if study else JUST_BEFORE)
            for kind in np.unique(self.kind):
                own = (record.kind.codes == kind) & ~is_held
                is_held[own] = away.free_units(kind, ready[own]) <= 0
            is_held &= freed > ready
        ready = np.where(is_held, np.minimum(ready, sent), sent)
        first = np.r_[np.fmin.reduceat(ready, record.first_run), record.runless.called]
        self.ready = np.where(self.is_missing | is_modelled, first[self.call], ready[self.run])
        self.wait = np.where(self.is_missing, NEVER_MINUTES, (sent[self.run] - self.ready) / 60)
        # A unit that never came was not asked for, unless a deck needed it or none was free.
        is_unasked = self.is_missing & (lacking_units(record, self.line)[self.call] == 0)
        if away and not study:
            free = [away.free_units(kind, self.ready[is_unasked]) for kind in np.unique(self.kind)]
            is_unasked[is_unasked] = np.sum(free, axis=0) > 0
        self.wait[is_unasked], self.is_unasked = 0, is_unasked
        lag = np.where(is_unasked, NEVER_MINUTES, (self.ready - first[self.call]) / 60)
        return (first[record.call] - record.received)[self.run] / 60, lag

    def _find_judged(self) -> Floats:
        """Set the `judged` rows, and what each brings to its `case`. Return their minutes."""
        runs, cases, line = self.record.runs, self.cases, self.line
        end = runs.arrived if self.has_trip else runs.dispatched
        known = np.flatnonzero(~np.isnan(cases.minutes))
        of_call, of_run = np.full(self.record.every_call, -1), np.full(len(runs) + 1, -1)
        of_call[cases.call[known]], of_run[cases.run[known]] = known, known
        case = np.where(self.is_missing, -1, of_run[self.run])
        if self.has_trip and not line.conveying:  # a later unit might have come in time
            case = np.where(np.isnan(runs.travel_minutes[self.run]), case, of_call[self.call])
            case[(at(cases.run, case) < 0) & ~np.isinf(cases.minutes[case])] = -1
        unserved = np.flatnonzero(cases.outcome == Outcome.UNSERVED)
        is_miss = self.is_missing & np.isin(self.call, cases.call[unserved])
        case[self.is_missing] = -1
        case[is_miss] = unserved if line.interval == "turnout" else of_call[self.call[is_miss]]
        self.judged = np.flatnonzero(case >= 0)
        self.case, run, is_miss = case[self.judged], self.run[self.judged], is_miss[self.judged]
        after = np.nan_to_num(end[run] - end[cases.run[self.case]]) / 60
        is_short = np.isinf(cases.minutes[self.case])
        self.decides = is_short | (after <= 0)  # it is of the force that stopped the clock
        self.brings = np.ones(len(run))
        if line.people and self.has_trip:
            self.brings[~is_miss] = np.nan_to_num(self.record.crew[run[~is_miss]])
        whole = np.bincount(self.case, self.brings * self.decides, len(cases.call))
        self.needs = whole if line.arrival == LAST else np.minimum(whole, line.asked)
        starts = {"travel": runs.en_route, "arrival": runs.dispatched}
        start = starts.get(line.interval, self.record.received)[run]
        own = (end[run] - self._least_in_case(np.where(is_miss, np.nan, start))) / 60
        minutes = np.where(is_short, np.nan_to_num(own), cases.minutes[self.case] + after)
        return np.where(is_miss, np.inf, minutes)

    def _least_in_case(self, values: Floats) -> Floats:
        """[judged row]: the least of these values among the rows of its case."""
        least = np.full(len(self.cases.call), np.nan)
        np.fmin.at(least, self.case, values)
        return least[self.case]

    def _take_apart(self, minutes: Floats, handling: Floats, lag: Floats) -> None:
        """Set the parts of each judged row's minutes that the line counts, and the `rest`."""
        rows, runs, interval = self.judged, self.record.runs, self.line.interval
        turnout, trip = runs.turnout_minutes[self.run[rows]], runs.travel_minutes[self.run[rows]]
        self.handling = np.nan_to_num(handling[rows]) * (interval in ("call_handling", "response"))
        self.turnout = np.nan_to_num(turnout) * (interval not in ("call_handling", "travel"))
        self.trip = np.nan_to_num(trip) * self.has_trip
        # The line's clock may start after a wait has begun, or has ended.
        rest = minutes - self.handling - self.turnout - self.trip
        self.counted_wait = np.fmin(self.wait[rows], rest.clip(0))
        self.lag = np.minimum(np.nan_to_num(lag[rows]), (rest - self.counted_wait).clip(0))
        self.rest = np.where(np.isinf(minutes), 0, rest - self.counted_wait - self.lag)
        if interval == "travel":  # a further unit may set off after the first
            behind = np.nan_to_num(turnout - self._least_in_case(turnout))
            self.rest += behind * self.is_unasked[rows]

    def _find_trips(self) -> None:
        """Set each row's `usual` trip, and each judged row's `luck` and its trips if cured."""
        record, rows = self.record, self.judged
        self.usual, best, due, spare = np.full((4, len(self.run)), np.inf)
        # A unit that came straight from another run did not start at its station.
        sent, is_odd = record.runs.began[self.run], self.is_missing.copy()
        if record.spells:
            is_odd |= sent - record.spells.last_end(self.unit, sent) <= AT_ONCE
        for kind in np.unique(self.kind).tolist() if self.has_trip else ():
            trips, own = usual_trips(record, kind), np.flatnonzero(self.kind == kind)
            place = trips.place[self.call[own]]
            self.usual[own] = trips.from_units[place, self.unit[own]]
            best[own] = trips.from_sites.min(axis=1, initial=np.inf)[place]
            if trips.sites:
                due[own] = self._due_minutes(kind, own, np.where(is_odd, np.inf, self.usual)[own])
                own = own[self.is_unasked[own]]
                due[own] = self._further_minutes(kind, own, if_free=False)
                spare[own] = self._further_minutes(kind, own, if_free=True)
        usual, is_odd, typical = self.usual[rows], is_odd[rows], np.median(self.trip)
        self.is_blind = np.isinf(due[rows]) | (np.isinf(usual) & ~is_odd)
        self.is_blind |= np.isnan(record.runs.travel_minutes[self.run[rows]]) & ~is_odd
        self.due = np.where(self.is_blind, typical, due[rows])
        self.spare = spare[rows]  # for a unit that was not asked for: the next that was free
        prompt = sum(min(part.mean(), PROMPT_MINUTES) for part in (self.handling, self.turnout))
        self.near_minutes = max(self.limit - prompt, 0) / 2
        self.near = np.maximum(best[rows], self.near_minutes)
        # Luck is the logarithm of a trip over its usual, in spreads of trips of that length.
        fair = np.flatnonzero(~(is_odd | self.is_blind))
        fair = fair[np.argsort(usual[fair])]
        luck = np.log((self.trip[fair] + TINY_MINUTES) / (usual[fair] + TINY_MINUTES))
        self._centre = np.median(luck) if len(fair) else 0.0
        pairs = np.c_[usual[fair], np.abs(luck - self._centre)] if len(fair) else np.zeros((1, 2))
        bands = np.array_split(pairs, 1 + min(5, len(fair) // 100))
        self._spreads = np.transpose([band.mean(axis=0) for band in bands]) + TINY_MINUTES
        self.luck = np.zeros(len(rows))
        self.luck[fair] = (luck - self._centre) / np.interp(usual[fair], *self._spreads)
        self.luck[is_odd] = np.resize(self.luck[np.sort(fair)], is_odd.sum())
        # A unit that was not asked for has the luck of the run that it borrows.
        lent = self.usual[np.searchsorted(self.run[~self.is_missing], self.run[rows])]
        own = np.flatnonzero(self.is_unasked[rows] & np.isfinite(lent) & (self.trip > 0))
        luck = np.log((self.trip[own] + TINY_MINUTES) / (lent[own] + TINY_MINUTES))
        self.luck[own] = (luck - self._centre) / np.interp(lent[own], *self._spreads)
        self.usual[np.isinf(self.usual)] = typical
        self.usual[rows[is_odd & ~self.is_blind]] = (
            self.trip[is_odd & ~self.is_blind] + TINY_MINUTES
        )
        self.usual[self.is_missing] = NEVER_MINUTES
        self.least = np.minimum(np.where(np.isinf(due), typical, due), self.usual)  # [row]

    def _due_minutes(self, kind: int, rows: Ints, most: Floats) -> Floats:
        """The usual trip, up to `most`, of the unit that would have gone had all been free.

        A unit that was free and was passed over does not count, unless it is first due there.
        """
        record, trips, call = self.record, usual_trips(self.record, kind), self.call[rows]
        fleet, study = np.isfinite(trips.from_units[:, :-1].min(axis=0)), record.study
        listed = record.is_modelled and study and by_deck(record, study, fleet, by_station=True)
        areas = listed or by_habit(record, first_sent(record, (kind,)))
        first_due = at(areas.of_call, np.where(call < record.call_count, call, -1))
        order, ahead = np.lexsort((self.usual[rows], call)), np.zeros(len(rows), int)
        ahead[order] = np.arange(len(rows)) - np.searchsorted(call[order], call[order])
        ahead[self.is_missing[rows]] = 0
        place, due, sent = trips.place[call], most.copy(), record.runs.began[self.run[rows]]
        went = (at(areas.of_unit, self.unit[rows]) == first_due) & np.isfinite(most)
        left = np.flatnonzero(~(went & (ahead == 0)))
        for column in np.argsort(trips.from_units).T[: fleet.sum()]:
            left = left[trips.from_units[place[left], column[place[left]]] < most[left]]
            unit = column[place[left]]
            counts = self.is_missing[rows[left]] | (at(areas.of_unit, unit, -2) == first_due[left])
            if record.not_free:
                counts |= record.not_free.is_busy(unit, sent[left] + AT_ONCE)
            ahead[left] -= counts
            is_due = ahead[left] < 0
            due[left[is_due]] = trips.from_units[place[left], unit][is_due]
            left = left[~is_due]
        return due

    def _further_minutes(self, kind: int, rows: Ints, *, if_free: bool) -> Floats:
        """For units that were not asked for, the usual trips of the nearest that were not sent."""
        record, trips, call = self.record, usual_trips(self.record, kind), self.call[rows]
        width, is_sent = trips.from_units.shape[1], (self.kind == kind) & (self.unit >= 0)
        went, fleet = self.call[is_sent] * width + self.unit[is_sent], np.unique(self.unit[is_sent])
        table, found = trips.from_units[:, fleet], np.full(len(rows), NEVER_MINUTES)
        ahead, left = np.arange(len(rows)) - np.searchsorted(call, call), np.arange(len(rows))
        for column in np.argsort(table).T:
            if not len(left):
                break
            place = trips.place[call[left]]
            unit = fleet[column[place]]
            counts = ~np.isin(call[left] * width + unit, went)
            if if_free and record.not_free:
                counts &= ~record.not_free.is_busy(unit, self.ready[rows[left]] + AT_ONCE)
            ahead[left] -= counts
            is_next = ahead[left] < 0
            found[left[is_next]] = trips.from_units[place, unit][is_next]
            left = left[~is_next]
        return found

    def trip_from(self, usual: Floats) -> Floats:
        """Return [judged row]: its trip, with its own luck, if this were the usual trip."""
        luck = np.exp(self._centre + self.luck * np.interp(usual, *self._spreads))
        is_same = (usual == self.usual[self.judged]) | self.is_blind
        return np.where(is_same, self.trip, (usual + TINY_MINUTES) * luck - TINY_MINUTES)

    def parts(self, cured: Collection[Cause] = ()) -> dict[Cause, Floats]:
        """Return each cause's minutes [judged row] once these are cured. Distance has the trip."""
        usual = self.due if Cause.BUSY in cured else self.usual[self.judged]
        usual = np.minimum(usual, self.near) if Cause.DISTANCE in cured else usual
        prompt = min(PROMPT_MINUTES, self.limit)
        spans = {
            Cause.BUSY: (self.counted_wait, 0),
            Cause.SENT_LATE: (self.lag, 0),
            Cause.CALL_HANDLING: (self.handling, prompt),
            Cause.TURNOUT: (self.turnout, prompt),
        }
        found = {c: own.clip(max=most) if c in cured else own for c, (own, most) in spans.items()}
        if Cause.SENT_LATE in cured:
            usual = np.where(self.lag == NEVER_MINUTES, np.minimum(usual, self.spare), usual)
            is_none_left = (usual == NEVER_MINUTES) & (self.spare == NEVER_MINUTES)
            found[Cause.SENT_LATE] += NEVER_MINUTES * is_none_left
        return found | {Cause.DISTANCE: self.trip_from(usual)}

    def late(self, parts: dict[Cause, Floats]) -> Flags:
        """Return [case]: whether it is late if its rows take these minutes."""
        in_time = ~is_late(self.line, self.rest + sum(parts.values()))
        return np.bincount(self.case, self.brings * in_time, len(self.needs)) < self.needs - 1e-6
