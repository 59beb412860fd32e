"""Where to add units, and how many late calls they would have brought in time."""

from typing import Any

import numpy as np

from hypercube_cli.assessment.delays import NEVER_MINUTES, Cause, Delays
from hypercube_cli.assessment.usual_trips import usual_trips
from hypercube_cli.logs.busy import JUST_BEFORE
from hypercube_cli.util.arrays import Floats

MOST_ADDED, MOST_WEIGHED, ASSUMED_JOB_MINUTES = 200, 3000, 30.0
ENOUGH = 0.95  # of a goal: the last late calls would take a great many units


class _Fleet:
    """One kind's runs, with units added at new sites or at its present stations."""

    def __init__(self, delays: Delays, kind: int, cause: Cause) -> None:
        record, trips = delays.record, usual_trips(delays.record, kind)
        self.delays, self.kind, self.place = delays, kind, trips.place[delays.call]
        rows = np.flatnonzero((delays.kind == kind) & ~np.isnan(delays.ready))
        # The units of one alarm are taken together, the nearest first.
        first = np.full(record.every_call, np.inf)
        np.minimum.at(first, delays.call[rows], ready := delays.ready[rows])
        first = first[delays.call[rows]]
        ready = np.where(ready > first + JUST_BEFORE, ready, first) / 60
        order = np.lexsort((delays.usual[rows], ready))
        self.rows, self.ready, self.table = rows[order], ready[order], trips.from_units.copy()
        units = np.unique(record.runs.unit.codes[record.kind.codes == kind])
        is_blind = np.isinf(self.table).all(axis=1) | (not delays.has_trip)
        self.table[np.ix_(is_blind, units)] = np.median(delays.trip)
        self.options, self.sites = trips.from_sites, trips.sites
        if cause == Cause.BUSY:
            self.options, self.sites = self.table[:, units], list(map(self._station_of, units))
        self.added: list[int] = []
        # A dispatcher who passes over a quicker station will pass over a unit that is added to it.
        self.is_listed = cause == Cause.BUSY and not delays.line.is_force

    def _station_of(self, unit: int) -> dict[str, Any]:
        record = self.delays.record
        if record.is_modelled and record.study and not (own := record.study.units[unit]).patrols:
            return {"at": record.study.geography.place_ids[own.places[0]]}
        return {"beside": [*record.runs.unit.names, "another"][unit]}

    def replay(self, usual: Floats, wait: Floats) -> None:
        """Write each of the kind's rows' usual trip and wait, given the added units."""
        from hypercube_cli.assessment.replay import replay, spare_units

        delays, rows, record = self.delays, self.rows, self.delays.record
        table = np.ascontiguousarray(np.c_[self.table, self.options[:, self.added]])
        study, name = record.study if record.is_modelled else None, record.kind.names[self.kind]
        work = [unit.other_work for unit in study.units if unit.kind == name] if study else []
        away = [w.share or w.per_hour * w.minutes / (60 + w.per_hour * w.minutes) for w in work]
        spare = spare_units(self.table.shape[1], len(self.added), float(np.mean(away or 0)))
        is_lost = delays.is_missing[rows] & (not (study and study.queues))
        start, trip = self.ready + np.where(is_lost, 0, delays.wait[rows]), delays.usual[rows]
        job = np.nan_to_num(record.job_minutes[delays.run[rows]], nan=ASSUMED_JOB_MINUTES)
        who = np.array([self.place[rows], delays.unit[rows] % self.table.shape[1]], np.int64)
        listed, least = (table if self.is_listed else self.table).shape[1], delays.least[rows]
        # A logged call may have been held for a near unit, while others were free.
        most = np.full(len(rows), NEVER_MINUTES) if study else np.maximum(trip, np.median(trip))
        order = np.argsort(table)
        replay(table, order, *spare, who, listed, least, most, self.ready, job, start, trip)
        usual[rows], wait[rows] = trip, np.where(trip == NEVER_MINUTES, trip, start - self.ready)


def added_units(delays: Delays, cause: Cause, goal: int) -> tuple[list[dict[str, Any]], int, int]:
    """Return units that would bring about `goal` late cases in time; and how many cases all of
    them would save, and the first alone.

    For distance they go to new sites, and for busy units to present stations. Each goes where it
    most lowers the chance of lateness, so that one call's bad luck attracts no station.
    """
    rows, parts, is_far = delays.judged, delays.parts(), cause == Cause.DISTANCE
    late, usual, wait = delays.late(parts).sum(), delays.usual.copy(), delays.wait.copy()
    # The chance of lateness for each usual trip, had it any row's luck, handling and turnout.
    slack = delays.limit - delays.rest - delays.handling - delays.turnout
    grid = np.linspace(0, 2 * delays.limit, 41)
    trips = (np.where(delays.is_blind, u, delays.trip_from(0 * slack + u)) for u in grid)
    chance = np.maximum.accumulate([np.mean((trip > slack)[delays.decides]) for trip in trips])
    was_busy = (usual[rows] > delays.due) | (delays.counted_wait > 0)
    hit = np.flatnonzero(delays.decides & (delays.due > delays.near if is_far else was_busy))
    hit = hit[:: 1 + len(hit) // MOST_WEIGHED]
    fleets = [_Fleet(delays, kind, cause) for kind in np.unique(delays.kind[rows[hit]]).tolist()]
    options = [(fleet, at) for fleet in fleets for at in range(len(fleet.sites))]
    risks = np.ones((len(hit), len(options)))
    for number, (fleet, at) in enumerate(options):
        own = delays.kind[rows[hit]] == fleet.kind
        trip = np.maximum(
            fleet.options[fleet.place[rows[hit]], at], delays.due[hit] * fleet.is_listed
        )
        risks[own, number] = np.interp(trip[own], grid, chance)
    units: list[dict[str, Any]] = []
    saved, waits = {0: 0}, delays.counted_wait
    while options and saved[len(units)] < ENOUGH * goal and len(units) < MOST_ADDED:
        now = np.minimum(usual[rows], delays.due) if is_far else usual[rows] + waits
        risk = np.interp(now[hit], grid, chance)
        grown = set()
        for _ in range(1 + len(units) // 10):
            if (gains := np.maximum(risk[:, None] - risks, 0).sum(axis=0)).any():
                fleet, at = options[gains.argmax()]
                fleet.added.append(at)
                grown.add(fleet)
                units.append({"kind": delays.record.kind.names[fleet.kind], **fleet.sites[at]})
                risk = np.minimum(risk, risks[:, gains.argmax()])
        if not grown:
            break
        for fleet in grown:
            fleet.replay(usual, wait)
        waits = np.maximum(delays.counted_wait + wait[rows] - delays.wait[rows], 0)
        changed = parts | {Cause.BUSY: waits, Cause.DISTANCE: delays.trip_from(usual[rows])}
        saved[len(units)] = int(late - delays.late(changed).sum())
    close = [count for count, calls in saved.items() if calls >= ENOUGH**2 * goal]
    count = min(
        close, key=lambda n: abs(saved[n] - goal), default=max(saved, key=saved.__getitem__)
    )
    return units[:count], saved[count], saved.get(1, 0)
