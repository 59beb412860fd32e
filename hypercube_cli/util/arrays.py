"""Array types, and the few array helpers that every layer uses."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

# A slab of this many floats stays in a core's own cache.
SLAB_CELLS = 1 << 16


def slabs(rows: int, width: int, cells: int = SLAB_CELLS) -> Iterator[slice]:
    """Yield slices that cut `rows` rows of `width` cells into pieces of about `cells` cells."""
    step = max(1, cells // max(1, width))
    for start in range(0, rows, step):
        yield slice(start, min(rows, start + step))


def ratio(top: ArrayLike, bottom: ArrayLike) -> Floats:
    """Return `top / bottom` for each element, with NaN where `bottom` is zero."""
    top, bottom = np.broadcast_arrays(np.asarray(top, float), np.asarray(bottom, float))
    return np.divide(top, bottom, out=np.full(top.shape, np.nan), where=bottom != 0)


def shares(weights: ArrayLike) -> Floats:
    """Return the weights scaled to sum to 1, or equal shares if they are all zero."""
    values = np.asarray(weights, float)
    total = values.sum()
    return values / total if total > 0 else np.full(values.shape, 1 / max(1, values.size))
