"""Where taking each fleet and period as a hypercube of its own is rough."""

import math
from collections.abc import Iterator

from hypercube_cli.model.notes import Note, NoteKind
from hypercube_cli.model.simulation_settings import ANY_KIND
from hypercube_cli.solvers.service.together import misfits
from hypercube_cli.solvers.service.week import Week
from hypercube_cli.util.clock import WEEK_HOURS

# From this share of a period's calls on, its backlog would spill into the next period.
OFTEN_QUEUED = 0.15
# From this share on, the waits matter.
SOMETIMES_QUEUED = 0.02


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
    is_queued = max(steady.queued for steady in week.parts) >= SOMETIMES_QUEUED
    if is_queued and any(unit.other_work.per_hour for unit in study.units):
        yield (
            "Other work given `per_hour` gives way to a queue, which this solver does not see: its "
            "waits are too long. Give it as a `share`, or simulate."
        )


def together_notes(week: Week) -> Iterator[Note]:
    """Yield notes on how far out the figures may be, where a call takes several units of a kind."""
    found = list(misfits(week.study, [steady.part for steady in week.parts]))
    for misfit in (own for own in found if own.matters):
        who = "units" if misfit.kind == ANY_KIND else f"units of the kind {misfit.kind}"
        yield Note(
            NoteKind.ROUGH,
            f"Some calls take several of the {misfit.units} {who} at once, which the hypercube "
            "model takes as separate jobs. Their mean response may be out by up to about "
            f"{_rounded_up(misfit.response_error)} minutes, and the effect of closing one by "
            f"{_rounded_up(misfit.closure_error)}. Check any decision by simulation: "
            "`hypercube run --solver simulation`, with the change as a scenario.",
        )
    if found and not any(own.matters for own in found):
        yield Note(
            NoteKind.ROUGH,
            "Some calls take several units of a kind, which the hypercube model takes as separate "
            "jobs. Here that is estimated to move the mean response by under 5%, and a closure's "
            "effect on it by under 15% or 0.01 minutes.",
        )


def _rounded_up(minutes: float) -> str:
    """To one significant figure."""
    minutes = max(minutes, 0.01)
    step = 10 ** math.floor(math.log10(minutes))
    return f"{math.ceil(minutes / step) * step:g}"
