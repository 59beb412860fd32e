"""A dispatch log as the record that `standards` judges."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from hypercube_cli.api.log_options import LogOptions
from hypercube_cli.errors import OptionError
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.logs.accounting import by_reason
from hypercube_cli.logs.assign_atoms import Atoms
from hypercube_cli.logs.call_log import Coded
from hypercube_cli.logs.matching import deck_kinds, unit_index
from hypercube_cli.logs.opening import OpenedLog
from hypercube_cli.logs.record import Record
from hypercube_cli.model.study import DEFAULT_KIND, Study
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.front_end import option


def record_of_log(
    path: str, given: LogOptions, study: Study | None, crews: Sequence[Mapping[str, float]]
) -> Record:
    """Return the log's runs in the chosen period, with their kinds, stations and crews.

    Beside a deck, the calls are put in its atoms. Of the `crews`, the first to name a unit counts.
    """
    faults, period = Faults(), given.period
    log = given.open(path, faults)
    if study is None:
        record = log.record(period, given.grid, faults)
    else:
        record = log.record_beside(study, period, faults)
        record = replace(record, kind=_kinds(record, study))
    faults.settle()
    notes = [*record.runs.assumed, *record.notes_on_calls(), *record.runs.remarks]
    if gaps := by_reason(record.runs.gaps):
        notes.append(
            f"Some rows of the log are incomplete or odd: {gaps}. `hypercube calls` "
            "gives their line numbers."
        )
    if record.atoms and (nowhere := np.count_nonzero(record.atoms.of_call < 0)):
        calls = record.call_count
        notes.append(f"{nowhere:,} of {calls:,} calls have no known place, and so no area.")
    stations = _stations(log, record.atoms) if given.stations else {}
    record = replace(record, stations=stations, notes=tuple(notes))
    for by_name in crews:
        record = record.with_crews_else(by_name)
    return record


def _kinds(record: Record, study: Study) -> Coded:
    """Return each run's kind: as the log states it, or else as the deck has its unit."""
    runs, own = record.runs, record.kind
    if runs.kind.names or study.unit_kinds == [DEFAULT_KIND]:
        return own
    if (runs.unit.looked_up(unit_index(study)) < 0).all():
        return own
    named = deck_kinds(runs, study)
    names = np.array([*named.names, *own.names])
    codes = np.where(named.codes >= 0, named.codes, len(named.names) + own.codes)
    used, position = np.unique(codes, return_inverse=True)
    kept, same = np.unique(names[used], return_inverse=True)
    return Coded(same[position], kept.tolist())


def _stations(log: OpenedLog, atoms: Atoms | None) -> dict[str, Floats]:
    if atoms is None or atoms.drawing is None:
        raise OptionError(f"{option('stations')} needs a log whose calls have x and y.")
    homes = log.stations(atoms.ids)
    if not homes.unit_places:
        raise OptionError(
            f"{option('stations')} names none of the log's units. Give it a column `unit`, or fit "
            f"a deck with `hypercube calls` and give that as {option('against')}."
        )
    return {
        unit: atoms.drawing.xy[atoms.ids.index(at)] if isinstance(at, str) else np.array(at)
        for unit, at in homes.unit_places.items()
    }
