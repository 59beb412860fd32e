"""`hypercube district`."""

from typing import Any

import click

from hypercube_cli.api.district import district
from hypercube_cli.cli.options.common import (
    NUMBER,
    all_ids,
    choice,
    scenario_option,
    search_options,
)
from hypercube_cli.cli.options.output import Output, report_and_deck_options
from hypercube_cli.planning.district.neighbour_rules import NEIGHBOUR_RULES
from hypercube_cli.planning.district.request import BALANCES


@click.command("district")
@click.argument("deck")
@click.option(
    "--balance",
    type=choice(*BALANCES),
    default="workload",
    show_default=True,
    help="What to make equal: the units' workloads, or the districts' travel times or calls.",
)
@click.option(
    "--tolerance",
    type=NUMBER,
    metavar="PERCENT",
    help="The most that a beat's calls may be from an even share. The default aim is 10.",
)
@click.option(
    "--districts", type=int, metavar="N", help="Draw N beats from nothing, with one car each."
)
@click.option("--keep", metavar="ATOMS", multiple=True, help="Leave these atoms where they are.")
@click.option("--barrier", metavar="FILE", help="A layer of lines that no district may cross.")
@click.option("--max-moves", type=int, metavar="N", help="Move at most N atoms.")
@click.option(
    "--adjacency",
    metavar="FILE",
    help="A table of neighbouring atoms, with the columns from and to.",
)
@click.option(
    "--neighbours",
    type=choice(*NEIGHBOUR_RULES),
    default="auto",
    show_default=True,
    help="Which atoms touch: all that share a border, or only where a road meets it.",
)
@click.option(
    "--max-travel-increase",
    type=NUMBER,
    metavar="PERCENT",
    help="The most that mean travel time may rise, in percent. By default there is no limit.",
)
@click.option(
    "--step",
    type=int,
    metavar="N",
    help="Take the design at step N of the report's trade-off, not the design of least cost.",
)
@click.option("--kind", help="The kind of unit to redraw for, where kinds answer separate calls.")
@click.option(
    "--against",
    metavar="FILE",
    help="Another plan to set beside the result: a deck, or a table or layer of atoms and beats.",
)
@scenario_option()
@search_options
@report_and_deck_options("the plan's deck", "html", "geojson")
def command(deck: str, keep: tuple[str, ...], output: Output, **options: Any) -> None:
    """Redraw the districts toward equal workloads, travel times or calls, keeping each compact.

    Neighbours come from --adjacency, or else from the atoms' polygons or coordinates, and roads.

    \b
    Examples:
      hypercube district winnipeg.yaml --balance workload --write-deck balanced.yaml
      hypercube district precinct.yaml --balance calls --tolerance 10 -f html --report beats.html
    """
    output.write(district(deck, keep=all_ids(keep), write_deck=output.deck, **options))
