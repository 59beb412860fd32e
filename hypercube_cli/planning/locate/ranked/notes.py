"""What a ranked list assumes."""

from collections.abc import Iterator

from hypercube_cli.model.fleets import has_separate_fleets
from hypercube_cli.model.study import Study
from hypercube_cli.planning.locate.fleet import RULES, draws_districts, feature_notes
from hypercube_cli.planning.locate.request import LocateRequest
from hypercube_cli.planning.planned_study import fleet_notes, simulated_call_notes

MEANINGS = {
    "add": "Each row adds one average unit, always on duty, and leaves the others where they are.",
    "close": "Closing a station removes its units from the fleet. None moves to another station.",
    "move": "A station moves with all its units, and the others stay where they are.",
}


def rule_notes(study: Study, today: Study, request: LocateRequest) -> Iterator[str]:
    """Yield notes on what each row changes, and on what stays as the deck has it."""
    assert request.rank is not None
    yield MEANINGS[request.rank]
    yield from feature_notes(study, None, keeps_rules=True)
    yield from simulated_call_notes(study)
    if has_separate_fleets(study):
        yield from fleet_notes(today)
    elif len(today.units) < len(study.units) and study.keys & RULES:
        yield "Before and after, these figures leave out the deck's districts and preference lists."
    if study.simulation.replay:
        yield "The list uses the deck's own call rate, and the plan's deck replays no log."
    by_district = today.dispatch.district_first and draws_districts(study)
    if by_district and today.dispatch.redraw:
        yield (
            "The districts are redrawn as a scenario's are. The list is in order of the change "
            "less its part from redrawing alone, which today's stations could have too."
        )
    elif request.rank == "add" and by_district:
        yield "The districts stay as drawn, and the new unit joins the one where it stands."
    elif request.rank == "move" and by_district:
        yield "A unit that moves is still sent first to its old district, which holds it near."
    if request.rank != "close" and today.dispatch.preferences:
        yield (
            "The preference lists stay as they are: a new unit comes after those listed, and one "
            "that moves keeps its turn. Take them out to see what new lists would gain."
        )
