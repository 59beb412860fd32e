"""A type of alarm as `availability` sees it, and a deck's calls as such alarms."""

from dataclasses import dataclass, replace

import numpy as np

from hypercube_cli.model.hospitals import destinations, minutes_to_hospitals
from hypercube_cli.model.roving import roving_trips
from hypercube_cli.model.simulation_settings import CallType, Duration, Transport
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Floats, shares


@dataclass(frozen=True)
class Alarm:
    """A type of alarm: its rate, and how many companies it holds for how long."""

    calls_per_hour: float
    stages: tuple[tuple[int, float], ...]  # in order: companies held, and mean minutes
    spreads: tuple[Duration, ...] = ()  # [stage]: how its length varies; by default exponentially
    trip_minutes: float = 0.0  # the part of the first stage that does not vary
    # The minutes that a longer trip adds to the first stage when 1, 2 and so on companies are free.
    # With more free than are listed, it adds nothing.
    detours: tuple[float, ...] = ()

    @property
    def most_held(self) -> int:
        return max(held for held, _ in self.stages)

    @property
    def minutes(self) -> float:
        return sum(length for _, length in self.stages)

    @property
    def is_erlangs(self) -> bool:
        """Whether it holds one company, for one exponential time."""
        exponential = all(spread.distribution == "exponential" for spread in self.spreads)
        is_single = len(self.stages) == 1 and self.most_held == 1
        return exponential and is_single and not any(self.detours)


def _trips(by_rank: Floats) -> Floats:
    """The mean trip when 1, 2 and so on of the units are free, any of them as likely as another."""
    count, trips = len(by_rank), []
    closer = np.arange(count - 1)
    for free in range(1, count + 1):
        all_busy = np.cumprod(np.maximum(0, count - free - closer) / (count - closer))
        trips.append(by_rank.min() + all_busy @ np.diff(by_rank))
    return np.array(trips)


def alarms_of(study: Study, kind: str | None) -> list[Alarm]:
    """Return the deck's calls as alarms for one kind of unit, or for all units if `kind` is None.

    Where the trip counts as busy time, it is that of the closest unit, with detours for when few
    units are free.
    """
    settings, geography = study.simulation, study.geography
    members = [at for at, unit in enumerate(study.units) if kind in (None, unit.kind)]
    units, parts = [study.units[at] for at in members], settings.busy_includes
    by_rank, alarms = np.sort(study.unit_minutes[:, members], axis=1), []
    own_minutes = 60 / study.service_per_hour[members].mean()
    turnout, pace = study.unit_turnout[members].mean(), (1 / study.unit_speed[members]).mean()
    if study.call_types and len(study.unit_kinds) == 1:
        kind = None  # it also takes the calls for any unit
    for call in settings.call_types or (CallType("", 1.0, (kind or "",)),):
        places = geography.call_share if call.places is None else call.places
        trips, slowing = _trips(places @ by_rank), _time_factor(study, call)
        if all(unit.roves for unit in units):
            trips = pace * roving_trips(geography).means(len(units))[1:] @ places
        on_scene = [call.on_scene_of(need) for need in call.needs if kind in (None, need)]
        if not on_scene:
            continue
        legs = 0.0  # how many times the trip counts as busy
        if parts is None:
            adds = np.mean([bool(own) or unit.adds_travel for own in on_scene for unit in units])
            legs += float(adds) * slowing
        elif "travel" in parts:
            legs += slowing
        if parts and "return" in parts and not settings.dispatch_on_return:
            legs += 1
        extra = legs * trips.min() + (turnout if parts and "turnout" in parts else 0)
        detours = tuple((legs * (trips - trips.min())).tolist())
        first = float(np.mean([(own and own.minutes) or own_minutes for own in on_scene]))
        steps = [(len(call.needs), first + extra), *((n, s.minutes or 0) for n, s in call.stay)]
        stages = tuple(
            (count, minutes)
            for size, minutes in steps
            if (count := call.needs[:size].count(kind) if kind else size)
        )
        spreads = (on_scene[0] or settings.service, *(stay for _, stay in call.stay))
        rate = study.calls_per_hour * call.share
        alarm = Alarm(rate, stages, spreads[: len(stages)], float(extra), detours)
        if call.transport and kind in (None, call.transport.kind):
            alarms += _with_transport(alarm, study, call.transport, places, pace)
        else:
            alarms.append(alarm)
    total = sum(call.share for call in settings.call_types) or 1
    return [replace(alarm, calls_per_hour=alarm.calls_per_hour / total) for alarm in alarms]


def _time_factor(study: Study, call: CallType) -> float:
    """What the speeds of the call's type and priority multiply its mean trip by."""
    classes = [own for at, own in enumerate(study.priorities) if call.priority in (None, at)]
    if all(own.speed_factor == 1 for own in classes):
        return 1 / call.speed_factor
    slowing = shares([own.share for own in classes]) @ [1 / own.speed_factor for own in classes]
    return float(slowing) / call.speed_factor


def _with_transport(
    alarm: Alarm, study: Study, transport: Transport, places: Floats, pace: float
) -> list[Alarm]:
    """Split an alarm into calls that end on scene, and calls for each length of handover."""
    minutes = minutes_to_hospitals(study.geography, study.hospitals)
    flows = places[:, None] * destinations(study.hospitals, transport, minutes)
    handovers = [own.handover or transport.handover or Duration() for own in study.hospitals]
    alarms = [replace(alarm, calls_per_hour=alarm.calls_per_hour * (1 - transport.share))]
    for handover in dict.fromkeys(handovers):
        flow = flows * [own == handover for own in handovers]
        if share := float(flow.sum()):
            drive = Duration("constant", float(pace * (flow * minutes).sum() / share))
            later = [stage for stage in (drive, handover) if stage.minutes]
            alarms.append(
                replace(
                    alarm,
                    calls_per_hour=alarm.calls_per_hour * transport.share * share,
                    stages=(*alarm.stages, *((1, stage.minutes or 0.0) for stage in later)),
                    spreads=(*alarm.spreads, *later),
                )
            )
    return [own for own in alarms if own.calls_per_hour]
