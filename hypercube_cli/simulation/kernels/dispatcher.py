"""Compiled: which unit takes a task, and which task a free unit takes."""

import math
from typing import Any

from hypercube_cli.simulation.kernels.units import FOR_TIES, trip_to, uniform
from hypercube_cli.simulation.state import (
    ALL_KINDS,
    BUSY,
    FIRST,
    LAST,
    NONE,
    ON_THE_WAY,
    Rules,
    State,
)
from hypercube_cli.util.jit import helper

TIE_MINUTES = 1e-9


@helper
def suits(rules: Rules, index: int, kind: int, atom: int) -> bool:
    return (kind == ALL_KINDS or rules.kind[index] == kind) and rules.allowed[atom, index]


@helper
def may_join(rules: Rules, state: State, index: int, own: int, width: int) -> bool:
    """A unit fills one place at a call, and leaves none open that it may be alone to fill.

    So it takes a place for its kind before one for any, and an empty one before relieving another.
    """
    if width == 1:
        return True
    task, first = state.tasks[own], own - own % width
    if index in (task.unit, task.holder):
        return True
    for other in range(first, first + width):
        rival = state.tasks[other]
        if other == own or rival.kind == NONE:
            continue
        if index in (rival.unit, rival.holder):
            return False
        if rival.queued and rival.unit == NONE:
            if rival.kind == rules.kind[index] and task.kind == ALL_KINDS:
                return False
            if task.unit != NONE and rival.kind in (ALL_KINDS, rules.kind[index]):
                return False
    return True


@helper
def can_be_filled(rules: Rules, state: State, atom: int, own: int, width: int) -> bool:
    """Whether the fleet has a unit for this task, beside those for the call's tasks so far."""
    kind, first = state.tasks[own].kind, own - own % width
    spoken_for = 0
    for other in range(first, first + width):
        rival = state.tasks[other]
        if rival.queued or rival.unit != NONE:
            spoken_for += kind in (ALL_KINDS, rival.kind)
    return spoken_for < rules.eligible[atom, kind]


@helper
def free_unit(
    rules: Rules, state: State, call: Any, kind: int, part: int, relief: int, width: int
) -> int:
    """Return the best free unit, or NONE if no more are free than the priority's reserve.

    `relief` is the task, if it was interrupted. A new one has NONE, since no free unit has had a
    part in its call.
    """
    reserve = rules.reserve[call.priority]
    if state.available[kind] <= reserve:
        return NONE
    has_bars = reserve > 0 and rules.eligible[call.atom, ALL_KINDS] < len(state.units)
    if has_bars and count_free(rules, state, call.atom, kind, NONE) <= reserve:
        return NONE
    return best_unit(rules, state, call, kind, part, relief, NONE, width)


@helper
def is_free(state: State, index: int, just_free: int) -> bool:
    """`just_free` is a unit that is choosing what to do next, whatever its status, or NONE."""
    return state.units[index].status <= ON_THE_WAY or index == just_free


@helper
def count_free(rules: Rules, state: State, atom: int, kind: int, just_free: int) -> int:
    """Return how many free units are of this kind and may go to the atom."""
    count = 0
    for index in range(len(state.units)):
        count += is_free(state, index, just_free) and suits(rules, index, kind, atom)
    return count


@helper
def best_unit(
    rules: Rules,
    state: State,
    call: Any,
    kind: int,
    part: int,
    relief: int,
    just_free: int,
    width: int,
) -> int:
    """The first free unit on the atom's list, or the truly closest. Ties are drawn by lot.

    Roving units are on no list. The closest of them goes if it is quicker than the list's unit.
    """
    chosen = NONE
    for by_minutes in range(int(rules.closest), 1 + int(rules.closest or rules.has_rovers)):
        listed, tied, best, lot = chosen, 0, math.inf, 0.0
        for position in range(rules.order.shape[1]):
            if tied and rules.opens_tier[call.atom, position] and not by_minutes:
                break
            index = state.occupant[rules.order[call.atom, position]]
            if index == NONE or not is_free(state, index, just_free):
                continue
            if rules.traits[index].roves != by_minutes and not (rules.closest or index == listed):
                continue
            if not suits(rules, index, kind, call.atom):
                continue
            if relief != NONE and not may_join(rules, state, index, relief, width):
                continue
            if by_minutes:
                minutes = trip_to(rules, state, index, call.atom, call.number)
                if state.units[index].status != ON_THE_WAY:
                    factor = rules.time_factor[call.type, call.priority]
                    minutes += rules.traits[index].extra_turnout / factor
                if minutes > best + TIE_MINUTES:
                    continue
                if minutes < best - TIE_MINUTES:
                    best, tied = minutes, 0
            tied += 1
            if tied > 1:
                lot = uniform(state.seed, FOR_TIES, call.number, (index + 977 * part) & 0x3FFF)
            if tied == 1 or lot * tied < 1:
                chosen = index
    return chosen


@helper
def preemptable_unit(rules: Rules, state: State, call: Any, kind: int, width: int) -> int:
    """The first unit on the list among those whose work is least urgent. None leaves a patient
    on the way to hospital, or there.
    """
    chosen, lowest = NONE, call.priority
    for position in range(rules.order.shape[1]):
        index = state.occupant[rules.order[call.atom, position]]
        if index != NONE and state.units[index].status == BUSY and state.units[index].on_duty:
            priority = state.calls[state.units[index].task // width].priority
            is_bound = state.units[index].has_patient
            if priority > lowest and not is_bound and suits(rules, index, kind, call.atom):
                chosen, lowest = index, priority
    return chosen


@helper
def enqueue(state: State, index: int, call: Any, at_front: bool) -> None:
    """Put task `index` in the queue for its priority and kind, at the front or the back."""
    task, queue = state.tasks[index], state.queue
    task.queued = True
    line = call.priority, task.kind
    task.next = queue[(*line, FIRST)] if at_front else NONE
    if queue[(*line, FIRST)] == NONE:
        queue[(*line, FIRST)] = queue[(*line, LAST)] = index
    elif at_front:
        queue[(*line, FIRST)] = index
    else:
        state.tasks[queue[(*line, LAST)]].next = index
        queue[(*line, LAST)] = index
    state.clock[0].waiting += call.waiting == 0
    call.waiting += 1


@helper
def can_start(rules: Rules, state: State, index: int, own: int, width: int) -> bool:
    """Whether a waiting task can start now that this unit is free.

    If its priority has a reserve, more than that many must be free, and any of them may go.
    """
    call, kind = state.calls[own // width], state.tasks[own].kind
    if not rules.allowed[call.atom, index]:
        return False
    reserve = rules.reserve[call.priority]
    if not reserve:
        return may_join(rules, state, index, own, width)
    free, has_taker = 0, False
    for other in range(len(state.units)):
        if is_free(state, other, index) and suits(rules, other, kind, call.atom):
            free += 1
            has_taker = has_taker or may_join(rules, state, other, own, width)
    return has_taker and free > reserve


@helper
def waiting_task(rules: Rules, state: State, index: int, width: int) -> int:
    """Take the most urgent, and then the oldest, task that can start out of the queue."""
    for priority in range(state.queue.shape[0]):
        chosen = before_chosen = NONE
        for kind in (rules.kind[index], ALL_KINDS):
            if state.available[kind] < rules.reserve[priority]:
                continue
            task, before = state.queue[priority, kind, FIRST], NONE
            while task != NONE and not can_start(rules, state, index, task, width):
                task, before = state.tasks[task].next, task
            if task != NONE and (
                chosen == NONE
                or state.calls[task // width].number < state.calls[chosen // width].number
            ):
                chosen, before_chosen = task, before
        if chosen != NONE:
            taken, call = state.tasks[chosen], state.calls[chosen // width]
            if before_chosen == NONE:
                state.queue[priority, taken.kind, FIRST] = taken.next
            else:
                state.tasks[before_chosen].next = taken.next
            if taken.next == NONE:
                state.queue[priority, taken.kind, LAST] = before_chosen
            taken.queued = False
            call.waiting -= 1
            state.clock[0].waiting -= call.waiting == 0
            return chosen
    return NONE
