"""Compiled: what is counted as time passes and calls end."""

import math
from typing import Any

from hypercube_cli.simulation.state import (
    ALL_KINDS,
    BEGINS,
    BIN_MINUTES,
    BINS,
    BINS_PER_E,
    CALL_MINUTES,
    CALLS,
    COUNT,
    EARLY,
    ENDS,
    EVEN_BINS,
    FROM_DISPATCH,
    FROM_RECEIPT,
    IN_TIME,
    LATE,
    LONGEST,
    LONGEST_QUEUE_SHOWN,
    MINUTES,
    NONE,
    SPELL,
    TURNOUT,
    Rules,
    State,
    Tally,
)
from hypercube_cli.util.jit import helper

ROUNDING = 1e-6  # of a difference of two late clock times
ONLY_KIND = ALL_KINDS + 1  # in a fleet that has one


@helper
def counted_part(rules: Rules, since: float, until: float) -> float:
    """Return the minutes between two times that count: after the warm-up, and outside any hole."""
    minutes = min(until, rules.end) - max(since, rules.start)
    for hole in range(len(rules.holes)):
        minutes -= max(
            0.0, min(until, rules.holes[hole, ENDS]) - max(since, rules.holes[hole, BEGINS])
        )
    return max(0.0, minutes)


@helper
def advance(rules: Rules, state: State, tally: Tally, to: float) -> None:
    """Move the clock to minute `to`, and count the free units and the queue in the meantime."""
    clock = state.clock[0]
    minutes = counted_part(rules, clock.now, to)
    clock.now = to
    if minutes > 0:
        for kind in range(len(state.available)):
            tally.available_minutes[kind, state.available[kind]] += minutes
        tally.queue_minutes[min(clock.waiting, LONGEST_QUEUE_SHOWN)] += minutes
        if clock.waiting:
            tally.queue_sums[CALL_MINUTES] += clock.waiting * minutes
            tally.queue_sums[LONGEST] = max(tally.queue_sums[LONGEST], clock.waiting)


@helper
def count_backlog(rules: Rules, state: State, tally: Tally) -> None:
    """The queue that a new call finds, which tells whether the run has settled."""
    clock = state.clock[0]
    if not clock.waiting:
        clock.spell = 0
    elif clock.now >= rules.start:
        clock.spell += 1
        tally.backlog[SPELL] = max(tally.backlog[SPELL], clock.spell)
        tally.backlog[EARLY if 2 * clock.now < rules.start + rules.end else LATE] += clock.waiting


@helper
def bin_of(minutes: float) -> int:
    steps = (minutes + ROUNDING) * (1 / BIN_MINUTES)
    if steps < EVEN_BINS:
        return int(steps)
    return min(BINS - 1, EVEN_BINS + int(BINS_PER_E * math.log(steps / EVEN_BINS)))


@helper
def add_response(tally: Tally, group: int, at: int, minutes: float) -> None:
    tally.histogram[group, at, COUNT] += 1
    tally.histogram[group, at, MINUTES] += minutes


@helper
def close_call(rules: Rules, state: State, tally: Tally, index: int, width: int) -> None:
    """Count a call whose tasks are all done or lost, and free its record."""
    clock, call = state.clock[0], state.calls[index]
    state.free_calls[clock.free_calls] = index
    clock.free_calls += 1
    if call.minutes < rules.start:
        return
    totals, short = tally.priorities[call.priority], False
    first = expected_first = NONE
    for own in range(index * width, (index + 1) * width):
        task = state.tasks[own]
        totals.needed += task.kind != NONE
        if task.kind != NONE and task.unit == NONE:
            short = True
        elif task.kind != NONE:
            place, minutes = 0, task.arrived - call.minutes
            for other in range(index * width, (index + 1) * width):
                rival = state.tasks[other]
                earlier = rival.arrived < task.arrived or (
                    rival.arrived == task.arrived and other < own
                )
                place += rival.kind == task.kind and earlier
            add_response(tally, rules.order_group[task.kind] + place, bin_of(minutes), minutes)
            if first == NONE or task.arrived < state.tasks[first].arrived:
                first = own
            if expected_first == NONE or task.expected < state.tasks[expected_first].expected:
                expected_first = own
    totals.calls += 1
    totals.blocked += call.blocked
    totals.short += short
    tally.atoms[call.atom, CALLS] += 1
    if first != NONE:
        count_classic(tally, call, state.tasks[expected_first])
        count_first_arrival(rules, tally, call, state.tasks[first])
    if len(tally.kinds):
        count_kinds(rules, state, tally, index, width)


@helper
def count_classic(tally: Tally, call: Any, task: Any) -> None:
    """Count the wait and trip of the unit that is first by mean times.

    The winner of a race of scattered trips would have too short a trip.
    """
    totals, wait = tally.priorities[call.priority], task.sent - call.handled
    totals.served += 1
    totals.wait += wait
    totals.delayed += wait > 0
    totals.delayed_travel += task.trip * (wait > 0)
    tally.first[call.atom, task.unit, COUNT] += 1
    tally.first[call.atom, task.unit, MINUTES] += task.trip
    tally.atoms[call.atom, TURNOUT] += task.expected - task.sent - task.trip


@helper
def kind_of(rules: Rules, state: State, task: Any) -> int:
    """The kind that a task counts for. A lost one for any of several kinds counts for none."""
    if task.unit != NONE:
        return rules.kind[task.unit]
    if task.kind != ALL_KINDS:
        return task.kind
    return ONLY_KIND if len(state.available) == ONLY_KIND + 1 else NONE


@helper
def count_kinds(rules: Rules, state: State, tally: Tally, index: int, width: int) -> None:
    """Count the call once for each of its kinds, by the first unit of that kind to arrive."""
    call = state.calls[index]
    for own in range(index * width, (index + 1) * width):
        task = state.tasks[own]
        kind = kind_of(rules, state, task)
        is_first = kind != NONE
        for other in range(index * width, (index + 1) * width):
            rival = state.tasks[other]
            if (rival.arrived, other) < (task.arrived, own):
                is_first &= kind_of(rules, state, rival) != kind
        if not is_first:
            continue
        totals = tally.kinds[call.period, kind]
        totals.calls += 1
        if task.unit == NONE:
            continue
        arrival, response = task.arrived - task.sent, task.arrived - call.minutes
        totals.served += 1
        totals.arrival += arrival
        totals.response += response
        totals.in_time += response <= rules.target[call.priority] + ROUNDING
        for since, minutes in ((FROM_DISPATCH, arrival), (FROM_RECEIPT, response)):
            at = bin_of(minutes)
            tally.kind_histogram[call.period, kind, since, at, COUNT] += 1
            tally.kind_histogram[call.period, kind, since, at, MINUTES] += minutes


@helper
def count_first_arrival(rules: Rules, tally: Tally, call: Any, task: Any) -> None:
    minutes = task.arrived - call.minutes
    wait, at = task.sent - call.handled, bin_of(minutes)
    in_time = minutes <= rules.target[call.priority] + ROUNDING
    tally.priorities[call.priority].in_time += in_time
    tally.atoms[call.atom, IN_TIME] += in_time
    add_response(tally, call.priority, at, minutes)
    add_response(tally, rules.type_group + call.type, at, minutes)
    if rules.district_group[call.atom] != NONE:
        add_response(tally, rules.district_group[call.atom], at, minutes)
    if minutes > tally.slowest[0].minutes:
        place = 0
        while place + 1 < len(tally.slowest) and tally.slowest[place + 1].minutes < minutes:
            tally.slowest[place] = tally.slowest[place + 1]
            place += 1
        kept = tally.slowest[place]
        kept.minutes, kept.at, kept.wait = minutes, call.minutes, wait
        kept.atom, kept.type, kept.unit = call.atom, call.type, task.unit


@helper
def count_dispatch(
    rules: Rules, state: State, tally: Tally, index: int, call: Any, preempted: bool
) -> None:
    """Count a unit's dispatch as it ends, and write it to the event log if there is one."""
    clock, unit = state.clock[0], state.units[index]
    if call.minutes < rules.start:
        return
    activity = tally.activity[index]
    activity.dispatches += 1
    activity.outside += not rules.in_district[call.atom, index]
    activity.travelling += counted_part(rules, unit.sent, min(clock.now, unit.due))
    tally.priorities[call.priority].preempted += preempted
    if len(state.events):
        event = state.events[clock.events]
        clock.events += 1
        event.number, event.atom, event.type = call.number, call.atom, call.type
        event.priority, event.unit, event.preempted = call.priority, index, preempted
        event.received, event.dispatched, event.cleared = call.minutes, unit.sent, clock.now
        event.en_route, event.arrived = unit.left, unit.due
        event.hospital, event.transport, event.at_hospital = NONE, math.nan, math.nan
        if unit.has_patient:
            event.hospital = call.hospital
            event.transport, event.at_hospital = unit.left_scene, unit.at_hospital
        if preempted and clock.now < unit.due:
            event.arrived = math.nan
        if preempted and clock.now < unit.left:
            event.en_route = math.nan
