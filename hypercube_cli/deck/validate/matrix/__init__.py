"""Checks that a matrix has every pair that the run will need."""

import re
from collections.abc import Collection, Iterable

import numpy as np

from hypercube_cli.deck.lookups import Names, has_atom_rows, starting_places
from hypercube_cli.deck.schema import MATRIX_CELL
from hypercube_cli.deck.travel.matrix import MatrixData
from hypercube_cli.inputs.diagnostics import Faults, quoted, suggestion
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.inputs.id_spelling import spelling_hint
from hypercube_cli.inputs.numbers import parse_number
from hypercube_cli.util.arrays import Flags
from hypercube_cli.util.memory import require_memory
from hypercube_cli.util.text import listed

# What programs write in a cell for which they found no route.
NO_ROUTE = re.compile(r"(?i)#?n/?a|nan|<?null>?|none|inf(inity)?|[-~]|-(1|9{2,})([.,]0+)?")


def check_matrix(
    deck: ParsedRecord, names: Names, overridden: Iterable[tuple[str, str]], faults: Faults
) -> None:
    """Report each needed pair that the matrix lacks or holds no number for.

    Travel is needed to every atom from each place where a unit waits. With a queue and an atom to
    atom matrix, it is also needed from each atom with calls. `overridden` pairs are not needed.
    """
    matrix: MatrixData = deck["travel"]["matrix"]
    atoms = names.atoms or {}
    starts = starting_places(names)
    if fits_only_turned(deck, matrix, atoms):
        problem = "the matrix fits only transposed: its rows are the atoms, its columns the origins"
        cure = "Write `transpose: true` beside `file:`."
        faults.error(matrix.location, problem, "Remove `transpose`." if matrix.is_turned else cure)
        return
    callers = [id for id, atom in atoms.items() if atom["calls"]]
    if deck.get("queue") != "zero" and has_atom_rows(matrix, callers):
        starts = list(dict.fromkeys(starts + callers))
    used = {*starts, *atoms, *(names.sites or ())}
    missing = _gaps(matrix, starts, list(atoms))
    row_of, column_of = ({id: at for at, id in enumerate(ids)} for ids in (starts, atoms))
    for origin, destination, cell in matrix.unreadable:
        is_no_route = NO_ROUTE.fullmatch(cell)
        if is_no_route and matrix.missing is not None:
            continue
        if origin in used and destination in atoms and parse_number(cell) != 1:
            name = f"travel from {origin} to {destination}"
            if is_no_route:
                problem = f"{name} is {quoted(cell)}, which stands for no route"
                cure = f"Write the true value. Or {_cure_by_missing(matrix)}"
                faults.error(cell.location, problem, cure, "no route")
            else:
                MATRIX_CELL.convert(cell, name, faults)
        if origin in row_of and destination in column_of:
            missing[row_of[origin], column_of[destination]] = False
    within = [(id, id) for id in starts if id in atoms]
    if "intra_factor" not in deck["travel"] and _has_diagonal(matrix):
        within = [pair for pair in within if "intra_minutes" in atoms[pair[0]]]
    for origin, destination in (*overridden, *within):
        if origin in row_of and destination in column_of:
            missing[row_of[origin], column_of[destination]] = False
    if matrix.missing is not None:
        _excuse_missing(matrix, names, starts, missing, faults)
    if missing.any():
        _report_missing(matrix, starts, list(atoms), missing, faults)


def _gaps(matrix: MatrixData, starts: list[str], atoms: list[str]) -> Flags:
    """[start, atom]: whether the matrix has no value."""
    require_memory(
        len(starts) * len(atoms),
        f"checking travel from {len(starts):,} places to {len(atoms):,} atoms",
        "Merge neighbouring atoms, or split the region.",
    )
    columns = np.array([matrix.destinations.get(id, -1) for id in atoms], int)
    gaps = np.ones((len(starts), len(atoms)), bool)
    for row, id in zip(gaps, starts, strict=True):
        if id in matrix.origins:  # the column -1 is the one appended
            row[:] = np.append(np.isnan(matrix.values[matrix.origins[id]]), True)[columns]
    return gaps


def _has_diagonal(matrix: MatrixData) -> bool:
    """If the matrix gives travel within some atoms, a gap for another is not a zero."""
    both = matrix.origins.keys() & matrix.destinations.keys()
    return any(matrix.values[matrix.origins[id], matrix.destinations[id]] > 0 for id in both)


def fits_only_turned(deck: ParsedRecord, matrix: MatrixData, atoms: Collection[str]) -> bool:
    """Whether the matrix has the atoms as rows and the stations as columns, and not the reverse."""
    if matrix.destinations.keys() >= set(atoms) or not matrix.origins.keys() >= set(atoms):
        return False
    stations = [unit["at"] for unit in rows_of(deck, "units") if unit.get("at")]
    return bool(stations) and all(id in matrix.destinations for id in stations)


def _report_missing(
    matrix: MatrixData, starts: list[str], atoms: list[str], missing: np.ndarray, faults: Faults
) -> None:
    for kind, ids, known, lacks in (
        ("column", atoms, matrix.destinations, missing.T),
        ("row", starts, matrix.origins, missing),
    ):
        absent = [at for at, id in enumerate(ids) if id not in known and lacks[at].any()]
        if absent:
            spare = [id for id in known if id not in set(atoms)] if len(known) < 5000 else []
            hint = spelling_hint((ids[at] for at in absent), known.keys() - set(ids))
            if spare and not hint:
                hint = suggestion(ids[absent[0]], spare)
            problem = f"the matrix has no {kind} for {listed(ids[at] for at in absent)}"
            faults.error(matrix.location, problem, f"Ids must match as written. {hint}".strip())
            lacks[absent] = False
    if count := int(missing.sum()):
        first_rows = np.flatnonzero(missing.any(axis=1))[:8]
        pairs = [(row, at) for row in first_rows for at in np.flatnonzero(missing[row])[:8]][:8]
        shown = ", ".join(f"{starts[row]} to {atoms[column]}" for row, column in pairs)
        first_row, _ = pairs[0]
        noun = "pairs" if count > 1 else "pair"
        cure = "Add them, or give them under `travel.overrides`. A matrix is never made symmetric."
        if matrix.missing is None:
            cure += f" {_cure_by_missing(matrix)}"
        else:
            cure += " `missing` fills neither a whole row nor a trip within an atom."
        faults.error(
            matrix.row_location(starts[first_row]),
            f"the matrix lacks {count:,} needed {noun}: {shown}"
            + (", ..." if count > len(pairs) else ""),
            cure,
        )


def _cure_by_missing(matrix: MatrixData) -> str:
    return f"`missing: NUMBER` beside `file:` gives all such pairs one value, in {matrix.unit}."


def _excuse_missing(
    matrix: MatrixData, names: Names, starts: list[str], missing: Flags, faults: Faults
) -> None:
    """Clear the pairs that take the value of `missing`, and say what rests on it."""
    atoms = list(names.atoms or ())
    is_absent = np.array([id not in matrix.destinations for id in atoms])
    if is_absent.all():
        return
    # An atom beyond every cutoff has no column, but neither has one whose id is miswritten.
    has_spare = any(id not in (names.places or ()) for id in matrix.destinations)
    may_take = ~is_absent if has_spare or is_absent.mean() > 0.5 else np.ones(len(atoms), bool)
    columns = np.array([matrix.destinations.get(id, -1) for id in atoms], int)
    stations, ids = set(starting_places(names)), np.array(atoms)
    count, is_taken, least = 0, np.zeros(len(atoms), bool), np.full(len(atoms), np.inf)
    for gaps, start in zip(missing, starts, strict=True):
        if start not in matrix.origins:
            continue
        row = np.where(is_absent, np.nan, matrix.values[matrix.origins[start], columns])
        if np.isnan(row).all():  # a place that reaches nothing is off the roads
            continue
        taken = gaps & may_take & (ids != start)
        gaps &= ~taken
        count += int(taken.sum())
        if start in stations:
            is_taken |= taken
            least = np.fmin(least, np.where(ids == start, 0, row))
    value = f"{matrix.missing:g} {matrix.unit}"
    if count:
        problem = f"{count:,} of the {missing.size:,} needed pairs took the missing value, {value}"
        faults.warn(matrix.location, problem, "It counts as a real trip in the averages.")
    if resting := ids[is_taken & (least > matrix.missing)].tolist():
        faults.warn(
            matrix.location,
            f"the missing value, {value}, is the shortest trip from any unit to {listed(resting)}",
            "The figures there rest on it. Raise it or the matrix's cutoff, or check the ids.",
        )
