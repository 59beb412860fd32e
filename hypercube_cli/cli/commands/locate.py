"""`hypercube locate`."""

import os
import threading
from typing import Any

import click

from hypercube_cli.api.locate import locate
from hypercube_cli.cli.options.common import (
    NUMBER,
    all_ids,
    choice,
    scenario_option,
    search_options,
)
from hypercube_cli.cli.options.output import Output, report_and_deck_options
from hypercube_cli.optimize.milp import SOLVER_THREAD
from hypercube_cli.planning.locate.request import (
    DEFAULT_TOP,
    MEASURES,
    OBJECTIVES,
    QUESTIONS,
    QUEUEING,
)
from hypercube_cli.util.file_record import put_in_place


@click.command("locate")
@click.argument("deck")
@click.option(
    "--units",
    metavar="P",
    help="The number of units to place, or a range such as 4-8; by default as many as now.",
)
@click.option(
    "--objective",
    type=choice(*OBJECTIVES),
    default=QUEUEING,
    show_default=True,
    help="What makes a plan best; each is described above.",
)
@click.option(
    "--measure",
    type=choice(*MEASURES),
    default="travel",
    show_default=True,
    help="For hypercube: the least mean travel time, or the most calls within the target.",
)
@click.option(
    "--target",
    type=NUMBER,
    metavar="MINUTES",
    help="The time within which a call counts as reached; by default the deck's.",
)
@click.option(
    "--candidates", metavar="IDS", help="Choose among these places, in place of the deck's."
)
@click.option("--pin", metavar="IDS", multiple=True, help="Have a station at these places.")
@click.option("--pin-unit", metavar="IDS", multiple=True, help="Leave these units where they are.")
@click.option("--capacity", type=int, metavar="N", help="Put at most N units at a station.")
@click.option(
    "--max-calls",
    type=NUMBER,
    metavar="RATE",
    help="For median: the most calls an hour that one unit may be given.",
)
@click.option("--max-moves", type=int, metavar="N", help="Move at most N of today's units.")
@click.option(
    "--busy",
    type=NUMBER,
    metavar="SHARE",
    help="For expected-cover: each unit's workload; by default the fleet's mean.",
)
@click.option(
    "--rank",
    type=choice(*QUESTIONS),
    help="List the best single stations to add, close or move. The first is the plan.",
)
@click.option(
    "--top",
    type=int,
    metavar="N",
    help=f"With --rank: list the best N changes; by default {DEFAULT_TOP}.",
)
@click.option(
    "--max-district-increase",
    type=NUMBER,
    metavar="MINUTES",
    help="The most that mean travel time may rise in any of today's districts, in minutes.",
)
@click.option(
    "--max-district-loss",
    type=NUMBER,
    metavar="POINTS",
    help="The most that any district's share within target may fall, in percentage points.",
)
@click.option("--kind", help="Place the units of this kind, and leave the others.")
@scenario_option()
@search_options
@report_and_deck_options("the plan's deck", "html", "geojson")
def command(
    deck: str, pin: tuple[str, ...], pin_unit: tuple[str, ...], output: Output, **options: Any
) -> None:
    """Choose the stations, and show the plan before and after.

    \b
    median, center     least mean, or longest, travel from the nearest station
    cover              fewest units that reach every atom within the target
    max-cover          most calls with a station in reach
    expected-cover     the same, allowing for units that are busy
    maranzana, redist  the heuristics of NBS 1974; redist balances calls
    hypercube          best under the queueing model itself

    \b
    Examples:
      hypercube locate winnipeg.yaml --units 5 --objective median --write-deck plan.yaml
      hypercube locate winnipeg.yaml --max-moves 1 --format html --report plan.html
      hypercube locate town.yaml --units 3-6 --measure coverage --target 8
      hypercube locate winnipeg.yaml --rank close --max-district-increase 1
    """
    plan = locate(
        deck, pin=all_ids(pin), pin_unit=all_ids(pin_unit), write_deck=output.deck, **options
    )
    output.write(plan)
    _leave_abandoned_search()


def _leave_abandoned_search() -> None:
    """End the process at once if an integer program that Ctrl-C abandoned is still running.

    Its thread would crash a normal exit. The finished output files are put in place first.
    """
    if any(thread.name == SOLVER_THREAD for thread in threading.enumerate()):
        put_in_place()
        os._exit(0)
