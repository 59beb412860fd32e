"""`hypercube schema`."""

import json

import click

from hypercube_cli.cli.options.common import choice
from hypercube_cli.deck.schema import DECK
from hypercube_cli.util.output import write_text


@click.command("schema")
@click.option(
    "--output",
    "-o",
    metavar="FILE",
    help="Write the schema to this file; by default to standard output.",
)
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
