"""Compiled: the event loop. It runs until it needs something from outside, and can go on."""

import math
from typing import Any

from hypercube_cli.model.simulation_settings import WEEK_MINUTES
from hypercube_cli.simulation.arrivals import Batch
from hypercube_cli.simulation.kernels.dispatcher import (
    best_unit,
    can_be_filled,
    count_free,
    enqueue,
    free_unit,
    preemptable_unit,
    waiting_task,
)
from hypercube_cli.simulation.kernels.relocation import follow_orders, has_gap, reclaim_house
from hypercube_cli.simulation.kernels.scatter import TO_HOSPITAL, drive_number, scattered
from hypercube_cli.simulation.kernels.tally import (
    advance,
    close_call,
    count_backlog,
    count_dispatch,
)
from hypercube_cli.simulation.kernels.units import (
    exponential,
    minutes_on_duty,
    set_out,
    set_status,
    trip_to,
)
from hypercube_cli.simulation.state import (
    ALL_KINDS,
    AT_HOUSE,
    BUSY,
    COME_ON,
    COUNT,
    IDLE,
    MINUTES,
    NONE,
    OFF_DUTY,
    ON_THE_WAY,
    OUT_OF_SERVICE,
    RETURNING,
    ROOT,
    TAKE_BREAK,
    Rules,
    State,
    Tally,
)
from hypercube_cli.util.clock import WEEK_HOURS
from hypercube_cli.util.jit import helper, kernel

DONE, NEEDS_CALLS, NEEDS_ROOM, NEEDS_ORDERS, PAUSED = range(5)
# The loop cannot be interrupted, so it returns to Python after this many events.
EVENTS_PER_CALL = 1 << 20


@kernel
def run(rules: Rules, state: State, tally: Tally, batch: Batch, is_last: bool) -> int:
    """Handle events, and return DONE, PAUSED, or what the loop needs before it can go on.

    At one instant, units come free first, then the schedule acts, and then calls come.
    """
    clock, width = state.clock[0], batch.kinds.shape[1]
    follow_orders(rules, state, tally)
    for _ in range(EVENTS_PER_CALL):
        if clock.review:
            clock.review = False
            if has_gap(rules, state):
                return NEEDS_ORDERS
        if len(state.events) and clock.events + width + len(state.units) >= len(state.events):
            return PAUSED
        call_at = entry_at = math.inf
        if clock.next_call < len(batch.minutes):
            call_at = batch.minutes[clock.next_call]
        elif not is_last:
            return NEEDS_CALLS
        if len(rules.schedule_minutes):
            entry_at = clock.week_start + rules.schedule_minutes[clock.schedule_at]
        unit_at = state.next_minutes[ROOT]
        now = min(unit_at, entry_at, call_at)
        all_closed = clock.free_calls == len(state.calls)
        if now == math.inf or (call_at == math.inf and all_closed and now >= rules.end):
            advance(rules, state, tally, max(clock.now, rules.end))
            for index in range(len(state.units)):
                set_status(rules, state, tally, index, state.units[index].status, math.inf)
            return DONE
        advance(rules, state, tally, now)
        if unit_at == now or entry_at == now:
            index = (
                finish(rules, state, tally, width)
                if unit_at == now
                else follow_schedule(rules, state)
            )
            if index != NONE:
                take_up_duty(rules, state, tally, index, width)
        elif clock.free_calls == 0:
            return NEEDS_ROOM
        else:
            receive(rules, state, tally, batch, width)
    return PAUSED


@helper
def receive(rules: Rules, state: State, tally: Tally, batch: Batch, width: int) -> None:
    """Take the batch's next call, and send a unit to each of its tasks, or queue or lose it."""
    clock = state.clock[0]
    row, clock.next_call = clock.next_call, clock.next_call + 1
    clock.free_calls -= 1
    clock.calls += 1
    index = state.free_calls[clock.free_calls]
    call = state.calls[index]
    call.number, call.minutes, call.handled = batch.number[row], batch.received[row], clock.now
    call.type, call.priority = batch.type[row], batch.priority[row]
    if len(rules.period_of_hour):
        call.period = rules.period_of_hour[int(call.minutes / 60) % WEEK_HOURS]
    call.carrier = NONE if batch.carrier[row] == NONE else index * width + batch.carrier[row]
    call.hospital, call.handover = batch.hospital[row], batch.handover[row]
    if len(rules.quiet_atoms) and clock.now >= rules.start:
        call.atom = rules.quiet_atoms[clock.calls % len(rules.quiet_atoms)]
        probe(rules, state, tally, call)
    call.atom = batch.atom[row]
    call.open, call.waiting, call.blocked = 0, 0, True
    count_backlog(rules, state, tally)
    for part in range(width):
        task = state.tasks[index * width + part]
        task.kind, task.arrived, task.queued = batch.kinds[row, part], math.inf, False
        task.unit = task.holder = NONE
        task.work, task.relative = batch.work[row, part], batch.relative[row, part]
        task.is_whole = batch.is_whole[row, part]
        task.adds_travel, task.sendings = not task.relative, 0
    displaced = NONE  # a chain of the tasks whose units were taken
    # Places for a named kind are filled first, or one for any kind might take their only unit.
    for for_any_kind in range(2):
        for part in range(width):
            own = index * width + part
            kind = state.tasks[own].kind
            if kind == NONE or (kind == ALL_KINDS) != for_any_kind:
                continue
            unit = free_unit(rules, state, call, kind, part, NONE, width)
            if unit == NONE and rules.preempt and not rules.reserve[call.priority]:
                unit = preemptable_unit(rules, state, call, kind, width)
                if unit != NONE:
                    interrupt(rules, state, tally, unit, width)
                    if rules.queues:
                        taken = state.units[unit].task
                        state.tasks[taken].next, displaced = displaced, taken
            if unit != NONE:
                send(rules, state, tally, unit, own, width, state.units[unit].status != IDLE)
                call.blocked = False
                call.open += 1
            elif rules.queues and can_be_filled(rules, state, call.atom, own, width):
                enqueue(state, own, call, False)
                call.open += 1
    while displaced != NONE:
        own, displaced = displaced, state.tasks[displaced].next
        hand_over(rules, state, tally, own, width)
    if call.open == 0:
        close_call(rules, state, tally, index, width)


@helper
def hand_over(rules: Rules, state: State, tally: Tally, own: int, width: int) -> None:
    """Interrupted work goes to a free unit that suits it, or else to the front of its queue."""
    call = state.calls[own // width]
    unit = free_unit(rules, state, call, state.tasks[own].kind, own % width, own, width)
    if unit == NONE:
        enqueue(state, own, call, True)
    else:
        send(rules, state, tally, unit, own, width, state.units[unit].status != IDLE)


@helper
def probe(rules: Rules, state: State, tally: Tally, call: Any) -> None:
    """Count who would go to an atom that has no calls, and how far, without sending anyone."""
    reserve = 0 if rules.queues else rules.reserve[call.priority]  # a held call gets one in the end
    if reserve and count_free(rules, state, call.atom, ALL_KINDS, NONE) <= reserve:
        return
    index = best_unit(rules, state, call, ALL_KINDS, 0, NONE, NONE, 1)
    if index != NONE:
        minutes = trip_to(rules, state, index, call.atom, call.number)
    else:  # it would wait for a unit to finish, and the next to do so is as likely as any
        index = state.next_unit[ROOT]
        row = state.units[index].goal
        if not (
            rules.queues and state.units[index].status == BUSY and rules.allowed[call.atom, index]
        ):
            return
        home = rules.place_row[rules.place_start[index]]
        minutes = rules.travel[home if row == AT_HOUSE else row, call.atom]
        minutes /= rules.traits[index].speed
    tally.first[call.atom, index, COUNT] += 1
    tally.first[call.atom, index, MINUTES] += minutes * rules.time_factor[call.type, call.priority]


@helper
def send(
    rules: Rules, state: State, tally: Tally, index: int, own: int, width: int, moving: bool
) -> None:
    """Send unit `index` to task `own`. A unit that is `moving` needs no fresh turnout."""
    unit, task, call = state.units[index], state.tasks[own], state.calls[own // width]
    now, traits = state.clock[0].now, rules.traits[index]
    mean_trip = trip_to(rules, state, index, call.atom, call.number)
    mean_trip *= rules.time_factor[call.type, call.priority]
    if rules.preempt:  # nothing else asks where a busy unit is
        set_out(rules, state, index, call.number)
    drive, usual = (
        drive_number(own % width, task.sendings),
        rules.turnouts[int(now / 60) % 24, index],
    )
    mean_turnout = usual.minutes
    turnout, trip = scattered(
        traits, state.seed, call.number, drive, mean_turnout, usual.log_sd, mean_trip
    )
    if moving:
        turnout = mean_turnout = max(0.0, unit.left - now)
    task.sendings += 1
    task.holder = index
    if task.relative:
        task.work *= rules.mean_minutes[index]
        task.relative, task.adds_travel = False, rules.adds_travel[index]
    adds_travel = task.adds_travel if rules.travel_is_busy == NONE else rules.travel_is_busy == 1
    unit.task, unit.goal, unit.sent = own, rules.row_of_atom[call.atom], now
    unit.left, unit.due = now + turnout, now + turnout + trip
    away = task.work
    if own == call.carrier:
        away += rules.hospital_minutes[call.atom, call.hospital] / traits.speed + call.handover
    unit.long_job = away >= rules.long_minutes
    state.clock[0].review |= unit.long_job
    on_the_way = turnout * rules.turnout_is_busy + trip * adds_travel
    unit.working_from = now if task.is_whole else now + on_the_way
    if task.unit == NONE:  # work that is resumed has had its response
        task.unit, task.sent, task.arrived, task.trip = index, now, unit.due, mean_trip
        task.expected = now + mean_turnout + mean_trip
    set_status(rules, state, tally, index, BUSY, unit.working_from + task.work)
    unit.period = call.period


@helper
def leave_for_hospital(rules: Rules, state: State, tally: Tally, index: int, call: Any) -> None:
    """Start the unit's drive to hospital. It stays busy until the handover ends."""
    unit, traits, now = state.units[index], rules.traits[index], state.clock[0].now
    mean = rules.hospital_minutes[call.atom, call.hospital] / traits.speed
    _, drive = scattered(traits, state.seed, call.number, TO_HOSPITAL, 0.0, 0.0, mean)
    unit.has_patient, unit.left_scene, unit.at_hospital = True, now, now + drive
    unit.goal = rules.row_of_hospital[call.hospital]
    set_status(rules, state, tally, index, BUSY, unit.at_hospital + call.handover)


@helper
def minutes_home(rules: Rules, state: State, index: int, call: Any) -> float:
    """From the hospital, if it is at one and that trip is known; or else from the scene."""
    if not len(rules.home_minutes):
        return 0.0
    unit = state.units[index]
    minutes = rules.home_minutes[call.atom, unit.house]
    if unit.has_patient:
        from_hospital = rules.home_minutes[len(rules.row_of_atom) + call.hospital, unit.house]
        minutes = from_hospital if math.isfinite(from_hospital) else minutes
    return minutes / rules.traits[index].speed


@helper
def interrupt(rules: Rules, state: State, tally: Tally, index: int, width: int) -> None:
    """The unit stays where it has got to. With no queue, the backup system takes the work left."""
    unit, now = state.units[index], state.clock[0].now
    task, call = state.tasks[unit.task], state.calls[unit.task // width]
    count_dispatch(rules, state, tally, index, call, True)
    task.work -= max(0.0, now - unit.working_from)
    if now < unit.due:
        task.holder = NONE
        if task.arrived > now:
            task.unit, task.arrived = NONE, math.inf
    if not rules.queues:
        call.open -= 1
        if call.open == 0:
            close_call(rules, state, tally, unit.task // width, width)


@helper
def start_other_work(rules: Rules, state: State, tally: Tally, index: int) -> None:
    """Take the unit out of service for an exponential time."""
    unit, traits, now = state.units[index], rules.traits[index], state.clock[0].now
    until = now + traits.other_work_minutes * exponential(state, index)
    if traits.other_work_is_owed:
        unit.other_work_due += exponential(state, index) / traits.other_work_per_minute
    set_status(rules, state, tally, index, OUT_OF_SERVICE, until)


@helper
def minutes_to_owed_work(rules: Rules, state: State, index: int) -> float:
    """Zero or less if a job has fallen due."""
    unit = state.units[index]
    if unit.draws == 0:
        unit.other_work_due = exponential(state, index) / rules.traits[index].other_work_per_minute
    return unit.other_work_due - minutes_on_duty(unit, state.clock[0].now)


@helper
def finish(rules: Rules, state: State, tally: Tally, width: int) -> int:
    """The next unit's event. Returns the unit if it is now free to choose what to do."""
    index, now = state.next_unit[ROOT], state.clock[0].now
    unit = state.units[index]
    if unit.status == IDLE:
        start_other_work(rules, state, tally, index)
        return NONE
    if unit.status != BUSY:
        unit.goal, unit.due = AT_HOUSE, now
        return index
    call_index = unit.task // width
    call = state.calls[call_index]
    if unit.task == call.carrier and not unit.has_patient:
        leave_for_hospital(rules, state, tally, index, call)
        return NONE
    count_dispatch(rules, state, tally, index, call, False)
    reclaim_house(rules, state, tally, index)
    back, unit.has_patient = minutes_home(rules, state, index, call), False
    # It is at the scene or the hospital: it takes a waiting call from there, or starts for home.
    unit.origin, unit.left, unit.due = unit.goal, now, now + back
    unit.via_share = 0.0
    if back > 0:
        unit.goal = AT_HOUSE
    call.open -= 1
    if call.open == 0:
        close_call(rules, state, tally, call_index, width)
    return index


@helper
def follow_schedule(rules: Rules, state: State) -> int:
    """A busy unit finishes its call first. Returns the unit if it can act on the entry now."""
    clock = state.clock[0]
    entry = clock.schedule_at
    clock.schedule_at = (entry + 1) % len(rules.schedule_minutes)
    if clock.schedule_at == 0:
        clock.week_start += WEEK_MINUTES
    index = rules.schedule_unit[entry]
    unit = state.units[index]
    if rules.schedule_action[entry] == TAKE_BREAK:
        unit.break_due = rules.schedule_length[entry] if unit.on_duty else 0.0
    else:
        unit.on_duty = rules.schedule_action[entry] == COME_ON
    return index if unit.status <= ON_THE_WAY or unit.status == OFF_DUTY else NONE


@helper
def takes_waiting_call(rules: Rules, state: State, tally: Tally, index: int, width: int) -> bool:
    """A call that was held for a reserve gets the best of the free units, which may be another."""
    while state.clock[0].waiting:
        own = waiting_task(rules, state, index, width)
        if own == NONE:
            break
        call, kind, chosen = state.calls[own // width], state.tasks[own].kind, index
        if rules.reserve[call.priority]:
            chosen = best_unit(rules, state, call, kind, own % width, own, index, width)
        moving = chosen != index and state.units[chosen].status != IDLE
        send(rules, state, tally, chosen, own, width, moving)
        if chosen == index:
            return True
    return False


@helper
def take_up_duty(rules: Rules, state: State, tally: Tally, index: int, width: int) -> None:
    """In this order: the end of the shift, other work that is owed, a waiting call, a break, the
    way home, standing by. A trip home that counts as busy gives way only to a waiting call.
    """
    unit, traits, clock = state.units[index], rules.traits[index], state.clock[0]
    if unit.on_duty:
        reclaim_house(rules, state, tally, index)
    free_for = minutes_to_owed_work(rules, state, index) if traits.other_work_is_owed else math.inf
    if unit.on_duty and free_for > 0 and takes_waiting_call(rules, state, tally, index, width):
        return
    status, until = IDLE, math.inf
    if rules.return_is_busy and unit.status == BUSY and unit.due > clock.now:
        status, until = RETURNING, unit.due
        if len(state.events) and state.calls[unit.task // width].minutes >= rules.start:
            state.events[clock.events - 1].cleared = until  # the row that `finish` has just written
    elif not unit.on_duty:
        status = OFF_DUTY
    elif free_for <= 0:
        start_other_work(rules, state, tally, index)
        return
    elif unit.break_due:
        status, until, unit.break_due = OUT_OF_SERVICE, clock.now + unit.break_due, 0.0
    elif unit.due > clock.now:
        status, until = ON_THE_WAY, unit.due
    elif traits.other_work_is_owed:
        until = clock.now + free_for
    elif traits.other_work_per_minute:
        until = clock.now + exponential(state, index) / traits.other_work_per_minute
    if status == OFF_DUTY:
        unit.break_due = 0.0
    if status not in (ON_THE_WAY, RETURNING):
        unit.goal, unit.due = AT_HOUSE, clock.now
    set_status(rules, state, tally, index, status, until)
