"""The summary of a deck that has not been run."""

from hypercube_cli.model.features import Reader, notes_on_features
from hypercube_cli.model.study import BASE, Study
from hypercube_cli.report.commands.run import rules_heading
from hypercube_cli.report.document import Document, Figures, Measure


def summary_document(study: Study, states: int, method: str, scenarios: int) -> Document:
    """Return the summary of a valid deck: its counts, its load, and its rules.

    `states` is the size of its exact model, `method` the solver that a run would use, and
    `scenarios` their number.
    """
    geography = study.geography
    # The deck's service times say nothing of second units, transport or hours off duty.
    has_plain_load = not study.call_types and all(unit.duty is None for unit in study.units)
    utilization = study.utilization if has_plain_load else None
    values = [
        (Measure("atoms", "ATOMS", 0), geography.atom_count),
        (Measure("sites", "SITES", 0), len(geography.place_ids) - geography.atom_count),
        (Measure("districts", "DISTRICTS", 0), len(study.districts)),
        (Measure("units", "UNITS", 0), len(study.units)),
        (Measure("patrolling", "UNITS ON PATROL", 0), sum(unit.patrols for unit in study.units)),
        (Measure("scenarios", "SCENARIOS", 0), scenarios),
        (Measure("calls_per_hour", "CALLS PER HOUR", 3), study.calls_per_hour),
        (Measure("utilization", "UTILIZATION FACTOR", 3), utilization),
        (Measure("states", "STATES OF THE EXACT MODEL", 0), states if states < 2**53 else None),
        (Measure("method", "METHOD THAT A RUN WOULD USE"), method),
    ]
    reader = Reader.SIMULATION if method == "simulation" else Reader.HYPERCUBE
    notes = [note.text for note in notes_on_features(study, reader)]
    extra = {} if study.scenario in (None, BASE) else {"scenario": study.scenario}
    return Document(
        "THE DECK IS VALID",
        study.title,
        [Figures("", "", values)],
        rules_heading(study),
        notes,
        extra,
    )
