"""Open a log with the atoms and stations that go with it, all in one frame."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.located import located_at, whole_file
from hypercube_cli.inputs.table.options import from_option
from hypercube_cli.logs.accounting import warn_of_losses
from hypercube_cli.logs.assign_atoms import Atoms, atoms_of
from hypercube_cli.logs.call_log import UNKNOWN_FRAME, CallLog
from hypercube_cli.logs.cleaning import Selection, clean
from hypercube_cli.logs.first_arrivals import with_arrivals_as_runs
from hypercube_cli.logs.houses import assumed_clearing, with_units_made
from hypercube_cli.logs.log_frame import frame_beside, lands_on, restated
from hypercube_cli.logs.reading.atoms_and_stations import (
    GivenAtoms,
    PlacesFile,
    StationRows,
    Stations,
    hospitals_among,
    read_atoms,
    read_stations,
    stations_among,
)
from hypercube_cli.logs.reading.reader import LogFile, read_log
from hypercube_cli.logs.record import Record, record_of
from hypercube_cli.model.frames import DEGREES, LONLAT, Frame, fit_degrees
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.study import Study
from hypercube_cli.reference_systems import SMALL_UNITS, known_frame
from hypercube_cli.util.front_end import option


class Layers(NamedTuple):
    """The places that the user gave beside a log."""

    atoms: GivenAtoms | None
    stations: StationRows
    stated: Frame  # of the files that declare none


@dataclass(frozen=True, eq=False)
class OpenedLog:
    file: LogFile
    runs: CallLog  # clean
    layers: Layers

    @property
    def path(self) -> str:
        return self.file.table.path

    def record(self, selection: Selection, grid_miles: float | None, faults: Faults) -> Record:
        """Return the chosen runs, with their calls in the given atoms, a grid, or the log's own."""
        given = self.layers.atoms
        shapes = (given.ids, given.drawing) if given else None
        with located_at(self.path):
            record = record_of(self.runs, selection)
            atoms = atoms_of(record.placed_calls, shapes, grid_miles)
        return self._with_losses_noted(replace(record, atoms=atoms), faults)

    def record_beside(self, study: Study, selection: Selection, faults: Faults) -> Record:
        """Return the chosen runs, with their calls in the deck's atoms."""
        with located_at(self.path):
            record = record_of(self.runs, selection)
        return self._with_losses_noted(record.beside(study), faults)

    def stations(self, atom_ids: list[str]) -> Stations:
        """Return the given stations. One may name any of these atoms as its place."""
        return stations_among(self.layers.stations, atom_ids, self.runs, self.layers.stated)

    def hospitals(self, file: PlacesFile, atoms: Atoms | None) -> list[dict[str, Any]]:
        """Return the file's hospitals as a deck's rows. The log must time its handovers."""
        if np.isnan(self.runs.cleared - self.runs.hospital).all():
            problem = f"{option('hospitals')} needs the times of reaching hospital and of clearing"
            cure = f"Name their columns, as in {option('column', 'hospital=HEADER')}."
            refuse(whole_file(self.path), problem, cure)
        if atoms is None or atoms.drawing is None:
            cure = f"Name the log's x and y, or give {option('atoms', 'FILE')} with coordinates."
            refuse(whole_file(self.path), f"{option('hospitals')} needs the calls' places", cure)
        centres = dict(zip(atoms.ids, atoms.drawing.xy, strict=True))
        return hospitals_among(read_stations(file), centres, self.runs.frame, self.layers.stated)

    def _with_losses_noted(self, record: Record, faults: Faults) -> Record:
        warn_of_losses(record.runs, whole_file(self.path), faults)
        if (atoms := record.atoms) is None:
            return record
        is_stray, calls = atoms.of_call < 0, record.placed_calls
        outside = np.count_nonzero(is_stray & ~np.isnan(calls.xy).any(axis=1))
        if outside and atoms.drawing and all(atoms.drawing.outlines):
            problem = f"{outside:,} of {len(calls):,} calls lie outside every atom's polygon"
            cure = "They count in the call rate, but in no atom. The report lists their lines."
            faults.warn(whole_file(self.path), problem, cure)
        noted = record.runs.noting(np.isin(record.runs.line, calls.line[is_stray]), "in no atom")
        return replace(record, runs=noted)


def open_log(
    file: LogFile,
    faults: Faults,
    declared: Frame = UNKNOWN_FRAME,
    *,
    atoms: PlacesFile | None = None,
    stations: PlacesFile | None = None,
    roads: Drawing | None = None,
    on_scene_minutes: float | None = None,
) -> OpenedLog:
    """Read and clean a log.

    Its coordinates end in the frame of the atoms, if there are any, and otherwise in its own.
    `declared` is what the user says of files that state no reference system.
    `on_scene_minutes` ends the runs of a log that has no time of clearing.
    """
    path = file.table.path
    log = _with_declared_frame(read_log(file, faults), declared, path)
    stated = declared if declared.unit or declared.crs else log.frame
    has_places = atoms or log.atom.names or log.station.names or not np.isnan(log.xy).all()
    layers = Layers(
        read_atoms(atoms, stated, faults) if atoms else None,
        read_stations(stations) if stations and has_places else StationRows(),
        stated,
    )
    runs = clean(_in_one_frame(log, layers, roads, path, faults))
    if len(runs):
        runs = _completed(runs, layers.stations, on_scene_minutes, path)
    return OpenedLog(file, runs, layers)


def _completed(
    runs: CallLog, stations: StationRows, on_scene_minutes: float | None, path: str
) -> CallLog:
    """The clean log with the runs, units and clearing times that a log of first arrivals lacks."""
    runs = with_arrivals_as_runs(runs)
    runs = runs.remarking(*stations.unmatched(runs))
    if runs.station.names and not runs.unit.names:
        runs = with_units_made(runs, stations.counts(runs), on_scene_minutes)
    if on_scene_minutes is None:
        return runs
    if not np.isnan(runs.cleared).all():
        cure = f"Leave out {option('on_scene_minutes')}."
        refuse(whole_file(path), "the log says when its units cleared", cure)
    cleared = assumed_clearing(runs, on_scene_minutes)
    return replace(runs, cleared=cleared, assumed_on_scene_minutes=on_scene_minutes).assuming(
        f"The log has no time of clearing, so each unit is taken to stay {on_scene_minutes:g} "
        "minutes on scene. Service times, workloads and waits rest on that."
    )


def declared_frame(unit: str | None, crs: str | None) -> Frame:
    """Return the frame that `--coordinates` and `--crs` give to places that declare none."""
    if crs is None:
        return Frame(unit)
    faults, location = Faults(), from_option("crs", crs).location
    named = known_frame(crs, location, faults)
    faults.check()
    assert named is not None
    if unit in (None, named.unit):
        return named
    if LONLAT in (unit, named.unit) or {unit, named.unit} == set(SMALL_UNITS):
        problem = f"{named.name} is in {named.unit}, not {unit}"
        refuse(location, problem, f"Leave out {option('coordinates')}.")
    return Frame(unit, named.crs)


def _with_declared_frame(log: CallLog, declared: Frame, path: str) -> CallLog:
    """The reader has already given the log its system. A unit overrules what headers suggest."""
    if declared.unit == LONLAT and not fit_degrees(log.xy):
        cure = f"Give their unit with {option('coordinates')}, or their {option('crs')}."
        refuse(whole_file(path), "x and y are not longitude and latitude", cure)
    if declared.unit and (not declared.crs or log.frame.crs == declared.crs):
        return replace(log, frame=declared)
    return log


def _in_one_frame(
    log: CallLog, layers: Layers, roads: Drawing | None, path: str, faults: Faults
) -> CallLog:
    """The log in the frame of the deck to be: the atoms', or else its own."""
    if layers.atoms is None:
        layer = layers.stations.drawing or roads
        if layer and lands_on(log, layer):
            log = _taken_beside(log, layer)
        # A deck has no word for a unit such as the yard, and `lonlat` is always WGS 84.
        is_stateable = not log.frame.crs or log.frame.unit not in (None, LONLAT)
        return log if is_stateable else restated(log, DEGREES)
    atoms = layers.atoms.drawing
    if lands_on(log, atoms):
        return restated(_taken_beside(log, atoms), atoms.frame)
    problem = f"the log's x and y do not land on the atoms, which are in {atoms.frame.name}"
    cure = f"Give the log's reference system, as in {option('crs', 'EPSG:2264')}."
    if not atoms.frame.is_on_earth:
        cure = f"Give the atoms' reference system, as in {option('crs', 'EPSG:2264')}."
    elif log.frame.is_on_earth:
        cure = f"They are read as {log.frame.name}. Check that, and that x is east and y north."
    if not log.atom.names:
        refuse(whole_file(path), problem, cure)
    faults.warn(whole_file(path), f"{problem}, so calls are placed by atom alone", cure)
    return replace(log, xy=np.full(log.xy.shape, np.nan), frame=atoms.frame)


def _taken_beside(log: CallLog, layer: Drawing) -> CallLog:
    frame = frame_beside(log, layer)
    if frame.crs and not log.frame.is_on_earth and not np.isnan(log.xy).all():
        log = log.remarking(
            f"The log's x and y are taken to be in {frame.name}, as the layer beside it is. "
            f"If they are not, give {option('crs')}."
        )
    return replace(log, frame=frame)
