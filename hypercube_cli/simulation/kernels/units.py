"""Compiled: a unit's status, its next event, and where it is."""

import math
from typing import Any

import numpy as np

from hypercube_cli.simulation.kernels.tally import counted_part
from hypercube_cli.simulation.state import (
    ABSENCE,
    ALL_KINDS,
    AT_HOUSE,
    BUSY,
    OFF_DUTY,
    ON_THE_WAY,
    OUT_OF_SERVICE,
    RETURNING,
    Rules,
    State,
    Tally,
)
from hypercube_cli.util.jit import helper

# The purposes of random draws, which keep those of one call apart.
FOR_TIES, FOR_PLACE, FOR_OTHER_WORK, FOR_SCATTER = range(4)


@helper
def uniform(seed: int, purpose: int, number: int, part: int) -> float:
    """In [0, 1), by SplitMix64's mixing of the arguments: the same in every scenario."""
    bits = np.uint64(seed) + np.uint64((number << 16) + (part << 2) + purpose) * np.uint64(
        0x9E3779B97F4A7C15
    )
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@helper
def exponential(state: State, index: int) -> float:
    """Return the unit's next exponential draw for other work, with a mean of one."""
    state.units[index].draws += 1
    return -math.log1p(-uniform(state.seed, FOR_OTHER_WORK, state.units[index].draws, index))


@helper
def minutes_on_duty(unit: Any, now: float) -> float:
    """Return the unit's minutes on duty so far. They are kept only where other work is owed."""
    return unit.duty_minutes if unit.status == OFF_DUTY else unit.duty_minutes + now - unit.since


@helper
def set_status(
    rules: Rules, state: State, tally: Tally, index: int, status: int, until: float
) -> None:
    """Count the time in the unit's old status, and give it a new one until minute `until`.

    The tournament tree of next events is brought up to date.
    """
    unit, now = state.units[index], state.clock[0].now
    minutes = counted_part(rules, unit.since, now)
    tally.status_minutes[index, unit.status] += minutes
    if len(state.events) and minutes > 0 and unit.status >= OUT_OF_SERVICE:
        event = state.events[state.clock[0].events]
        state.clock[0].events += 1
        event.number, event.unit = ABSENCE, index
        event.dispatched, event.cleared = max(unit.since, rules.start), min(now, rules.end)
    if len(tally.kinds) and unit.status in (BUSY, RETURNING):
        tally.kinds[unit.period, rules.kind[index]].busy += minutes
    if rules.traits[index].other_work_is_owed:
        unit.duty_minutes = minutes_on_duty(unit, now)
    change = int(status <= ON_THE_WAY) - int(unit.status <= ON_THE_WAY)
    state.available[ALL_KINDS] += change
    state.available[rules.kind[index]] += change
    unit.status, unit.since = status, now
    node = np.uint64(len(state.next_minutes) // 2 + index)
    state.next_minutes[node] = until
    one = np.uint64(1)
    while node > one:
        left = node & ~one
        winner = left + np.uint64(state.next_minutes[left + one] < state.next_minutes[left])
        node >>= one
        state.next_minutes[node] = state.next_minutes[winner]
        state.next_unit[node] = state.next_unit[winner]


@helper
def rows_now(rules: Rules, state: State, index: int, number: int) -> tuple[int, int, float]:
    """The two rows of the travel table that a unit is between, and how far along it is.

    An idle patrol is at a place drawn afresh for each call, as in the hypercube model.
    """
    unit, now = state.units[index], state.clock[0].now
    place, last = rules.place_start[unit.house], rules.place_start[unit.house + 1] - 1
    if last > place:
        drawn = uniform(state.seed, FOR_PLACE, number, index)
        while place < last:
            middle = (place + last) // 2
            if rules.place_running[middle] <= drawn:
                place = middle + 1
            else:
                last = middle
    house = rules.place_row[place]
    goal = house if unit.goal == AT_HOUSE else unit.goal
    if now >= unit.due:
        return goal, goal, 1.0
    along = (now - unit.left) / (unit.due - unit.left) if now > unit.left else 0.0
    return house if unit.origin == AT_HOUSE else unit.origin, goal, along


@helper
def trip_to(rules: Rules, state: State, index: int, atom: int, number: int) -> float:
    """Minutes to an atom. Between places, the time is blended from theirs, which needs no map."""
    unit, speed = state.units[index], rules.traits[index].speed
    origin, goal, along = rows_now(rules, state, index, number)
    if along == 1 or (origin == goal and not unit.via_share):
        return rules.travel[goal, atom] / speed
    from_start = rules.travel[origin, atom]
    if unit.via_share:
        from_start += unit.via_share * (rules.travel[unit.via, atom] - from_start)
    return ((1 - along) * from_start + along * rules.travel[goal, atom]) / speed


@helper
def set_out(rules: Rules, state: State, index: int, number: int) -> None:
    """Make the place that a unit has got to the start of its next trip.

    A start lies between two rows, so of three the one that weighs least is let go.
    """
    unit = state.units[index]
    origin, goal, along = rows_now(rules, state, index, number)
    if along == 1:
        unit.origin, unit.via_share = goal, 0.0
        return
    at_origin, at_via = (1 - along) * (1 - unit.via_share), (1 - along) * unit.via_share
    if goal == origin:
        unit.origin, unit.via_share = origin, at_via
    elif goal == unit.via:
        unit.origin, unit.via_share = origin, at_via + along
    elif along <= min(at_origin, at_via):
        unit.origin = origin
    else:
        unit.origin = origin if at_origin >= at_via else unit.via
        unit.via, unit.via_share = goal, along / (along + max(at_origin, at_via))
