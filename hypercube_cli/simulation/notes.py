"""Notes that help to read a simulation's figures: what they leave out, and why two differ."""

from collections.abc import Iterator

import numpy as np

from hypercube_cli.model.features import Reader, notes_on_features
from hypercube_cli.model.notes import Note, NoteKind
from hypercube_cli.model.periods import minutes_in_each_hour
from hypercube_cli.model.study import Study
from hypercube_cli.simulation.state import OFF_DUTY, ON_THE_WAY, Tally
from hypercube_cli.simulation.transport import transports
from hypercube_cli.util.clock import WEEK_HOURS

# The counted hours stand for the week while their means are within this share of the week's.
TOLERANCE = 0.02


def reading_notes(study: Study, tally: Tally) -> Iterator[Note]:
    """Yield notes on work that the figures miss or count twice, and on why two figures differ."""
    total = {key: tally.priorities[key].sum() for key in tally.priorities.dtype.names}
    if study.queues and total["short"]:
        yield Note(
            NoteKind.LEFT_OUT,
            f"{total['short']:,.0f} of {total['calls']:,.0f} calls need more units than exist or "
            "may go there. They count as short of units, and the work of the missing units is in "
            "no figure.",
        )
    if study.simulation.replay:
        yield from (Note(NoteKind.LEFT_OUT, text) for text in study.simulation.replay.notes)
    if study.simulation.replay and transports(study):
        yield Note(
            NoteKind.ROUGH,
            "The log's time from arrival to clearing is taken as time on scene, and the deck's "
            "transport comes on top. If the log's units cleared at the hospital, that counts it "
            "twice: remove `transport`.",
        )
    if study.geography.has_rough_factors and (study.queues or study.simulation.dispatch_on_return):
        yield Note(
            NoteKind.ROUGH,
            "The atoms are many, so a long trip from the last call takes the pace of a line from "
            "an atom nearby.",
        )
    yield from notes_on_features(study, Reader.SIMULATION)
    for text in _two_values(study, tally, total):
        yield Note(NoteKind.TWO_VALUES, text)


def _two_values(study: Study, tally: Tally, total: dict[str, float]) -> Iterator[str]:
    if study.asks_for_response_times and total["served"] < total["calls"]:
        yield (
            "The 90th percentiles of the region and the priorities count a call that no unit "
            "reached as the slowest. The table of response minutes leaves such calls out."
        )
    if total["needed"] > total["calls"] or total["preempted"]:
        yield (
            "Travel, waits, dispatches out of district and the districts' workloads count one unit "
            "a call, the first to arrive. The units' workloads, utilization, activity and the "
            "calls waiting count every unit that a call needs, and work that is resumed."
        )
    if tally.status_minutes[:, OFF_DUTY].any():
        yield (
            "A workload is a share of the unit's time on duty, and activity of all time. The "
            "average workload weighs the units alike, and utilization by their time on duty."
        )
    if tally.status_minutes[:, ON_THE_WAY].any():
        yield (
            "Returning includes driving home or to another house while free to be sent, which is "
            "not workload."
        )
    settings = study.simulation
    varies = settings.follows_the_week or settings.replay
    is_choosy = study.has_partial_backup or (settings.call_types and len(study.unit_kinds) > 1)
    has_reserve = any(priority.reserve for priority in study.priorities)
    if total["blocked"] and (varies or is_choosy or settings.preempt or has_reserve):
        yield (
            "Saturation is the share of the calls that found no unit they could take, not the "
            "share of the time with no unit available."
        )


def part_week_notes(study: Study, start: float, end: float) -> Iterator[Note]:
    """Yield a note if the counted hours' call rate or fleet is unlike the whole week's.

    `start` and `end` bound the counted minutes. A replay gets no note.
    """
    settings = study.simulation
    if settings.replay:
        return
    counted = minutes_in_each_hour(end) - minutes_in_each_hour(start)
    on_duty = np.full(WEEK_HOURS, len(study.units))
    for _, hours in settings.duty_hours:
        on_duty -= [hour not in hours for hour in range(WEEK_HOURS)]
    patterns = {"call rate": settings.week_profile or np.ones(WEEK_HOURS), "fleet on duty": on_duty}
    if study.has_hourly_turnout:
        patterns["turnout"] = np.tile(study.hourly_turnout.mean(axis=1), 7)
    for name, by_hour in patterns.items():
        share = np.average(by_hour, weights=counted) / np.mean(by_hour)
        if abs(share - 1) > TOLERANCE:
            yield Note(
                NoteKind.LEFT_OUT,
                f"The counted days are not whole weeks, and their {name} is {share:.0%} of the "
                "week's mean. The figures are those days' alone. Make simulation.days a multiple "
                "of 7.",
            )
