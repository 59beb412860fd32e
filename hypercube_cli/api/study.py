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
    """A deck, read and checked. Get one from `load`, and pass it to `solve` or a planning function.

    `title`, `scenario`, `calls_per_hour`, `scenarios`, `with_scenario` and `with_changes` are
    public; the rest may change between releases.
    """

    _run: Run = field(kw_only=True)
    _shared: SharedMethod = field(kw_only=True)  # with the other runs of its deck
    _files: frozenset[Identity] = field(kw_only=True)  # all that it was read from

    @property
    def scenarios(self) -> list[str]:
        """The names of the deck's scenarios, and then of the runs of its sweep."""
        return [scenario.name for scenario in self._run.scenarios()]

    def with_scenario(self, name: str) -> "Study":
        """The study of one of `scenarios`."""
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
        """A checked copy. The keywords are a scenario's keys, such as `remove_units=["2"]`."""
        with files_read() as files:
            run = run_of(self).with_changes(changes)
        return _study(run, files)


Deck = Study | File | Mapping[str, Any]


def load(
    path: File | Mapping[str, Any], *, run: int | None = None, scenario: str | None = None
) -> Study:
    """Read and validate a deck: a file, or a mapping with the same keys.

    `run` picks one run, counted from 1, of a file that stacks several. `scenario` picks one of the
    deck's scenarios by name, in place of the base.
    Raises `InputError` with every fault; doubts are issued as `InputWarning`.
    """
    check_whole(run=run)
    with files_read() as files:
        runs = (
            [load_mapping(path)] if isinstance(path, Mapping) else load_runs(path_of("path", path))
        )
    return study_of(_study(one_of(runs, run), files), scenario)


def study_of(deck: Deck, scenario: str | None = None) -> Study:
    """What a function was given in place of a deck, as a study."""
    if not isinstance(deck, Study | Mapping | str | os.PathLike):
        problem = f"A study, a path or a mapping is needed, not a {type(deck).__name__}."
        raise OptionError(f"{problem} For a plan or a result, give its `.study`.")
    study = deck if isinstance(deck, Study) else load(deck)
    note_read(*study._files)
    return study if scenario is None else study.with_scenario(scenario)


def study_to_simulate(deck: Deck) -> Study:
    """Checked as the simulator's, whatever solver it names."""
    if not isinstance(deck, Mapping | str | os.PathLike):
        return study_of(deck)
    with files_read() as files:
        if isinstance(deck, Mapping):
            runs = [load_mapping(deck, "simulation")]
        else:
            runs = load_runs(path_of("path", deck), "simulation")
    return study_of(_study(one_of(runs, None), files))


def study_in(text: str, name: str) -> Study:
    """The study of a deck that a command has just drawn up."""
    with files_read() as files:
        (run,) = runs_in(Source(name, text))
    return _study(run, files)


def ready_to_solve(study: Study, solver: str | None = None) -> model.Study:
    """With the method that `hypercube run` would use for it."""
    return study._shared.applied_to(study, solver)


def run_of(study: Study) -> Run:
    """The study with its deck. A script may have changed the public fields with `replace`."""
    note_read(*study._files)
    changed = {
        key: getattr(study, key)
        for key in ("title", "calls_per_hour")
        if getattr(study, key) != getattr(study._run.study, key)
    }
    return replace(study._run, deck=study._run.deck.changed(changed), study=study)


@contextmanager
def located_in(study: Study) -> Iterator[None]:
    """A fault that a model finds in the study is shown where the deck has it."""
    try:
        yield
    except ContentError as error:
        refuse(study._run.deck.at(error.key), error.problem, error.cure)


def _study(run: Run, files: set[Identity]) -> Study:
    say(*run.warnings)
    values = {item.name: getattr(run.study, item.name) for item in fields(model.Study)}
    return Study(**values, _run=run, _shared=SharedMethod(run), _files=frozenset(files))
