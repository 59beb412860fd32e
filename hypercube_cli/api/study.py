"""`load`, and the study that it gives."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from typing import Any

from hypercube_cli.api.options import File, check_whole, path_of
from hypercube_cli.deck.load import Run, load_mapping, load_runs, one_of, runs_in
from hypercube_cli.deck.shared_method import SharedMethod
from hypercube_cli.errors import ContentError, OptionError
from hypercube_cli.inputs.diagnostics import quoted, refuse
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.model import study as model
from hypercube_cli.model.study import BASE
from hypercube_cli.util.file_record import Identity, files_read, note_read
from hypercube_cli.util.front_end import say


@dataclass(frozen=True, eq=False, repr=False)
class Study(model.Study):
    """A deck, read and checked. Get it from `load`, and pass it to `solve` or a planning function.

    `title` is the deck's title, `scenario` the name of the scenario that the study is, if any, and
    `calls_per_hour` the whole region's mean call rate. These, `scenarios`, `with_scenario` and
    `with_changes` are public; the rest may change between releases. A study never changes.
    """

    _run: Run = field(kw_only=True)
    _shared: SharedMethod = field(kw_only=True)  # the solver's method, common to the deck's runs
    _files: frozenset[Identity] = field(kw_only=True)  # all that it was read from

    @property
    def scenarios(self) -> list[str]:
        """The names of the deck's scenarios, and then of the runs of its sweep."""
        return [scenario.name for scenario in self._run.scenarios()]

    def with_scenario(self, name: str) -> "Study":
        """Return the study of the scenario `name`, which is one of `scenarios` or `base`.

        Raises `InputError` for an unknown name, or if this study is already a scenario.
        """
        if name == BASE and self.scenario in (None, BASE):
            return self
        if self.scenario not in (None, BASE):
            problem = f"the study is already the scenario {quoted(str(self.scenario))}"
            cure = "Choose each scenario from the study that `load` gives without one."
            refuse(Location(self._run.deck.location.source), problem, cure)
        with files_read() as files:
            base = run_of(self)
            run = base.with_scenario(base.scenario_named(str(name)))
        return replace(_study(run, files), _shared=self._shared)

    def with_changes(self, **changes: Any) -> "Study":
        """Return a changed and checked copy of the study, which keeps the deck's scenarios.

        The keywords are a scenario's keys, such as `remove_units=["2"]`. Raises `InputError` if the
        changed deck is not valid.
        """
        with files_read() as files:
            run = run_of(self).with_changes(changes)
        return _study(run, files)


Deck = Study | File | Mapping[str, Any]


def load(
    path: File | Mapping[str, Any], *, run: int | None = None, scenario: str | None = None
) -> Study:
    """Read and validate a deck, and return its `Study`.

    `path` is a file, or a mapping with the same keys. `run` picks one run, counted from 1, of a
    file that stacks several. `scenario` picks one of the deck's scenarios by name, in place of the
    base.

    Raises `InputError` with every fault; doubts are issued as `InputWarning`.
    """
    check_whole(run=run)
    return study_of(_read(path, run), scenario)


def study_of(deck: Deck, scenario: str | None = None) -> Study:
    """Return the study of a path, a mapping or a study; or that of its `scenario`."""
    if not isinstance(deck, Study | Mapping | str | os.PathLike):
        problem = f"A study, a path or a mapping is needed, not a {type(deck).__name__}."
        raise OptionError(f"{problem} For a plan or a result, give its `.study`.")
    study = deck if isinstance(deck, Study) else load(deck)
    note_read(*study._files)
    return study if scenario is None else study.with_scenario(scenario)


def study_to_simulate(deck: Deck) -> Study:
    """Return a deck's study, checked for the simulator whatever solver the deck names.

    A `Study` is returned as it is.
    """
    if not isinstance(deck, Mapping | str | os.PathLike):
        return study_of(deck)
    return study_of(_read(deck, None, "simulation"))


def study_in(text: str, name: str) -> Study:
    """Return the study of a deck's text that a command has made. Messages call it `name`."""
    with files_read() as files:
        (run,) = runs_in(Source(name, text))
    return _study(run, files)


def ready_to_solve(study: Study, solver: str | None = None) -> model.Study:
    """Return the study, set to the method that `hypercube run` would use for it."""
    return study._shared.applied_to(study, solver)


def run_of(study: Study) -> Run:
    """Return the study together with its parsed deck.

    A script may have changed `title` or `calls_per_hour` with `dataclasses.replace`, so the deck is
    brought up to date with them.
    """
    note_read(*study._files)
    changed = {
        key: getattr(study, key)
        for key in ("title", "calls_per_hour")
        if getattr(study, key) != getattr(study._run.study, key)
    }
    return replace(study._run, deck=study._run.deck.changed(changed), study=study)


@contextmanager
def located_in(study: Study) -> Iterator[None]:
    """Turn a `ContentError` in the block into an error that points at the key in the deck."""
    try:
        yield
    except ContentError as error:
        refuse(study._run.deck.at(error.key), error.problem, error.cure)


def _read(deck: File | Mapping[str, Any], run: int | None, solver: str | None = None) -> Study:
    with files_read() as files:
        if isinstance(deck, Mapping):
            runs = [load_mapping(deck, solver)]
        else:
            runs = load_runs(path_of("path", deck), solver)
    return _study(one_of(runs, run), files)


def _study(run: Run, files: set[Identity]) -> Study:
    say(*run.warnings)
    values = {item.name: getattr(run.study, item.name) for item in fields(model.Study)}
    return Study(**values, _run=run, _shared=SharedMethod(run), _files=frozenset(files))
