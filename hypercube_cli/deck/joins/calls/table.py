"""A file of calls, read a column at a time, since it may have millions of rows."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from hypercube_cli.inputs.columns import value_text
from hypercube_cli.inputs.delimited import Table
from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.large.table import column_blocks, open_table
from hypercube_cli.inputs.layers.layer import Layer
from hypercube_cli.inputs.layers.reader import read_layer
from hypercube_cli.inputs.source import Location, Source, Text
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.inputs.table.row_filter import check_values, column_named, refuse_as_none_left
from hypercube_cli.util.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class CallRows:
    """Some columns of the rows that `where` keeps."""

    table: Table
    lines: Ints
    columns: dict[int, pl.Series]  # by position in the header; text, unless a layer has numbers
    points: Floats | None  # of a layer of points, NaN for a feature that is not one

    def cell(self, row: int, at: int) -> Text:
        location = Location(self.table.source, int(self.lines[row]), field=self.table.header[at])
        return Text(self.texts(at)[int(row)], location)

    def texts(self, at: int) -> pl.Series:
        cells = self.columns[at]
        if cells.dtype.is_float():
            cells = cells.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
        return cells.cast(pl.String).fill_null("")

    def numbers(self, at: int) -> Floats:
        """NaN for a cell that is blank, or no number."""
        cells = self.columns[at]
        if cells.dtype.is_numeric():
            return cells.cast(pl.Float64).to_numpy()
        style = self.table.number_style(cells.filter(cells.str.contains("[.,]")))
        # Polars reads the plain cells, and the table's style judges the rest.
        doubtful = {".": ",", ",": "[.]", None: "[.,]"}[style.mark]
        plain = cells.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
        values = plain.to_numpy().copy()
        odd = ((plain.is_null() | cells.str.contains(doubtful)) & (cells != "")).arg_true()
        for row, cell in zip(odd, cells[odd], strict=True):
            if problem := style.problem(cell):
                refuse(self.cell(row, at).location, *problem)
            values[row] = np.nan if (value := style.value(cell)) is None else value
        return values


@dataclass(frozen=True, eq=False)
class CallTable:
    """An open file of calls: a table, or a layer with its points."""

    table: Table  # of a layer, only the header
    layer: Layer | None
    points: Floats | None

    @property
    def location(self) -> Location:
        source = self.table.source
        name = source.name.removesuffix(", feature")
        crs = source.crs or self.table.file.crs
        return Location(Source(name, is_layer=source.is_layer, crs=crs))

    def rows(self, wanted: Collection[int], faults: Faults) -> CallRows:
        """Return the columns at the positions `wanted`, for the rows that `where` keeps."""
        where = dict(self.table.file.where)
        tested = {name: column_named(name, self.table.header) for name in where}
        rows = self._every_row({*wanted, *tested.values()}, faults)
        if not len(rows.lines):
            refuse(self.location, "there are no rows below the header", "Add at least one.")
        if not where:
            return rows
        kept = np.ones(len(rows.lines), bool)
        for name, at in tested.items():
            check_values(name, where[name], set(rows.texts(at).unique()), faults)
            kept &= rows.texts(at).is_in(list(map(str, where[name]))).to_numpy()
        if not kept.any():
            refuse_as_none_left(next(iter(where)))
        columns = {at: cells.filter(kept) for at, cells in rows.columns.items()}
        points = None if rows.points is None else rows.points[kept]
        return replace(rows, lines=rows.lines[kept], columns=columns, points=points)

    def _every_row(self, wanted: set[int], faults: Faults) -> CallRows:
        if self.layer:
            stored = list(self.layer.columns.values())
            count = len(stored[0] if self.layer.shapes is None else self.layer.shapes)
            columns = {at: _series(stored[at]) for at in wanted}
            return CallRows(self.table, np.arange(1, count + 1), columns, self.points)
        lines: list[int] = []
        pieces = {at: [pl.Series(dtype=pl.String)] for at in wanted}
        for block in column_blocks(self.table, faults):
            lines += block.lines
            for at in wanted:
                pieces[at].append(pl.Series(block.cells[at], dtype=pl.String))
        columns = {at: pl.concat(parts, rechunk=True) for at, parts in pieces.items()}
        return CallRows(self.table, np.array(lines, int), columns, None)


def open_calls(
    file: TableFile, recognised: Callable[[list[str]], int], faults: Faults
) -> CallTable:
    """Open a file of calls as a layer if it is one, or else as a table.

    `recognised` counts a row's known headers, so that the header row can be found.
    """
    if (layer := read_layer(file, faults, "points")) is None:
        return CallTable(open_table(file, recognised, faults), None, None)
    table = Table(file, layer.source, "", 0, list(layer.columns), [])
    return CallTable(table, layer, None if layer.shapes is None else _points(layer.shapes))


def _points(shapes: Any) -> Floats | None:
    """None unless the layer is mainly of points."""
    import shapely

    present = ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    is_point = shapely.get_num_coordinates(shapes) == 1
    if 2 * is_point.sum() <= present.sum():
        return None
    points = np.full((len(shapes), 2), np.nan)
    points[is_point] = shapely.get_coordinates(shapes[is_point])
    return points


def _series(values: Any) -> pl.Series:
    if values.dtype.kind in "iuf":
        return pl.Series(values)
    return pl.Series(list(map(value_text, values.tolist())), dtype=pl.String)
