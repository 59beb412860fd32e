"""A dispatch log as the record that `standards` judges."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from hypercube_cli.api import options
from hypercube_cli.api.log_options import (
    COORDINATES,
    check_goes_with,
    check_time_zone,
    period_of,
    system_of,
)
from hypercube_cli.api.options import File, Pairs
from hypercube_cli.calibration.study_log import CallsRequest, atoms_of, large_losses
from hypercube_cli.errors import ContentError, OptionError
from hypercube_cli.inputs.dates import ORDERS
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.located import located_at, whole_file
from hypercube_cli.logs.assign_atoms import Atoms
from hypercube_cli.logs.call_log import CallLog, Coded
from hypercube_cli.logs.cleaning import Selection, clean
from hypercube_cli.logs.fleets import kinds_of
from hypercube_cli.logs.matching import deck_atoms, deck_kinds, unit_index
from hypercube_cli.logs.observed_hours import find_exposure
from hypercube_cli.logs.opening import (
    Layers,
    declared_frame,
    in_one_frame,
    read_layers,
    warn_of_calls_outside,
    with_declared_frame,
)
from hypercube_cli.logs.reading.atoms_and_stations import PlacesFile, stations_among
from hypercube_cli.logs.reading.reader import LogFile, read_log
from hypercube_cli.logs.reading.saved_mapping import read_mapping
from hypercube_cli.logs.record import Record
from hypercube_cli.model.study import DEFAULT_KIND, Study
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.front_end import option

OBSERVED = "observed"


@dataclass(frozen=True, kw_only=True)
class LogOptions:
    """As `calls` has them. None is not given."""

    dates: str | None
    timezone: str | None
    from_: date | str | None
    to: date | str | None
    coordinates: str | None
    crs: str | int | None
    grid: float | None
    atoms: File | None
    atoms_layer: str | None
    atoms_id: str | None
    stations: File | None
    stations_layer: str | None
    stations_id: str | None
    mapping: File | None
    column: Pairs | None
    decimal: str | None
    sheet: str | None


def record_of_log(
    path: str, given: LogOptions, study: Study | None, crews: Sequence[Mapping[str, float]]
) -> Record:
    """Beside a deck, the calls are put in its atoms. An earlier of the `crews` beats a later."""
    faults, period = Faults(), period_of(given.from_, given.to)
    whole, layers = _read(path, given, faults)
    with located_at(path):
        runs = _during(whole, period)
        calls = _placed_rows(runs)
        if study is None:
            shapes = (layers.atoms.ids, layers.atoms.drawing) if layers.atoms else None
            request = CallsRequest(selection=period, grid_miles=given.grid, atoms=shapes)
            atoms = atoms_of(calls, request)
        else:
            geography = study.geography
            atoms = Atoms(list(geography.atom_ids), deck_atoms(calls, study), geography.drawing)
    for reason, count in large_losses(runs).items():
        cure = "They are not judged. `hypercube calls` lists their lines."
        faults.warn(whole_file(path), f"{count:,} rows are dropped: {reason}", cure)
    if atoms:
        warn_of_calls_outside(calls, atoms, path, faults)
    faults.settle()
    kind, notes = _kinds(runs, study), list(runs.remarks)
    if atoms and (nowhere := np.count_nonzero(atoms.of_call < 0)):
        notes.append(f"{nowhere:,} of {len(calls):,} calls have no known place, and so no area.")
    record = Record(
        name=OBSERVED,
        runs=runs,
        kind=kind,
        crew=np.full(len(runs), np.nan),
        exposure=find_exposure(whole, period),
        atoms=atoms,
        study=study,
        stations=_stations(runs, layers, atoms) if given.stations else {},
        notes=tuple(notes),
    )
    for by_name in crews:
        record = record.with_crews_else(by_name)
    return record


def _read(path: str, given: LogOptions, faults: Faults) -> tuple[CallLog, Layers]:
    """Every sound run, cancelled ones too."""
    options.check_positive(grid=given.grid)
    options.check_at_most_one(grid=given.grid, atoms=given.atoms)
    if given.timezone is not None:
        check_time_zone(given.timezone)
    table = options.table_options(given.column, given.decimal, given.sheet)

    def places(
        role: str, file: File | None, layer: str | None, id: str | None
    ) -> PlacesFile | None:
        check_goes_with(role, file, **{f"{role}_layer": layer, f"{role}_id": id})
        if name := options.optional_path(role, file):
            return PlacesFile(name, decimal=table.decimal, layer=layer, role=role, id_header=id)
        return None

    atoms = places("atoms", given.atoms, given.atoms_layer, given.atoms_id)
    stations = places("stations", given.stations, given.stations_layer, given.stations_id)
    order = given.dates and options.one_of("dates", given.dates, ORDERS)
    unit = given.coordinates and options.one_of("coordinates", given.coordinates, COORDINATES)
    system, mapping = system_of(given.crs), options.optional_path("mapping", given.mapping)
    declared, saved = declared_frame(unit, system), read_mapping(mapping) if mapping else {}
    file = LogFile(
        replace(table.file(path), crs=system), table.columns, order, given.timezone, saved
    )
    read = with_declared_frame(read_log(file, faults), declared, path)
    layers = read_layers(read, declared, atoms, stations, faults)
    _, work = clean(in_one_frame(read, layers, None, path, faults))
    return work, layers


def _during(runs: CallLog, period: Selection) -> CallLog:
    """With its calls numbered afresh."""
    chosen = period.holds(runs.wall_clock)
    if not chosen.any():
        cure = (
            f"Check the columns with `hypercube calls`, and {option('from_')} and {option('to')}."
        )
        raise ContentError("no row is left to judge", cure)
    if chosen.all():
        return runs
    runs = runs.rows(chosen)
    return replace(runs, incident=Coded(np.unique(runs.incident.codes, return_inverse=True)[1], []))


def _placed_rows(runs: CallLog) -> CallLog:
    """A row for each call: its first that has the most of a place."""
    lacks = (runs.atom.codes < 0).astype(int) + np.isnan(runs.xy).any(axis=1)
    order = np.lexsort((lacks, runs.incident.codes))
    return runs.rows(order[np.diff(runs.incident.codes[order], prepend=-1) != 0])


def _kinds(runs: CallLog, study: Study | None) -> Coded:
    """The log's own. If it states none, a deck's are better than the letters of the ids."""
    own = kinds_of(runs)
    if study is None or runs.kind.names or study.unit_kinds == [DEFAULT_KIND]:
        return own
    if (runs.unit.looked_up(unit_index(study)) < 0).all():
        return own
    named = deck_kinds(runs, study)
    names = np.array([*named.names, *own.names])
    codes = np.where(named.codes >= 0, named.codes, len(named.names) + own.codes)
    used, position = np.unique(codes, return_inverse=True)
    kept, same = np.unique(names[used], return_inverse=True)
    return Coded(same[position], kept.tolist())


def _stations(runs: CallLog, layers: Layers, atoms: Atoms | None) -> dict[str, Floats]:
    if atoms is None or atoms.drawing is None:
        raise OptionError(f"{option('stations')} needs a log whose calls have x and y.")
    homes = stations_among(
        layers.stations, atoms.ids, set(runs.unit.names), runs.frame, layers.stated
    )
    if not homes.of_unit:
        raise OptionError(
            f"{option('stations')} names none of the log's units. Give it a column `unit`, or fit "
            f"a deck with `hypercube calls` and give that as {option('against')}."
        )
    return {
        unit: atoms.drawing.xy[atoms.ids.index(at)] if isinstance(at, str) else np.array(at)
        for unit, at in homes.of_unit.items()
    }
