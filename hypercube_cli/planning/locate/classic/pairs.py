"""What stands in for a city's dense table: the rows of the open stations, and the near pairs."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.util.arrays import Flags, Floats, Ints

Sparse = Any  # SciPy's compressed rows
MOST_PAIRS = 2_500_000
SPARE_ROWS = 100


class Rows:
    """A figure [atom] for each candidate that is asked for. The latest are kept."""

    def __init__(self, problem: Problem, of_minutes: Callable[[Floats], Floats] = np.asarray):
        self.problem, self.of_minutes = problem, of_minutes
        self._kept: dict[int, Floats] = {}
        self._room = SPARE_ROWS + (problem.units or len(problem.study.units))

    def __getitem__(self, candidate: int) -> Floats:
        row = self._kept.pop(candidate, None)
        if row is None:
            row = self.of_minutes(self.problem.minutes_from(np.array([candidate])))[0]
        self._kept[candidate] = row
        if len(self._kept) > self._room:
            del self._kept[next(iter(self._kept))]
        return row

    def least(self, plan: Ints) -> Floats:
        """[atom], over the plan's stations."""
        least = np.full(len(self.problem.weights), np.inf)
        for station in stations_of(plan):
            np.minimum(least, self[station], out=least)
        return least


def stations_of(plan: Ints | Flags) -> list[int]:
    """Return the candidates whose entry in the plan is not zero."""
    return np.flatnonzero(plan).tolist()


class Pairs(NamedTuple):
    """The near pairs of candidate and atom, for a working set of the candidates."""

    table: Sparse  # [candidate, column]; empty for a candidate outside the working set
    inside: Flags  # [candidate]: whether it is in the working set


def sparse_rows(values: Floats, kept: Flags) -> Sparse:
    """Return a sparse table of the values where `kept` is true, even those that are zero."""
    from scipy.sparse import csr_array

    cells, (count, width) = np.flatnonzero(kept), kept.shape
    starts = np.searchsorted(cells, width * np.arange(count + 1)).astype(np.int32)
    columns = (cells % width).astype(np.int32)
    return csr_array((values.ravel()[cells].astype(float), columns, starts), kept.shape)


def gather(
    problem: Problem, order: Ints, entries: Callable[[Floats], Sparse], share: float, budget: Budget
) -> Pairs:
    """Return the near pairs of the candidates, taken in `order`.

    It stops when they fill `share` of MOST_PAIRS, or time runs out.
    """
    from scipy.sparse import csr_array, vstack

    blocks, size = [], 0
    for _, minutes in problem.slabs_from(order):
        blocks.append(entries(minutes))
        size += blocks[-1].nnz
        if size > share * MOST_PAIRS or budget.is_spent():
            break
    count = sum(block.shape[0] for block in blocks)
    row_of = np.full(len(problem.places), count)
    row_of[order[:count]] = np.arange(count)
    table = vstack([*blocks, csr_array((1, blocks[0].shape[1]))], format="csr")
    blocks.clear()
    return Pairs(table[row_of], row_of < count)


def with_entries(table: Sparse, values: Floats, kept: Flags) -> Sparse:
    """The table with other values, and only some of its entries."""
    from scipy.sparse import csr_array

    at = np.flatnonzero(kept)
    starts = np.searchsorted(at, table.indptr)
    return csr_array((values[at], table.indices[at].astype(np.intp), starts), table.shape)


def row_sums(table: Sparse, values: Floats) -> Floats:
    """Return [row]: the sum of `values`, which has a value for each entry of the table."""
    sums, filled = np.zeros(table.shape[0]), np.flatnonzero(np.diff(table.indptr))
    sums[filled] = np.add.reduceat(values, table.indptr[filled])
    return sums


def entries_of(table: Sparse, rows: Ints) -> tuple[Ints, Ints]:
    """Where those rows' entries are, and how many each has. It is quicker than slicing."""
    starts = table.indptr[rows]
    counts = table.indptr[rows + 1] - starts
    return np.arange(counts.sum()) + np.repeat(starts - counts.cumsum() + counts, counts), counts
