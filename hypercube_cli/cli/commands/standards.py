"""`hypercube standards`."""

import click

from hypercube_cli.api.standards import standards
from hypercube_cli.cli.options.output import Output, report_options


@click.command("standards")
@click.argument("source")
@click.option("--standard", metavar="FILE|NAME", required=True, help="The standard to judge by.")
@report_options("html")
def command(source: str, standard: str, output: Output) -> None:
    """Judge a dispatch log or a deck by a standard of response."""
    output.write(standards(source, standard=standard))
