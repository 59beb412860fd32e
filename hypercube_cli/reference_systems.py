"""Bring places from several files, each in its own reference system, into one frame."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.source import Location, Source, Text
from hypercube_cli.model.frames import DEGREES, LONLAT, Frame, fit_degrees, frame_of, system
from hypercube_cli.util.arrays import Floats

# No real region lies within 180 metres or feet of its grid's origin. So coordinates that small, in
# a file declared in these units, are really degrees.
SMALL_UNITS = ("m", "ft")


@dataclass(frozen=True, eq=False)
class Places:
    """The rows of one file that have coordinates."""

    source: Source
    rows: list[ParsedRecord]

    @property
    def location(self) -> Location:
        return Location(Source(self.source.name.removesuffix(", feature")))

    @cached_property
    def points(self) -> Floats:
        """[row, 2], NaN for a row that has only an outline."""
        return np.array([(row.get("x"), row.get("y")) for row in self.rows], float)

    @cached_property
    def outlines(self) -> np.ndarray:
        """[row]: a Shapely polygon, or None."""
        texts = [str(row["outline"]) if row.get("outline") else None for row in self.rows]
        if not any(texts):
            return np.array(texts)
        import shapely

        with np.errstate(all="ignore"):
            return shapely.from_wkt(texts, on_invalid="ignore")

    @cached_property
    def corners(self) -> Floats:
        """[corner, 2]: the corners of the outlines' bounding boxes, or else the points."""
        if not any(self.outlines):
            return self.points
        import shapely

        return shapely.bounds(self.outlines).reshape(-1, 2)

    @property
    def look_like_degrees(self) -> bool:
        return fit_degrees(self.corners) and bool(np.nan_to_num(self.corners).any())


def by_file(rows: Iterable[ParsedRecord]) -> list[Places]:
    """Return the rows that have a point or an outline, grouped by the file that they came from."""
    groups: dict[Source, list[ParsedRecord]] = {}
    for row in rows:
        if row.get("outline") or None not in (row.get("x"), row.get("y")):
            groups.setdefault(row.location.source, []).append(row)
    return [Places(source, rows) for source, rows in groups.items()]


def known_frame(crs: str | None, location: Location, faults: Faults) -> Frame | None:
    """Return the frame of the reference system `crs`, or None if none is declared.

    An unknown system is reported at `location`, and also gives None.
    """
    try:
        return frame_of(str(crs)) if crs else None
    except ValueError:
        problem = f"{quoted(crs or '')} is not a known reference system"
        faults.error(location, problem, "Give a code such as EPSG:28992.")
        return None


def frame_for(files: Sequence[Places], others: Sequence[Frame] = ()) -> Frame:
    """Return the frame for a deck that states none: degrees if a file is in degrees, or else the
    first file's frame.

    `others` are the frames of layers that are not places, such as roads. If no file declares a
    system or shows one, the frame has no unit.
    """
    bare = [places for places in files if not places.source.crs]
    declared = [*filter(None, (known_frame(f.source.crs, f.location, Faults()) for f in files))]
    declared += others
    # GeoJSON is in degrees, unless its numbers show an older, projected file.
    is_mapped = any(frame.is_on_earth for frame in declared) or any(
        places.source.is_layer for places in bare
    )
    if bare and is_mapped and all(places.look_like_degrees for places in bare):
        return DEGREES
    if bare:
        declared = [frame for frame in declared if frame.unit != LONLAT]
    if not declared:
        return Frame(None)
    first, *_ = declared
    # Degrees can hold any place, which a grid may not. They are also used for a grid whose unit,
    # such as the yard, a deck cannot name.
    if any(frame.unit == LONLAT for frame in declared) or (first.crs and not first.unit):
        return DEGREES
    return first


def bring_into(frame: Frame, places: Places, faults: Faults) -> None:
    """Rewrite the rows' coordinates and outlines in `frame`, or report why that cannot be done.

    A file that declares no system is taken to be in `frame`, unless its numbers look like degrees
    and `frame` is a projection in metres or feet.
    """
    own = known_frame(places.source.crs, places.location, faults)
    if own is None:
        own = frame
        if frame.crs and frame.unit in SMALL_UNITS and places.look_like_degrees:
            own = DEGREES
    elif not _fits(own, places, faults):
        return
    if not own.is_on_earth:
        if own.unit and frame.unit and own.unit != frame.unit:
            problem = f"this layer is on a local grid in {own.unit}, and the others in {frame.name}"
            faults.error(places.location, problem, "Give it a true reference system in your GIS.")
    elif not frame.is_on_earth:
        problem = f"this layer is in {own.name}, and the other places declare no reference system"
        faults.error(places.location, problem, "Give theirs, as in `travel.crs: EPSG:2264`.")
    else:
        _restate(places, own, frame, faults)


def _fits(own: Frame, places: Places, faults: Faults) -> bool:
    if own.unit == LONLAT and not fit_degrees(places.corners):
        numbers = "are too large for degrees"
    elif own.crs and own.unit in SMALL_UNITS and places.look_like_degrees:
        numbers = "look like degrees"
    else:
        return True
    problem = f"this file is declared to be in {own.name}, but its coordinates {numbers}"
    faults.error(places.location, problem, "Declare its true reference system.")
    return False


def _restate(places: Places, own: Frame, frame: Frame, faults: Faults) -> None:
    has_outlines = any(places.outlines)
    # Beside a projected outline, columns of longitude and latitude are still degrees.
    is_mixed = has_outlines and own.unit in SMALL_UNITS and fit_degrees(places.points)
    if own == frame and not is_mixed:
        return
    points = (DEGREES if is_mixed else own).restated(places.points, frame)
    for row, (x, y) in zip(places.rows, points.tolist(), strict=True):
        if np.isinf(x) or np.isinf(y):
            problem = f"this place in {own.name} is too far off to be put in {frame.name}"
            faults.error(row.location, problem, "Correct its coordinates, or remove it.")
        elif not np.isnan(x):
            row.update(x=x, y=y)
    if has_outlines and own != frame:
        import shapely

        moved = shapely.transform(places.outlines, lambda xy: own.restated(xy, frame))
        for row, text in zip(places.rows, shapely.to_wkt(moved, -1), strict=True):
            if text:
                row["outline"] = Text(text, row.at("outline"))


def is_same(one: Frame, other: Frame) -> bool:
    """Whether the two are one system, whatever their units."""
    if not (one.crs and other.crs):
        return one.unit == other.unit == LONLAT
    return one.crs == other.crs or system(one.crs).equals(system(other.crs), ignore_axis_order=True)
