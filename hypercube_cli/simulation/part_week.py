"""A run that counts only part of a weekly pattern gives the figures of those hours alone."""

from collections.abc import Iterator

import numpy as np

from hypercube_cli.model.notes import Note, NoteKind
from hypercube_cli.model.simulation_settings import WEEK_MINUTES
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.clock import WEEK_HOURS

# The counted hours stand for the week while their means are this close to its own.
TOLERANCE = 0.02


def part_week_notes(study: Study, start: float, end: float) -> Iterator[Note]:
    """`start` and `end` bound the counted minutes. A replay's are those of its log."""
    settings = study.simulation
    if settings.replay:
        return
    counted = minutes_in_each_hour(end) - minutes_in_each_hour(start)
    on_duty = np.full(WEEK_HOURS, len(study.units))
    for _, hours in settings.duty_hours:
        on_duty -= [hour not in hours for hour in range(WEEK_HOURS)]
    patterns = {"call rate": settings.week_profile or np.ones(WEEK_HOURS), "fleet on duty": on_duty}
    for name, by_hour in patterns.items():
        share = np.average(by_hour, weights=counted) / np.mean(by_hour)
        if abs(share - 1) > TOLERANCE:
            yield Note(
                NoteKind.LEFT_OUT,
                f"The counted days are not whole weeks, and their {name} is {share:.0%} of the "
                "week's mean. The figures are those days' alone. Make simulation.days a multiple "
                "of 7.",
            )


def minutes_in_each_hour(until: float) -> Floats:
    """[hour of the week]: how long it has lasted in all, from the first Monday."""
    weeks, rest = divmod(until, WEEK_MINUTES)
    return 60 * weeks + np.clip(rest - 60.0 * np.arange(WEEK_HOURS), 0, 60)
