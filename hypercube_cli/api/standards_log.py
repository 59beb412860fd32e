"""A dispatch log as the record that `standards` judges."""

from collections.abc import Mapping

from hypercube_cli.assessment.record import Record, crews_of
from hypercube_cli.calibration.assign_atoms import own_atoms
from hypercube_cli.calibration.cleaning import Selection, clean, first_arrivals
from hypercube_cli.calibration.fleets import kinds_of
from hypercube_cli.calibration.observed_hours import find_exposure
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.tables.call_log.reader import LogFile, read_log


def record_of_log(file: LogFile, crews: Mapping[str, float]) -> Record:
    faults = Faults()
    _, runs = clean(read_log(file, faults))
    faults.settle()
    kind, calls = kinds_of(runs), first_arrivals(runs)
    calls = calls.rows(calls.incident.codes.argsort())
    atoms = own_atoms(calls) if calls.atom.names else None
    exposure = find_exposure(runs, Selection())
    return Record("observed", runs, kind, crews_of(runs.unit, kind, crews), exposure, atoms)
