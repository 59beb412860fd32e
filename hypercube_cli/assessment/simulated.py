"""A deck, simulated, as the record that `standards` judges."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from hypercube_cli.logs.assign_atoms import Atoms
from hypercube_cli.logs.busy import Absences, busy_times
from hypercube_cli.logs.call_log import UNKNOWN_FRAME, CallLog, Coded
from hypercube_cli.logs.clock import Clock
from hypercube_cli.logs.observed_hours import Exposure
from hypercube_cli.logs.record import Record, crews_of, observed_minutes
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.solve import require_tables
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.clock import DAY, HOUR
from hypercube_cli.util.progress import Progress, silent

if TYPE_CHECKING:
    from hypercube_cli.simulation.recording import Recording

COLUMNS = (
    *("incident", "unit", "kind", "atom"),
    *("received", "dispatched", "en_route", "arrived", "cleared"),
)


def record_of_deck(
    study: Study, name: str, crews: Mapping[str, float], progress: Progress = silent
) -> Record:
    """Simulate a deck, whatever its solver, and return its runs as a record called `name`.

    `crews` gives the people on each unit or kind, and overrides the deck's own crews.
    """
    require_tables(study)
    progress("loading the simulator", 0)
    from hypercube_cli.simulation.recording import record_simulation

    recording = record_simulation(study, progress)
    runs, geography = _runs(study, recording), study.geography
    crew = crews_of(runs.unit, runs.kind, crews)
    in_deck = np.array([unit.crew for unit in study.units], float)
    first_runs = np.flatnonzero(np.diff(runs.incident.codes, prepend=-1))
    calls = recording.calls
    busy, exposure = busy_times(runs, runs.kind), _exposure(recording.spans)
    return Record(
        name=name,
        runs=replace(runs, runless=_runless(runs, recording)),
        kind=runs.kind,
        busy=busy,
        busy_minutes=observed_minutes(busy, Clock(runs, exposure, {}, is_modelled=True)),
        crew=np.where(np.isnan(crew), in_deck[runs.unit.codes], crew),
        exposure=exposure,
        atoms=Atoms(list(geography.atom_ids), runs.atom.codes[first_runs], geography.drawing),
        study=study,
        is_modelled=True,
        stations=_stations(study),
        absences=_absences(study, recording),
        needs=np.r_[calls.needs[calls.has_run], calls.needs[~calls.has_run]],
        notes=(*_notes(study, recording), *(note.text for note in recording.notes)),
    )


def _runs(study: Study, recording: "Recording") -> CallLog:
    """Return the simulated runs as the rows of a log.

    A unit clears when the model frees it, so its busy time is exact. If the busy time was drawn
    without regard to the trip, the unit may clear before it arrives.
    """
    events, drawing = recording.events, study.geography.drawing

    def column(key: str) -> Floats:
        return np.ascontiguousarray(events[key])

    def named(key: str) -> Coded:
        return _coded(np.ascontiguousarray(events[key]), recording.names[key])

    received, unit, atom = column("received"), named("unit"), named("atom")
    opens = (np.diff(received, prepend=-np.inf) != 0) | (np.diff(events["number"], prepend=0) != 0)
    kind_of_unit = np.array([study.unit_kinds.index(own.kind) for own in study.units])
    return CallLog(
        line=np.arange(len(events)),
        incident=Coded(np.cumsum(opens) - 1, list(map(str, range(1, opens.sum() + 1)))),
        unit=unit,
        station=Coded(np.full(len(events), -1), []),
        kind=Coded(kind_of_unit[unit.codes], study.unit_kinds),
        type=named("type"),
        priority=named("priority"),
        atom=atom,
        command=Coded(np.full(len(events), -1), []),
        xy=drawing.xy[atom.codes] if drawing else np.full((len(events), 2), np.nan),
        marked_cancelled=np.full(len(events), np.nan),
        preempted=events["preempted"].astype(float),
        wall_clock=received,
        called=received,
        dispatched=column("dispatched"),
        en_route=column("en_route"),
        arrived=column("arrived"),
        transport=column("transport"),
        hospital=column("at_hospital"),
        cleared=column("cleared"),
        headers={key: key for key in COLUMNS},
        frame=drawing.frame if drawing else UNKNOWN_FRAME,
    )


def _absences(study: Study, recording: "Recording") -> Absences:
    unit, start, end = (recording.absences[key] for key in ("unit", "dispatched", "cleared"))
    kind_of_unit = np.array([study.unit_kinds.index(own.kind) for own in study.units])
    return Absences(unit, kind_of_unit[unit], start, end)


def _runless(runs: CallLog, recording: "Recording") -> CallLog:
    """Return a row for each call that no unit went to. It has only a time, a place and a class."""
    calls, lost = recording.calls, ~recording.calls.has_run
    columns: dict[str, Any] = {
        key: _coded(getattr(calls, key)[lost], recording.names[key])
        for key in ("atom", "type", "priority")
    }
    received = calls.received[lost]
    blank = runs.blank_rows(len(received))
    return replace(blank, **columns, called=received, wall_clock=received)


def _coded(numbers: Ints, names: list[str]) -> Coded:
    """Return a column in which the simulator's unnamed type or priority is blank."""
    given = [name for name in names if name]
    code_of = {name: code for code, name in enumerate(given)}
    return Coded(np.array([code_of.get(name, -1) for name in names])[numbers], given)


def _exposure(spans: Floats) -> Exposure:
    """Return the hours that the simulated spans cover. A partly covered hour counts in part."""
    bounds = np.round(spans.ravel(), 3)
    edges = np.arange(bounds.min() // HOUR, np.ceil(bounds.max() / HOUR) + 1) * HOUR
    lengths = np.diff(bounds, prepend=bounds.min())
    lengths[::2] = 0  # between the spans
    hours = np.diff(np.interp(edges, bounds, np.cumsum(lengths))) / HOUR
    holes = [(end, start) for end, start in bounds[1:-1].reshape(-1, 2).tolist() if start > end]
    return Exposure(edges[:-1][hours > 0], hours[hours > 0], holes)


def _stations(study: Study) -> dict[str, Floats]:
    if (drawing := study.geography.drawing) is None:
        return {}
    homes = {unit.id: drawing.xy[unit.places[0]] for unit in study.units if not unit.patrols}
    return {id: point for id, point in homes.items() if np.isfinite(point).all()}


def _notes(study: Study, recording: "Recording") -> Iterator[str]:
    days, calls = np.diff(recording.spans).sum() / DAY, len(recording.calls.received)
    source = "the replayed log's " if study.simulation.replay else ""
    repeats = f"{recording.replications} replications, " if recording.replications > 1 else ""
    yield (
        f"These figures are simulated, from {source}{calls:,} calls in {days:,.6g} days "
        f"({repeats}seed {study.simulation.seed})."
    )
    if lost := np.count_nonzero(~recording.calls.has_run):
        yield f"No unit went to {lost:,} of the simulated calls ({lost / calls:.1%})."
