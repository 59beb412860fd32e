"""`hypercube sites`."""

import click

from hypercube_cli.cli import options
from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.planning.sites import evaluate_sites
from hypercube_cli.report.commands.sites import sites_document
from hypercube_cli.util.text import listed


@click.command("sites")
@click.argument("current")
@click.argument("proposed", required=False)
@click.option(
    "--due", type=click.IntRange(1, 20), default=3, show_default=True, help="Go this deep."
)
@click.option("--scenario", metavar="NAME", help="Take the proposal from this scenario of CURRENT.")
@options.format_option("html")
@options.output_option()
def command(
    current: str,
    proposed: str | None,
    due: int,
    scenario: str | None,
    layout: str,
    output: str | None,
) -> None:
    """Give first-, second- and third-due travel for today's stations, and for a proposal.

    Every company is taken to be at home. Atoms may have `region`, `hazard` and `serious_calls`, and
    units a `kind`.

    \b
    Examples:
      hypercube sites fire.yaml
      hypercube sites today.yaml proposal.yaml --format html --output sites.html
      hypercube sites winnipeg-scenarios.yaml --scenario "close station 2"
    """
    if proposed and scenario:
        raise click.UsageError("Give either PROPOSED or --scenario.")
    plans = {"current": options.load_one(current, output).study}
    if proposed or scenario:
        run = options.load_one(proposed or current, output, scenario)
        ours, theirs = plans["current"].geography.atom_ids, run.study.geography.atom_ids
        if set(ours) != set(theirs):
            problem = (
                f"the two decks differ in these atoms: {listed(sorted(set(ours) ^ set(theirs)))}"
            )
            refuse(run.deck.at("atoms"), problem, "Give both the same atoms.")
        plans["proposed"] = run.study if ours == theirs else run.with_atoms_in_order(ours).study
    options.emit(sites_document(plans, evaluate_sites(plans, due)), layout, output)
