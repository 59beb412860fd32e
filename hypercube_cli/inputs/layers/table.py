"""A layer as the columns and rows of a table, with columns of its own for the geometry."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from hypercube_cli.inputs.layers.cells import cell_texts, stored_numbers
from hypercube_cli.inputs.layers.layer import FEATURE_ID, Layer
from hypercube_cli.inputs.layers.shapes import NO_SHAPE, POINT, POLYGON, centres, kinds_of
from hypercube_cli.inputs.numbers import StoredNumbers

FIRST_BLOCK_ROWS = 1000  # a reader may want only a sample
BLOCK_CELLS = 500_000


class LayerTable:
    """A layer as rows of text, with its geometry in added columns.

    Polygons are given as `outline` if the reader takes outlines, and otherwise as the x and y of
    their centroids.
    """

    def __init__(self, layer: Layer, takes_outlines: bool) -> None:
        self.layer = layer
        self.own = list(layer.columns)
        # Parquet's columns stay in the file, and write their own text.
        self._on_demand: Any = None if isinstance(layer.columns, dict) else layer.columns
        self.count: int = self._count()
        self.kinds = None  # [feature], unless no feature has a shape
        if layer.shapes is not None and ((kinds := kinds_of(layer.shapes)) != NO_SHAPE).any():
            self.kinds = kinds
        added = self._geometry(takes_outlines)
        self.drawn = {key: at for at, key in enumerate(added, start=len(self.own))}
        self.beaten: set[str] = set()  # keys that no property gives, unless it is named for one
        if self.kinds is not None:
            self.beaten = {"x", "y", "point", "outline"}
            if (self.kinds == POLYGON).any():
                self.beaten.add("area")
        if layer.shapes is not None and FEATURE_ID.casefold() not in map(str.casefold, self.own):
            ids = layer.feature_ids
            added[FEATURE_ID] = np.arange(1, self.count + 1) if ids is None else ids
        self.header = [*self.own, *added]
        self._added = list(added.values())

    def _count(self) -> int:
        if self._on_demand is not None:
            return int(self._on_demand.count)
        arrays = (self.layer.shapes, *self.layer.columns.values())
        return next((len(array) for array in arrays if array is not None), 0)

    def _geometry(self, takes_outlines: bool) -> dict[str, np.ndarray]:
        if self.kinds is None:
            return {}
        import shapely

        shapes: Any = self.layer.shapes
        is_outlined = (self.kinds == POLYGON) & takes_outlines
        columns = {}
        if (np.isin(self.kinds, (POINT, POLYGON)) & ~is_outlined).any():
            columns["x"], columns["y"] = centres(np.where(is_outlined, None, shapes)).T
        if is_outlined.any():
            columns["outline"] = shapely.to_wkt(np.where(is_outlined, shapes, None), -1)
        return columns

    def stored_numbers(self) -> StoredNumbers:
        if self._on_demand is not None:
            stored: StoredNumbers = self._on_demand.stored_numbers()
            return stored
        return stored_numbers(self.layer.columns.values())

    def texts(self, columns: Sequence[int], start: int, stop: int) -> list[Sequence[str]]:
        """Return the cells [column, row] of these columns, for the rows from `start` to `stop`."""
        own = {at: self.own[at] for at in columns if at < len(self.own)}
        if self._on_demand is not None:
            read = self._on_demand.texts(list(own.values()), start, stop)
        else:
            read = [cell_texts(self.layer.columns[name][start:stop]) for name in own.values()]
        texts = dict(zip(own, read, strict=True))
        for at in set(columns) - own.keys():
            texts[at] = cell_texts(self._added[at - len(self.own)][start:stop])
        return [texts[at] for at in columns]

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        start, size, width = 0, FIRST_BLOCK_ROWS, len(self.header)
        while start < self.count:
            block = self.texts(range(width), start, start + size)
            for number, row in enumerate(zip(*block, strict=True), start=start + 1):
                cells = list(row)
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    yield number, cells
            start, size = start + size, max(FIRST_BLOCK_ROWS, BLOCK_CELLS // width)
