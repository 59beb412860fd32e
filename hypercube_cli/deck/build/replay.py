"""A dispatch log as the calls of a simulation."""

import numpy as np

from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.limits import MOST_UNITS_PER_CALL
from hypercube_cli.inputs.source import Text
from hypercube_cli.inputs.table.rows import table_file
from hypercube_cli.logs.assign_atoms import given_atoms
from hypercube_cli.logs.call_log import CallLog
from hypercube_cli.logs.cleaning import Selection, clean, first_arrivals
from hypercube_cli.logs.fleets import kinds_of
from hypercube_cli.logs.log_frame import lands_on
from hypercube_cli.logs.observed_hours import find_exposure
from hypercube_cli.logs.reading.reader import LogFile, read_log
from hypercube_cli.logs.reading.saved_mapping import read_mapping
from hypercube_cli.logs.resumed_work import with_resumed_work_joined
from hypercube_cli.model.simulation_settings import Replay
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.clock import DAY, HOUR
from hypercube_cli.util.text import listed

FIRST_MONDAY = 4 * DAY  # of 1970


def read_replay(given: Text | ParsedRecord, study: Study, faults: Faults) -> Replay:
    """A call needs as many units, of the same kinds and for as long on scene, as it had."""
    options = given if isinstance(given, ParsedRecord) else ParsedRecord(given.location)
    file = table_file(given)
    assert file is not None
    saved = {}
    if mapping := table_file(options["mapping"]) if "mapping" in options else None:
        saved = read_mapping(mapping.path, mapping.named_at)
    columns, dates = options.get("columns", {}), options.get("dates")
    log, _ = clean(read_log(LogFile(file, columns, dates, saved=saved), faults))
    whole = log
    kind_of_unit: dict[str, int] = {}
    if len(log):
        kind_of_unit = _kinds_in_deck(log, study)
        log = log.without(_atoms(log, study)[log.incident.codes] < 0, "in no atom")
        log = log.without(log.unit.looked_up(kind_of_unit, 0) < 0, "of a kind that the deck lacks")
    if log.dropped:
        reasons = listed(f"{len(lines):,} {reason}" for reason, lines in log.dropped.items())
        faults.warn(
            given.location, f"rows left out of the replay: {reasons}", "See `hypercube calls`."
        )
    if not len(log) and (drawing := study.geography.drawing) and not lands_on(whole, drawing):
        problem = f"the log's x and y do not land on the atoms, which are in {drawing.frame.name}"
        cure = "Give the log's system, as in `replay: {file: log.csv, crs: EPSG:2264}`."
        if not drawing.frame.is_on_earth:
            cure = "Give the atoms' system, as in `travel.crs: EPSG:2264`."
        refuse(given.location, problem, cure)
    if not len(log):
        refuse(given.location, "the log has no call to replay", "Check it with `hypercube calls`.")
    log = with_resumed_work_joined(log)
    log = log.rows(np.lexsort((log.arrived, log.incident.codes, log.wall_clock)))
    opens = np.diff(log.incident.codes, prepend=-1) != 0
    call, calls = np.cumsum(opens) - 1, log.rows(opens)
    part = np.minimum(np.arange(len(log)) - np.flatnonzero(opens)[call], MOST_UNITS_PER_CALL - 1)
    kinds = np.full((len(calls), part.max() + 1), -1)
    kinds[call, part] = log.unit.looked_up(kind_of_unit, 0)
    on_scene = np.full(kinds.shape, np.nan)
    on_scene[call, part] = (log.cleared - log.arrived) / 60
    classes = {priority.name: index for index, priority in enumerate(study.priorities)}
    known = {name.removesuffix(".0") for name in classes}
    if classes and (strange := [name for name in log.priority.names if name not in known]):
        problem = (
            f"the log's priorities {listed(strange)} are not the deck's, and count as its last"
        )
        faults.warn(given.location, problem, "Name the deck's priorities as the log does.")
    observed = _observed_spans(whole)
    start = observed.min() - (observed.min() - FIRST_MONDAY) % (7 * DAY)
    return Replay(
        start=float(start),
        minutes=(calls.wall_clock - start) / 60,
        atom=_atoms(log, study)[calls.incident.codes],
        type=calls.type.codes + 1,
        priority=calls.priority.looked_up(classes, max(0, len(classes) - 1)),
        kinds=kinds,
        on_scene=on_scene,
        type_names=("", *log.type.names),
        observed=(observed - start) / 60,
    )


def _kinds_in_deck(log: CallLog, study: Study) -> dict[str, int]:
    """Each unit's kind. One that the deck lacks counts with its fellows, such as a reserve.

    It is -1 where the log states a type, and the deck has the log's other types but not that.
    """
    several = len(study.unit_kinds) > 1
    in_deck = {u.id: study.kinds.index(u.kind) if several else 0 for u in study.units}
    if not log.unit.names:
        return in_deck
    kind = kinds_of(log)
    units, rows = np.unique(log.unit.codes, return_index=True)
    logged = {
        log.unit.names[u]: kind.names[k] for u, k in zip(units, kind.codes[rows], strict=True)
    }
    fleets = {name: in_deck[unit] for unit, name in logged.items() if unit in in_deck}
    fleets |= {u.kind: in_deck[u.id] for u in study.units if u.kind in kind.names}
    otherwise = -1 if fleets and log.kind.names else 0
    absent = {unit: name for unit, name in logged.items() if f"{unit}.0" not in in_deck}
    return {unit: fleets.get(name, otherwise) for unit, name in absent.items()} | in_deck


def _observed_spans(log: CallLog) -> Floats:
    """[span, its beginning or its end] on the wall clock: the hours that `calls` counts."""
    hours = find_exposure(log, Selection()).starts
    apart = np.diff(hours) > HOUR
    return np.column_stack([hours[np.r_[True, apart]], hours[np.r_[apart, True]] + HOUR])


def _atoms(log: CallLog, study: Study) -> Ints:
    """[incident code]: its atom, or -1."""
    calls, geography = first_arrivals(log), study.geography
    atoms = np.full(log.incident.codes.max() + 1, -1)
    atoms[calls.incident.codes] = given_atoms(
        calls, list(geography.atom_ids), geography.drawing
    ).of_call
    return atoms
