"""The places of a log's rows, from two columns of numbers or from one of points."""

import re

import numpy as np
import polars as pl

from hypercube_cli.inputs.delimited import NumberStyle, Table
from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.source import Location
from hypercube_cli.inputs.table.rows import header_form
from hypercube_cli.logs.reading.chunks import LINE
from hypercube_cli.model.frames import DEGREES, LONLAT, Frame, fit_degrees
from hypercube_cli.reference_systems import SMALL_UNITS, known_frame
from hypercube_cli.util.arrays import Floats

_NUMBER = r"[-+]?\d+(?:\.\d+)?"
# WKT, R's `c(x, y)`, or a pair that is alone or in brackets after an address.
POINT = (
    rf"(?i)(?:(?P<east_first>point\s*z?\s*\(|\bc\(|\[)|\(|^)\s*(?P<first>{_NUMBER})°?(?:\s*[,;]\s*|\s+)"
    rf"(?P<second>{_NUMBER})°?(?:\s+{_NUMBER})?\s*(?:[)\]]|$)"
)


def split_points(piece: pl.DataFrame) -> pl.DataFrame:
    """Return the piece with any column `point` cut into its two numbers and their order."""
    if "point" not in piece.columns:
        return piece
    parts = piece["point"].str.extract_groups(POINT).struct.unnest()
    return piece.drop("point").with_columns(
        parts["first"].cast(pl.Float64, strict=False),
        parts["second"].cast(pl.Float64, strict=False),
        parts["east_first"].is_not_null(),
    )


def points_of(frame: pl.DataFrame, header: str) -> tuple[Floats, bool]:
    """Return the points as x and y, and whether they are in degrees.

    A pair in degrees has its latitude first, unless its header or its size says otherwise. WKT,
    R and a GeoJSON position have it last.
    """
    pairs = frame.select("first", "second").to_numpy()
    pairs = np.where(np.abs(pairs) < 1e15, pairs, np.nan)
    known = pairs[(np.abs(pairs) > 0).all(axis=1)]
    if not len(known):
        return pairs, True
    first, second = np.median(np.abs(known), axis=0)
    if max(first, second) > 180:
        return pairs, False
    form = header_form(header)
    east_first = frame["east_first"].to_numpy()
    if max(first, second) > 90:
        east_first = np.full(len(pairs), first > 90)
    elif re.search("(lon|lng).*lat|xy", form):
        east_first = np.ones(len(pairs), bool)
    return np.where(east_first[:, None], pairs, pairs[:, ::-1]), True


def log_frame(xy: Floats, says_degrees: bool, table: Table, faults: Faults) -> Frame:
    """Return the frame of a log's x and y: the one declared, or degrees, or else unknown.

    Beside a declared grid the numbers decide, since exports keep headers such as `longitude`.
    """
    crs = table.source.crs or table.file.crs
    declared = known_frame(crs, table.file.named_at or table.location, faults)
    faults.check()
    if declared is None:
        return DEGREES if says_degrees else Frame(None)
    known = xy[(np.abs(xy) > 0).all(axis=1)]
    may_be_degrees = says_degrees or (declared.crs and declared.unit in SMALL_UNITS)
    if declared.unit != LONLAT and may_be_degrees and len(known):
        return DEGREES if fit_degrees(np.median(known, axis=0)) else declared
    return declared


class Coordinates:
    """Reads x and y with the decimal mark that the first rows show. A bad cell is no place."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.style: NumberStyle | None = None

    def convert(self, piece: pl.DataFrame) -> pl.DataFrame:
        axes = [axis for axis in "xy" if axis in piece.columns]
        if axes and (self.style is None or self.style.mark is None):
            self.style = self.table.number_style(cell for axis in axes for cell in piece[axis])
        for axis in axes:
            assert self.style is not None
            cells = piece[axis]
            if self.style.mark is None:
                for line, cell in (
                    piece.select(LINE, axis).filter(pl.col(axis).str.contains("[.,]")).rows()
                ):
                    if problem := self.style.problem(cell):
                        refuse(Location(self.table.source, line, field=axis), *problem)
            values = cells.cast(pl.Float64, strict=False)
            if self.style.mark == ",":
                plain = cells.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
                values = plain.set(cells.str.contains(".", literal=True), None)
            odd = (values.is_null() & (cells != "")).arg_true()
            values = values.scatter(
                odd, pl.Series([self.style.value(c) for c in cells[odd]], dtype=pl.Float64)
            )
            piece = piece.with_columns(values.set(~(values.abs() < 1e15).fill_null(True), None))
        return piece
