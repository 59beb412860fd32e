"""`hypercube sites`."""

import click

from hypercube_cli.api.sites import sites
from hypercube_cli.cli.options.common import scenario_option
from hypercube_cli.cli.options.output import Output, report_options


@click.command("sites")
@click.argument("current")
@click.argument("proposed", required=False)
@click.option(
    "--due",
    type=int,
    default=3,
    show_default=True,
    metavar="N",
    help="Report on the closest company, the second closest, and so on up to the Nth.",
)
@scenario_option("Take the proposal from this scenario of CURRENT.")
@report_options("html", "geojson")
def command(
    current: str, proposed: str | None, due: int, scenario: str | None, output: Output
) -> None:
    """Give first-, second- and third-due travel for today's stations, and for a proposal.

    Every company is taken to be at home. Atoms may have `region`, `hazard` and `serious_calls`, and
    units a `kind`.

    \b
    Examples:
      hypercube sites fire.yaml
      hypercube sites today.yaml proposal.yaml --format html --report sites.html
      hypercube sites winnipeg-scenarios.yaml --scenario "close station 2"
    """
    if proposed and scenario:
        raise click.UsageError("Give either PROPOSED or --scenario.")
    output.write(sites(current, proposed, due=due, scenario=scenario))
