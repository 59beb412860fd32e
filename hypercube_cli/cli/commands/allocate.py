"""`hypercube allocate`."""

from pathlib import Path
from typing import Any

import click

from hypercube_cli.cli import options
from hypercube_cli.cli.output import refuse_to_overwrite
from hypercube_cli.cli.table_options import TableOptions, table_options
from hypercube_cli.planning.allocate import ALPHA, BETA, POLICIES, SEND_ONE, Allocator
from hypercube_cli.report.commands.allocate import allocation_document
from hypercube_cli.tables.regions import REGION, regions_of

USUAL_TRADEOFF = 0.25


@click.command("allocate")
@click.argument("path", metavar="REGIONS")
@click.option(
    "--total", type=click.IntRange(1, 100_000), metavar="N", help="Share so many companies."
)
@click.option(
    "--tradeoff",
    "-p",
    type=options.Amount(most=1e9),
    metavar="P",
    help="0 for equal travel times, 1 for the least mean, large for equal workloads; default 0.25.",
)
@click.option(
    "--policy",
    type=options.choice(*POLICIES),
    default=SEND_ONE,
    show_default=True,
    help="send-2 sends two if the two closest are both free.",
)
@click.option(
    "--alpha",
    type=options.POSITIVE,
    default=ALPHA,
    show_default=True,
    help="Minutes = alpha x miles^beta, as fit-travel gives them.",
)
@click.option("--beta", type=options.Amount(positive=True, most=3), default=BETA, show_default=True)
@options.format_option()
@options.output_option()
@table_options
def command(path: str, layout: str, output: str | None, table: TableOptions, **given: Any) -> None:
    """Share fire companies among regions, or describe the allocation that the table gives.

    REGIONS is a table with the columns region, area, calls_per_hour and service_minutes, and
    optionally hazard and companies. --tradeoff without --total shares today's companies anew.

    \b
    Examples:
      hypercube allocate regions.csv --policy send-2
      hypercube allocate regions.csv --total 40 --tradeoff 0.25
    """
    refuse_to_overwrite(output, [path])
    regions, today = regions_of(table.read(path, REGION))
    model = Allocator(regions, given["policy"], given["alpha"], given["beta"])
    total, tradeoff, proposed = given["total"], given["tradeoff"], None
    if total is None and today is None:
        raise click.UsageError("Give --total, or a column `companies` in the table.")
    if total or tradeoff is not None:
        tradeoff = USUAL_TRADEOFF if tradeoff is None else tradeoff
        proposed = model.allocate(total or sum(today or ()), tradeoff)
    document = allocation_document(Path(path).name, model, today, proposed, tradeoff)
    options.emit(document, layout, output)
