"""The options that say how a dispatch log is read."""

import click

from hypercube_cli.api.log_options import COORDINATES
from hypercube_cli.cli.options.common import NUMBER, choice, together
from hypercube_cli.inputs.dates import ORDERS

clock_options = together(
    click.option(
        "--dates",
        type=choice(*ORDERS),
        help="The order of day, month and year, where the log's dates do not show it.",
    ),
    click.option(
        "--timezone",
        metavar="ZONE",
        help="The local zone, such as America/Winnipeg, so that clock changes are allowed for.",
    ),
)
day_options = together(
    click.option(
        "--from",
        "from_",
        metavar="YYYY-MM-DD",
        help="The first day to count; by default the log's.",
    ),
    click.option("--to", metavar="YYYY-MM-DD", help="The last day to count; by default the log's."),
)
place_options = together(
    click.option(
        "--coordinates",
        type=choice(*COORDINATES),
        help="The unit of x and y, unless their headers say longitude and latitude.",
    ),
    click.option(
        "--crs",
        metavar="SYSTEM",
        help="The reference system of planar x and y that declare none, such as EPSG:2264.",
    ),
    click.option(
        "--grid", type=NUMBER, metavar="MILES", help="Put the calls in square atoms this wide."
    ),
    click.option(
        "--atoms", metavar="FILE", help="Put the calls in these atoms: a GIS layer, or a table."
    ),
    click.option("--atoms-layer", metavar="NAME", help="The atoms' layer, in a file with several."),
    click.option("--atoms-id", metavar="HEADER", help="The column that names the atoms."),
    click.option(
        "--stations",
        metavar="FILE",
        help="A table or layer of stations, or of where each unit waits; by default estimated.",
    ),
    click.option(
        "--stations-layer", metavar="NAME", help="The stations' layer, in a file with several."
    ),
    click.option(
        "--stations-id", metavar="HEADER", help="The column that names the units, or the stations."
    ),
)
mapping_option = click.option(
    "--mapping", metavar="FILE", help="Read the columns that this saved mapping names."
)
