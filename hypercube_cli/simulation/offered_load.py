"""The work that calls offer, over what the fleet can do while calls are always waiting.

Such a fleet takes no breaks, has no idle hours for other work, and never drives home. It does lose
its hours off duty and its `share` of other work, and it goes from each scene or hospital
to the next scene.
"""

from typing import NamedTuple

import numpy as np

from hypercube_cli.model.durations import squared_cv
from hypercube_cli.model.hospitals import destinations
from hypercube_cli.model.simulation_settings import WEEK_MINUTES, CallType, Duration
from hypercube_cli.model.study import Study
from hypercube_cli.simulation.arrivals import call_types
from hypercube_cli.simulation.state import ALL_KINDS, AT_HOUSE, NONE, Rules
from hypercube_cli.simulation.transport import handovers
from hypercube_cli.util.arrays import Flags, Floats, Ints, ratio, shares
from hypercube_cli.util.clock import WEEK_HOURS

# If work shared out by a rule of thumb loads no unit above this, the best sharing is not sought.
COMFORTABLE = 0.7
MOST_VARIABLES = 50_000
ROUNDING = 1e-9
FULL = 1 - ROUNDING


class Demand(NamedTuple):
    """A task is one unit's part in the calls of one type, in atoms open to the same units."""

    calls: Ints  # [task]: tasks of the same calls have the same number
    per_minute: Floats  # [task]
    suits: Flags  # [task, unit]
    work: Floats  # [task, unit]: mean minutes, without the trip
    trip: Floats  # [task, unit]: the mean minutes that the trip adds
    variation: Floats  # [task]: the squared coefficient of variation of the work


class Load(NamedTuple):
    estimate: float
    at_least: float


def offered_load(study: Study, rules: Rules) -> Load | None:
    """Return the load of the busiest units, where 1 is all that they can do.

    The work is shared as evenly as kinds and barred atoms allow. The result is None if that is too
    large a problem. `at_least` is a sure lower bound, and is given as zero when the estimate is
    below full load.

    None if that is too large a problem. `at_least` is for certain, and is zero below full load.
    """
    settings, demand = study.simulation, _demand(study, rules)
    if not len(demand.calls):
        return Load(0.0, 0.0)
    minutes = demand.work + demand.trip
    overrun = _overrun(demand, minutes)
    estimate = _least_load(demand, minutes, _capacity(study, rules, overrun))
    if estimate is None:
        return None
    if estimate < FULL:
        return Load(estimate, 0.0)
    # Otherwise the order in which calls are taken, or where a unit has been, may shorten trips.
    trips_are_known = not (
        study.has_partial_backup
        or settings.preempt
        or settings.relocation
        or rules.traits["other_work_is_owed"].any()
        or rules.reserve.any()
        or settings.duty_hours
        or any(kind.places is not None or kind.transport for kind in settings.call_types)
    )
    # Lorden's inequality (1970) bounds the mean overrun by twice its long-run value.
    capacity = _capacity(study, rules, 2 * overrun)
    least = _least_load(demand, minutes if trips_are_known else demand.work, capacity)
    return Load(estimate, least or 0.0)


def _demand(study: Study, rules: Rules) -> Demand:
    types = call_types(study)
    places = [study.geography.call_share if t.places is None else t.places for t in types]
    rates = shares([t.share for t in types])[:, None] * places * study.calls_per_hour / 60
    if study.has_partial_backup:
        patterns, pattern_of = np.unique(rules.allowed, axis=0, return_inverse=True)
    else:
        patterns, pattern_of = rules.allowed[:1], np.zeros(len(rules.allowed), int)
    trips = _from_hospitals(study, rules, rates, _trips(study, rules, rates.sum(axis=0)))
    turnout = study.unit_turnout if rules.turnout_is_busy else 0.0
    class_share = shares([priority.share for priority in study.priorities] or [1.0])
    tasks = []
    for number, (kind, by_atom) in enumerate(zip(types, rates, strict=True)):
        factors = rules.time_factor[number]
        factor = class_share @ factors if kind.priority is None else factors[kind.priority]
        for pattern in np.unique(pattern_of[by_atom > 0]):
            atoms = pattern_of == pattern
            where = shares(by_atom * atoms)
            trip = factor * where[atoms] @ trips[atoms]
            for part, suits in _parts_filled(study, rules, kind, patterns[pattern]):
                work, variation = _work(study, rules, kind, part)
                work = work + turnout + _hospital_work(study, rules, kind, part, where)
                own_trip = np.where(_adds_travel(rules, kind, part), trip, 0.0)
                calls, rate = number * len(patterns) + pattern, by_atom[atoms].sum()
                tasks.append((calls, rate, suits, work, own_trip, variation))
    return Demand(*(np.array([task[at] for task in tasks]) for at in range(len(Demand._fields))))


def _adds_travel(rules: Rules, kind: CallType, part: int) -> Flags:
    """[unit]."""
    if rules.travel_is_busy != NONE:
        return np.full(len(rules.kind), bool(rules.travel_is_busy))
    return rules.adds_travel | (kind.on_scene_of(kind.needs[part]) is not None)


def _hospital_work(study: Study, rules: Rules, kind: CallType, part: int, where: Floats) -> Floats:
    """[unit]: the mean drive and handover, for calls with these shares by atom."""
    transport = kind.transport
    if not transport or part != kind.needs.index(transport.kind):
        return np.zeros(len(study.units))
    chances = transport.share * destinations(study.hospitals, transport, rules.hospital_minutes)
    drive = where @ np.where(chances > 0, chances * rules.hospital_minutes, 0.0).sum(axis=1)
    stays = [(stay or Duration()).minutes or 0.0 for stay in handovers(study, transport)]
    return drive / study.unit_speed + where @ chances @ stays


def _from_hospitals(study: Study, rules: Rules, rates: Floats, trips: Floats) -> Floats:
    """`trips`, allowing for the jobs that end at a hospital. `rates` is [type, atom]."""
    known = rules.row_of_hospital != AT_HOUSE
    jobs, ends = np.zeros(len(study.units)), np.zeros((len(known), len(study.units)))
    for kind, by_atom in zip(call_types(study), rates, strict=True):
        for part, suits in _parts_filled(study, rules, kind, np.ones(len(study.units), bool)):
            jobs += by_atom.sum() * shares(suits)
            if (transport := kind.transport) and part == kind.needs.index(transport.kind):
                chances = destinations(study.hospitals, transport, rules.hospital_minutes)
                ends += np.outer(transport.share * by_atom @ chances, shares(suits))
    ends = np.nan_to_num(ratio(ends[known], jobs))
    onward = rules.travel[rules.row_of_hospital[known]].T @ ends / study.unit_speed
    return trips * (1 - ends.sum(axis=0)) + np.where(np.isfinite(onward), onward, 0.0)


def _parts_filled(
    study: Study, rules: Rules, kind: CallType, allowed: Flags
) -> list[tuple[int, Flags]]:
    """The parts of a call that the fleet has units for, each with the units that suit it."""
    needs = [study.kinds.index(name) for name in kind.needs]
    filled: list[tuple[int, Flags]] = []
    for part in sorted(range(len(needs)), key=lambda part: needs[part] == ALL_KINDS):
        suits = allowed if needs[part] == ALL_KINDS else allowed & (rules.kind == needs[part])
        if sum(needs[part] in (ALL_KINDS, needs[other]) for other, _ in filled) < suits.sum():
            filled.append((part, suits))
    return filled


def _work(study: Study, rules: Rules, kind: CallType, part: int) -> tuple[Floats, float]:
    on_scene = kind.on_scene_of(kind.needs[part])
    if on_scene is None:
        return rules.mean_minutes, squared_cv(study.simulation.service)
    stages = [on_scene, *(stage for staying, stage in kind.stay if part < staying)]
    means = np.array([stage.minutes for stage in stages], float)
    variance = means**2 @ [squared_cv(stage) for stage in stages]
    return np.full(len(study.units), means.sum()), variance / means.sum() ** 2


def _trips(study: Study, rules: Rules, calls: Floats) -> Floats:
    """[atom, unit]: from the scene of the unit's last call; or from its place, if not known."""
    last_call = ratio(calls[:, None] * rules.allowed, calls @ rules.allowed)
    last_call = np.nan_to_num(last_call)
    known = rules.row_of_atom != AT_HOUSE
    by_row = np.zeros((len(rules.travel), len(study.units)))
    by_row[rules.row_of_atom[known]] = last_call[known]
    if not study.has_partial_backup:  # every unit's column is the same
        by_row = by_row[:, :1]
    from_scenes = np.zeros((len(calls), by_row.shape[1]))
    for row in np.flatnonzero(by_row.any(axis=1)):
        from_scenes += rules.travel[row][:, None] * by_row[row]
    trips = from_scenes / study.unit_speed + study.unit_minutes * last_call[~known].sum(axis=0)
    return np.where(rules.allowed & np.isfinite(trips), trips, 0.0)


def _overrun(demand: Demand, minutes: Floats) -> float:
    """The mean rest of the job that is under way when a shift ends."""
    mean = (minutes * demand.suits).sum(axis=1) / demand.suits.sum(axis=1)
    squares = demand.per_minute @ (mean**2 * (1 + demand.variation))
    return float(squares / (2 * demand.per_minute @ mean))


def _capacity(study: Study, rules: Rules, overrun: float) -> Floats:
    """[unit]: the share of the week that it can give to calls."""
    owed_minutes = rules.traits["other_work_minutes"] * rules.traits["other_work_is_owed"]
    overruns = np.maximum(overrun, owed_minutes)
    capacity = np.ones(len(study.units))
    for unit, hours in study.simulation.duty_hours:
        shifts = sum((hour + 1) % WEEK_HOURS not in hours for hour in hours)
        capacity[unit] = min(1.0, (60 * len(hours) + shifts * overruns[unit]) / WEEK_MINUTES)
    return capacity * (1 - owed_minutes * rules.traits["other_work_per_minute"])


def _least_load(demand: Demand, minutes: Floats, capacity: Floats) -> float | None:
    cost = np.where(demand.suits, demand.per_minute[:, None] * minutes / capacity, 0.0)
    pace = np.where(demand.suits, capacity / minutes, 0.0)
    by_pace = pace / pace.sum(axis=1, keepdims=True)
    loads = (by_pace * cost).sum(axis=0)
    _, calls = np.unique(demand.calls, return_inverse=True)
    attended = np.zeros((calls.max() + 1, len(capacity)))
    np.add.at(attended, calls, by_pace)
    is_possible = attended.max() <= 1 + ROUNDING
    if is_possible and loads.max() < COMFORTABLE:
        return float(loads.max())
    return _best_sharing(cost, calls)


def _best_sharing(cost: Floats, calls: Ints) -> float | None:
    """A linear program in the share of each task that each unit takes, which minimises the highest
    load. `cost` is [task, unit]: the load if the unit took all of the task, or 0 if it cannot.
    """
    from scipy.optimize import linprog
    from scipy.sparse import coo_array, vstack

    cost, alike = np.unique(cost, axis=1, return_counts=True)
    task, group = np.nonzero(cost)
    if len(task) > MOST_VARIABLES:
        return None
    share, width, groups = np.arange(len(task)), len(task) + 1, len(alike)
    loads = coo_array(
        (
            np.r_[cost[task, group], -np.ones(groups)],
            (np.r_[group, np.arange(groups)], np.r_[share, np.full(groups, len(task))]),
        )
    )
    _, visit = np.unique(calls[task] * groups + group, return_inverse=True)
    once_a_call = coo_array((np.ones(len(task)), (visit, share)), (visit.max() + 1, width))
    best = linprog(
        np.r_[np.zeros(len(task)), 1],
        A_ub=vstack([loads, once_a_call]),
        b_ub=np.r_[np.zeros(groups), np.ones(visit.max() + 1)],
        A_eq=coo_array((alike[group], (task, share)), (len(cost), width)),
        b_eq=np.ones(len(cost)),
    )
    return float(best.fun) if best.success else None
