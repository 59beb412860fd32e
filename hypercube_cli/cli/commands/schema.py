"""`hypercube schema`."""

import json

import click

from hypercube_cli.cli.options import choice, output_option
from hypercube_cli.cli.output import write_text
from hypercube_cli.deck.schema import DECK


@click.command("schema")
@output_option()
@click.option("--format", "-f", type=choice("json"), expose_value=False, hidden=True)
def command(output: str | None) -> None:
    """Print the deck's JSON Schema, for completion and checking in an editor.

    \b
    Examples:
      hypercube schema > deck.schema.json

    \b
    Then begin a deck with the line:
      # yaml-language-server: $schema=deck.schema.json
    """
    schema = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "hypercube deck",
        **DECK.json_schema(),
    }
    write_text(output, json.dumps(schema, indent=2) + "\n")
