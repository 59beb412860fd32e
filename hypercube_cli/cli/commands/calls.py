"""`hypercube calls`."""

import click

from hypercube_cli.api.calls import calls
from hypercube_cli.cli.options.common import (
    NUMBER,
    scenario_option,
    table_options,
)
from hypercube_cli.cli.options.logs import clock_options, day_options, mapping_option, place_options
from hypercube_cli.cli.options.output import Output, report_and_deck_options


@click.command("calls")
@click.argument("path", metavar="LOG")
@clock_options
@click.option(
    "--units", metavar="IDS", help="Count only these units: E1,E2 or a pattern such as 'M*'."
)
@click.option("--kind", metavar="KINDS", help="Count only these kinds of unit, such as ENGINE.")
@click.option("--type", metavar="TYPES", help="Count only these call types, such as '*Fire*'.")
@click.option("--priority", metavar="IDS", help="Count only these priorities, such as 1,2.")
@click.option(
    "--hours", default="0-24", metavar="SPAN", help="Count only these hours, such as 23-7."
)
@click.option(
    "--days", default="Mon-Sun", metavar="SPAN", help="Count only these days, such as Sat,Sun."
)
@day_options
@place_options
@click.option(
    "--network",
    metavar="FILE",
    help="Fit travel on these roads: OpenStreetMap, GraphML, a layer of lines, or a YAML file of "
    "a deck's network settings.",
)
@click.option("--network-layer", metavar="NAME", help="The roads' layer, in a file with several.")
@click.option(
    "--shift",
    metavar="NAME=SPAN",
    multiple=True,
    help="Give the deck a scenario for these hours, such as night=19-7. May be repeated.",
)
@click.option("--against", metavar="DECK", help="Set this deck's figures beside the log's.")
@click.option(
    "--hold-out",
    type=NUMBER,
    metavar="SHARE",
    help="Fit the deck on the earlier days, and check it on this share of them, such as 0.3.",
)
@scenario_option("Use this scenario of the deck in --against.")
@click.option(
    "--rates", metavar="FILE", help="Also write hourly rates for `hypercube staff` to this file."
)
@report_and_deck_options("a deck made from the log", "html")
@mapping_option
@click.option("--save-mapping", metavar="FILE", help="Also save the columns that were used.")
@table_options
def command(
    path: str,
    dates: str | None,
    timezone: str | None,
    units: str | None,
    kind: str | None,
    type: str | None,
    priority: str | None,
    hours: str,
    days: str,
    from_: str | None,
    to: str | None,
    coordinates: str | None,
    crs: str | None,
    grid: float | None,
    atoms: str | None,
    atoms_layer: str | None,
    atoms_id: str | None,
    stations: str | None,
    stations_layer: str | None,
    stations_id: str | None,
    network: str | None,
    network_layer: str | None,
    shift: tuple[str, ...],
    against: str | None,
    hold_out: float | None,
    scenario: str | None,
    rates: str | None,
    mapping: str | None,
    save_mapping: str | None,
    column: tuple[str, ...],
    decimal: str | None,
    sheet: str | None,
    output: Output,
) -> None:
    """Analyse a dispatch log, and turn it into a deck.

    LOG is a CSV or xlsx export with a row for each unit dispatched, or for each incident. Its
    columns are recognised by their headers, or named with --column: incident, unit, kind, type,
    priority, atom, x, y, point, command, date, year, month, day, received, dispatched, en_route,
    arrived, transport, hospital, cleared, cancelled and preempted.

    \b
    Examples:
      hypercube calls dispatch-log.csv --write-deck town.yaml
      hypercube calls log.xlsx --column arrived="On Scn" --dates dmy -f html --report calls.html
      hypercube calls log.csv --shift day=7-19 --shift night=19-7 --write-deck medics.yaml
      hypercube calls log.csv --atoms beats.gpkg --network town.osm.pbf -o town.yaml
      hypercube calls log.csv --against town.yaml
    """
    report = calls(
        path,
        dates=dates,
        timezone=timezone,
        units=units,
        kind=kind,
        type=type,
        priority=priority,
        hours=hours,
        days=days,
        from_=from_,
        to=to,
        coordinates=coordinates,
        crs=crs,
        grid=grid,
        atoms=atoms,
        atoms_layer=atoms_layer,
        atoms_id=atoms_id,
        stations=stations,
        stations_layer=stations_layer,
        stations_id=stations_id,
        network=network,
        network_layer=network_layer,
        shift=shift,
        against=against,
        hold_out=hold_out,
        scenario=scenario,
        rates=rates,
        write_deck=output.deck,
        mapping=mapping,
        save_mapping=save_mapping,
        column=column,
        decimal=decimal,
        sheet=sheet,
    )
    output.write(report, rates, save_mapping)
