"""A study as the simulator's arrays."""

import math
from dataclasses import dataclass

import numpy as np

from hypercube_cli.model.dispatch import BARRED, Ranking
from hypercube_cli.model.simulation_settings import WEEK_MINUTES
from hypercube_cli.model.study import NO_DISTRICT, Study
from hypercube_cli.simulation import state as s
from hypercube_cli.simulation.arrivals import call_types, most_needed
from hypercube_cli.simulation.relocation_policy import Relocator
from hypercube_cli.util.arrays import Floats, slabs
from hypercube_cli.util.front_end import option
from hypercube_cli.util.memory import require_memory

CALLS_PER_REPLICATION, REPLICATIONS = 50_000, 20
LEAST_WARM_UP_CALLS, MOST_WARM_UP_CALLS = 1000, 500_000
EVENT_ROWS = 1 << 14
DAY_MINUTES = 24 * 60


@dataclass(frozen=True)
class Groups:
    """The histograms of response time, in order: by priority, type, arrival order and district."""

    priorities: list[str]
    types: list[str]
    arrivals: list[tuple[int, int]]  # a kind, and the place in the order of arrival from 1
    districts: list[str]

    def bounds(self) -> list[int]:
        return np.cumsum([0, *map(len, vars(self).values())]).tolist()


def groups_of(study: Study) -> Groups:
    replay, types = study.simulation.replay, call_types(study)
    most = [
        int((replay.kinds == kind).sum(axis=1).max())
        if replay
        else max(t.needs.count(name) for t in types)
        for kind, name in enumerate(study.kinds)
    ]
    return Groups(
        priorities=[priority.name for priority in study.priorities] or [""],
        types=list(replay.type_names) if replay else [kind.name for kind in types],
        arrivals=[(kind, place + 1) for kind, count in enumerate(most) for place in range(count)],
        districts=[district.id for district in study.districts],
    )


def run_length(study: Study) -> tuple[float, float]:
    """The minutes at which counting starts and ends."""
    settings, per_call = study.simulation, 60 / study.calls_per_hour
    if settings.replay:
        days = settings.replay.minutes[[0, -1]] // DAY_MINUTES
        return float(days[0] * DAY_MINUTES), float((days[1] + 1) * DAY_MINUTES)
    # A queue forgets its start in about 1 / (1 − √load)² calls.
    load = min(0.9999, study.calls_per_hour / study.service_per_hour.sum()) * study.queues
    calls = max(LEAST_WARM_UP_CALLS, 20 * len(study.units), 5 / (1 - load**0.5) ** 2)
    warm_up = min(calls, MOST_WARM_UP_CALLS) * per_call
    length = max(CALLS_PER_REPLICATION * per_call, 10 * warm_up)
    if settings.follows_the_week:
        warm_up, length = (math.ceil(m / WEEK_MINUTES) * WEEK_MINUTES for m in (warm_up, length))
    if settings.warm_up_days is not None:
        warm_up = settings.warm_up_days * DAY_MINUTES
    return float(warm_up), float(
        warm_up + (settings.days * DAY_MINUTES if settings.days else length)
    )


def build_rules(study: Study, ranking: Ranking, groups: Groups, relocator: Relocator) -> s.Rules:
    geography, settings, units = study.geography, study.simulation, study.units
    busy = settings.busy_includes or frozenset()
    places = np.array([place for unit in units for place in unit.places])
    on_the_road = study.queues or settings.dispatch_on_return or settings.preempt
    origins = np.union1d(
        places, np.arange(geography.atom_count * (on_the_road and geography.atom_to_atom))
    )
    require_memory(
        8.0 * len(origins) * geography.atom_count,
        f"simulating {geography.atom_count:,} atoms",
        f"Merge neighbouring atoms, or use {option('solver', 'approximate')}.",
    )
    travel = np.empty((len(origins), geography.atom_count))
    row_of = np.full(len(geography.place_ids), s.AT_HOUSE)
    for rows in slabs(*travel.shape):
        travel[rows] = geography.minutes_from(origins[rows])
        known = ~np.isnan(travel[rows]).any(axis=1)
        row_of[origins[rows][known]] = np.arange(len(origins))[rows][known]
    _, type_group, order_group, district_group, _ = groups.bounds()
    arrival_kinds = [kind for kind, _ in groups.arrivals]
    factors = {kind.name: 1 / kind.speed_factor for kind in call_types(study)}
    schedule = _schedule(study)
    return s.Rules(
        order=ranking.order,
        opens_tier=ranking.opens_tier,
        allowed=ranking.tiers() != BARRED,
        in_district=study.in_district,
        travel=travel,
        row_of_atom=np.where(geography.atom_to_atom, row_of[: geography.atom_count], s.AT_HOUSE),
        home_minutes=_home_minutes(study)
        if "return" in busy or settings.dispatch_on_return
        else np.zeros((0, 0)),
        place_start=np.cumsum([0, *(len(unit.places) for unit in units)]),
        place_row=row_of[places],
        place_running=np.concatenate([np.cumsum(unit.shares) for unit in units]),
        kind=np.array([study.kinds.index(unit.kind) for unit in units]),
        mean_minutes=np.array([unit.service_minutes for unit in units], float),
        adds_travel=np.array([unit.adds_travel for unit in units]),
        quiet_atoms=np.flatnonzero(
            (geography.call_share == 0) & (groups.types == [""]) & (settings.replay is None)
        ),
        time_factor=np.array([factors.get(name, 1.0) for name in groups.types]),
        target=study.class_targets,
        district_group=np.where(
            study.atom_district == NO_DISTRICT, s.NONE, district_group + study.atom_district
        ),
        order_group=order_group + np.searchsorted(arrival_kinds, np.arange(len(study.kinds))),
        type_group=type_group,
        schedule_minutes=schedule[0],
        schedule_action=schedule[1].astype(np.int64),
        schedule_unit=schedule[2].astype(np.int64),
        schedule_length=schedule[3],
        neighbourhoods=relocator.neighbourhoods(),
        house_minutes=relocator.house_minutes(),
        long_minutes=float(settings.relocation.minutes) if settings.relocation else math.inf,
        turnout=float(study.turnout_minutes),
        turnout_is_busy="turnout" in busy,
        travel_is_busy=s.NONE if settings.busy_includes is None else int("travel" in busy),
        return_is_busy="return" in busy and not settings.dispatch_on_return,
        closest=settings.closest,
        preempt=settings.preempt,
        queues=study.queues,
        other_work_per_minute=settings.other_work[0] / 60,
        other_work_minutes=float(settings.other_work[1]),
        **dict(zip(("start", "end"), run_length(study), strict=True)),
    )


def _home_minutes(study: Study) -> Floats:
    """The trip back; or the trip out, where that is all that is known. A patrol needs none from
    its own beat (Walker 1975, II.H).
    """
    atoms, minutes = np.arange(study.geography.atom_count), study.unit_minutes.copy()
    for column, unit in zip(minutes.T, study.units, strict=True):
        if unit.patrols:
            column[np.isin(atoms, unit.places)] = 0
        elif study.geography.atom_to_atom:
            back = study.geography.travel.minutes(atoms, np.array(unit.places))[:, 0]
            column[:] = np.where(np.isnan(back), column, back)
    return minutes


def _schedule(study: Study) -> Floats:
    """[minute of the week, action, unit or length; entry], in order of time."""
    entries = [
        (60.0 * hour, s.COME_ON if hour in hours else s.GO_OFF, unit, 0.0)
        for unit, hours in study.simulation.duty_hours
        for hour in range(7 * 24)
        if hour == 0 or (hour in hours) != (hour - 1 in hours)
    ]
    for unit, minute, length in study.simulation.breaks:
        entries += [(day * DAY_MINUTES + minute, s.TAKE_BREAK, unit, length) for day in range(7)]
    return np.array(sorted(entries), float).reshape(-1, 4).T.copy()


def new_state(study: Study, groups: Groups, seed: int, *, keeps_events: bool) -> s.State:
    count, leaves = len(study.units), 1 << (len(study.units) - 1).bit_length()
    units = np.zeros(count, s.UNIT)
    # Every unit starts by coming back into service at time zero.
    units["status"], units["house"], units["on_duty"] = s.OUT_OF_SERVICE, np.arange(count), True
    next_minutes, next_unit = np.full(2 * leaves, np.inf), np.arange(-leaves, leaves)
    next_minutes[leaves : leaves + count] = 0
    for node in range(leaves - 1, 0, -1):
        next_minutes[node], next_unit[node] = next_minutes[2 * node], next_unit[2 * node]
    state = s.State(
        seed=seed,
        clock=np.zeros(1, s.CLOCK),
        units=units,
        occupant=np.arange(count),
        held=np.ones(count, bool),
        orders=np.full(count, s.NONE),
        available=np.zeros(len(study.kinds), np.int64),
        next_minutes=next_minutes,
        next_unit=next_unit,
        calls=np.zeros(0, s.CALL),
        tasks=np.zeros(0, s.TASK),
        free_calls=np.zeros(0, np.int64),
        queue=np.full((len(groups.priorities), len(study.kinds), 2), s.NONE),
        events=np.zeros(EVENT_ROWS * keeps_events, s.EVENT),
    )
    return with_more_room(state, most_needed(study))


def with_more_room(state: s.State, tasks_per_call: int) -> s.State:
    """For a state whose every call record is in use."""
    held = len(state.calls)
    more = max(64, held)
    state.clock["free_calls"] = more
    return state._replace(
        calls=np.concatenate([state.calls, np.zeros(more, s.CALL)], dtype=s.CALL),
        tasks=np.concatenate([state.tasks, np.zeros(more * tasks_per_call, s.TASK)], dtype=s.TASK),
        free_calls=np.r_[held : held + more, np.zeros(held, np.int64)],
    )


def new_tally(study: Study, groups: Groups) -> s.Tally:
    atoms, units = study.in_district.shape
    slowest = np.zeros(s.SLOWEST_KEPT, s.RESPONSE)
    slowest["minutes"] = -1
    return s.Tally(
        first=np.zeros((atoms, units, 2)),
        atoms=np.zeros((atoms, 2)),
        priorities=np.zeros(len(groups.priorities), s.TOTALS),
        status_minutes=np.zeros((units, s.STATUSES)),
        activity=np.zeros(units, s.ACTIVITY),
        histogram=np.zeros((groups.bounds()[-1], s.BINS, 2)),
        available_minutes=np.zeros((len(study.kinds), units + 1)),
        queue_minutes=np.zeros(s.LONGEST_QUEUE_SHOWN + 1),
        queue_sums=np.zeros(2),
        slowest=slowest,
    )
