"""The runs that are judged: a log's, or a deck's as simulated."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cached_property

import numpy as np

from hypercube_cli.logs.assign_atoms import Atoms
from hypercube_cli.logs.call_log import CallLog, Coded
from hypercube_cli.logs.observed_hours import Exposure
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Record:
    name: str  # heads its column
    runs: CallLog  # cancelled ones too, in order of call; `incident` numbers the calls from 0
    kind: Coded  # [run]
    crew: Floats  # [run], NaN where it is not known
    exposure: Exposure
    atoms: Atoms | None  # `of_call` is [call]
    study: Study | None = None  # the deck that was simulated, or that stands beside the log
    is_modelled: bool = False
    stations: Mapping[str, Floats] = field(default_factory=dict)  # units' x and y, as the atoms'
    # Simulated calls that have no row, as no unit went; and those that got too few units.
    lost_share: float = 0.0
    short_calls: int = 0
    notes: tuple[str, ...] = ()

    @property
    def call(self) -> Ints:
        """[run]."""
        return self.runs.incident.codes

    @cached_property
    def first_run(self) -> Ints:
        """[call]: the row that gives its type, priority and time."""
        return np.flatnonzero(np.diff(self.call, prepend=-1))

    @cached_property
    def received(self) -> Floats:
        """[run]: when its call came. NaN if no row says, where `called` would be the dispatch."""
        if self.runs.received is None:
            return self.runs.called
        return np.fmin.reduceat(self.runs.received, self.first_run)[self.call]

    @property
    def call_count(self) -> int:
        return len(self.first_run)

    def with_crews_else(self, crews: Mapping[str, float]) -> "Record":
        """These crews for the runs that have none yet."""
        given = crews_of(self.runs.unit, self.kind, crews)
        return replace(self, crew=np.where(np.isnan(self.crew), given, self.crew))


def matching(patterns: Iterable[str], names: Iterable[str]) -> list[int]:
    """The positions of the names that are, or fit, one of the patterns, in any letter case."""
    wanted = [pattern.casefold() for pattern in patterns]
    return [
        at
        for at, name in enumerate(map(str.casefold, names))
        if any(name == pattern or fnmatchcase(name, pattern) for pattern in wanted)
    ]


def crews_of(unit: Coded, kind: Coded, crews: Mapping[str, float]) -> Floats:
    """[run]. A unit's own id comes before its kind, and an earlier pattern before a later."""
    crew = np.full(len(unit.codes), np.nan)
    for column in (unit, kind):
        of_name = np.full(len(column.names) + 1, np.nan)  # the last is for a blank
        for pattern, people in reversed([*crews.items()]):
            of_name[matching([pattern], column.names)] = people
        crew = np.where(np.isnan(crew), of_name[column.codes], crew)
    return crew
