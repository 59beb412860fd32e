"""`hypercube relocate`."""

from typing import Any

import click

from hypercube_cli.api.relocate import relocate
from hypercube_cli.cli.options.common import NUMBER, all_ids, scenario_option
from hypercube_cli.cli.options.output import Output, report_options


@click.command("relocate")
@click.argument("deck")
@click.option(
    "--busy",
    metavar="IDS",
    multiple=True,
    required=True,
    help="The companies that are at the fire, such as E1,L2.",
)
@click.option("--minutes", type=NUMBER, help="How long they are expected to stay; default 60.")
@click.option(
    "--closest",
    type=int,
    metavar="N",
    help="An atom is covered while one of its N closest houses has a company; default 2.",
)
@scenario_option()
@report_options()
def command(deck: str, busy: tuple[str, ...], output: Output, **options: Any) -> None:
    """Say which companies should fill the empty houses while others are at a long fire.

    Every atom should have a company in one of its two closest houses of each kind. The defaults
    come from the deck's simulation.relocation, if it has that.

    \b
    Examples:
      hypercube relocate fire.yaml --busy E1,E2,E3,E5,L1,L2
      hypercube relocate fire.yaml --busy E9,E10 --minutes 120 --format json
    """
    output.write(relocate(deck, busy=all_ids(busy), **options))
