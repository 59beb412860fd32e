"""The classic measures of a solved week. They are those of each call's first unit to arrive."""

from typing import NamedTuple

import numpy as np

from hypercube_cli.model.periods import on_duty
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.measures import Flows
from hypercube_cli.solvers.service.steady import Steady
from hypercube_cli.solvers.service.week import Meeting, Week
from hypercube_cli.util.arrays import Floats, ratio

# Where no call ever waits, a queued call's trip is still reported.
TINY = 1e-290


class FirstUnits(NamedTuple):
    flows: Flows
    class_wait_minutes: Floats  # [priority]


def first_units(week: Week) -> FirstUnits:
    """Return who reaches each atom's calls first over the week, and each priority's mean wait.

    Between fleets, the first unit is judged by mean turnout and travel.
    """
    study, call_share = week.study, week.call_share
    taken, minutes = np.zeros((2, *study.unit_minutes.shape))
    turnouts = np.zeros(len(call_share))
    class_wait, class_served = np.zeros((2, len(study.class_targets)))
    saturation = queued_share = queued_minutes = 0.0
    for meeting in week.meetings:
        stream = meeting.stream
        # An atom without calls is given the region's mix of them.
        weight = meeting.share * np.nan_to_num(ratio(stream.places, call_share), nan=1.0)[:, None]
        turnout = study.unit_turnout + meeting.day @ (study.hourly_turnout - study.unit_turnout)
        at_once, travelled = _race(week, meeting, turnout)
        turnouts += weight[:, 0] * (at_once @ turnout)
        taken += weight * at_once
        minutes += weight * stream.time_factor * travelled
        blocked = max(0.0, 1 - float(stream.places @ at_once.sum(axis=1)))
        if not study.has_partial_backup:  # the product keeps its digits where it is tiny
            blocked = float(np.prod([steady.solution.saturation for steady in meeting.parts]))
        saturation += meeting.share * blocked
        class_served[stream.priority] += meeting.share * (1 if study.queues else 1 - blocked)
        if not study.queues:
            continue
        # Of fleets that are all busy, each comes free first in proportion to its speed in doing so.
        rates = [1 / steady.waits[stream.priority].mean_minutes for steady in meeting.parts]
        class_wait[stream.priority] += meeting.share * blocked / sum(rates)
        queued_share += meeting.share * (blocked or TINY)
        for steady, rate in zip(meeting.parts, rates, strict=True):
            pickup = steady.pickup * rate / sum(rates)
            trips = stream.time_factor * queued_trips(study, steady) * pickup
            taken[:, steady.part.members] += weight * blocked * pickup
            turnouts += weight[:, 0] * blocked * (pickup @ turnout[steady.part.members])
            minutes[:, steady.part.members] += weight * blocked * trips
            queued_minutes += meeting.share * (blocked or TINY) * (stream.places @ trips).sum()
    flows = Flows(
        workload=np.nan_to_num(ratio(week.busy_hours, on_duty(study).sum(axis=0))),
        taken=taken,
        minutes=minutes,
        turnout_minutes=turnouts,
        saturation=saturation,
        wait_minutes=float(class_wait.sum()),
        queued_travel_minutes=float(ratio(queued_minutes, queued_share)),
    )
    return FirstUnits(flows, ratio(class_wait, class_served))


def queued_trips(study: Study, steady: Steady) -> Floats:
    """Return [atom, member]: the mean minutes of a trip to a queued call, at the unit's speed.

    It starts where the last job ended, or at the unit's own place if that is not known.
    """
    members, start = steady.part.members, steady.part.work.start_minutes
    if start is None:
        return study.unit_minutes[:, members]
    return start[:, None] / study.unit_speed[members]


def _race(week: Week, meeting: Meeting, turnout: Floats) -> tuple[Floats, Floats]:
    """[atom, unit]: the chance that it is sent at once, and by mean times is the first there; and
    that chance times its trip.
    """
    study = week.study
    chances, minutes = np.zeros((2, *study.unit_minutes.shape))
    if len(meeting.parts) == 1:
        [steady] = meeting.parts
        chances[:, steady.part.members] = steady.immediate
        minutes[:, steady.part.members] = steady.immediate * steady.trips(study)
        return chances, minutes
    entrants = [week.entrants(steady) for steady in meeting.parts]
    sent, trips, units = (np.hstack(own) for own in zip(*entrants, strict=True))
    fleet = np.repeat(range(len(entrants)), [len(own.units) for own in entrants])
    order = np.argsort(turnout[units] + meeting.stream.time_factor * trips, axis=1, kind="stable")
    in_order, owner = np.take_along_axis(sent, order, 1), fleet[order]
    first = in_order.copy()
    for rival in range(len(entrants)):
        is_rival = owner == rival
        first *= np.where(is_rival, 1, 1 - np.cumsum(in_order * is_rival, axis=1))
    np.put_along_axis(sent, order, np.maximum(first, 0), 1)
    for at, steady in enumerate(meeting.parts):
        for total, own in (
            (chances, sent[:, fleet == at]),
            (minutes, (sent * trips)[:, fleet == at]),
        ):
            members = steady.part.members
            total[:, members] = own if steady.free is None else own.sum(1)[:, None] / len(members)
    return chances, minutes
