"""The tables or layers of atoms, stations and hospitals that go with a log."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hypercube_cli.inputs.diagnostics import Faults, check_known, refuse
from hypercube_cli.inputs.field_types import ID, Field, ParsedRecord, Record
from hypercube_cli.inputs.geometry import OUTLINE_FIELD, XY_FIELDS, centre_outlines
from hypercube_cli.inputs.id_spelling import without_float_zeros
from hypercube_cli.inputs.source import Text
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.inputs.table.options import from_option
from hypercube_cli.inputs.table.rows import open_columns, read_records
from hypercube_cli.logs.call_log import CallLog
from hypercube_cli.logs.reading.columns import HOSPITAL, STATION
from hypercube_cli.logs.reading.station_names import house_of_units, same_stations
from hypercube_cli.model.frames import DEGREES, LONLAT, Frame, fit_degrees
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.reference_systems import (
    SMALL_UNITS,
    Places,
    bring_into,
    by_file,
    frame_for,
)
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import listed

_SHAPE = Record(
    {
        "id": Field(ID, "the atom's name", headers=("atom", "zone", "name", "geoid")),
        **XY_FIELDS,
        "outline": OUTLINE_FIELD,
    }
)
MOST_NAMED = 20
_STATION_NAMES = ("unit", "id", "name")


Station = str | tuple[float, float]  # an atom, or a point


@dataclass(frozen=True)
class Stations:
    """The houses of a log's units. It is false if the user gave no station's place.

    `of_unit` comes from the file, or else from the log's column of stations. A station that only
    the log names is not in `listed`.
    """

    listed: Mapping[str, Station] = field(default_factory=dict)  # the file's places, by name
    of_unit: Mapping[str, str] = field(default_factory=dict)  # the name of each unit's station
    counts: Mapping[str, int] = field(default_factory=dict)  # units given, or made, for a station

    def __bool__(self) -> bool:
        return bool(self.listed)

    @property
    def unit_places(self) -> dict[str, Station]:
        """The place of each unit whose station is listed."""
        return {unit: self.listed[at] for unit, at in self.of_unit.items() if at in self.listed}


@dataclass(frozen=True)
class PlacesFile(TableFile):
    """The file of one option, whose settings are options such as `--atoms-layer`."""

    role: str = ""
    id_header: str | None = None

    def setting(self, key: str, value: str) -> str:
        return option(f"{self.role}_layer", value) if key == "layer" else option(key, value)


@dataclass(frozen=True)
class GivenAtoms:
    ids: list[str]
    drawing: Drawing
    file: PlacesFile
    id_header: str


@dataclass(frozen=True)
class StationRows:
    """As they were read, in their own system."""

    rows: list[ParsedRecord] = field(default_factory=list)

    @property
    def drawing(self) -> Drawing | None:
        """Only of a layer that declares its system."""
        files = by_file(self.rows)
        frame = frame_for(files)
        if not frame.crs:
            return None
        (places,) = files
        return Drawing(places.points, frame.unit, frame.crs, ())

    def of_stations(self, runs: CallLog) -> dict[str, list[ParsedRecord]]:
        """The rows for each of the log's stations, by the column that names the most of them."""
        by_column = []
        for key in ("name", "id", "unit"):
            rows = [row for row in self.rows if key in row]
            same = same_stations(runs.station.names_in_use(), [row[key] for row in rows])
            by_column.append({name: [rows[at] for at in found] for name, found in same.items()})
        return max(by_column, key=len)

    def counts(self, runs: CallLog) -> dict[str, int]:
        """The units at each of the log's stations: its `count`, or its rows if it has several."""
        return {
            name: sum(int(row.get("count", len(rows) > 1)) for row in rows)
            for name, rows in self.of_stations(runs).items()
        }

    def unmatched(self, runs: CallLog) -> Iterator[str]:
        """Yield a sentence on the stations that only the log has, and one on the file's own."""
        if not (self.rows and runs.station.names) or _unit_key(self.rows, runs):
            return
        found, file = self.of_stations(runs), option("stations")
        if lacking := [name for name in runs.station.names_in_use() if name not in found]:
            yield f"These stations of the log are not in {file}: {listed(lacking, MOST_NAMED)}."
        used = {id(row) for rows in found.values() for row in rows}
        named = zip(_station_names(self.rows, None), self.rows, strict=True)
        if idle := [name for name, row in named if id(row) not in used]:
            yield f"These stations in {file} have no run in the log: {listed(idle, MOST_NAMED)}."


def read_atoms(file: PlacesFile, stated: Frame, faults: Faults) -> GivenAtoms:
    """Return the atoms of `--atoms`. `stated` is the frame of places that declare none."""
    rows = _named_rows(file, _SHAPE, ("id",), faults)
    faults.check()
    frame = stated
    for places in by_file(rows):
        frame = _own_frame(places, stated, faults)
        bring_into(frame, places, faults)
    centre_outlines(rows, faults, in_degrees=frame.unit == LONLAT)
    check_known((row["id"] for row in rows), "atom", None, faults)
    for row in rows:
        if not {"x", "y"} <= row.keys():
            faults.error(row.location, "this atom has no place", "Give it x and y, or an outline.")
    faults.check()
    drawing = Drawing(
        xy=np.array([(row["x"], row["y"]) for row in rows]),
        unit=frame.unit,
        crs=frame.crs,
        outlines=tuple(str(row["outline"]) if "outline" in row else None for row in rows),
    )
    return GivenAtoms([str(row["id"]) for row in rows], drawing, file, rows[0].at("id").field)


def read_stations(file: PlacesFile) -> StationRows:
    """Return the rows of `--stations` or `--hospitals`, each with a point or an atom."""
    faults = Faults()
    record, noun = (HOSPITAL, "hospital") if file.role == "hospitals" else (STATION, "unit")
    rows = _named_rows(file, record, _STATION_NAMES, faults)
    for row in rows:
        if "at" not in row and not {"x", "y"} <= row.keys():
            faults.error(row.location, f"this {noun} has no place", "Give it an atom, or x and y.")
    faults.check()
    for key in _STATION_NAMES:
        _respell(rows, key)
    return StationRows(rows)


def stations_among(
    read: StationRows, atoms: Collection[str], runs: CallLog, stated: Frame
) -> Stations:
    """Return the stations in the frame of the runs, and the station of each unit that has one."""
    rows, faults = read.rows, Faults()
    _settle_places(rows, atoms, runs.frame, stated)
    key, units = _unit_key(rows, runs), set(runs.unit.names)
    named = list(zip(_station_names(rows, key), rows, strict=True))
    name_of = {id(row): name for name, row in named}
    in_file = {name: name_of[id(own[0])] for name, own in read.of_stations(runs).items()}
    of_unit = {unit: in_file.get(name, name) for unit, name in house_of_units(runs).items()}
    if key:
        homes = [(u, name) for name, row in named if key in row for u in _units(row[key], units)]
        check_known((unit for unit, _ in homes), "unit", None, faults)
        faults.check()
        of_unit = {str(unit): name for unit, name in homes}
    counts = Counter[str]()
    for name, row in named:
        counts[name] += int(row.get("count", 0))
    if runs.made_units:
        counts = Counter({**counts, **Counter(of_unit.values())})
    return Stations({name: _place(row) for name, row in named}, of_unit, dict(+counts))


def hospitals_among(
    read: StationRows, centres: Mapping[str, Floats], frame: Frame, stated: Frame
) -> list[dict[str, Any]]:
    """Return the hospitals as a deck's rows, in the `frame` of the atoms' `centres`."""
    _settle_places(read.rows, centres, frame, stated)
    hospitals = []
    for number, row in enumerate(read.rows, start=1):
        x, y = centres[row["at"]].tolist() if "at" in row else (row["x"], row["y"])
        name = str(row.get("name") or row.get("id") or f"hospital {number}")
        share = {"share": row["share"]} if "share" in row else {}
        hospitals.append({"id": name, "x": round(x, 6), "y": round(y, 6)} | share)
    faults = Faults()
    check_known((row.get("name") or row.get("id") for row in read.rows), "hospital", None, faults)
    sharing = [row for row in read.rows if "share" in row]
    if len(sharing) < len(read.rows) and (total := sum(r["share"] for r in sharing)) > 1 + 1e-9:
        cure = "Keep the sum to 1 at most, or give every hospital a share."
        faults.error(sharing[-1].at("share"), f"the shares add up to {total:g}", cure)
    faults.check()
    return hospitals


def _settle_places(
    rows: list[ParsedRecord], atoms: Collection[str], frame: Frame, stated: Frame
) -> None:
    """Check the atoms that the rows name, and bring their points into the frame."""
    faults = Faults()
    if not all(row["at"] in atoms for row in rows if "at" in row):
        _respell(rows, "at")
    for row in rows:
        check_known([row.get("at")], "atom", atoms, faults)
    for places in by_file(row for row in rows if "at" not in row) if frame.unit else ():
        _bring_stations(places, frame, stated, faults)
    faults.check()


def _unit_key(rows: list[ParsedRecord], runs: CallLog) -> str | None:
    """The column that names the log's units; None if the file lists stations."""
    if runs.made_units or not runs.unit.names:
        return None
    if any("unit" in row for row in rows):
        return "unit"
    units = set(runs.unit.names)
    key = max(("id", "name"), key=lambda key: _matches(rows, key, units))
    return key if _matches(rows, key, units) else None


def _named_rows(
    file: PlacesFile, record: Record, names: tuple[str, ...], faults: Faults
) -> list[ParsedRecord]:
    """The rows, each with a value for one of `names`."""
    keyword, columns = f"{file.role}_id", {}
    if file.id_header is not None:
        columns = {from_option(keyword, "id"): from_option(keyword, file.id_header)}
        others = {key: item for key, item in record.fields.items() if key not in names}
        record = Record({"id": Field(ID, "its name"), **others})
    rows = read_records(file, record, faults, columns) or []
    # A layer of stations says enough by its points.
    if record in (STATION, HOSPITAL) and all(row.location.source.is_layer for row in rows):
        return rows
    unnamed = [row for row in rows if not row.keys() & set(names)]
    if rows and len(unnamed) == len(rows):
        table, _ = open_columns(file, record, columns, Faults())
        problem = f"no column holds the {file.role}' ids; the header has {listed(table.header, 15)}"
        refuse(table.location, problem, f"Name it with {option(keyword, 'HEADER')}.")
    for row in unnamed:
        faults.error(row.location, "the id is blank", "Fill it in, as in the other rows.")
    return rows


def _own_frame(places: Places, stated: Frame, faults: Faults) -> Frame:
    """A file that declares no system is in the stated one, unless it is plainly in degrees."""
    if places.source.crs:
        return frame_for([places])
    may_be_degrees = places.source.is_layer or stated.is_on_earth
    if may_be_degrees and stated.unit in (None, *SMALL_UNITS) and places.look_like_degrees:
        return DEGREES
    if stated.unit == LONLAT and not fit_degrees(places.corners):
        cure = (
            "x is the longitude, and y the latitude. If they are planar, give their system, as in "
            f"{option('crs', 'EPSG:2264')}."
        )
        for row, point in zip(places.rows, places.points, strict=True):
            if row.get("outline") or not fit_degrees(point):
                faults.error(row.location, "this place is not a longitude and latitude", cure)
        faults.check()
    return stated


def _bring_stations(places: Places, frame: Frame, stated: Frame, faults: Faults) -> None:
    if places.source.crs:
        if not frame.is_on_earth and frame_for([places]).is_on_earth:
            _refuse_unknown_grid(places)
        bring_into(frame, places, faults)
        return
    # A stray among bare stations is for the fit to name, so degrees are not insisted on here.
    own = stated if stated.crs else frame
    if frame.crs and not stated.crs and stated.unit not in (None, LONLAT):
        own = Frame(stated.unit, frame.crs)
    if own.unit != LONLAT:
        own = _own_frame(places, own, faults)
    if own.is_on_earth and not frame.is_on_earth:
        _refuse_unknown_grid(places)
    for row, (x, y) in zip(places.rows, own.restated(places.points, frame).tolist(), strict=True):
        row.update(x=x, y=y)


def _refuse_unknown_grid(places: Places) -> None:
    problem = "these places are on the earth, but the system of the calls' x and y is not known"
    refuse(places.location, problem, f"Give it, as in {option('crs', 'EPSG:2264')}.")


def _respell(rows: list[ParsedRecord], key: str) -> None:
    """Drop the `.0` of whole numbers, as the log's reader does."""
    given = [row for row in rows if row.get(key)]
    for row, code in zip(given, without_float_zeros([row[key] for row in given]), strict=True):
        row[key] = Text(code, row[key].location)


def _units(cell: Text, known: Collection[str]) -> list[Text]:
    """A station's cell may list its units."""
    parts = [cell] if cell in known else re.split("[;,|]", cell)
    return [Text(part.strip(), cell.location) for part in parts if part.strip()]


def _matches(rows: list[ParsedRecord], key: str, known: Collection[str]) -> int:
    return sum(unit in known for row in rows if key in row for unit in _units(row[key], known))


def _place(row: ParsedRecord) -> Station:
    return str(row["at"]) if "at" in row else (row["x"], row["y"])


def _station_names(rows: list[ParsedRecord], unit_key: str | None) -> list[str]:
    """Each row's station: by a column that tells the places apart, or else by its first unit."""
    for key in ("name", "id") if unit_key else ("name", "id", "unit"):
        if key != unit_key and all(key in row for row in rows):
            names = [str(row[key]) for row in rows]
            if len(set(zip(names, map(_place, rows), strict=True))) == len(set(names)):
                return names
    at: dict[Station, str] = {}
    for number, row in enumerate(rows, start=1):
        units = _units(row[unit_key], ()) if unit_key and unit_key in row else []
        at.setdefault(_place(row), f"{units[0]} station" if units else f"station {number}")
    return [at[_place(row)] for row in rows]
