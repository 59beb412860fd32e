"""`hypercube compare`."""

import re
from itertools import chain

import click

from hypercube_cli.cli.console import progress_bar, say
from hypercube_cli.cli.options import Amount, emit, format_option, output_option
from hypercube_cli.cli.output import refuse_to_overwrite
from hypercube_cli.compare.differences import Known, Tolerance, compare, comparison_document
from hypercube_cli.compare.figures import Figures, Key, data_figures, json_runs
from hypercube_cli.compare.known_differences import KNOWN_DIFFERENCE, read_listing
from hypercube_cli.compare.parse_printout import read_printout
from hypercube_cli.deck.cards.lexer import looks_like_cards
from hypercube_cli.deck.load import runs_in
from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.encoding import STDIN, read_source, source_name
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.report.commands.run import run_document
from hypercube_cli.report.formats.json import as_data
from hypercube_cli.solvers.solve import SolveOptions, solve_study

EXIT_DIFFERENT = 1


@click.command("compare")
@click.argument("new")
@click.argument("archive")
@click.option("--atol", type=Amount(), help="Allow this much, not one unit in the last digit.")
@click.option("--rtol", type=Amount(), default=0.0, help="Also allow this share of each figure.")
@click.option("--known", metavar="FILE", help="Accept the differences listed in this file.")
@click.option("--run", "number", type=click.IntRange(1), help="Use only this run of the archive.")
@format_option()
@output_option()
def command(
    new: str,
    archive: str,
    atol: float | None,
    rtol: float,
    known: str | None,
    number: int | None,
    layout: str,
    output: str | None,
) -> None:
    """Compare a new run with an archived one, figure by figure.

    Each side is a printed report, our JSON, or a deck, which is run first. Exits 1 on a
    difference, and 2 if nothing could be compared.

    \b
    Examples:
      hypercube run winnipeg.cards | hypercube compare - printout.txt
      hypercube compare winnipeg.yaml printout.txt --known known.yaml
    """
    if new == archive == STDIN:
        raise click.UsageError("Only one side can be standard input.")
    refuse_to_overwrite(output, [new, archive, known or ""])
    accepted = _read_known(known) if known else []
    ours, theirs = _figures(new), _figures(archive)
    place = Location(Source(source_name(archive)))
    if number is not None:
        if number > len(theirs):
            refuse(place, f"there is no run {number}", f"The archive holds {len(theirs)}.")
        ours = ours[number - 1 : number] if len(ours) == len(theirs) else ours
        theirs = theirs[number - 1 : number]
    if len(ours) != len(theirs):
        say(f"{place}: warning: it holds {len(theirs)} runs, and the new side {len(ours)}.")
        say("  They are paired in order; --run chooses one run of the archive.")
    comparison = compare(ours, theirs, Tolerance(atol, rtol), accepted)
    if not comparison.compared:
        refuse(place, "none of its figures is in the new run", "Check that the ids match.")
    used = [entry for _, entry in comparison.accepted]
    for entry in accepted:
        if entry not in used:
            say(f"{entry.place}: warning: this known difference did not occur as pinned")
    emit(comparison_document(comparison), layout, output)
    click.get_current_context().exit(EXIT_DIFFERENT if comparison.differences else 0)


def _figures(path: str) -> list[Figures]:
    source = read_source(path)
    is_json = re.match(r'\s*\[?\s*\{\s*"', source.text) and '"travel":' not in source.text
    if is_json:
        runs = json_runs(source.text, source.name)
    else:
        printout = read_printout(source.text, source.name)
        is_yaml = re.search(r"(?i)\b(calls[_ -]per[_ -]hour|atoms|units)\W*:", source.text)
        if not printout.runs and (is_yaml or looks_like_cards(source)):
            return _run_deck(source)
        for warning in printout.warnings:
            say(warning)
        runs = printout.runs
    if not runs:
        cure = "Give a printed report, the JSON of a run, or a deck."
        refuse(Location(source), "there are no figures here to compare", cure)
    return runs


def _run_deck(source: Source) -> list[Figures]:
    runs = []
    bases = runs_in(source)
    for run in (r for base in bases for r in chain([base], map(base.under, base.scenarios()))):
        for warning in run.warnings:
            say(warning)
        with progress_bar() as progress:
            result = solve_study(run.study, options=SolveOptions(progress=progress))
        runs.append(data_figures(as_data(run_document(result))))
    return runs


def _read_known(path: str) -> list[Known]:
    return [
        Known(
            key=Key(row["block"], row.get("row", ""), row["measure"]),
            new=row["new"],
            archive=row.get("archive"),
            reason=row["reason"],
            run=row.get("run"),
            place=str(row.place),
        )
        for row in read_listing(path, KNOWN_DIFFERENCE, "a known difference")
    ]
