"""A simulation whose every event is kept in memory, with its replications laid end to end."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.dispatch import rank_units
from hypercube_cli.model.notes import Note, NoteKind
from hypercube_cli.model.simulation_settings import DAY_MINUTES, WEEK_MINUTES
from hypercube_cli.model.study import Study
from hypercube_cli.simulation import setup
from hypercube_cli.simulation.arrivals import NO_UNIT, batches, call_types
from hypercube_cli.simulation.event_rows import TIMES, event_names, first_second
from hypercube_cli.simulation.measures import pooled
from hypercube_cli.simulation.notes import part_week_notes, reading_notes
from hypercube_cli.simulation.relocation_policy import Relocator
from hypercube_cli.simulation.replication import Replications
from hypercube_cli.simulation.state import ABSENCE, EVENT
from hypercube_cli.simulation.steady_state import checked_load, steady_state_notes
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.util.arrays import Flags, Floats, Ints, shares
from hypercube_cli.util.progress import Progress
from hypercube_cli.util.text import counted

USUAL_CALLS = 200_000
# The warm-up is at least this long, so that scenarios of unlike load count the very same calls.
WARM_UP_CALLS = 10_000
# Memory goes with the runs, and with the hours that they span.
MOST_RUNS, MOST_WEEKS = 1_000_000, 5200
EVENT_TIMES = (*TIMES, "transport", "at_hospital")


class Calls(NamedTuple):
    """The calls after the warm-up, in order of receipt. Each array is [call]."""

    received: Floats  # seconds since 1970
    atom: Ints
    type: Ints
    priority: Ints
    needs: Ints  # [call, the study's kinds]: how many units
    has_run: Flags


@dataclass(frozen=True, eq=False)
class Recording:
    """Every dispatch of a simulation, and every call, even if no unit went to it."""

    events: Any  # EVENT, in order of call and then of dispatch. Times are seconds since 1970.
    absences: Any  # EVENT: a unit's other work, break or time off, from `dispatched` to `cleared`
    names: dict[str, list[str]]
    spans: Floats  # [span, its first second or its end]: the time in which calls were counted
    replications: int
    calls: Calls
    notes: tuple[Note, ...]


def record_simulation(asked: Study, progress: Progress) -> Recording:
    """Simulate the study, and return every dispatch after the warm-up.

    If the deck gives no length, the run has about USUAL_CALLS calls. It is cut, with a note, to
    MOST_RUNS dispatches and MOST_WEEKS weeks.
    """
    study, cuts = _within_memory(_with_length(asked))
    groups, relocator = setup.groups_of(study), Relocator(study)
    rules = setup.build_rules(study, rank_units(study), groups, relocator)
    load, count = checked_load(study, rules), study.simulation.replications or 1
    options = SolveOptions(threads=1, progress=progress)
    work = Replications(study, groups, rules, 0, relocator, count, options, threading.Event())
    # A shift of whole weeks keeps each call's hour and weekday.
    starts = first_second(study) + 60 * _whole_weeks(rules.end - rules.start) * np.arange(count)
    parts = [np.zeros(0, EVENT)]
    calls: list[Calls] = []

    def run(number: int) -> Any:
        before, start = len(parts), starts[number]
        tally = work.run_into(number, lambda events: parts.append(_dated(events, start)))
        answered = np.concatenate([part["number"] for part in (parts[0], *parts[before:])])
        calls.extend(_calls(work, number, start, answered))
        return tally

    total = reduce(pooled, map(run, range(count)))
    events = np.concatenate(parts)
    parts.clear()
    absences, events = events[events["number"] == ABSENCE], events[events["number"] != ABSENCE]
    if not len(events):
        raise NoResultError("no unit was sent in the simulated time. Raise simulation.days.")
    counted_minutes = np.r_[rules.start, rules.holes.ravel(), rules.end]
    notes = (
        *cuts,
        *steady_state_notes(study, load, total, count),
        *part_week_notes(study, rules.start, rules.end),
        # The others explain the tables of a run's report.
        *(note for note in reading_notes(study, total) if note.kind is not NoteKind.TWO_VALUES),
    )
    return Recording(
        events=events[np.lexsort((events["dispatched"], events["number"], events["received"]))],
        absences=absences,
        names=event_names(study, groups),
        spans=np.add.outer(starts, 60 * counted_minutes).reshape(-1, 2),
        replications=count,
        calls=Calls._make(map(np.concatenate, zip(*calls, strict=True))),
        notes=notes,
    )


def _calls(work: Replications, number: int, start: float, answered: Ints) -> Iterator[Calls]:
    """One replication's calls, drawn again. `answered` has the numbers of those with a run."""
    study, rules = work.study, work.rules
    for batch in batches(study, work.seed_of(number), rules.end):
        needs = (batch.kinds[:, :, None] == np.arange(len(study.kinds))).sum(1, dtype=np.int16)
        has_run = np.isin(batch.number, answered)
        columns = (
            start + 60 * batch.received,
            batch.atom,
            batch.type,
            batch.priority,
            needs,
            has_run,
        )
        yield Calls._make(column[batch.received >= rules.start] for column in columns)


def _dated(events: Any, start: float) -> Any:
    dated = events.copy()
    for key in EVENT_TIMES:
        dated[key] = start + 60 * events[key]
    return dated


def _whole_weeks(minutes: float) -> float:
    return float(WEEK_MINUTES * max(1, math.ceil(round(minutes / WEEK_MINUTES, 9))))


def _with_length(study: Study) -> Study:
    """What the deck leaves open is chosen to give about the usual number of calls."""
    settings, per_call = study.simulation, 60 / study.calls_per_hour
    if settings.replay:
        return study
    calls = min(USUAL_CALLS, MOST_RUNS / _runs_per_call(study))
    in_all = min(calls * per_call, MOST_WEEKS * WEEK_MINUTES)
    if days := settings.days:
        enough = min(round(in_all / (days * DAY_MINUTES)), setup.REPLICATIONS)
        count = settings.replications or max(1, enough)
    else:
        count = settings.replications or 1
        days = max(1, in_all / count // WEEK_MINUTES) * WEEK_MINUTES / DAY_MINUTES
    warm_up, _ = setup.run_length(study)
    if settings.warm_up_days is None:
        warm_up = _whole_weeks(max(warm_up, WARM_UP_CALLS / count * per_call))
    return _changed(study, replications=count, days=days, warm_up_days=warm_up / DAY_MINUTES)


def _within_memory(study: Study) -> tuple[Study, list[Note]]:
    """Replications give way first, and then days. A replay is never cut short."""
    settings, (start, end) = study.simulation, setup.run_length(study)
    count, length = settings.replications or 1, end - start
    if settings.replay:
        runs = float((settings.replay.kinds != NO_UNIT).sum())
    else:
        runs = length / 60 * study.calls_per_hour * _runs_per_call(study)
    room = min(MOST_RUNS / runs, MOST_WEEKS * WEEK_MINUTES / _whole_weeks(length))
    if count <= room or (settings.replay and count == 1):
        return study, []
    if room < 1 and not settings.replay:
        length = room * length // WEEK_MINUTES * WEEK_MINUTES or room * length
    count, days = max(1, int(room)), length / DAY_MINUTES
    text = (
        f"To fit in memory, the simulation is cut to {counted(count, 'replication')} of "
        f"{days:,.6g} days."
    )
    return _changed(study, replications=count, days=days), [Note(NoteKind.LEFT_OUT, text)]


def _runs_per_call(study: Study) -> float:
    types = call_types(study)
    return float(shares([call.share for call in types]) @ [len(call.needs) for call in types])


def _changed(study: Study, **settings: Any) -> Study:
    return study.with_units_in_place(study.units, simulation=replace(study.simulation, **settings))
