"""`hypercube relocate`."""

import click

from hypercube_cli.cli import options
from hypercube_cli.cli.table_options import ids_of
from hypercube_cli.inputs.diagnostics import Faults, check_known, quoted
from hypercube_cli.model.simulation_settings import Relocation
from hypercube_cli.planning.relocate import advise
from hypercube_cli.report.commands.relocate import relocation_document


@click.command("relocate")
@click.argument("deck")
@click.option("--busy", metavar="IDS", multiple=True, required=True, help="The companies at work.")
@click.option("--minutes", type=options.POSITIVE, help="How long they will be; default 60.")
@click.option(
    "--closest", type=click.IntRange(1), metavar="N", help="Houses in a neighbourhood; default 2."
)
@click.option("--scenario", metavar="NAME", help="Use this scenario of the deck.")
@options.format_option()
@options.output_option()
def command(
    deck: str,
    busy: tuple[str, ...],
    minutes: float | None,
    closest: int | None,
    scenario: str | None,
    layout: str,
    output: str | None,
) -> None:
    """Say which companies should fill the empty houses while others are at a long fire.

    Every atom should have a company in one of its two closest houses of each kind. The defaults
    come from the deck's simulation.relocation, if it has that.

    \b
    Examples:
      hypercube relocate fire.yaml --busy E1,E2,E3,E5,L1,L2
      hypercube relocate fire.yaml --busy E9,E10 --minutes 120 --format json
    """
    run = options.load_one(deck, output, scenario)
    study, faults = run.study, Faults()
    ids = ids_of(busy, "--busy")
    if not ids:
        raise click.BadParameter("name at least one unit.", param_hint="--busy")
    check_known(ids, "unit", [unit.id for unit in study.units], faults)
    kinds = {unit.kind for unit in study.units if unit.id in ids}
    for unit in [unit for unit in study.units if unit.patrols and unit.kind in kinds][:1]:
        problem = f"unit {quoted(unit.id)} patrols, and relocation is between stations"
        faults.error(run.deck.at("units"), problem, "Give it `at`, or another kind.")
    faults.check()
    usual = study.operations.relocation or Relocation()
    rule = Relocation(closest or usual.closest, minutes or usual.minutes)
    document = relocation_document(study.title, list(map(str, ids)), rule, advise(study, ids, rule))
    options.emit(document, layout, output)
