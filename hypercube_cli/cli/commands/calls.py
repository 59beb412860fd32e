"""`hypercube calls`."""

from typing import Any

import click

from hypercube_cli.api.calls import calls
from hypercube_cli.cli.options.common import NUMBER, scenario_option, table_options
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
    "--hospitals",
    metavar="FILE",
    help="A table or layer of hospitals, so that the deck gives the drive and the handover apart.",
)
@click.option(
    "--hospitals-layer", metavar="NAME", help="The hospitals' layer, in a file with several."
)
@click.option("--hospitals-id", metavar="HEADER", help="The column that names the hospitals.")
@click.option(
    "--on-scene-minutes",
    type=NUMBER,
    metavar="MINUTES",
    help="Assume this time on scene, for a log that does not say when units cleared.",
)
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
    help="Check the deck on this last share of the days, such as 0.3, and fit it on the rest.",
)
@scenario_option("Use this scenario of the deck in --against.")
@click.option(
    "--rates", metavar="FILE", help="Also write hourly rates for `hypercube staff` to this file."
)
@report_and_deck_options("a deck made from the log", "html")
@mapping_option
@click.option("--save-mapping", metavar="FILE", help="Also save the columns that were used.")
@table_options
def command(path: str, output: Output, **options: Any) -> None:
    """Analyse a dispatch log, and turn it into a deck.

    LOG is a CSV or xlsx export with a row for each unit dispatched, or for each incident. Its
    columns are recognised by their headers, or named with --column: incident, unit, station, kind,
    type, priority, beat, source, atom, x, y, point, command, date, year, month, day, received,
    dispatched, en_route, arrived, transport, hospital, cleared, cancelled, preempted, second_unit
    and second_station. A duration is NAME_seconds or NAME_minutes, where NAME is call_handling,
    turnout, travel, arrival, response, service, second_arrival or second_response.

    \b
    Examples:
      hypercube calls dispatch-log.csv --write-deck town.yaml
      hypercube calls log.xlsx --column arrived="On Scn" --dates dmy -f html --report calls.html
      hypercube calls log.csv --shift day=7-19 --shift night=19-7 --write-deck medics.yaml
      hypercube calls log.csv --atoms beats.gpkg --network town.osm.pbf -o town.yaml
      hypercube calls log.csv --against town.yaml
    """
    report = calls(path, write_deck=output.deck, **options)
    output.write(report, options["rates"], options["save_mapping"])
