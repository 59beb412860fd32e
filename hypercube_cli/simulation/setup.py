"""A study as the simulator's arrays."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hypercube_cli.model.dispatch import BARRED, Ranking, rank_units
from hypercube_cli.model.hospitals import minutes_to_hospitals
from hypercube_cli.model.simulation_settings import DAY_MINUTES, WEEK_MINUTES
from hypercube_cli.model.study import NO_DISTRICT, Study
from hypercube_cli.model.trips_home import home_minutes
from hypercube_cli.simulation.arrivals import call_types, most_needed
from hypercube_cli.simulation.kind_tables import period_of_hour
from hypercube_cli.simulation.relocation_policy import Relocator
from hypercube_cli.simulation.state import (
    ACTIVITY,
    AT_HOUSE,
    BINS,
    CALL,
    CLOCK,
    COME_ON,
    EVENT,
    GO_OFF,
    KIND_TOTALS,
    LONGEST_QUEUE_SHOWN,
    NONE,
    OUT_OF_SERVICE,
    RESPONSE,
    SLOWEST_KEPT,
    STATUSES,
    TAKE_BREAK,
    TASK,
    TOTALS,
    UNIT,
    Rules,
    State,
    Tally,
)
from hypercube_cli.simulation.traits import unit_traits, unit_turnouts
from hypercube_cli.util.arrays import slabs
from hypercube_cli.util.front_end import option
from hypercube_cli.util.memory import require_memory

CALLS_PER_REPLICATION, REPLICATIONS = 50_000, 20
LEAST_WARM_UP_CALLS, MOST_WARM_UP_CALLS = 1000, 500_000
EVENT_ROWS = 1 << 14


@dataclass(frozen=True)
class Groups:
    """The histograms of response time, in order: by priority, type, arrival order and district."""

    priorities: list[str]
    types: list[str]
    arrivals: list[tuple[int, int]]  # a kind, and the place in the order of arrival from 1
    districts: list[str]

    def bounds(self) -> list[int]:
        return np.cumsum([0, *map(len, vars(self).values())]).tolist()


class ScheduleEntry(NamedTuple):
    minutes: float  # from Monday 00:00
    action: int
    unit: int
    length: float = 0.0  # of a break


def groups_of(study: Study) -> Groups:
    """Return the groups of calls that each get a histogram of response time."""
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
    """Return the minutes at which counting starts and ends. The time before is the warm-up."""
    settings, per_call = study.simulation, 60 / study.calls_per_hour
    if settings.replay:
        return float(settings.replay.observed.min()), float(settings.replay.observed.max())
    # A queue forgets its start in about 1 / (1 − √load)² calls.
    load = min(0.9999, study.calls_per_hour / study.service_per_hour.sum()) if study.queues else 0.0
    calls = max(LEAST_WARM_UP_CALLS, 20 * len(study.units), 5 / (1 - load**0.5) ** 2)
    warm_up = min(calls, MOST_WARM_UP_CALLS) * per_call
    length = max(CALLS_PER_REPLICATION * per_call, 10 * warm_up)
    if settings.follows_the_week or study.has_hourly_turnout:
        warm_up, length = (math.ceil(m / WEEK_MINUTES) * WEEK_MINUTES for m in (warm_up, length))
    if settings.warm_up_days is not None:
        warm_up = settings.warm_up_days * DAY_MINUTES
    if settings.days:
        length = settings.days * DAY_MINUTES
    return float(warm_up), float(warm_up + length)


def build_rules(study: Study, ranking: Ranking, groups: Groups, relocator: Relocator) -> Rules:
    """Return everything that stays fixed during the study's simulation, as arrays."""
    geography, settings, units = study.geography, study.simulation, study.units
    busy = settings.busy_includes or frozenset()
    places = np.array([place for unit in units for place in unit.places])
    on_the_road = study.queues or settings.dispatch_on_return or settings.preempt
    hospitals = np.array([hospital.place for hospital in study.hospitals], np.int64)
    origins = np.union1d(places, hospitals)
    if on_the_road and geography.atom_to_atom:
        origins = np.union1d(origins, np.arange(geography.atom_count))
    require_memory(
        8.0 * len(origins) * geography.atom_count,
        f"simulating {geography.atom_count:,} atoms",
        f"Merge neighbouring atoms, or use {option('solver', 'approximate')}.",
    )
    travel = np.empty((len(origins), geography.atom_count))
    row_of = np.full(len(geography.place_ids), AT_HOUSE)
    for rows in slabs(*travel.shape):
        travel[rows] = geography.rough_minutes_from(origins[rows])
        known = ~np.isnan(travel[rows]).any(axis=1)
        row_of[origins[rows][known]] = np.arange(len(origins))[rows][known]
    if geography.has_rough_factors:  # trips from stations and hospitals are never rough
        fixed = np.union1d([u.places[0] for u in units if not u.patrols], hospitals).astype(int)
        travel[np.searchsorted(origins, fixed)] = geography.minutes_from(fixed)
    _, type_group, order_group, district_group, _ = groups.bounds()
    arrival_kinds = [kind for kind, _ in groups.arrivals]
    speeds = {kind.name: kind.speed_factor for kind in call_types(study)}
    type_speed = [speeds.get(name, 1.0) for name in groups.types]
    class_speed = [priority.speed_factor for priority in study.priorities] or [1.0]
    schedule = _schedule(study)
    start, end = run_length(study)
    allowed = ranking.tiers() != BARRED
    kind_of = np.array([study.kinds.index(unit.kind) for unit in units])
    by_kind = [allowed[:, kind_of == kind].sum(axis=1) for kind in range(1, len(study.kinds))]
    observed = settings.replay.observed if settings.replay else np.array([start, end])
    houses = _ranking_of_houses(study, ranking)
    return Rules(
        order=houses.order,
        opens_tier=houses.opens_tier,
        allowed=allowed,
        eligible=np.column_stack([allowed.sum(axis=1), *by_kind]),
        in_district=study.in_district,
        travel=travel,
        row_of_atom=np.where(geography.atom_to_atom, row_of[: geography.atom_count], AT_HOUSE),
        home_minutes=home_minutes(study)
        if "return" in busy or settings.dispatch_on_return
        else np.zeros((0, 0)),
        hospital_minutes=np.ascontiguousarray(minutes_to_hospitals(geography, study.hospitals))
        if study.hospitals
        else np.zeros((0, 0)),
        row_of_hospital=row_of[hospitals],
        place_start=np.cumsum([0, *(len(unit.places) for unit in units)]),
        place_row=row_of[places],
        place_running=np.concatenate([np.cumsum(unit.shares) for unit in units]),
        kind=kind_of,
        traits=unit_traits(study),
        turnouts=unit_turnouts(study),
        mean_minutes=np.array([unit.service_minutes for unit in units], float),
        adds_travel=np.array([unit.adds_travel for unit in units]),
        quiet_atoms=np.flatnonzero(
            (geography.call_share == 0) & (groups.types == [""]) & (settings.replay is None)
        ),
        time_factor=1 / np.outer(type_speed, class_speed),
        reserve=np.array([priority.reserve for priority in study.priorities] or [0], np.int64),
        period_of_hour=period_of_hour(study),
        target=study.class_targets,
        district_group=np.where(
            study.atom_district == NO_DISTRICT, NONE, district_group + study.atom_district
        ),
        order_group=order_group + np.searchsorted(arrival_kinds, np.arange(len(study.kinds))),
        type_group=type_group,
        schedule_minutes=np.array([entry.minutes for entry in schedule], float),
        schedule_action=np.array([entry.action for entry in schedule], np.int64),
        schedule_unit=np.array([entry.unit for entry in schedule], np.int64),
        schedule_length=np.array([entry.length for entry in schedule], float),
        neighbourhoods=relocator.neighbourhoods(),
        neighbourhood_atoms=relocator.neighbourhood_atoms(),
        house_minutes=relocator.house_minutes(),
        long_minutes=float(settings.relocation.minutes) if settings.relocation else math.inf,
        turnout_is_busy="turnout" in busy,
        travel_is_busy=NONE if settings.busy_includes is None else int("travel" in busy),
        return_is_busy="return" in busy and not settings.dispatch_on_return,
        closest=settings.closest,
        has_rovers=any(unit.roves for unit in units),
        preempt=settings.preempt,
        queues=study.queues,
        start=start,
        end=end,
        holes=observed.ravel()[1:-1].reshape(-1, 2).copy(),
    )


def _ranking_of_houses(study: Study, ranking: Ranking) -> Ranking:
    """A bar is the unit's, not its house's: a guest may go where its host may not."""
    if not (study.simulation.relocation and study.has_partial_backup):
        return ranking
    return rank_units(study, with_bars=False)


def _schedule(study: Study) -> list[ScheduleEntry]:
    """In order of time."""
    entries = [
        ScheduleEntry(60.0 * hour, COME_ON if hour in hours else GO_OFF, unit)
        for unit, hours in study.simulation.duty_hours
        for hour in range(7 * 24)
        if hour == 0 or (hour in hours) != (hour - 1 in hours)
    ]
    entries += [
        ScheduleEntry(day * DAY_MINUTES + rest.minute_of_day, TAKE_BREAK, rest.unit, rest.minutes)
        for rest in study.simulation.breaks
        for day in range(7)
    ]
    return sorted(entries)


def new_state(study: Study, groups: Groups, seed: int, *, keeps_events: bool) -> State:
    """Return the state at minute 0, with no calls and every unit about to enter service."""
    count, leaves = len(study.units), 1 << (len(study.units) - 1).bit_length()
    units = np.zeros(count, UNIT)
    # Every unit starts by coming back into service at time zero.
    units["status"], units["house"], units["on_duty"] = OUT_OF_SERVICE, np.arange(count), True
    next_minutes, next_unit = np.full(2 * leaves, np.inf), np.arange(-leaves, leaves)
    next_minutes[leaves : leaves + count] = 0
    for node in range(leaves - 1, 0, -1):
        next_minutes[node], next_unit[node] = next_minutes[2 * node], next_unit[2 * node]
    state = State(
        seed=seed,
        clock=np.zeros(1, CLOCK),
        units=units,
        occupant=np.arange(count),
        held=np.ones(count, bool),
        orders=np.full(count, NONE),
        available=np.zeros(len(study.kinds), np.int64),
        next_minutes=next_minutes,
        next_unit=next_unit,
        calls=np.zeros(0, CALL),
        tasks=np.zeros(0, TASK),
        free_calls=np.zeros(0, np.int64),
        queue=np.full((len(groups.priorities), len(study.kinds), 2), NONE),
        events=np.zeros(EVENT_ROWS if keeps_events else 0, EVENT),
    )
    return with_more_room(state, most_needed(study))


def with_more_room(state: State, tasks_per_call: int) -> State:
    """Return the state with more call records. Assumes that every present record is in use."""
    held = len(state.calls)
    more = max(64, held)
    state.clock["free_calls"] = more
    return state._replace(
        calls=np.concatenate([state.calls, np.zeros(more, CALL)], dtype=CALL),
        tasks=np.concatenate([state.tasks, np.zeros(more * tasks_per_call, TASK)], dtype=TASK),
        free_calls=np.r_[held : held + more, np.zeros(held, np.int64)],
    )


def new_tally(study: Study, groups: Groups, period_count: int) -> Tally:
    """Return an empty tally. A `period_count` of 0 leaves out the counts by kind."""
    atoms, units = study.in_district.shape
    slowest = np.zeros(SLOWEST_KEPT, RESPONSE)
    slowest["minutes"] = -1
    return Tally(
        first=np.zeros((atoms, units, 2)),
        atoms=np.zeros((atoms, 3)),
        priorities=np.zeros(len(groups.priorities), TOTALS),
        status_minutes=np.zeros((units, STATUSES)),
        activity=np.zeros(units, ACTIVITY),
        histogram=np.zeros((groups.bounds()[-1], BINS, 2)),
        kinds=np.zeros((period_count, len(study.kinds)), KIND_TOTALS),
        kind_histogram=np.zeros((period_count, len(study.kinds), 2, BINS, 2)),
        available_minutes=np.zeros((len(study.kinds), units + 1)),
        queue_minutes=np.zeros(LONGEST_QUEUE_SHOWN + 1),
        queue_sums=np.zeros(2),
        backlog=np.zeros(3),
        slowest=slowest,
    )
