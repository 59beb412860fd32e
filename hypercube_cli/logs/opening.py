"""One frame for a log and the places that go with it, for `calls`."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.located import whole_file
from hypercube_cli.inputs.table.options import from_option
from hypercube_cli.logs.assign_atoms import Atoms
from hypercube_cli.logs.call_log import CallLog
from hypercube_cli.logs.log_frame import frame_beside, lands_on, restated
from hypercube_cli.logs.reading.atoms_and_stations import (
    GivenAtoms,
    PlacesFile,
    StationRows,
    read_atoms,
    read_stations,
)
from hypercube_cli.model.frames import DEGREES, LONLAT, Frame, fit_degrees
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.reference_systems import SMALL_UNITS, known_frame
from hypercube_cli.util.front_end import option


def declared_frame(unit: str | None, crs: str | None) -> Frame:
    """What the two options say of places that declare no system."""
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


def with_declared_frame(log: CallLog, declared: Frame, path: str) -> CallLog:
    """The reader has already given the log its system. A unit overrules what headers suggest."""
    if declared.unit == LONLAT and not fit_degrees(log.xy):
        cure = f"Give their unit with {option('coordinates')}, or their {option('crs')}."
        refuse(whole_file(path), "x and y are not longitude and latitude", cure)
    if declared.unit and (not declared.crs or log.frame.crs == declared.crs):
        return replace(log, frame=declared)
    return log


class Layers(NamedTuple):
    atoms: GivenAtoms | None
    stations: StationRows
    stated: Frame  # of the files that declare none


def read_layers(
    log: CallLog,
    declared: Frame,
    atoms: PlacesFile | None,
    stations: PlacesFile | None,
    faults: Faults,
) -> Layers:
    stated = declared if declared.unit or declared.crs else log.frame
    has_places = atoms or log.atom.names or not np.isnan(log.xy).all()
    return Layers(
        read_atoms(atoms, stated, faults) if atoms else None,
        read_stations(stations) if stations and has_places else StationRows(),
        stated,
    )


def in_one_frame(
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


def warn_of_calls_outside(calls: CallLog, atoms: Atoms, path: str, faults: Faults) -> None:
    outside = np.count_nonzero((atoms.of_call < 0) & ~np.isnan(calls.xy).any(axis=1))
    if outside and atoms.drawing and all(atoms.drawing.outlines):
        problem = f"{outside:,} of {len(calls):,} calls lie outside every atom's polygon"
        cure = "They count in the call rate, but in no atom. The report lists their lines."
        faults.warn(whole_file(path), problem, cure)
