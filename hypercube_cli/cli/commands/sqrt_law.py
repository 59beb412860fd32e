"""`hypercube sqrt-law`."""

import math
import re
from typing import Any

import click
import numpy as np

from hypercube_cli.cli import options
from hypercube_cli.errors import NoResultError
from hypercube_cli.model.speed import AVERAGE_CURVE, Curve, Pace, Speed
from hypercube_cli.planning.sqrt_law import FIXED, PATROLLING, available_for, distance_miles
from hypercube_cli.report.commands.sqrt_law import square_root_document

# Four numbers, bare or as in a deck.
_NUMBERS = ",".join(rf"(?:{key}:)?([0-9]{{0,9}}\.?[0-9]{{1,20}})" for key in "cdab")
CURVE = re.compile(rf"(?:curve:)?{{?{_NUMBERS}}}?")


@click.command("sqrt-law")
@click.option("--area", type=options.POSITIVE, required=True, help="In square miles.")
@click.option("--units", type=options.POSITIVE, help="How many are assigned to it.")
@click.option("--busy", type=options.Amount(), default=0, help="How many are busy, on average.")
@click.option(
    "--target-miles", type=options.POSITIVE, help="Find the units for this mean distance."
)
@click.option(
    "--target-minutes", type=options.POSITIVE, help="Find the units for this travel time."
)
@click.option("--due", type=click.IntRange(1, 2), default=1, help="The closest, or the second.")
@click.option("--patrol", is_flag=True, help="Units patrol, and do not wait at stations.")
@click.option("--k", type=options.POSITIVE, help="The constant; by default Walker's.")
@click.option(
    "--speed", type=options.POSITIVE, metavar="MPH", help="In place of Walker's average curve."
)
@click.option("--curve", metavar="C,D,A,B", help="Or the curve that fit-travel gives.")
@options.format_option()
@options.output_option()
def command(
    area: float, busy: float, due: int, layout: str, output: str | None, **given: Any
) -> None:
    """Estimate mean travel from a region's area and units, or the units needed for a target.

    \b
    Examples:
      hypercube sqrt-law --area 4 --units 10 --busy 1 --k 0.5
      hypercube sqrt-law --area 30 --busy 2.5 --patrol --speed 20 --target-minutes 4
    """
    if sum(given[key] is not None for key in ("units", "target_miles", "target_minutes")) != 1:
        raise click.UsageError("Give one of --units, --target-miles and --target-minutes.")
    pace, usual = _pace(given["speed"], given["curve"]), PATROLLING if given["patrol"] else FIXED
    k = given["k"] or usual[due - 1]
    units, needed = given["units"], None
    if units is None:
        miles = given["target_miles"] or pace.miles(given["target_minutes"])
        needed = busy + available_for(k, area, miles)
        units = max(math.ceil(needed * (1 - 1e-12)), math.floor(busy) + due)
    if units <= busy:
        raise NoResultError(f"{busy:g} busy of {units:g} units leave none. Add units.")
    if due > 1 and units < due:
        raise NoResultError(f"{units:g} units have no second closest. Add units.")
    constants = np.array(usual) / usual[due - 1] * k
    miles = distance_miles(1, area, units - busy) * constants
    miles[1] = miles[1] if units >= 2 else np.nan
    dues = {"due": [1, 2], "k": constants, "distance_miles": miles}
    document = square_root_document(
        area, units, busy, needed, due, dues | {"travel_minutes": pace.minutes(miles)}
    )
    options.emit(document, layout, output)


def _pace(speed: float | None, curve: str | None) -> Pace:
    if speed and curve:
        raise click.UsageError("Give --speed or --curve, not both.")
    if curve is None:
        return Speed(speed, speed) if speed else AVERAGE_CURVE
    parts = CURVE.fullmatch(curve.replace(" ", ""))
    values = [float(part) for part in parts.groups()] if parts else []
    if not values or not values[0] or not values[3]:
        problem = "write four numbers, with C and B above 0, such as 2.1,0.38,0.65,1.7."
        raise click.BadParameter(problem, param_hint="--curve")
    return Curve(*values)
