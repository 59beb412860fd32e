"""The way in: a file or a mapping is parsed, validated and built into runs that can be solved."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from hypercube_cli.deck.build.study import build_study
from hypercube_cli.deck.named_files import note_named_files
from hypercube_cli.deck.parse import read_deck, read_trees
from hypercube_cli.deck.scenarios import VARIATIONS, apply_change
from hypercube_cli.deck.schema import CHANGE
from hypercube_cli.deck.sweeps import Axis, read_axes
from hypercube_cli.deck.validate.deck import check_deck
from hypercube_cli.deck.validate.no_effect import warn_of_idle_base, warn_of_idle_scenario
from hypercube_cli.deck.validate.places import check_places
from hypercube_cli.deck.validate.units import warn_of_rules_left_behind
from hypercube_cli.deck.validate.unserved import check_all_served
from hypercube_cli.deck.validate.warnings import warn_of_slips
from hypercube_cli.errors import InputError
from hypercube_cli.inputs.diagnostics import Faults, quoted, refuse, suggestion
from hypercube_cli.inputs.encoding import read_source
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.mapping import read_mapping
from hypercube_cli.inputs.source import Location, Node, Source
from hypercube_cli.model.geography import Geography
from hypercube_cli.model.study import BASE, Study
from hypercube_cli.util.text import counted, printable

GEOGRAPHY = ("atoms", "sites", "travel")


@dataclass(frozen=True)
class Scenario:
    """A named list of changes to a deck. `swept` is true for a run of its sweep."""

    name: str
    changes: Sequence[ParsedRecord]
    swept: bool = False


@dataclass(frozen=True)
class Run:
    """A valid deck, its study, and the warnings that reading it gave."""

    deck: ParsedRecord  # the checked values, with every table read in
    study: Study
    warnings: tuple[str, ...]
    axes: Sequence[Axis] = ()
    solver: str | None = None  # chosen on the command line, for every scenario

    @property
    def scenario_count(self) -> int:
        swept = math.prod(map(len, self.axes)) if self.axes else 0
        return len(self.deck.get("scenarios", ())) + swept

    def scenarios(self) -> Iterator[Scenario]:
        """Yield the named scenarios, then the runs of the sweep.

        They are not built here: a sweep may have very many, and each may fail alone.
        """
        for change in self.deck.get("scenarios", ()):
            yield Scenario(str(change["name"]), [change])
        for point in product(*self.axes) if self.axes else ():
            labels, changes = zip(*point, strict=True)
            yield Scenario(", ".join(labels), changes, swept=True)

    def scenario_named(self, name: str) -> Scenario:
        found = next((scenario for scenario in self.scenarios() if scenario.name == name), None)
        if found is None:
            names = [BASE, *(row["name"] for row in self.deck.get("scenarios", ()))]
            problem = f"there is no scenario {quoted(name)}"
            refuse(Location(self.deck.location.source), problem, suggestion(name, names))
        return found

    def with_scenario(self, scenario: Scenario) -> "Run":
        """Return the scenario's run, with only the warnings that the base does not have."""
        try:
            run = self._changed(scenario.changes, is_named=not scenario.swept)
        except InputError as error:
            name = quoted(printable(scenario.name))
            raise InputError(f"{error}\n  In scenario {name}.") from None
        return replace(run, study=replace(run.study, scenario=scenario.name))

    def only(self, name: str | None) -> "Run":
        """Return one scenario, or the base, as a run with no scenarios. None keeps them all."""
        if name is None:
            return self
        if name == BASE:
            return replace(self, deck=self.deck.changed({}, without=VARIATIONS), axes=())
        run = self.with_scenario(self.scenario_named(name))
        return replace(run, warnings=self.warnings + run.warnings)

    def with_changes(self, changes: Mapping[str, Any]) -> "Run":
        """Return a new base, changed as a scenario would change it. It keeps the scenarios."""
        faults = Faults()
        change = CHANGE.convert(read_mapping(changes, "changes", faults), "the changes", faults)
        faults.check()
        run = self._changed([change])
        deck = run.deck.changed({key: self.deck[key] for key in VARIATIONS if key in self.deck})
        return Run(deck, replace(run.study, scenario=self.study.scenario), run.warnings, self.axes)

    def with_atoms_in_order(self, ids: Sequence[str]) -> "Run":
        atoms = {atom["id"]: atom for atom in self.deck["atoms"]}
        deck = self.deck.changed({"atoms": [atoms[id] for id in ids]})
        return Run(deck, replace(_study_of(deck, Faults()), scenario=self.study.scenario), ())

    def _changed(self, changes: Sequence[ParsedRecord], *, is_named: bool = False) -> "Run":
        built = [(self.deck, self.study.geography)]

        def build(deck: ParsedRecord, faults: Faults) -> Study:
            same = (
                geography
                for other, geography in built
                if all(deck.get(key) is other.get(key) for key in GEOGRAPHY)
            )
            study = _study_of(deck, faults, next(same, None))
            built.append((deck, study.geography))
            return study

        def draft(deck: ParsedRecord) -> Study:
            return self.study if deck is self.deck else build(deck, Faults())

        faults, deck = Faults(), self.deck
        for change in changes:
            deck = apply_change(deck, change, faults, draft)
        deck = _with_solver(deck, self.solver)
        study = build(deck, faults)
        if is_named:
            (change,) = changes
            warn_of_idle_scenario((self.deck, self.study), deck, study, change, faults)
            warn_of_rules_left_behind(self.study, study, change, faults)
        return Run(deck, study, tuple(w for w in faults.warnings if w not in self.warnings))


def load_runs(path: str, solver: str | None = None) -> list[Run]:
    """Return every run in the file at `path`, or raise `InputError` with all their faults.

    `solver` replaces the deck's own, in its scenarios too.
    """
    return runs_in(read_source(path), solver)


def load_mapping(values: Mapping[Any, Any], solver: str | None = None) -> Run:
    """Return the run of a deck given as Python values, or raise `InputError` with its faults."""
    faults = Faults()
    tree = read_mapping(values, "deck", faults)
    note_named_files(tree)
    return _run(tree, solver, faults)


def runs_in(source: Source, solver: str | None = None) -> list[Run]:
    """Return every run in a file's text, or raise `InputError` with all their faults."""
    runs = runs_or_errors(source, solver)
    if errors := [str(run) for run in runs if isinstance(run, InputError)]:
        raise InputError("\n".join(errors))
    return [run for run in runs if isinstance(run, Run)]


def runs_or_errors(source: Source, solver: str | None = None) -> list[Run | InputError]:
    """Return each run in a file's text, or the error of a run that is faulty.

    A fault in the file's syntax spoils every run, and gives one error.
    """
    faults = Faults()
    trees = read_trees(source, faults)
    runs: list[Run | InputError] = []
    for tree in trees:
        try:
            runs.append(_run(tree, solver, faults if faults.count else Faults()))
        except InputError as error:
            if faults.count:
                runs = [error]
            elif str(error) not in (str(run) for run in runs if isinstance(run, InputError)):
                runs.append(error)
    return runs


def one_of(runs: Sequence[Run], number: int | None) -> Run:
    """Return the run `number`, counted from 1. With None, the file must hold only one run."""
    is_clear = len(runs) <= 1 if number is None else 1 <= number <= len(runs)
    if not is_clear:
        cure = "Give a file with one run, or in Python choose one with `run=`."
        refuse(
            Location(runs[0].deck.location.source),
            f"the file holds {counted(len(runs), 'run')}",
            cure,
        )
    return runs[(number or 1) - 1]


def _run(tree: Node, solver: str | None, faults: Faults) -> Run:
    if (deck := read_deck(tree, faults)) is None:
        faults.stop()
    deck = _with_solver(deck, solver)
    axes = read_axes(deck, faults)
    study = _study_of(deck, faults)
    warn_of_idle_base(deck, study, [step for axis in axes for _, step in axis], faults)
    if axes or deck.get("scenarios"):
        study = replace(study, scenario=BASE)
    return Run(deck, study, faults.warnings, axes, solver)


def _study_of(deck: ParsedRecord, faults: Faults, geography: Geography | None = None) -> Study:
    names = check_deck(deck, faults)
    faults.check()
    study = build_study(deck, names, faults, geography)
    check_all_served(deck, study, faults)
    if study.geography.drawing:
        check_places(deck, study.geography.drawing, faults)
    warn_of_slips(deck, study, faults)
    return study


def _with_solver(deck: ParsedRecord, solver: str | None) -> ParsedRecord:
    return deck.changed({"solver": solver}) if solver else deck
