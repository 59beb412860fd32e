"""`hypercube convert`."""

import click

from hypercube_cli.cli.console import say
from hypercube_cli.cli.options import choice, output_option
from hypercube_cli.cli.output import refuse_to_overwrite, write_text
from hypercube_cli.deck.cards.writer import cards_text
from hypercube_cli.deck.load import load_runs
from hypercube_cli.deck.write import plain_deck, refuse_outside_files, yaml_text
from hypercube_cli.inputs.source import Location


@click.command("convert")
@click.argument("deck")
@click.option("--to", "target", type=choice("cards", "yaml"), required=True)
@output_option()
def command(deck: str, target: str, output: str | None) -> None:
    """Write a deck as cards or as YAML, with all of its tables inside it.

    Whatever does not fit is refused by name. No id is cut short and no value is rounded.

    \b
    Examples:
      hypercube convert winnipeg.yaml --to cards > winnipeg.cards
      hypercube convert winnipeg.cards --to yaml
    """
    runs = load_runs(deck)
    for run in runs:
        refuse_to_overwrite(output, run.files)
        refuse_outside_files(run)
    for warning in dict.fromkeys(warning for run in runs for warning in run.warnings):
        say(warning)
    decks = [(plain_deck(run.deck), Location(run.deck.place.source)) for run in runs]
    text = cards_text(decks) if target == "cards" else yaml_text(deck for deck, _ in decks)
    write_text(output, text)
