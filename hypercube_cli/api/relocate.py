"""`relocate`."""

from hypercube_cli.api import options
from hypercube_cli.api.options import Ids, plain_keywords
from hypercube_cli.api.results import Report, noting_features
from hypercube_cli.api.study import Deck, located_in, study_of
from hypercube_cli.inputs.diagnostics import Faults, check_known
from hypercube_cli.model.features import Reader
from hypercube_cli.model.simulation_settings import Relocation
from hypercube_cli.planning.relocate import advise
from hypercube_cli.report.commands.relocate import relocate_document


@plain_keywords
def relocate(
    study: Deck,
    *,
    busy: Ids,
    minutes: float | None = None,
    closest: int | None = None,
    scenario: str | None = None,
) -> Report:
    """Say which companies should fill the empty houses while the `busy` units are at a fire.

    Returns a report of the moves, and of the minutes of first-arrival travel to new alarms with and
    without them. The fire is expected to last `minutes`. An atom is covered while one of its
    `closest` nearest houses has a company. Both come by default from the deck's
    `simulation.relocation`, or else are 60 and 2.
    """
    options.check_positive(minutes=minutes)
    options.check_whole(closest=closest)
    ids, faults = options.ids_of("busy", busy), Faults()
    if not ids:
        raise options.invalid("busy", "name at least one unit.")
    study = study_of(study, scenario)
    check_known(ids, "unit", [unit.id for unit in study.units], faults)
    faults.check()
    usual = study.simulation.relocation or Relocation()
    rule = Relocation(closest or usual.closest, minutes or usual.minutes)
    with located_in(study):
        advice = advise(study, ids, rule)
    document = relocate_document(study.title, list(map(str, ids)), rule, advice)
    return Report(noting_features(document, study, Reader.RELOCATE), study)
