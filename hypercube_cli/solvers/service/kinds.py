"""A row for each kind of unit, for the whole week and for each period."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from hypercube_cli.model.fleets import Stream
from hypercube_cli.model.periods import on_duty, reported_periods
from hypercube_cli.model.simulation_settings import ANY_KIND
from hypercube_cli.solvers.result import Columns, columns_of
from hypercube_cli.solvers.service.delays import Mixture, Term
from hypercube_cli.solvers.service.first_unit import queued_trips
from hypercube_cli.solvers.service.reach import Clock
from hypercube_cli.solvers.service.steady import Steady
from hypercube_cli.solvers.service.week import Week
from hypercube_cli.util.arrays import Floats, Ints, ratio
from hypercube_cli.util.clock import WEEK_HOURS


@dataclass(frozen=True, eq=False)
class Answer:
    """What a kind does for one stream in one part. Each figure is summed over a call's chances."""

    steady: Steady
    stream: Stream
    needed: float
    served: float
    arrival_minutes: Floats  # [hour of the day]
    wait_minutes: float


def kind_tables(week: Week) -> tuple[Columns, Columns | None]:
    """Return the table by kind for the week, and the table by period and kind.

    The second is None if every hour of the week is alike.
    """
    study = week.study
    answers = {kind: _answers(week, kind) for kind in study.unit_kinds}
    whole = [{"id": k, **_row(week, k, answers[k], np.arange(WEEK_HOURS))} for k in answers]
    kinds, present = np.array([unit.kind for unit in study.units]), on_duty(study)
    by_period = [
        {
            "id": name,
            "kind": kind,
            "on_duty": present[hours][:, kinds == kind].sum(axis=1).mean(),
            **_row(week, kind, answers[kind], hours),
        }
        for name, hours in reported_periods(study)
        for kind in answers
    ]
    return columns_of(whole), columns_of(by_period) if by_period else None


def _answers(week: Week, kind: str) -> list[Answer]:
    return [
        _answer(week, kind, steady, stream)
        for steady in week.parts
        for stream in week.streams
        if steady.part.fleet.kind in (kind, ANY_KIND) and steady.part.fleet.places_at(stream.call)
    ]


def _answer(week: Week, kind: str, steady: Steady, stream: Stream) -> Answer:
    study, members = week.study, steady.part.members
    own = np.array([study.units[at].kind == kind for at in members])
    at_once, later = steady.immediate * own, steady.queued * steady.pickup * own
    trips = at_once * steady.trips(study) + later * queued_trips(study, steady)
    sent = stream.places @ at_once + later
    return Answer(
        steady=steady,
        stream=stream,
        # Where kinds share their calls, a kind's calls are those that it takes.
        needed=1.0 if steady.part.fleet.kind == kind or len(study.unit_kinds) == 1 else sent.sum(),
        served=sent.sum(),
        arrival_minutes=stream.time_factor * (stream.places @ trips).sum()
        + study.hourly_turnout[:, members] @ sent,
        wait_minutes=later.sum() * steady.waits[stream.priority].mean_minutes if later.any() else 0,
    )


def _row(week: Week, kind: str, answers: list[Answer], hours: Ints) -> dict[str, float]:
    study = week.study
    # [hour]: calls an hour, averaged over these hours
    rates = np.isin(np.arange(WEEK_HOURS), hours) * week.hour_share
    rates *= study.calls_per_hour * WEEK_HOURS / len(hours)
    needed = served = arrival = wait = 0.0
    arrivals: list[Term] = []
    responses: list[list[Term]] = [[] for _ in study.class_targets]
    for answer in answers:
        stream, reach = answer.stream, week.reach(answer.steady)
        day = stream.share * answer.steady.part.by_hour_of_day(rates)
        if not (weight := day.sum()):
            continue
        needed += weight * answer.needed
        served += weight * answer.served
        arrival += float(day @ answer.arrival_minutes)
        wait += weight * answer.wait_minutes
        arrivals += reach.terms(stream, Clock.DISPATCH, day, kind)
        responses[stream.priority] += reach.terms(stream, Clock.RECEIPT, day, kind)
    arrival, wait = ratio([arrival, wait], served).tolist()
    row = {
        "calls_per_hour": needed,
        "busy_units": sum(
            rates[steady.part.hours].sum() / steady.part.calls_per_hour * workload
            for steady in week.parts
            for at, workload in zip(steady.part.members, steady.workload, strict=True)
            if study.units[at].kind == kind
        ),
        "arrival_minutes": arrival,
        "arrival_p90_minutes": Mixture(arrivals, served).percentile() if served else np.nan,
        "response_minutes": study.call_handling_minutes + wait + arrival,
        "response_p90_minutes": Mixture(chain(*responses), needed).percentile()
        if served
        else np.nan,
        "within_target": np.nan,
    }
    if not np.isnan(study.class_targets).any():
        in_time = (
            Mixture(own, 1.0).share_within(np.array([target]))[0]
            for own, target in zip(responses, study.class_targets, strict=True)
        )
        row["within_target"] = float(ratio(sum(in_time), needed))
    return row
