"""The record of runs: a log's, or a deck's as simulated."""

import threading
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, wraps
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

import numpy as np

from hypercube_cli.errors import ContentError
from hypercube_cli.logs.accounting import LARGE_LOSS, NOT_SELECTED, account_of, by_reason
from hypercube_cli.logs.assign_atoms import Atoms, given_atoms
from hypercube_cli.logs.busy import Absences, BusyTimes, Spells, busy_times
from hypercube_cli.logs.call_log import CallLog, Coded
from hypercube_cli.logs.cleaning import Selection
from hypercube_cli.logs.clock import Clock
from hypercube_cli.logs.fleets import kinds_of
from hypercube_cli.logs.matching import deck_atoms
from hypercube_cli.logs.observed_hours import Exposure, find_exposure
from hypercube_cli.logs.patterns import matching
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Flags, Floats, Ints
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import counted, listed

OBSERVED, STRAY = "observed", "on a stray day"
OVERLAPS = "began during another run of its unit"
Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True, eq=False)
class Record:
    """Every command counts calls, runs and busy time from this. A run is one unit sent to one
    call, even if it was cancelled; `call_count` counts the calls that have a run.
    """

    name: str  # heads its column
    runs: CallLog  # cancelled ones too, in order of call; `incident` numbers the calls from 0
    kind: Coded  # [run]
    busy: BusyTimes
    busy_minutes: Floats  # [run]: the part of `busy` that lies in the hours observed
    crew: Floats  # [run], NaN where it is not known
    exposure: Exposure
    atoms: Atoms | None = None  # `of_call` is [call]
    study: Study | None = None  # the deck that was simulated, or that stands beside the log
    is_modelled: bool = False
    stations: Mapping[str, Floats] = field(default_factory=dict)  # units' x and y, as the atoms'
    # In a deck, [every call, any kind and then each kind]: the units that it needed.
    needs: Ints | None = None
    notes: tuple[str, ...] = ()
    absences: Absences | None = None  # known only in a simulation

    @property
    def call(self) -> Ints:
        """[run]."""
        return self.runs.incident.codes

    @cached_property
    def first_run(self) -> Ints:
        """[call]: the row that gives its type, priority and time."""
        return np.flatnonzero(np.diff(self.call, prepend=-1))

    @cached_property
    def first_arrival(self) -> Ints:
        """[call]: the row of the unit that got there first, or else of the first that was sent."""
        runs = self.runs
        order = np.lexsort((runs.unit.codes, runs.dispatched, runs.arrived, self.call))
        return order[self.first_run]

    @cached_property
    def received(self) -> Floats:
        """[run]: when its call came. NaN if no row says, where `called` would be the dispatch."""
        if self.runs.received is None:
            return self.runs.called
        return np.fmin.reduceat(self.runs.received, self.first_run)[self.call]

    @property
    def call_count(self) -> int:
        return len(self.first_run)

    @cached_property
    def runless(self) -> CallLog:
        """A row for each call that has no run: no unit went, or the log names none."""
        runs = self.runs
        return runs.rows(slice(0)) if runs.runless is None else runs.runless

    @property
    def every_call(self) -> int:
        """How many calls there are with the `runless`, which are numbered after the others."""
        return self.call_count + len(self.runless)

    def notes_on_calls(self) -> list[str]:
        """Return sentences on the days not observed, the calls without a run, and overlaps."""
        notes = self.exposure.notes(f"Give {option('from_')} and {option('to')} if they should.")
        lone = self.runless
        for lines, what in (
            (lone.line[self.is_unserved], "No unit was sent to {}"),
            (lone.line[~np.isnan(lone.called + lone.began)], "The log names no unit for {}"),
        ):
            if len(lines):
                where = f"line{'s' * (len(lines) > 1)} {listed(map(str, np.sort(lines)), 5)}"
                fact = what.format(counted(len(lines), "call"))
                notes.append(f"{fact} ({where}). Each counts as a call, and not as a run.")
        if (overlaps := len(self.runs.gaps.get(OVERLAPS, ()))) > LARGE_LOSS * self.runs.rows_read:
            notes.append(
                f"In {counted(overlaps, 'row')}, the unit was still on another run. Check that "
                "`cleared` is when each unit was free, and that the times do not lack AM and PM."
            )
        return notes

    @property
    def is_unserved(self) -> Flags:
        """[runless call]: it has a time of its own, and none that shows a unit on its way."""
        return ~np.isnan(self.runless.called) & np.isnan(self.runless.began)

    def of_every_call(self, key: str) -> Coded:
        """[every call]: its `type`, `priority` or `beat`, from its first row that has one."""
        column: Coded = getattr(self.runs, key)
        rows = np.where(column.codes >= 0, np.arange(len(self.runs)), len(self.runs))
        codes = np.append(column.codes, -1)[np.minimum.reduceat(rows, self.first_run)]
        return Coded(np.r_[codes, getattr(self.runless, key).codes], column.names)

    @cached_property
    def atom_of_every_call(self) -> Ints:
        """[every call]: its place in `atoms`, or -1."""
        if (atoms := self.atoms) is None:
            return np.full(self.every_call, -1)
        if not len(self.runless):
            return atoms.of_call
        return np.r_[atoms.of_call, given_atoms(self.runless, atoms.ids, atoms.drawing).of_call]

    @property
    def hours(self) -> float:
        """The hours that were observed."""
        return float(self.exposure.hours.sum())

    @cached_property
    def job_minutes(self) -> Floats:
        """[run]: how long it would keep a free unit busy, even past the hours observed.

        A run that never arrived counts only while its unit was on no other.
        """
        start = np.where(np.isnan(self.runs.arrived), self.busy.start, self.runs.began)
        return (self.busy.end - start) / 60

    @cached_property
    def spells(self) -> Spells:
        return Spells(self.runs.unit.codes, self.kind.codes, self.busy)

    @cached_property
    def not_free(self) -> Spells:
        """The `spells` on runs, with those on other work, on a break or off duty."""
        if not self.absences:
            return self.spells
        unit, kind, start, end = self.absences
        times = BusyTimes(np.r_[self.busy.start, start], np.r_[self.busy.end, end])
        return Spells(np.r_[self.runs.unit.codes, unit], np.r_[self.kind.codes, kind], times)

    @cached_property
    def placed_calls(self) -> CallLog:
        """A row for each call: the first of those that say most about its place."""
        lacks = (self.runs.atom.codes < 0).astype(int) + np.isnan(self.runs.xy).any(axis=1)
        order = np.lexsort((lacks, self.call))
        return self.runs.rows(order[self.first_run])

    def without(self, unwanted: Flags, reason: str) -> "Record":
        """Return the other runs, with their calls numbered afresh and their busy times unchanged.

        The rows that go are listed in `runs.dropped` under the reason.
        """
        if not unwanted.any():
            return self
        kept, atoms = ~unwanted, self.atoms
        calls, number = np.unique(self.call[kept], return_inverse=True)
        return replace(
            self,
            runs=replace(self.runs.without(unwanted, reason), incident=Coded(number, [])),
            kind=Coded(self.kind.codes[kept], self.kind.names),
            busy=BusyTimes(self.busy.start[kept], self.busy.end[kept]),
            busy_minutes=self.busy_minutes[kept],
            crew=self.crew[kept],
            atoms=atoms and replace(atoms, of_call=atoms.of_call[calls]),
        )

    def selected(self, selection: Selection) -> "Record":
        """Return the runs that the selection chooses, and the observed hours that it holds."""
        record = replace(self, exposure=self.exposure.during(selection))
        for name, chosen in (
            ("unit", selection.units),
            ("type", selection.types),
            ("priority", selection.priorities),
        ):
            if chosen is not None:
                record = record.without_any(partial(_lacks, name, chosen), f"{name} {NOT_SELECTED}")
        if selection == Selection():  # even a call without a readable time is chosen
            return record
        return record.without_any(partial(_is_outside, selection), f"time {NOT_SELECTED}")

    def without_any(self, unwanted: Callable[[CallLog], Flags], reason: str) -> "Record":
        """Return the record without the runs, and the calls with no run, that the test picks."""
        runs = replace(self.runs, runless=self.runless.rows(~unwanted(self.runless)))
        return replace(self, runs=runs).without(unwanted(runs), reason)

    def beside(self, study: Study) -> "Record":
        """Return the record with its calls in the deck's atoms."""
        geography = study.geography
        of_call = deck_atoms(self.placed_calls, study)
        atoms = Atoms(list(geography.atom_ids), of_call, geography.drawing)
        return replace(self, study=study, atoms=atoms)

    def with_crews_else(self, crews: Mapping[str, float]) -> "Record":
        """These crews for the runs that have none yet."""
        given = crews_of(self.runs.unit, self.kind, crews)
        return replace(self, crew=np.where(np.isnan(self.crew), given, self.crew))


def _lacks(name: str, chosen: Collection[str], log: CallLog) -> Flags:
    column: Coded = getattr(log, name)
    return ~np.isin(column.codes, [at for at, text in enumerate(column.names) if text in chosen])


def _is_outside(selection: Selection, log: CallLog) -> Flags:
    return np.isnan(log.wall_clock) | ~selection.holds(np.nan_to_num(log.wall_clock))


def record_of(runs: CallLog, selection: Selection) -> Record:
    """Return the record of the chosen runs of a clean log, without atoms or stray calls.

    Busy times are worked out before any run is left out, so a selection does not change them.
    Raises `ContentError` if no run is left.
    """
    cure = "Check the columns and the selection."
    if len(runs):
        kind = kinds_of(runs)
        busy = busy_times(runs, kind)
        runs = runs.noting(busy.start > runs.began, OVERLAPS)
        calls = runs.wall_clock[np.diff(runs.incident.codes, prepend=-1) != 0]
        calls = calls if runs.runless is None else np.r_[calls, runs.runless.wall_clock]
        exposure = find_exposure(calls[~np.isnan(calls)], runs.time_zone, selection)
        minutes = observed_minutes(busy, Clock(runs, exposure, {}))
        unknown = np.full(len(runs), np.nan)
        record = Record(OBSERVED, runs, kind, busy, minutes, unknown, exposure).selected(selection)
        record = record.without_any(lambda log: exposure.is_stray(log.wall_clock), STRAY)
        if len(runs := record.runs):
            return record
        if STRAY in runs.dropped:
            cure = f"To count stray days, give both {option('from_')} and {option('to')}."
    raise ContentError(f"no row is left: {by_reason(account_of(runs).set_aside)}", cure)


def observed_minutes(busy: BusyTimes, clock: Clock) -> Floats:
    """Return each run's busy minutes within the hours observed; all NaN if no run has an end."""
    minutes = (clock.reading(busy.end) - clock.reading(busy.start)) / 60
    return minutes if np.isnan(minutes).all() else np.nan_to_num(minutes)


def crews_of(unit: Coded, kind: Coded, crews: Mapping[str, float]) -> Floats:
    """Return the people on each run, or NaN if no pattern matches its unit or its kind.

    A match of the unit's id beats one of its kind, and an earlier pattern beats a later.
    """
    crew = np.full(len(unit.codes), np.nan)
    for column in (unit, kind):
        of_name = np.full(len(column.names) + 1, np.nan)  # the last is for a blank
        for pattern, people in reversed([*crews.items()]):
            of_name[matching([pattern], column.names)] = people
        crew = np.where(np.isnan(crew), of_name[column.codes], crew)
    return crew


def kept_with_record(function: Function) -> Function:
    """Cache a function's results for as long as its first argument, a record, lives."""
    found: WeakKeyDictionary[Record, dict[Any, Any]] = WeakKeyDictionary()
    lock = threading.RLock()  # lines are judged on several threads, and one does the work for all

    @wraps(function)
    def kept(record: Record, *arguments: Any) -> Any:
        with lock:
            results = found.setdefault(record, {})
            if arguments not in results:
                results[arguments] = function(record, *arguments)
            return results[arguments]

    return cast(Function, kept)
