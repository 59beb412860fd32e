"""`hypercube calls`."""

import click

from hypercube_cli.api.calls import COORDINATES, calls
from hypercube_cli.cli.options.common import (
    NUMBER,
    choice,
    scenario_option,
    table_options,
)
from hypercube_cli.cli.options.output import Output, report_and_deck_options
from hypercube_cli.inputs.dates import ORDERS


@click.command("calls")
@click.argument("path", metavar="LOG")
@click.option(
    "--dates",
    type=choice(*ORDERS),
    help="The order of day, month and year, where the log's dates do not show it.",
)
@click.option(
    "--timezone",
    metavar="ZONE",
    help="The local zone, such as America/Winnipeg, so that clock changes are allowed for.",
)
@click.option(
    "--units", metavar="IDS", help="Count only these units: E1,E2 or a pattern such as 'M*'."
)
@click.option(
    "--hours", default="0-24", metavar="SPAN", help="Count only these hours, such as 23-7."
)
@click.option(
    "--days", default="Mon-Sun", metavar="SPAN", help="Count only these days, such as Sat,Sun."
)
@click.option(
    "--from", "from_", metavar="YYYY-MM-DD", help="The first day to count; by default the log's."
)
@click.option("--to", metavar="YYYY-MM-DD", help="The last day to count; by default the log's.")
@click.option(
    "--coordinates",
    type=choice(*COORDINATES),
    help="The unit of x and y, unless their headers say longitude and latitude.",
)
@click.option(
    "--grid", type=NUMBER, metavar="MILES", help="Put the calls in square atoms this wide."
)
@click.option(
    "--atoms", metavar="FILE", help="Put the calls in these atoms: GeoJSON polygons, or a table."
)
@click.option(
    "--stations",
    metavar="FILE",
    help="A table of where each unit waits; by default that is estimated.",
)
@click.option(
    "--shift",
    metavar="NAME=SPAN",
    multiple=True,
    help="Give the deck a scenario for these hours, such as night=19-7. May be repeated.",
)
@click.option("--against", metavar="DECK", help="Set this deck's figures beside the log's.")
@scenario_option("Use this scenario of the deck in --against.")
@click.option(
    "--rates", metavar="FILE", help="Also write hourly rates for `hypercube staff` to this file."
)
@report_and_deck_options("a deck made from the log", "html")
@table_options
def command(
    path: str,
    dates: str | None,
    timezone: str | None,
    units: str | None,
    hours: str,
    days: str,
    from_: str | None,
    to: str | None,
    coordinates: str | None,
    grid: float | None,
    atoms: str | None,
    stations: str | None,
    shift: tuple[str, ...],
    against: str | None,
    scenario: str | None,
    rates: str | None,
    column: tuple[str, ...],
    decimal: str | None,
    sheet: str | None,
    output: Output,
) -> None:
    """Analyse a dispatch log, and turn it into a deck.

    LOG is a CSV or xlsx export with a row for each unit dispatched. Its columns are recognised by
    their headers, or named with --column: incident, unit, type, priority, atom, x, y, command,
    date, received, dispatched, en_route, arrived, cleared, cancelled and preempted.

    \b
    Examples:
      hypercube calls dispatch-log.csv --write-deck town.yaml
      hypercube calls log.xlsx --column arrived="On Scn" --dates dmy -f html --report calls.html
      hypercube calls log.csv --shift day=7-19 --shift night=19-7 --write-deck medics.yaml
      hypercube calls log.csv --against town.yaml
    """
    report = calls(
        path,
        dates=dates,
        timezone=timezone,
        units=units,
        hours=hours,
        days=days,
        from_=from_,
        to=to,
        coordinates=coordinates,
        grid=grid,
        atoms=atoms,
        stations=stations,
        shift=shift,
        against=against,
        scenario=scenario,
        rates=rates,
        write_deck=output.deck,
        column=column,
        decimal=decimal,
        sheet=sheet,
    )
    output.write(report, rates)
