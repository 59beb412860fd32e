"""The way in: a path becomes runs that are ready to solve."""

from dataclasses import dataclass

from hypercube_cli.deck.build import build_study, check_deck
from hypercube_cli.deck.decoding import read_source
from hypercube_cli.deck.faults import Faults, refuse
from hypercube_cli.deck.located import Place, Source
from hypercube_cli.deck.reading import read_deck, read_trees
from hypercube_cli.deck.spec import Fields
from hypercube_cli.model.study import Study


@dataclass(frozen=True)
class Run:
    deck: Fields  # the checked values, with every table read in
    study: Study
    warnings: tuple[str, ...]


def load_runs(path: str) -> list[Run]:
    return runs_in(read_source(path))


def runs_in(source: Source) -> list[Run]:
    """Every run of a file. If any is faulty, the faults of all are raised together."""
    faults = Faults()
    decks = [read_deck(tree, faults) for tree in read_trees(source, faults)]
    checked = [(deck, check_deck(deck, faults)) for deck in decks if deck is not None]
    faults.check()
    runs: list[Run] = []
    for deck, names in checked:
        study = build_study(deck, names, faults)
        told = {warning for run in runs for warning in run.warnings}
        runs.append(Run(deck, study, tuple(w for w in faults.warnings if w not in told)))
    return runs


def load_run(path: str, number: int | None = None) -> Run:
    """The one run of a file, or the run of that number, counted from 1."""
    runs = load_runs(path)
    if len(runs) > 1 if number is None else not 1 <= number <= len(runs):
        cure = "Give a file with one run, or in Python choose one with `run=`."
        refuse(Place(Source(path)), f"the file holds {len(runs)} runs", cure)
    return runs[(number or 1) - 1]
