"""Put a log's calls into atoms: the log's own, the cells of a grid, or given ones."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.errors import ContentError
from hypercube_cli.logs.call_log import CallLog
from hypercube_cli.logs.log_frame import frame_beside, lands_on
from hypercube_cli.logs.scoring import group_means
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.front_end import option

# Without a stated size, a grid has about 14 cells across the bulk of the calls.
CELLS_ACROSS = 14


@dataclass(frozen=True, eq=False)
class Atoms:
    ids: list[str]
    of_call: Ints  # [call], -1 for a call in none
    drawing: Drawing | None


def own_atoms(calls: CallLog) -> Atoms:
    """Each lies at the mean of its calls, if every atom has a call with coordinates."""
    used = np.unique(calls.atom.codes[calls.atom.codes >= 0])
    of_call = np.where(calls.atom.codes < 0, -1, np.searchsorted(used, calls.atom.codes))
    return atoms_at_means(calls, [calls.atom.names[at] for at in used], of_call)


def grid_atoms(calls: CallLog, miles: float | None) -> Atoms:
    """Return square atoms this many miles wide, or else a grid of `CELLS_ACROSS`.

    A cell is named by its column and row, and lies at the mean of its calls.
    """
    known = ~np.isnan(calls.xy).any(axis=1)
    bulk = np.quantile(calls.xy[known], [0.01, 0.99], axis=0)
    frame = Drawing(bulk, calls.frame.unit, calls.frame.crs, ())
    size = miles or np.ptp(frame.flat(bulk), axis=0).max() / CELLS_ACROSS or 1
    cell = np.floor(frame.flat(calls.xy[known]) / size)
    cell -= cell.min(axis=0)
    east, north = cell.T
    used, index = np.unique(east + 1j * north, return_inverse=True)
    of_call = np.full(len(calls), -1)
    of_call[known] = index
    ids = [f"E{int(at.real) + 1}N{int(at.imag) + 1}" for at in used]
    return atoms_at_means(calls, ids, of_call)


def given_atoms(calls: CallLog, ids: list[str], drawing: Drawing | None) -> Atoms:
    """Return these atoms with the calls put in them: by id, or else by outline or nearest point."""
    index = {id: at for at, id in enumerate(ids)}
    of_call = calls.atom.looked_up(index)
    lacking = np.flatnonzero(~np.isnan(calls.xy).any(axis=1) & (of_call < 0))
    if drawing is None or not len(lacking) or not lands_on(calls, drawing):
        return Atoms(ids, of_call, drawing)
    points = drawing.flat(calls.xy[lacking], frame_beside(calls, drawing))
    is_held = np.isfinite(points).all(axis=1)
    lacking, points = lacking[is_held], points[is_held]
    if all(drawing.outlines):
        import shapely

        tree = shapely.STRtree(drawing.flat_outlines)
        call, atom = tree.query(shapely.points(points), predicate="intersects")
        of_call[lacking[call[::-1]]] = atom[::-1]  # on a border, the first atom wins
    else:
        from scipy.spatial import KDTree

        _, nearest = KDTree(drawing.flat(drawing.xy[: len(ids)])).query(points)
        of_call[lacking] = nearest
    return Atoms(ids, of_call, drawing)


def atoms_at_means(calls: CallLog, ids: list[str], of_call: Ints) -> Atoms:
    """Return these atoms, each at the mean of its calls; undrawn if one has no coordinates."""
    count = of_call.max() + 1
    xy: Floats = np.stack([group_means(of_call, axis, count) for axis in calls.xy.T], axis=1)
    if np.isnan(xy).any():
        return Atoms(ids, of_call, None)
    drawing = Drawing(xy.round(6), calls.frame.unit, calls.frame.crs, (None,) * count)
    return Atoms(ids, of_call, drawing)


def atoms_of(
    calls: CallLog, given: tuple[list[str], Drawing] | None, grid: float | None
) -> Atoms | None:
    """Return the given atoms (ids and shapes), or cells of `grid` miles, or the log's own atoms.

    A log with only coordinates gets a grid. There are no atoms if it gives no places.
    """
    unit = calls.frame.unit
    has_points = not np.isnan(calls.xy).all()
    if given:
        atoms = given_atoms(calls, *given)
        if (atoms.of_call < 0).all():
            raise ContentError(
                "no call lies in any of the atoms", "Check their ids or coordinates."
            )
        return atoms
    if grid and not (has_points and unit):
        cure = f"Add {option('coordinates')} or {option('crs')}, or name the columns."
        raise ContentError(f"{option('grid')} needs x and y, and their unit", cure)
    if (calls.atom.codes >= 0).any() and not grid:
        return own_atoms(calls)
    return grid_atoms(calls, grid) if has_points else None
