"""`hypercube compare`."""

import click

from hypercube_cli.api.options import check_amounts
from hypercube_cli.cli.options.common import NUMBER, scenario_option
from hypercube_cli.cli.options.output import Output, report_options
from hypercube_cli.compare.differences import Tolerance
from hypercube_cli.compare.document import comparison_document
from hypercube_cli.compare.sides import CompareRequest, compare_files
from hypercube_cli.report.formats.render import render
from hypercube_cli.util.output import write_text

EXIT_DIFFERENT = 1


@click.command("compare")
@click.argument("new")
@click.argument("archive")
@click.option(
    "--atol",
    type=NUMBER,
    help="Allow each figure to differ by this much; by default one unit in its last digit.",
)
@click.option(
    "--rtol", type=NUMBER, default=0.0, help="Also allow this share of each archived figure."
)
@click.option("--known", metavar="FILE", help="Accept the differences listed in this file.")
@click.option(
    "--run",
    type=click.IntRange(1),
    metavar="N",
    help="Use only this run of the archive, counted from 1.",
)
@scenario_option("Run only this scenario of a side that is a deck.")
@report_options()
def command(
    new: str,
    archive: str,
    atol: float | None,
    rtol: float,
    known: str | None,
    run: int | None,
    scenario: str | None,
    output: Output,
) -> None:
    """Compare a new run with an archived one, figure by figure.

    Each side is a printed report, our JSON, or a deck, which is run first. Exits 1 on a
    difference, and 2 if nothing could be compared.

    \b
    Examples:
      hypercube run winnipeg.cards | hypercube compare - printout.txt
      hypercube compare winnipeg.yaml printout.txt --known known.yaml
    """
    check_amounts(atol=atol, rtol=rtol)
    request = CompareRequest(
        tolerance=Tolerance(atol, rtol), known=known, run=run, scenario=scenario
    )
    comparison = compare_files(new, archive, request)
    write_text(output.report, render([comparison_document(comparison)], output.layout))
    click.get_current_context().exit(EXIT_DIFFERENT if comparison.differences else 0)
