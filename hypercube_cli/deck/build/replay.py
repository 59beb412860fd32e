"""A dispatch log as the calls of a simulation."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.limits import MOST_UNITS_PER_CALL
from hypercube_cli.inputs.source import Location, Text
from hypercube_cli.inputs.table.rows import table_file
from hypercube_cli.logs.accounting import account_of, warn_of_losses
from hypercube_cli.logs.cleaning import Selection
from hypercube_cli.logs.log_frame import lands_on
from hypercube_cli.logs.matching import deck_kinds
from hypercube_cli.logs.observed_hours import Exposure
from hypercube_cli.logs.opening import open_log
from hypercube_cli.logs.reading.reader import LogFile
from hypercube_cli.logs.reading.saved_mapping import read_mapping
from hypercube_cli.logs.record import Record, record_of
from hypercube_cli.logs.resumed_work import with_resumed_work_joined
from hypercube_cli.model.simulation_settings import Replay
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.clock import DAY, HOUR
from hypercube_cli.util.text import counted, listed

FIRST_MONDAY = 4 * DAY  # of 1970
NO_CALLS = "the log has no call to replay", "Check it with `hypercube calls`."


def read_replay(
    given: Text | ParsedRecord, study: Study, busy: Collection[str], faults: Faults
) -> Replay:
    """Return a log's calls as the simulator takes them, with a warning for rows left out.

    A call needs the kinds of unit that it had, cancelled ones too. Each is busy for as long as in
    the log, but with the simulated trip in place of the logged one. `busy` names the parts of a
    response that the simulator counts as busy time.
    """
    options = given if isinstance(given, ParsedRecord) else ParsedRecord(given.location)
    file = table_file(given)
    assert file is not None
    saved = {}
    if mapping := table_file(options["mapping"]) if "mapping" in options else None:
        saved = read_mapping(mapping.path, mapping.named_at)
    columns, dates = options.get("columns", {}), options.get("dates")
    opened = open_log(LogFile(file, columns, dates, saved=saved), faults)
    if not len(opened.runs):
        refuse(given.location, *NO_CALLS)
    whole = record_of(opened.runs, Selection()).beside(study)
    record = with_resumed_work_joined(_within_deck(whole, study, given.location))
    log = record.runs
    warn_of_losses(log, given.location, faults)
    notes = [str(account_of(log)), *log.remarks, *record.exposure.notes(cure="")]
    if len(record.runless):
        notes.append(f"The replay leaves out {counted(len(record.runless), 'call')} with no run.")
    assert record.atoms is not None
    rows = np.lexsort((log.arrived, record.call, log.wall_clock))
    opens = np.diff(record.call[rows], prepend=-1) != 0
    call, calls = np.cumsum(opens) - 1, log.rows(rows[opens])
    part = np.arange(len(rows)) - np.flatnonzero(opens)[call]

    def by_part(values: Any, blank: Any) -> Any:
        table = np.full((len(calls), part.max() + 1), blank)
        table[call, part] = values[rows]
        return table

    # `study.kinds` begins with the word for any kind, which a deck of one kind asks for.
    kinds = (record.kind.codes + 1) * (len(study.unit_kinds) > 1)
    classes = {priority.name: index for index, priority in enumerate(study.priorities)}
    known = {name.removesuffix(".0") for name in classes}
    if classes and (strange := [name for name in log.priority.names if name not in known]):
        problem = (
            f"the log's priorities {listed(strange)} are not the deck's, and count as its last"
        )
        faults.warn(given.location, problem, "Name the deck's priorities as the log does.")
    observed = _spans(record.exposure)
    start = observed.min() - (observed.min() - FIRST_MONDAY) % (7 * DAY)
    return Replay(
        start=float(start),
        minutes=(calls.wall_clock - start) / 60,
        atom=record.atoms.of_call[calls.incident.codes],
        type=calls.type.codes + 1,
        priority=calls.priority.looked_up(classes, max(0, len(classes) - 1)),
        kinds=by_part(kinds, -1),
        on_scene=by_part(_minutes_beyond_the_trip(record, busy), np.nan),
        is_whole=by_part(np.isnan(log.arrived) & ~np.isnan(record.busy.end), False),
        type_names=("", *log.type.names),
        observed=(observed - start) / 60,
        notes=tuple(notes),
    )


def _within_deck(whole: Record, study: Study, location: Location) -> Record:
    """The runs that the deck has an atom and a kind for, with the deck's kinds.

    Where the log states no kinds, or the deck knows none of them, any unit may take a strange run.
    """
    assert whole.atoms is not None
    kind = deck_kinds(whole.runs, study)
    record = replace(whole, kind=kind).without(whole.atoms.of_call[whole.call] < 0, "in no atom")
    if whole.runs.kind.names and (kind.codes >= 0).any():
        record = record.without(record.kind.codes < 0, "of a kind that the deck lacks")
    place_in_call = np.arange(len(record.runs)) - record.first_run[record.call]
    too_many = f"beyond {MOST_UNITS_PER_CALL} to one call"
    record = record.without(place_in_call >= MOST_UNITS_PER_CALL, too_many)
    drawing = study.geography.drawing
    if not len(record.runs) and drawing and not lands_on(whole.runs, drawing):
        problem = f"the log's x and y do not land on the atoms, which are in {drawing.frame.name}"
        cure = "Give the log's system, as in `replay: {file: log.csv, crs: EPSG:2264}`."
        if not drawing.frame.is_on_earth:
            cure = "Give the atoms' system, as in `travel.crs: EPSG:2264`."
        refuse(location, problem, cure)
    if not len(record.runs):
        refuse(location, *NO_CALLS)
    return record


def _minutes_beyond_the_trip(record: Record, busy: Collection[str]) -> Floats:
    """[run]: its busy time, less the parts that the simulator adds itself. NaN if not known.

    A run without a dispatch time has only its time on scene.
    """
    runs = record.runs
    turnout = np.nan_to_num(runs.turnout_minutes)
    added = ("turnout" in busy) * turnout + ("travel" in busy) * (runs.arrival_minutes - turnout)
    minutes = np.maximum(record.job_minutes - np.nan_to_num(added), 0)
    return np.where(np.isnan(runs.dispatched), (runs.cleared - runs.arrived) / 60, minutes)


def _spans(exposure: Exposure) -> Floats:
    """[span, its beginning or its end] on the wall clock: the hours that were observed."""
    hours = exposure.starts
    apart = np.diff(hours) > HOUR
    return np.column_stack([hours[np.r_[True, apart]], hours[np.r_[apart, True]] + HOUR])
