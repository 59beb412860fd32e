"""Whether a simulated queue has a steady state, and whether the run was long enough to show it."""

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.dispatch import rank_units
from hypercube_cli.model.notes import Note, NoteKind
from hypercube_cli.model.study import Study
from hypercube_cli.simulation.arrivals import NO_UNIT, call_types
from hypercube_cli.simulation.offered_load import COMFORTABLE, FULL, offered_load
from hypercube_cli.simulation.relocation_policy import Relocator
from hypercube_cli.simulation.setup import build_rules, groups_of
from hypercube_cli.simulation.state import EARLY, LATE, SPELL, Rules, Tally
from hypercube_cli.util.arrays import Ints
from hypercube_cli.util.text import printable

# A queue forgets its start in about 1 / (1 − √load)² calls. A run should hold this many such spans.
SPANS_TO_SETTLE = 10
# A queue has not settled if it stood unbroken for more than LONG_SPELL_SHARE of a run's calls and
# more than LONG_SPELL_CALLS, and was also GROWTH times as long in the run's second half as in its
# first.
LONG_SPELL_SHARE, LONG_SPELL_CALLS, GROWTH = 0.25, 30, 1.25


def check_load(study: Study) -> None:
    """Raise `NoResultError` if a simulation of the study could not keep up. Nothing is run."""
    if not study.simulation.replay:
        rules = build_rules(study, rank_units(study), groups_of(study), Relocator(study))
        checked_load(study, rules)


def checked_load(study: Study, rules: Rules) -> float | None:
    """Return the busiest units' estimated load.

    Raises `NoResultError` if it surely reaches 1. The result is None for a zero queue, a replay, or
    too large a problem.
    """
    if study.queues:
        _check_reserves(study, rules)
    load = offered_load(study, rules) if study.queues and not study.simulation.replay else None
    if load is None:
        return None
    if load.at_least >= FULL:
        raise NoResultError(
            f"the queue grows without end: calls bring {load.estimate:.3f} times the work that the "
            "units which may take them can do. Add units, or use queue: zero."
        )
    return load.estimate


def _check_reserves(study: Study, rules: Rules) -> None:
    """A reserve that takes in every suitable unit would hold a call for ever."""
    for number in np.flatnonzero(rules.reserve).tolist():
        priority, fleets = study.priorities[number], _fleets_needed(study, rules, number)
        if (fewest := fleets[fleets > 0].min(initial=priority.reserve + 1)) <= priority.reserve:
            raise NoResultError(
                f"calls of priority '{printable(priority.name)}' would wait for ever: its reserve "
                f"is {priority.reserve}, and only {fewest} of the units may take some of them. "
                "Lower the reserve."
            )


def _fleets_needed(study: Study, rules: Rules, priority: int) -> Ints:
    """For each place at this class's calls, in any order: how many units suit it."""
    if replay := study.simulation.replay:
        calls, parts = np.nonzero(
            (replay.kinds != NO_UNIT) & (replay.priority == priority)[:, None]
        )
        return rules.eligible[replay.atom[calls], replay.kinds[calls, parts]]
    fleets: list[Ints] = [np.zeros(0, np.int64)]
    for kind in call_types(study):
        if kind.priority in (None, priority):
            atoms = (study.geography.call_share if kind.places is None else kind.places) > 0
            fleets += [rules.eligible[atoms, study.kinds.index(need)] for need in kind.needs]
    return np.concatenate(fleets)


def steady_state_notes(
    study: Study, load: float | None, total: Tally, replications: int
) -> list[Note]:
    """Return a note if the waits may not have settled, and otherwise an empty list."""
    calls = total.priorities["calls"].sum() / replications
    spell = total.backlog[SPELL] / replications
    has_grown = total.backlog[LATE] > GROWTH * total.backlog[EARLY]
    if load is not None and load >= FULL:
        text = (
            f"Calls bring about {load:.3f} times the work that the units which may take them can "
            "do. The fleet is overloaded or nearly so: the waits may have no steady state, and "
            "grow with simulation.days."
        )
    elif load is not None and load > COMFORTABLE and calls * (1 - load**0.5) ** 2 < SPANS_TO_SETTLE:
        text = (
            f"Calls bring about {load:.3f} times the work that the units which may take them can "
            "do. So near overload, the run is too short for the waits to settle to their steady "
            "state. Raise simulation.days and warm_up_days."
        )
    elif has_grown and spell > max(LONG_SPELL_CALLS, LONG_SPELL_SHARE * calls):
        cure = "" if study.simulation.replay else " Raise simulation.days to see whether they do."
        text = (
            f"The queue grew during the run, and stood unbroken while {spell / calls:.0%} of the "
            "calls came. The fleet may be overloaded, with waits that never settle to a steady "
            f"state.{cure}"
        )
    else:
        return []
    return [Note(NoteKind.UNSETTLED, text)]
