"""Units for a log that says only which station answered, so that it reads like any other log."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hypercube_cli.logs.call_log import CallLog, Coded
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.front_end import option

# A house has a further unit if it sent one in a third of its chances, and at least 3 times. A
# house without one seldom does, and then only through a visiting unit or a slip in the log.
LEAST_SHARE, LEAST_TIMES = 1 / 3, 3
# Without a time of clearing, a unit counts as surely out only until 3 minutes after it arrives,
# since a false alarm may free it long before the mean. The 30 minutes share out a house's runs.
SURE_ON_SCENE_MINUTES, USUAL_ON_SCENE_MINUTES = 3, 30


def assumed_clearing(runs: CallLog, on_scene_minutes: float) -> Floats:
    """Return when each run would end. One without an arrival is given the mean of the others."""
    seconds = runs.arrived - runs.dispatched
    usual = float(np.nanmean(seconds)) if np.isfinite(seconds).any() else 0.0
    return runs.dispatched + np.nan_to_num(seconds, nan=usual) + 60 * on_scene_minutes


def with_units_made(
    runs: CallLog, counts: Mapping[str, int], on_scene_minutes: float | None
) -> CallLog:
    """Return the clean log with a unit for each run: the first of its station's that was free.

    A station has its number in `counts`, or else as many units as its runs prove. One that sends
    several kinds has units of each. If none was free, the run goes to the one that is free soonest.
    """
    start = np.where(np.isnan(runs.dispatched), runs.called, runs.dispatched)
    end = surely_out = np.fmax(runs.cleared, np.fmax(runs.arrived, start))
    if np.isnan(runs.cleared).all():
        minutes = on_scene_minutes or USUAL_ON_SCENE_MINUTES
        end = np.fmax(assumed_clearing(runs, minutes), start)
        surely_out = np.fmax(assumed_clearing(runs, min(minutes, SURE_ON_SCENE_MINUTES)), start)
    if runs.has_dates_only:
        surely_out = start
    call, kind = runs.incident.codes, runs.kind.codes
    order = np.lexsort((runs.arrived, start, kind, runs.station.codes))
    changes = (np.diff(runs.station.codes[order]) != 0) | (np.diff(kind[order]) != 0)
    groups = np.split(order, np.flatnonzero(changes) + 1)
    kinds_at = Counter(runs.station.codes[rows[0]] for rows in groups)
    sent = {code: np.bincount(call, kind == code) for code in np.unique(kind)}
    unit, names, given = np.full(len(runs), -1), dict[str, str](), 0
    for rows in groups:
        station, own_kind = runs.station.codes[rows[0]], kind[rows[0]]
        name, count = runs.station.names[station], 0
        if kinds_at[station] == 1:
            count = counts.get(name, 0)
        elif own_kind >= 0:
            name += f" {runs.kind.names[own_kind]}"
        given += count > 0
        count = count or _proven(call[rows], start[rows], surely_out[rows], sent[own_kind])
        unit[rows] = len(names) + _first_free(start[rows], end[rows], count)
        own = _unit_names(name, count, {*names, *runs.station.names})
        names |= dict.fromkeys(own, runs.station.names[station])
    made = replace(runs, unit=Coded(unit, list(names)), made_units=names)
    return made.assuming(_how_counted(len(names), len(kinds_at), given))


def _proven(call: Ints, start: Floats, end: Floats, sent: Ints) -> int:
    """The units that one house's runs prove. `sent` is each call's runs from any house.

    A house has a further unit if it sent one to the same call, or to a new call while the others
    were out. Its chances of the second are the calls due in that time, at its rate in the rest.
    """
    calls, first, own = np.unique(call, return_index=True, return_counts=True)
    moments = np.r_[end, start]
    order = np.argsort(moments, kind="stable")
    out = np.cumsum(np.where(order < len(end), -1, 1))[:-1]
    spans = np.diff(moments[order])
    starts, ends = np.sort(start[end > start]), np.sort(end[end > start])
    already = np.searchsorted(starts, start[first]) - np.searchsorted(ends, start[first], "right")
    count = 1
    while True:
        together = (own > count).sum(), ((own >= count) & (sent[calls] > count)).sum()
        rate = (already < count).sum() / max(spans[out < count].sum(), 1)
        meanwhile = (already >= count).sum(), rate * spans[out >= count].sum()
        if all(seen < max(LEAST_TIMES, LEAST_SHARE * due) for seen, due in (together, meanwhile)):
            return count
        count += 1


def _first_free(start: Floats, end: Floats, count: int) -> Ints:
    free_at, chosen = [-np.inf] * count, []
    for begins, ends in zip(start.tolist(), end.tolist(), strict=True):
        unit = min(range(count), key=lambda at: max(free_at[at], begins))
        free_at[unit] = max(free_at[unit], ends)
        chosen.append(unit)
    return np.array(chosen)


def _unit_names(station: str, count: int, taken: set[str]) -> list[str]:
    if count == 1:
        return [station]
    joint = "-" if station[-1].isdigit() else " "
    while taken & set(names := [f"{station}{joint}{n + 1}" for n in range(count)]):
        joint += "#"
    return names


def _how_counted(units: int, stations: int, given: int) -> str:
    made = f"The log names stations and not units, so units are made: {units} for its {stations}."
    if given == stations:
        return f"{made} The number at each is the `count` in {option('stations')}."
    which = (
        f"{given} have a `count` in {option('stations')}, and each other"
        if given
        else "Each station"
    )
    return (
        f"{made} {which} has as many as the log shows at work together, which may be too few. "
        f"A column `count` in {option('stations')} sets the numbers."
    )
