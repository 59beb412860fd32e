"""Where taking each fleet and period as a hypercube of its own is rough."""

from collections.abc import Iterator

from hypercube_cli.model.notes import Note, NoteKind
from hypercube_cli.solvers.service.steady import Steady
from hypercube_cli.solvers.service.week import Week
from hypercube_cli.util.clock import WEEK_HOURS

# From this share of a period's calls on, its backlog would spill into the next period.
OFTEN_QUEUED = 0.15
# From this share on, the waits matter.
SOMETIMES_QUEUED = 0.02
# Shares of a fleet's time that go to calls' second and later units: docs/validation.md.
SOME_FURTHER, MANY_FURTHER = 0.02, 0.1


def caveats(week: Week) -> Iterator[Note]:
    """Yield notes on where the week's figures are rough, and on which fleets are exact."""
    yield from max(week.parts, key=lambda steady: steady.queued).solution.notes
    for text in _rough(week):
        yield Note(NoteKind.ROUGH, text)
    exact = {s.part.fleet.kind for s in week.parts if s.solution.record["method"] == "exact"}
    if exact and len(exact) < len({steady.part.fleet.kind for steady in week.parts}):
        yield Note(NoteKind.METHOD, f"These fleets are solved exactly: {', '.join(sorted(exact))}.")


def _rough(week: Week) -> Iterator[str]:
    study = week.study
    peaks = [steady.queued for steady in week.parts if len(steady.part.hours) < WEEK_HOURS]
    if max(peaks, default=0) >= OFTEN_QUEUED:
        yield (
            f"Each period is taken as steady, but in the busiest {max(peaks):.0%} of a fleet's "
            "calls wait. Real waits then come later, and a short peak's are shorter. Check them by "
            "simulation."
        )
    further = max(map(_workload_of_further_units, week.parts))
    if further >= MANY_FURTHER:
        yield (
            f"A call's further units take up to {further:.0%} of a fleet's time. They are taken as "
            "separate jobs, but really empty neighbouring stations together, so these times are "
            "too short, and the waits most of all. Decide by simulation."
        )
    elif further >= SOME_FURTHER:
        yield (
            "A call's further units are taken as separate jobs, so these times may be a few per "
            "cent short."
        )
    is_queued = max(steady.queued for steady in week.parts) >= SOMETIMES_QUEUED
    if is_queued and any(unit.other_work.per_hour for unit in study.units):
        yield (
            "Other work given `per_hour` gives way to a queue, which this solver does not see: its "
            "waits are too long. Give it as a `share`, or simulate."
        )


def _workload_of_further_units(steady: Steady) -> float:
    work = steady.part.work
    minutes = (work.minutes + work.own * work.usual_minutes).sum(axis=1)
    return float(steady.workload.mean() * minutes[1:].sum() / minutes.sum())
