"""`hypercube convert`."""

import click

from hypercube_cli.cli.options.common import choice, scenario_option
from hypercube_cli.deck.convert import FORMS, converted
from hypercube_cli.util.file_record import STANDARD_STREAM, guarding
from hypercube_cli.util.output import write_text


@click.command("convert")
@click.argument("deck")
@click.option("--to", type=choice(*FORMS), required=True, help="The form to write the deck in.")
@scenario_option("Write this scenario, or `base`, as a deck of its own.")
@click.option(
    "--write-deck",
    "--output",
    "-o",
    metavar="FILE",
    help="Write the deck to this file, whole or not at all; by default to standard output.",
)
def command(deck: str, to: str, scenario: str | None, write_deck: str | None) -> None:
    """Write a deck as cards or as YAML, with all of its tables inside it.

    Whatever does not fit is refused by name. No id is cut short and no value is rounded.

    \b
    Examples:
      hypercube convert winnipeg.yaml --to cards > winnipeg.cards
      hypercube convert winnipeg.cards --to yaml
    """
    with guarding(write_deck or STANDARD_STREAM):
        write_text(write_deck, converted(deck, to, scenario))
