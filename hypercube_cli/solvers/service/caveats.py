"""Where taking each fleet and period as a hypercube of its own is rough."""

from collections.abc import Iterator

from hypercube_cli.model.notes import Note, NoteKind
from hypercube_cli.model.simulation_settings import WEEK_HOURS
from hypercube_cli.solvers.service.week import Week

# From this share of a period's calls on, its backlog would spill into the next period.
OFTEN_QUEUED = 0.15
# From this share on, the waits matter.
SOMETIMES_QUEUED = 0.02


def caveats(week: Week) -> Iterator[Note]:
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
    if any(len(steady.part.work.jobs) > 1 for steady in week.parts):
        yield (
            "A call's further units of one kind are taken as separate jobs, and its arrival as "
            "that of the first sent. In a small or busy fleet, real waits are longer."
        )
    is_queued = max(steady.queued for steady in week.parts) >= SOMETIMES_QUEUED
    if is_queued and any(unit.other_work.per_hour for unit in study.units):
        yield (
            "Other work given `per_hour` gives way to a queue, which this solver does not see: its "
            "waits are too long. Give it as a `share`, or simulate."
        )
