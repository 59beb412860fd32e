"""A line's late calls, shared among their causes, with the change that removes each part."""

from bisect import bisect_left
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from hypercube_cli.assessment.added_units import added_units
from hypercube_cli.assessment.delays import PROMPT_MINUTES, Cause, Delays
from hypercube_cli.assessment.timing import Timed
from hypercube_cli.assessment.verdicts import LEAST_CALLS, is_late
from hypercube_cli.logs.places import places_of
from hypercube_cli.logs.record import Record, kept_with_record
from hypercube_cli.model.standards import Line
from hypercube_cli.util.arrays import Ints

ORDER = (Cause.DISTANCE, Cause.BUSY, Cause.SENT_LATE, Cause.CALL_HANDLING, Cause.TURNOUT)
MOST_SAVED = 1.08  # times its part, by a change


@dataclass(frozen=True)
class Part:
    """One cause's late cases. `saves` is how many its `change` would bring in time, made alone."""

    cause: Cause
    calls: int
    saves: int | None = None
    change: dict[str, Any] = field(default_factory=dict)  # under a scenario's keys
    first_saves: int = 0  # the first of several added units
    minutes: float = np.nan  # today's mean; for the background, the usual trip that is near
    about: tuple[str, ...] = ()  # the causes that act together, or what a log lacks


@dataclass(frozen=True, eq=False)
class Causes:
    parts: list[Part]  # the largest first; they add up to the late cases
    first: Ints  # [case]: the place in `Cause` of the first that makes it late, or -1


@kept_with_record
def causes_of(record: Record, line: Line, times: Timed) -> Causes:
    """Share a line's late cases among their causes.

    Each case keeps its own luck. With every cause cured, the cases still late are the background.
    The causes are put back in `ORDER`, and each takes the cases that it makes late.
    """
    late, first = is_late(line, times.cases.minutes), np.full(len(times.cases.call), -1)
    if not late.any():
        return Causes([], first)
    delays, place = Delays(record, line, times), list(Cause).index
    for step, cause in enumerate((Cause.BACKGROUND, *ORDER)):
        first[late & (first < 0) & delays.late(delays.parts(ORDER[step:]))] = place(cause)
    first[late & (first < 0)] = place(Cause.UNKNOWN)
    lacks = _mark_unknown(delays, first)
    count = dict(zip(Cause, np.bincount(first[late], minlength=len(Cause)).tolist(), strict=True))
    alone = {c: int(late.sum() - delays.late(delays.parts([c])).sum()) for c in ORDER}
    goals = {cause: max(min(count[cause], alone[cause]), 0) for cause in ORDER}
    goals[Cause.TOGETHER] = sum(count[cause] - goals[cause] for cause in ORDER)
    parts = []
    for cause in ORDER:
        if goal := goals.pop(cause):
            part = _change(delays, cause, goal)
            # A station may save more than its part, which then grows: to double, or to half of all.
            room = sum(goals.values())
            most = min(max(goal, (room - goal) / 2), room)
            more = np.clip((part.saves or 0) / MOST_SAVED - goal, 0, most)
            left = np.round(np.cumsum([0, *goals.values()]) * (1 - more / max(room, 1)))
            goals = dict(zip(goals, np.diff(left).astype(int).tolist(), strict=True))
            parts.append(replace(part, calls=goal + room - int(left[-1])))
    is_busy = first == place(Cause.BUSY)
    if 2 * is_busy[np.unique(delays.case[delays.counted_wait > 0])].sum() > is_busy.sum():
        parts = [replace(p, cause=Cause.WAIT) if p.cause == Cause.BUSY else p for p in parts]
        first[is_busy] = place(Cause.WAIT)
    parts += [
        Part(Cause.BACKGROUND, count[Cause.BACKGROUND], minutes=delays.near_minutes),
        Part(Cause.TOGETHER, goals[Cause.TOGETHER], about=_acting(delays)),
        Part(Cause.UNKNOWN, count[Cause.UNKNOWN], about=lacks),
    ]
    return Causes(sorted((part for part in parts if part.calls), key=lambda p: -p.calls), first)


def _acting(delays: Delays) -> tuple[Cause, ...]:
    """The causes that make some case late when all the others are cured."""
    background = delays.late(delays.parts(ORDER)).sum()
    return tuple(c for c in ORDER if delays.late(delays.parts({*ORDER} - {c})).sum() > background)


def _change(delays: Delays, cause: Cause, goal: int) -> Part:
    """The least change that alone brings about `goal` late cases in time."""
    if cause in (Cause.DISTANCE, Cause.BUSY):
        units, saves, first = (
            added_units(delays, cause, goal) if goal >= LEAST_CALLS else ([], 0, 0)
        )
        return Part(cause, goal, saves, {"add_units": units}, first) if units else Part(cause, goal)
    if cause == Cause.SENT_LATE and (delays.is_blind & delays.is_unasked[delays.judged]).any():
        return Part(cause, goal, about=("how far some of the further units would have to come",))
    if cause == Cause.SENT_LATE or cause == delays.line.interval:
        return Part(cause, goal, goal)
    parts = delays.parts()
    late, mean = delays.late(parts).sum(), float(parts[cause][parts[cause] > 0].mean())

    def saved(seconds: float) -> int:
        return int(late - delays.late(parts | {cause: parts[cause] * seconds / 60 / mean}).sum())

    steps = range(int(60 * mean), -1, -1)
    seconds = steps[min(bisect_left(steps, goal, key=saved), len(steps) - 1)]
    if saved(min(seconds, 60 * PROMPT_MINUTES)) <= goal * MOST_SAVED:
        seconds = min(seconds, round(60 * PROMPT_MINUTES))
    return Part(cause, goal, saved(seconds), {f"{cause}_minutes": round(seconds / 60, 3)}, 0, mean)


def _mark_unknown(delays: Delays, first: Ints) -> tuple[str, ...]:
    """Move to `UNKNOWN` the cases whose cause the record cannot show. Return the reasons."""
    record, place, rows = delays.record, list(Cause).index, delays.judged
    runs, has_places = record.runs, (places_of(record).of_call >= 0).any()
    is_placed = record.study is not None or bool(record.stations)
    blind = "some units have no fixed station, so distance cannot be told from busy units"
    if not (runs.unit.names and has_places):
        blind = f"the log gives no {'units' if has_places else 'places'}"
    doubts = {
        "without units and clearing times, a wait for a unit looks like slow dispatch": (
            [Cause.CALL_HANDLING, Cause.SENT_LATE],
            np.full(len(rows), not record.spells),
        ),
        "they are late even near a free unit, and the log does not part turnout from travel": (
            [Cause.BACKGROUND],
            np.isnan(runs.turnout_minutes[delays.run[rows]]) & (delays.line.interval != "travel"),
        ),
        blind: ([Cause.BACKGROUND], delays.is_blind),
        "even the nearest places are slow to reach, and without --stations that may be distance": (
            [Cause.BACKGROUND],
            (delays.near > 2 * delays.near_minutes) & (not is_placed),
        ),
    }
    reasons = []
    for reason, (causes, is_in_doubt) in doubts.items():
        cases = delays.case[is_in_doubt & delays.decides]
        if len(cases := cases[np.isin(first[cases], [place(cause) for cause in causes])]):
            first[cases] = place(Cause.UNKNOWN)
            reasons.append(reason)
    return tuple(reasons) or ("the record lacks one of its times",)
