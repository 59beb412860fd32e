"""The arrays of a simulation: what is fixed, what changes, and what is counted."""

from typing import Any, NamedTuple

import numpy as np

from hypercube_cli.util.arrays import Flags, Floats, Ints

# A unit's status. The first two can be sent.
IDLE, ON_THE_WAY, BUSY, RETURNING, OUT_OF_SERVICE, OFF_DUTY = range(6)
STATUSES = 6
# What the week's schedule does to a unit.
GO_OFF, COME_ON, TAKE_BREAK = range(3)
NONE = -1
ABSENCE = -2  # in place of an event's call: other work, a break, or time off duty
AT_HOUSE = -1  # in place of a row of the travel table
ALL_KINDS = 0  # in place of a kind of unit; the real ones count from 1
ROOT = 1  # of the tournament tree, where the soonest event is
FIRST, LAST = range(2)  # the ends of a queue

# The last axes of a tally's arrays.
COUNT, MINUTES = range(2)
CALLS, IN_TIME, TURNOUT = range(3)
CALL_MINUTES, LONGEST = range(2)
SPELL, EARLY, LATE = range(3)
BEGINS, ENDS = range(2)  # of a hole
FROM_DISPATCH, FROM_RECEIPT = range(2)

# Response times are counted in bins of this width, and past the last of those in widening ones.
BIN_MINUTES, EVEN_BINS, BINS_PER_E, BINS = 0.05, 600, 100, 1500
LONGEST_QUEUE_SHOWN = 20
SLOWEST_KEPT = 10


def _record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


# What is fixed about a unit.
TRAITS = _record(
    speed=float,
    roves=bool,
    extra_turnout=float,  # beyond that of the quickest unit, over the whole day
    travel_sd_minutes=float,
    travel_cv=float,
    other_work_per_minute=float,  # of idle time; or of time on duty, if it is owed
    other_work_is_owed=bool,
    other_work_minutes=float,
)
HOURS_TURNOUT = _record(minutes=float, log_sd=float)
UNIT = _record(
    status=int,
    since=float,
    house=int,  # the unit whose place it waits at: itself, unless relocated
    task=int,
    origin=int,  # it moves from this row of the travel table, at `left`,
    goal=int,  # to this one, at `due`
    via=int,  # a unit that was turned round on the road began this share of the way from
    via_share=float,  # `origin` to this row
    left=float,
    due=float,
    sent=float,
    working_from=float,
    period=int,  # that of its last call
    has_patient=bool,
    left_scene=float,
    at_hospital=float,
    on_duty=bool,
    long_job=bool,  # its work leaves its house empty
    break_due=float,
    duty_minutes=float,  # its time on duty, up to `since`
    other_work_due=float,  # on the clock of `duty_minutes`
    draws=int,
)
CALL = _record(
    number=int,
    minutes=float,  # when it was received
    handled=float,  # when units could first be sent
    period=int,
    atom=int,
    type=int,
    priority=int,
    open=int,
    waiting=int,
    blocked=bool,
    carrier=int,  # the task that ends at a hospital, or NONE
    hospital=int,
    handover=float,
)
# One unit's part in a call. Call c has the tasks from c × (the most that any call needs) on.
TASK = _record(
    kind=int,
    work=float,
    relative=bool,
    is_whole=bool,
    adds_travel=bool,
    unit=int,  # the first to arrive, or the one on its way
    holder=int,  # the last to be sent, unless it was called off on its way
    queued=bool,
    sent=float,
    arrived=float,
    expected=float,  # its arrival, by mean times
    trip=float,  # the mean
    sendings=int,
    next=int,
)
CLOCK = _record(
    now=float,
    next_call=int,  # in the batch
    calls=int,
    free_calls=int,
    waiting=int,
    spell=int,  # the counted calls in a row that have found a queue
    schedule_at=int,
    week_start=float,
    events=int,
    review=bool,  # a neighbourhood may have lost its cover
)
TOTALS = _record(
    calls=float,
    served=float,
    blocked=float,
    wait=float,
    delayed=float,
    delayed_travel=float,
    in_time=float,
    short=float,
    needed=float,  # units
    preempted=float,
)
KIND_TOTALS = _record(
    calls=float, served=float, arrival=float, response=float, in_time=float, busy=float
)
ACTIVITY = _record(dispatches=float, outside=float, travelling=float, relocations=float)
RESPONSE = _record(minutes=float, at=float, atom=int, type=int, unit=int, wait=float)
EVENT = _record(
    number=int,
    atom=int,
    type=int,
    priority=int,
    unit=int,
    received=float,
    dispatched=float,
    en_route=float,
    arrived=float,
    transport=float,
    at_hospital=float,
    hospital=int,
    cleared=float,
    preempted=bool,
)


class Rules(NamedTuple):
    """What stays fixed during a simulation. Times are in minutes."""

    order: Ints  # [atom, position]: houses, best first
    opens_tier: Flags  # [atom, position]
    allowed: Flags  # [atom, unit]
    eligible: Ints  # [atom, kind or ALL_KINDS]: how many units may go there
    in_district: Flags  # [atom, unit]
    travel: Floats  # [row, atom]
    row_of_atom: Ints  # [atom]; AT_HOUSE if travel from there is not known
    home_minutes: Floats  # [atom and then hospital, house], before the unit's speed
    hospital_minutes: Floats  # [atom, hospital], likewise
    row_of_hospital: Ints
    place_start: Ints  # [house + 1]: bounds in the next two
    place_row: Ints
    place_running: Floats  # the running share of idle time
    kind: Ints  # [unit]; a task may have ALL_KINDS
    traits: Any  # TRAITS
    turnouts: Any  # HOURS_TURNOUT as [hour of the day, unit]
    mean_minutes: Floats  # [unit]
    adds_travel: Flags  # [unit]
    quiet_atoms: Ints  # atoms without calls, which are probed in turn
    time_factor: Floats  # [type, priority]
    reserve: Ints  # [priority]
    period_of_hour: Ints  # [hour of the week]; empty if all are one period
    target: Floats  # [priority]
    district_group: Ints  # [atom]: its histogram, or NONE
    order_group: Ints  # [kind]: the histogram of its first to arrive; the next ones follow
    type_group: int  # the histogram of type 0; those of the priorities begin at 0
    schedule_minutes: Floats  # [entry], from Monday 00:00
    schedule_unit: Ints
    schedule_action: Ints
    schedule_length: Floats
    neighbourhoods: Ints  # [neighbourhood, slot]: houses
    neighbourhood_atoms: Ints  # [neighbourhood]: one of its atoms
    house_minutes: Floats  # [house, house]
    long_minutes: float  # infinite without relocation
    turnout_is_busy: bool
    travel_is_busy: int  # 1, 0, or NONE for only where the time is on scene
    return_is_busy: bool
    closest: bool
    has_rovers: bool
    preempt: bool
    queues: bool
    start: float  # calls and time count from here
    end: float
    holes: Floats  # [hole, BEGINS or ENDS]: time in between that does not count


class State(NamedTuple):
    """What changes during one replication."""

    seed: int
    clock: Any  # one CLOCK
    units: Any
    occupant: Ints  # [house]: a unit, or NONE
    held: Flags  # [house]: as of the last review
    orders: Ints  # [unit]: the house to move to, or NONE
    available: Ints  # [kind, or ALL_KINDS]
    next_minutes: Floats  # a tournament tree over the units' next events
    next_unit: Ints
    calls: Any
    tasks: Any
    free_calls: Ints  # a stack
    queue: Ints  # [priority, kind, FIRST or LAST]: a task
    events: Any  # EVENT; empty if no log is kept


class Tally(NamedTuple):
    """What is counted after the warm-up."""

    first: Floats  # [atom, unit, COUNT or MINUTES of travel]: the first unit to arrive
    atoms: Floats  # [atom, CALLS, those IN_TIME, or their first units' minutes of TURNOUT]
    priorities: Any  # TOTALS
    status_minutes: Floats  # [unit, status]
    activity: Any
    histogram: Floats  # [group, bin, COUNT of responses or their MINUTES]
    kinds: Any  # KIND_TOTALS as [period, kind]; empty if kinds are not reported
    kind_histogram: Floats  # [period, kind, FROM_DISPATCH or FROM_RECEIPT, bin, COUNT or MINUTES]
    available_minutes: Floats  # [kind, number available]
    queue_minutes: Floats  # [calls waiting, up to LONGEST_QUEUE_SHOWN]
    queue_sums: Floats  # [CALL_MINUTES spent waiting, or the LONGEST queue]
    # [the longest SPELL, or the queues that calls found in the EARLY or LATE half, summed]
    backlog: Floats
    slowest: Any  # RESPONSE, with the quickest of them first
