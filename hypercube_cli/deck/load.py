"""The way in: a path becomes runs that are ready to solve."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

from hypercube_cli.deck.build.study import build_study
from hypercube_cli.deck.parse import read_deck, read_trees
from hypercube_cli.deck.scenarios import apply_change
from hypercube_cli.deck.sweeps import Axis, read_axes
from hypercube_cli.deck.validate.deck import check_deck
from hypercube_cli.errors import InputError
from hypercube_cli.inputs.diagnostics import Faults, quoted, refuse, suggestion
from hypercube_cli.inputs.encoding import read_source, source_name
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.inputs.geojson import BY_FEATURE
from hypercube_cli.inputs.source import Location, Node, Source
from hypercube_cli.model.study import Study
from hypercube_cli.util.text import printable

BASE = "base"
GEOGRAPHY = ("atoms", "sites", "travel")


@dataclass(frozen=True)
class Scenario:
    name: str
    changes: Sequence[ParsedRecord]
    swept: bool = False


@dataclass(frozen=True)
class Run:
    deck: ParsedRecord  # the checked values, with every table read in
    study: Study
    warnings: tuple[str, ...]
    axes: Sequence[Axis] = ()
    solver: str | None = None  # chosen on the command line, for every scenario

    @property
    def scenario_count(self) -> int:
        swept = math.prod(map(len, self.axes)) if self.axes else 0
        return len(self.deck.get("scenarios", ())) + swept

    @property
    def files(self) -> list[str]:
        """The deck's own file, and the tables that it read."""
        travel = self.deck["travel"]
        tables = [self.deck.get(key) for key in ("atoms", "sites", "units", "candidates")]
        tables += [
            travel.get("overrides"),
            *(travel.get("network", {}).get(k) for k in ("edges", "nodes")),
        ]
        parts = [self.deck, travel.get("matrix", travel), *(rows[0] for rows in tables if rows)]
        return [part.place.source.name.removesuffix(BY_FEATURE) for part in parts]

    def scenarios(self) -> Iterator[Scenario]:
        """Not built yet: a sweep may have very many, and each may fail alone."""
        for change in self.deck.get("scenarios", ()):
            yield Scenario(str(change["name"]), [change])
        for point in product(*self.axes) if self.axes else ():
            labels, changes = zip(*point, strict=True)
            yield Scenario(", ".join(labels), changes, swept=True)

    def under(self, scenario: Scenario) -> "Run":
        faults, deck = Faults(), self.deck
        try:
            for change in scenario.changes:
                deck = apply_change(deck, change, faults, lambda d: self._build(d, Faults()))
            deck = _with_solver(deck, self.solver)
            study = replace(self._build(deck, faults), scenario=scenario.name)
        except InputError as error:
            raise InputError(
                f"{error}\n  In scenario {quoted(printable(scenario.name))}."
            ) from None
        return Run(deck, study, tuple(w for w in faults.warnings if w not in self.warnings))

    def with_atoms_in_order(self, ids: Sequence[str]) -> "Run":
        atoms = {atom["id"]: atom for atom in self.deck["atoms"]}
        deck = self.deck.changed({"atoms": [atoms[id] for id in ids]})
        return Run(deck, self._build(deck, Faults()), ())

    def _build(self, deck: ParsedRecord, faults: Faults) -> Study:
        names = check_deck(deck, faults)
        faults.check()
        same = all(deck.get(key) is self.deck.get(key) for key in GEOGRAPHY)
        return build_study(deck, names, faults, self.study.geography if same else None)


def load_runs(path: str, solver: str | None = None) -> list[Run]:
    return runs_in(read_source(path), solver)


def runs_in(source: Source, solver: str | None = None) -> list[Run]:
    """Every stacked run of a file. If any is faulty, the faults of all are raised together."""
    runs = runs_or_errors(source, solver)
    if errors := [str(run) for run in runs if isinstance(run, InputError)]:
        raise InputError("\n".join(errors))
    return [run for run in runs if isinstance(run, Run)]


def runs_or_errors(source: Source, solver: str | None = None) -> list[Run | InputError]:
    """Stacked runs fail alone, unless the file's syntax is at fault."""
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


def _run(tree: Node, solver: str | None, faults: Faults) -> Run:
    if (deck := read_deck(tree, faults)) is None:
        faults.stop()
    deck = _with_solver(deck, solver)
    names, axes = check_deck(deck, faults), read_axes(deck, faults)
    _check_scenario_names(deck, faults)
    faults.check()
    study = build_study(deck, names, faults)
    if axes or deck.get("scenarios"):
        study = replace(study, scenario=BASE)
    return Run(deck, study, faults.warnings, axes, solver)


def load_run(
    path: str, number: int | None = None, scenario: str | None = None, solver: str | None = None
) -> Run:
    """The one run of a file, or the run of that number from 1; its base, or a scenario."""
    runs, place = load_runs(path, solver), Location(Source(source_name(path)))
    if len(runs) > 1 if number is None else not 1 <= number <= len(runs):
        cure = "Give a file with one run, or in Python choose one with `run=`."
        refuse(place, f"the file holds {len(runs)} runs", cure)
    run = runs[(number or 1) - 1]
    if scenario is None or scenario == BASE:
        return run
    chosen = next((other for other in run.scenarios() if other.name == scenario), None)
    if chosen is None:
        names = [BASE, *(row["name"] for row in run.deck.get("scenarios", ()))]
        refuse(place, f"there is no scenario {quoted(scenario)}", suggestion(scenario, names))
    return run.under(chosen)


def _with_solver(deck: ParsedRecord, solver: str | None) -> ParsedRecord:
    return deck.changed({"solver": solver}) if solver else deck


def _check_scenario_names(deck: ParsedRecord, faults: Faults) -> None:
    seen: dict[str, Location] = {}
    for name in (row["name"] for row in rows_of(deck, "scenarios") if row["name"]):
        if name == BASE:
            faults.error(name.place, f"'{BASE}' names the unchanged deck", "Choose another name.")
        elif seen.setdefault(name, name.place) is not name.place:
            faults.duplicate(name, seen[name], "scenario")
