"""A matrix as read, at 8 bytes a cell, and what its wide, long and inline readers share."""

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hypercube_cli.deck.schema import MATRIX_CELL
from hypercube_cli.inputs.delimited import NumberStyle
from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.limits import MOST_MATRIX_CELLS
from hypercube_cli.inputs.source import Location, Source, Text
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.memory import require_memory


class UnreadableCells:
    """Cells that hold no travel value. Much of a matrix may say `NA`, so they are kept small."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._codes: dict[str, int] = {}
        self._words, self._lines = array("i"), array("i")

    def add(self, origin: str, destination: str, cell: Text) -> None:
        for word in (origin, destination, str(cell), cell.location.field):
            self._words.append(self._codes.setdefault(word, len(self._codes)))
        self._lines.append(cell.location.line)

    def __iter__(self) -> Iterator[tuple[str, str, Text]]:
        """Each one's origin, destination and text."""
        words = map(list(self._codes).__getitem__, self._words)
        for line in self._lines:
            origin, destination, text, header = next(words), next(words), next(words), next(words)
            yield origin, destination, Text(text, Location(self._source, line, field=header))


@dataclass(frozen=True)
class _Renamed:
    cells: Iterable[tuple[str, str, Text]]
    is_turned: bool = False
    prefix: str = ""

    def __iter__(self) -> Iterator[tuple[str, str, Text]]:
        for row, column, cell in self.cells:
            origin, destination = (column, row) if self.is_turned else (row, column)
            yield self.prefix + origin, destination, cell


@dataclass(frozen=True, eq=False)
class MatrixData:
    """A matrix's values in its own `unit`. `origins` and `destinations` map an id to its index."""

    location: Location
    unit: str
    origins: dict[str, int]
    destinations: dict[str, int]
    values: Floats  # [origin, destination], NaN where missing or unreadable
    # Unreadable cells are faults only in rows and columns that the deck uses.
    unreadable: Iterable[tuple[str, str, Text]] = ()
    row_locations: Mapping[str, Location] = field(default_factory=dict)
    missing: float | None = None  # stands for each NaN, which is kept so that it can be counted
    is_turned: bool = False  # by `transpose`

    def row_location(self, origin: str) -> Location:
        return self.row_locations.get(origin, self.location)

    def transposed(self) -> "MatrixData":
        """Return the matrix with origins and destinations exchanged. The values are not copied."""
        return replace(
            self,
            origins=self.destinations,
            destinations=self.origins,
            values=self.values.T,
            unreadable=_Renamed(self.unreadable, is_turned=True),
            row_locations={},
        )

    def with_origin_prefix(self, prefix: str) -> "MatrixData":
        return replace(
            self,
            origins={prefix + id: at for id, at in self.origins.items()},
            unreadable=_Renamed(self.unreadable, prefix=prefix),
            row_locations={prefix + id: where for id, where in self.row_locations.items()},
        )


def check_size(rows: int, columns: int, location: Location, *, so_far: bool = False) -> None:
    """Refuse a matrix of over `MOST_MATRIX_CELLS`. `so_far` means that it may have still more."""
    if rows * columns > MOST_MATRIX_CELLS:
        refuse(
            location,
            f"{'at least ' if so_far else ''}{rows:,} origins by {columns:,} destinations is over "
            f"the limit of {MOST_MATRIX_CELLS:,} cells",
            "Keep only the rows of the units' places, or use coordinates.",
        )


def allocate(rows: int, columns: int, location: Location, fill: float = np.nan) -> Floats:
    """Return an array [row, column] filled with `fill`, after checking its size and the memory."""
    check_size(rows, columns, location)
    require_memory(
        8.0 * rows * columns,
        f"a matrix of {rows:,} origins by {columns:,} destinations",
        "Keep only the rows of the units' places, or use coordinates.",
    )
    return np.full((rows, columns), fill)


def travel_values(cells: Sequence[str], style: NumberStyle) -> Floats:
    """Return the cells as numbers, with NaN for any that is blank, negative or unreadable."""
    values = _plain_numbers(cells, style)
    if values is None:
        values = np.array([style.value(cell) for cell in cells], float)
    return np.where((values >= 0) & (values <= MATRIX_CELL.most), values, np.nan)


def _plain_numbers(cells: Sequence[str], style: NumberStyle) -> Floats | None:
    """Return the cells read quickly, or None unless Python reads them as the table's style does."""
    joined = "".join(cells)
    points_are_decimal = style.mark == "." or (style.mark is None and not style.continental)
    if not joined.isascii() or "_" in joined or ("." in joined and not points_are_decimal):
        return None
    if style.mark == ",":
        cells = [cell.replace(",", ".") for cell in cells]
    try:
        return np.array([cell or "nan" for cell in cells] if "" in cells else cells, float)
    except ValueError:
        return None


def index_of(ids: Sequence[Text], what: str, faults: Faults) -> dict[str, int]:
    """Return each id's position. A repeated id is reported as a duplicate `what`."""
    index: dict[str, int] = {}
    for position, id in enumerate(ids):
        if id in index:
            faults.duplicate(id, ids[index[id]].location, what)
        elif id:
            index[str(id)] = position
    return index
