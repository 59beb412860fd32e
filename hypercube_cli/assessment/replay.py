"""Compiled: runs made again with more units. A run changes only if a spare unit betters it."""

import math

import numpy as np

from hypercube_cli.assessment.delays import NEVER_MINUTES
from hypercube_cli.util.arrays import Flags, Floats, Ints
from hypercube_cli.util.jit import kernel

# A unit is spare from SINCE to UNTIL, once it is BACK from any run that it has taken over.
SINCE, UNTIL, BACK = range(3)


def spare_units(present: int, added: int, away: float) -> tuple[Flags, Floats]:
    """Return `is_away` and `spare` to start a replay. `away` is an added unit's share of time."""
    is_away = np.random.default_rng(0).random((present + added, 1009)) < away
    spare = np.full((present + added, 3), -np.inf)
    is_away[:present], spare[present:, UNTIL] = False, np.inf
    return is_away, spare


@kernel
def replay(
    table: Floats,
    order: Ints,
    is_away: Flags,
    spare: Floats,
    who: Ints,
    listed: int,
    least: Floats,
    most: Floats,
    ready: Floats,
    job: Floats,
    start: Floats,
    trip: Floats,
) -> None:
    """Rewrite each run's `start` and usual `trip`. Runs are in order of `ready`; times in minutes.

    `table` is [place, unit], `order` sorts its rows, and `who` is each run's place and its unit. An
    added unit is spare unless it `is_away`. A present unit is spare during a run that it has lost.
    The first `listed` units are at present stations, and cannot beat the run's `least` trip.
    No spare unit goes if its trip is over the run's `most`.
    """
    place, unit = who[0], who[1]
    for run in range(len(place)):
        own, sent, usual = unit[run], start[run], trip[run]
        chosen, soonest = -1, max(sent, spare[own, BACK])
        if soonest > sent == ready[run]:  # its unit has taken another run, so the next one goes
            for other in order[place[run]]:
                if other < listed and usual < table[place[run], other] < math.inf:
                    soonest, trip[run] = sent, table[place[run], other]
                    break
        for other in order[place[run]]:
            minutes = table[place[run], other]
            if minutes > most[run] or (soonest <= ready[run] and minutes >= trip[run]):
                break
            minutes = max(minutes, least[run]) if other < listed else minutes
            when = max(ready[run], spare[other, SINCE], spare[other, BACK])
            is_better = when < soonest or (when == soonest and minutes < trip[run])
            if (
                is_better
                and when < spare[other, UNTIL]
                and not is_away[other, run % is_away.shape[1]]
            ):
                chosen, soonest, trip[run] = other, when, minutes
        start[run] = soonest
        if usual == NEVER_MINUTES:  # no unit went
            usual = trip[run]
        elif chosen >= 0:
            if spare[own, UNTIL] < sent - 1:
                spare[own, SINCE] = sent
            spare[own, UNTIL] = sent + job[run]
        if chosen >= 0:
            spare[chosen, BACK] = soonest + max(job[run] + trip[run] - usual, 0.0)
        elif soonest > sent:
            spare[own, BACK] = soonest + job[run]
