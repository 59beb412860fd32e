"""Solve every part of the week, and gather the report's measures."""

from dataclasses import replace
from functools import partial

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.dispatch import Ranking
from hypercube_cli.model.fleets import fleets_of, streams_of
from hypercube_cli.model.periods import hour_name, on_duty
from hypercube_cli.model.simulation_settings import ANY_KIND
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.exact.chain import count_states
from hypercube_cli.solvers.measures import measure
from hypercube_cli.solvers.methods import auto_method
from hypercube_cli.solvers.on_scene.rounds import TOLERANCE_MINUTES
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.priority_waits import class_waits
from hypercube_cli.solvers.response.measures import Responses, with_responses
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.solvers.service.caveats import caveats, together_notes
from hypercube_cli.solvers.service.detail import WeekDetail
from hypercube_cli.solvers.service.first_unit import first_units
from hypercube_cli.solvers.service.kinds import kind_tables
from hypercube_cli.solvers.service.parts import Part, parts_of
from hypercube_cli.solvers.service.responses import FirstResponse
from hypercube_cli.solvers.service.steady import Sources, Steady, solve_part
from hypercube_cli.solvers.service.together import misfits
from hypercube_cli.solvers.service.week import Week
from hypercube_cli.solvers.service.work import Work
from hypercube_cli.solvers.solution import Solution
from hypercube_cli.util.arrays import ratio
from hypercube_cli.util.clock import WEEK_HOURS
from hypercube_cli.util.front_end import option

# `auto` solves a fleet with several parts exactly if the parts have at most this many states in
# all.
MOST_STATES_IN_A_WEEK = 1 << 17
# Taking a period as steady errs by far more than this, so its service times need be no closer.
PERIOD_TOLERANCE_MINUTES = 1e-2
PARTS_WORTH_COMPILING = 8


def solve_service(study: Study, ranking: Ranking, method: str, options: SolveOptions) -> RunResult:
    """Return the measures of a study with real service, taking each period as steady."""
    week = solve_week(study, ranking, method, options)
    result = _measured(week, in_full=not options.repeated)
    detail_of = partial(WeekDetail, week, ranking)
    together = () if options.repeated else together_notes(week)
    return replace(result, notes=(*together, *result.notes, *caveats(week)), detail_of=detail_of)


def solve_week(study: Study, ranking: Ranking, method: str, options: SolveOptions) -> Week:
    """Return every part solved by this method, which may be "auto".

    Raises `NoResultError` if a part with a queue cannot keep up.
    """
    streams, tiers = streams_of(study), ranking.tiers()
    parts = parts_of(study, streams)
    methods = _auto_methods(study, ranking, parts) if method == "auto" else {}
    each = replace(options, repeated=options.repeated or len(parts) >= PARTS_WORTH_COMPILING)
    solved = []
    for part in parts:
        sources = Sources(study, tiers, part)
        _check_keeps_up(sources)
        tolerance = TOLERANCE_MINUTES if len(part.hours) == WEEK_HOURS else PERIOD_TOLERANCE_MINUTES
        solved.append(solve_part(sources, methods.get(part.fleet.kind, method), each, tolerance))
    return Week(study, streams, solved)


def with_kinds(result: RunResult, solution: Solution) -> RunResult:
    """Return a textbook study's result with the table by kind added."""
    kinds, _ = kind_tables(_textbook_week(result.study, solution))
    return replace(result, kinds=kinds)


def textbook_detail(study: Study, ranking: Ranking, solution: Solution, kind: str) -> WeekDetail:
    """Return one kind's figures for comparing with a log, from a textbook study's solution."""
    return WeekDetail(_textbook_week(study, solution), ranking, kind)


def _textbook_week(study: Study, solution: Solution) -> Week:
    """A textbook study is one part."""
    streams = streams_of(study)
    [fleet], queue = fleets_of(study), solution.queue_in(study)
    work, rate = Work(study, fleet, streams, 1), study.calls_per_hour
    steady = Steady(
        part=Part(fleet, work, fleet.members, np.arange(WEEK_HOURS), rate),
        solution=solution,
        immediate=solution.immediate,
        queued=solution.saturation if study.queues else 0.0,
        pickup=queue.pickup,
        waits=class_waits(rate, queue.capacity_per_hour, work.class_jobs.tolist()),
        workload=solution.workload,
        jobs_per_hour=solution.workload * study.service_per_hour,
        job_minutes=60 * solution.workload,
    )
    return Week(study, streams, [steady])


def fleet_methods(study: Study, ranking: Ranking) -> set[str]:
    """Return the methods that `auto` would use for the study's fleets."""
    return set(_auto_methods(study, ranking, parts_of(study, streams_of(study))).values())


def is_too_rough(study: Study) -> bool:
    """Return whether calls that take several units of a kind put the model too far out."""
    return any(own.matters for own in misfits(study, parts_of(study, streams_of(study))))


def most_states(study: Study, ranking: Ranking) -> int:
    """Return the number of states of the exact model of the largest part."""
    tiers = ranking.tiers()
    return max(_states(Sources(study, tiers, p)) for p in parts_of(study, streams_of(study)))


def check_fleets_keep_up(study: Study, ranking: Ranking) -> None:
    """Raise `NoResultError` if some part's queue would grow without end. Nothing is solved."""
    tiers = ranking.tiers()
    for part in parts_of(study, streams_of(study)):
        _check_keeps_up(Sources(study, tiers, part))


def _auto_methods(study: Study, ranking: Ranking, parts: list[Part]) -> dict[str, str]:
    """By fleet. All of a fleet's parts have one method, so that its periods can be compared."""
    methods, tiers = {}, ranking.tiers()
    for fleet in dict.fromkeys(part.fleet for part in parts):
        own = [part for part in parts if part.fleet is fleet]
        largest = Sources(study, tiers, max(own, key=lambda part: len(part.members)))
        if len(own) == 1:
            methods[fleet.kind] = auto_method(largest.hypercube()[0], largest.ranking())
        else:
            is_small = len(own) * _states(largest) <= MOST_STATES_IN_A_WEEK
            methods[fleet.kind] = "exact" if is_small else "pairwise"
    return methods


def _states(sources: Sources) -> int:
    return count_states(sources.hypercube()[0], sources.ranking())


def _check_keeps_up(sources: Sources) -> None:
    if not sources.study.queues:
        return
    part, (study, jobs) = sources.part, sources.hypercube()
    assert jobs.queued_trips is not None
    capacity = (60 / (60 / study.service_per_hour + jobs.queued_trips[0])).sum()
    if study.calls_per_hour < capacity * (1 - 1e-12):
        return
    who = (
        "the units" if part.fleet.kind == ANY_KIND else f"the units of the kind '{part.fleet.kind}'"
    )
    problem = (
        f"{who} get {study.calls_per_hour:.4g} jobs an hour, and once calls wait they can do at "
        f"most {capacity:.4g}"
    )
    if len(part.hours) == WEEK_HOURS:
        raise NoResultError(
            f"{problem}, so the queue grows without end. Add units, or use queue: zero."
        )
    raise NoResultError(
        f"at {hour_name(part.hours[0])} {problem}. This solver takes each period as steady. Add "
        f"units, or use {option('solver', 'simulation')}, which lets a backlog clear later."
    )


def _measured(week: Week, *, in_full: bool) -> RunResult:
    """A search needs no percentiles and no tables by kind, which take most of the time."""
    study, first = week.study, first_units(week)
    if any(call.places is not None for call in study.call_types):
        geography = replace(study.geography, call_share=week.call_share)
        study = replace(study, geography=geography)
    # The roughest method speaks for the run.
    records = [steady.solution.record for steady in week.parts]
    record = max(records, key=lambda own: (own["method"] != "exact", own["residual"]))
    result = measure(study, first.flows, {**record, "parts": len(records)})
    _set_service_times(result, week)
    response = FirstResponse(week)
    result = replace(result, share_within=response.share_within)
    if not in_full and np.isnan(study.class_targets).all():
        return result
    by_atom, by_class = response.in_time()
    classes = range(len(study.priorities) if in_full else 0)
    responses = Responses(
        p90_minutes=response.mixture().percentile() if in_full else np.nan,
        atom_in_time=by_atom,
        class_share=response.class_share,
        class_wait_minutes=first.class_wait_minutes,
        class_in_time=by_class,
        class_p90_minutes=np.array([response.mixture(at).percentile() for at in classes]),
    )
    result = with_responses(result, responses)
    if not in_full:
        return result
    kinds, periods = kind_tables(week)
    return replace(result, kinds=kinds, periods=periods)


def _set_service_times(result: RunResult, week: Week) -> None:
    """Set service times from the work done. The deck's leave out trips, stages and transport."""
    study, region = week.study, result.region
    minutes = ratio(week.job_minutes, week.jobs)
    minutes = np.where(week.jobs > 0, minutes, 60 / study.service_per_hour)
    if study.adds_travel or study.call_types or study.busy_includes:
        result.units["service_minutes"] = minutes
    service = float(1 / (1 / minutes).mean())
    if study.call_types:
        service = float(week.job_minutes.sum() / week.jobs.sum())
    asked = sum(
        len(s.part.hours) * s.part.calls_per_hour * s.part.work.jobs.sum() for s in week.parts
    )
    result.districts["workload"] *= service / region["service_minutes"]
    region.update(
        service_minutes=service,
        calls_per_service_time=study.calls_per_hour * service / 60,
        utilization=float(asked * service / 60 / on_duty(study).sum()),
    )
