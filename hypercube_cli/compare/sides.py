"""Compare two files, each a printed report, our JSON, or a deck that is run first."""

import re
from dataclasses import dataclass
from itertools import chain

from hypercube_cli.compare.differences import Comparison, Tolerance, compare
from hypercube_cli.compare.figures import RunFigures, data_figures, json_runs
from hypercube_cli.compare.known_differences import read_known
from hypercube_cli.compare.printout import read_printout
from hypercube_cli.deck.cards.lexer import looks_like_cards
from hypercube_cli.deck.load import runs_in
from hypercube_cli.deck.shared_method import SharedMethod
from hypercube_cli.errors import OptionError
from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.encoding import STDIN, read_source
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.report.commands.run import run_document
from hypercube_cli.report.formats.json import as_data
from hypercube_cli.solving import solve_study
from hypercube_cli.util.front_end import option, say


@dataclass(frozen=True, kw_only=True)
class CompareRequest:
    """The options of `hypercube compare`."""

    tolerance: Tolerance
    known: str | None  # the file of accepted differences
    run: int | None  # of the archive, from 1
    scenario: str | None  # of any side that is a deck


def compare_files(new: str, archive: str, request: CompareRequest) -> Comparison:
    """Return the differences between the files `new` and `archive`. A deck is solved first.

    Raises `InputError` if the two have no figure in common.
    """
    if new == archive == STDIN:
        raise OptionError("Only one side can be standard input.")
    accepted = read_known(request.known) if request.known else []
    sources = read_source(new), read_source(archive)
    saved = [_saved_figures(source) for source in sources]
    if request.scenario is not None and all(saved):
        raise OptionError(f"{option('scenario')} needs a deck, and both sides are reports.")
    ours, theirs = (
        figures or _run_deck(source, request.scenario)
        for figures, source in zip(saved, sources, strict=True)
    )
    location = Location(sources[-1])
    if (number := request.run) is not None:
        if number > len(theirs):
            refuse(location, f"there is no run {number}", f"The archive holds {len(theirs)}.")
        ours = ours[number - 1 : number] if len(ours) == len(theirs) else ours
        theirs = theirs[number - 1 : number]
    if len(ours) != len(theirs):
        say(
            f"{location}: warning: it holds {len(theirs)} runs, and the new side {len(ours)}.\n"
            f"  They are paired in order; {option('run')} chooses one run of the archive."
        )
    comparison = compare(ours, theirs, request.tolerance, accepted)
    if not comparison.compared:
        refuse(location, "none of its figures is in the new run", "Check that the ids match.")
    used = [entry for _, entry in comparison.accepted]
    for entry in accepted:
        if entry not in used:
            say(f"{entry.location}: warning: this known difference did not occur as pinned")
    return comparison


def _saved_figures(source: Source) -> list[RunFigures] | None:
    """Return the figures of a printed or JSON report, or None if the file is a deck."""
    is_json = re.match(r'\s*\[?\s*\{\s*"', source.text) and '"travel":' not in source.text
    if is_json:
        runs = json_runs(source.text, source.name)
    else:
        printout = read_printout(source.text, source.name)
        is_yaml = re.search(r"(?i)\b(calls[_ -]per[_ -]hour|atoms|units)\W*:", source.text)
        if not printout.runs and (is_yaml or looks_like_cards(source)):
            return None
        say(*printout.warnings)
        runs = printout.runs
    if not runs:
        cure = "Give a printed report, the JSON of a run, or a deck."
        refuse(Location(source), "there are no figures here to compare", cure)
    return runs


def _run_deck(source: Source, scenario: str | None) -> list[RunFigures]:
    figures = []
    for whole in runs_in(source):
        base, shared = whole.only(scenario), SharedMethod(whole)
        for run in chain([base], map(base.with_scenario, base.scenarios())):
            say(*run.warnings)
            document = run_document(solve_study(shared.applied_to(run.study)))
            say(*(f"{source.name}: note: {note}" for note in document.notes))
            figures.append(data_figures(as_data(document)))
    return figures
