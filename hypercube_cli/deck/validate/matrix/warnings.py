"""Warnings for a matrix whose values are probably not the travel that they seem."""

import math
import re
from collections.abc import Collection

import numpy as np

from hypercube_cli.deck.travel.matrix import MatrixData
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.util.arrays import Floats, slabs
from hypercube_cli.util.text import listed

# A cell this many times the typical one is taken for a "no route" marker.
NO_ROUTE_RATIO = 50
NINES = (999, 9999, 99_999, 999_999)
# A value stands out if it is this many times as frequent as any other of about its size.
SPIKE_RATIO = 5
SAMPLED_CELLS = 250_000
MOST_MARKERS = 1000


def warn_of_matrix(matrix: MatrixData, atoms: Collection[str], faults: Faults) -> None:
    """Warn of rows or columns of zeros, markers for no route, and ids that mean two places.

    Each check goes a few rows at a time, since a copy of the matrix may not fit in memory.
    """
    _warn_of_zeros(matrix, atoms, faults)
    _warn_of_markers(matrix, faults)
    _warn_of_shared_ids(matrix, atoms, faults)


def _warn_of_zeros(matrix: MatrixData, atoms: Collection[str], faults: Faults) -> None:
    _, width = matrix.values.shape
    has_positive, zeros = np.zeros(width, bool), np.zeros(width, int)
    first, rows_differ = None, False
    for origin, index in matrix.origins.items():
        row = matrix.values[index]
        if len(row) > 1 and not row.any():
            problem = f"every value in the row of {quoted(origin)} is zero"
            cure = "A unit there would reach every atom at once; check the row."
            faults.warn(matrix.row_location(origin), problem, cure)
        has_positive |= row > 0
        zeros += row == 0
        first = row if first is None else first
        rows_differ = rows_differ or not np.array_equal(row, first, equal_nan=True)
    # Origins at one spot have equal rows, and may all be at an atom's centre.
    is_zero = ~has_positive & (zeros > 1) & rows_differ
    if ids := [id for id, at in matrix.destinations.items() if is_zero[at] and id in atoms]:
        faults.warn(
            matrix.location,
            f"every value in the column of {listed(map(quoted, ids))} is zero",
            "Every unit would be there at once; some programs write 0 where they find no route.",
        )


def _warn_of_markers(matrix: MatrixData, faults: Faults) -> None:
    sample = _positive_sample(matrix.values)
    if not sample.size:
        return
    too_long = NO_ROUTE_RATIO * np.quantile(sample, 0.5, method="lower")
    markers = _markers(matrix.values, sample)
    destinations = {at: id for id, at in matrix.destinations.items()}
    found: list[tuple[str, int]] = []
    for origin, index in matrix.origins.items():
        row = matrix.values[index]
        columns = np.flatnonzero((row > too_long) | np.isin(row, markers))
        columns = columns[: MOST_MARKERS - len(found)]
        found += [(origin, at) for at in columns.tolist() if at in destinations]
    if found:
        (origin, at), *_ = found
        pairs = listed((f"{start} to {destinations[end]}" for start, end in found), 4)
        value = matrix.values[matrix.origins[origin], at]
        faults.warn(
            matrix.row_location(origin),
            f"{value:g} looks like a marker for 'no route' ({pairs})",
            "It counts as a real trip in the averages; replace it with the true value.",
        )


def _positive_sample(values: Floats) -> Floats:
    """The positive values; in a large matrix, some from every row and column."""
    step = 1 + values.size // SAMPLED_CELLS
    while step > 1 and math.gcd(step, values.size) > 1:
        step += 1
    sample = values.ravel(order="K")[::step]
    return sample[sample > 0]


def _markers(values: Floats, sample: Floats) -> list[float]:
    """Nines that are too frequent, and a largest value that is nines, or round and repeated."""
    distinct, counts = np.unique(sample, return_counts=True)

    def is_spike(value: float) -> bool:
        alike = (distinct != value) & (np.abs(distinct - value) <= value / 2)
        return counts[distinct == value].sum() > SPIKE_RATIO * counts[alike].max(initial=1)

    markers: list[float] = [value for value in NINES if is_spike(value)]
    top, repeats, below = _largest(values)
    is_nines = re.fullmatch(r"9{3,}(\.9+)?", f"{top:.12g}") and top > 1.1 * below
    is_nines = is_nines or (top == 99 and top > 2 * below)
    is_round = top >= 30 and (top % 30 == 0 or top % 50 == 0)
    # A symmetric matrix has each value twice, and one typed by hand has few values, all round.
    stands_apart = repeats > 1 and top >= (2 if repeats > 2 else 4) * below
    if is_nines or (is_round and len(distinct) > 3 and (stands_apart or is_spike(top))):
        markers.append(top)
    return markers


def _largest(values: Floats) -> tuple[float, int, float]:
    """The largest value, how often it occurs, and the next below it."""
    top, repeats, below = float(np.fmax.reduce(values, axis=None)), 0, 0.0
    for rows in slabs(*values.shape):
        part = values[rows]
        repeats += int((part == top).sum())
        below = float(part.max(where=part < top, initial=below))
    return top, repeats, below


def _warn_of_shared_ids(matrix: MatrixData, atoms: Collection[str], faults: Faults) -> None:
    """A place is nearest to itself, so a diagonal that is not shows two places with one id."""
    shared = [id for id in matrix.origins if id in atoms and id in matrix.destinations]
    columns = np.array([at for id, at in matrix.destinations.items() if id in atoms], int)
    # Stations numbered like the atoms are the usual cause, so less evidence will do there.
    is_numbered = len(matrix.origins) < len(atoms) and any(
        matrix.origins.keys() == {str(first + at) for at in range(len(matrix.origins))}
        for first in (0, 1)
    )
    far = []
    for id in shared:
        row = matrix.values[matrix.origins[id]]
        if (own := row[matrix.destinations[id]]) > 0:
            closer = int((row[columns] < own).sum())
            if closer > (0 if is_numbered else max(1, len(columns) / 4)):
                far.append((id, own))
    if far and len(far) >= len(shared) / 2:
        (id, own), *_ = far
        faults.warn(
            matrix.row_location(id),
            f"the origin {quoted(id)} is taken to be the atom {quoted(id)}, but the matrix has "
            f"{own:g} {matrix.unit} between them, more than to other atoms",
            "If origins are numbered apart from atoms, write `origin_prefix: s` beside `file:`, "
            f"and `at: s{id}` and so on for the units. Otherwise each is placed in that atom, "
            "and intra_minutes or intra_factor replaces its trip there.",
        )
