"""Which atoms are neighbours."""

from collections.abc import Iterable

import numpy as np

from hypercube_cli.model.shapes import Drawing

Neighbours = list[set[int]]  # [atom]


def from_pairs(count: int, pairs: Iterable[tuple[int, int]]) -> Neighbours:
    neighbours: Neighbours = [set() for _ in range(count)]
    for a, b in pairs:
        if a != b:
            neighbours[a].add(b)
            neighbours[b].add(a)
    return neighbours


def from_drawing(drawing: Drawing) -> Neighbours:
    """Atoms whose shapes share a stretch of border; a corner is not enough.

    For points the shapes are their cells, so this is the Delaunay triangulation without its long
    edges across empty land. Islands are then joined to the nearest atom outside them.
    """
    import shapely

    cells = drawing.cells
    grain = 1e-4 * np.sqrt(np.median(shapely.area(cells)))
    grown = shapely.buffer(cells, grain, quad_segs=1)
    a, b = shapely.STRtree(grown).query(grown, predicate="intersects")
    a, b = a[a < b], b[a < b]
    shared = shapely.area(shapely.intersection(grown[a], grown[b])) > 40 * grain**2
    neighbours = from_pairs(len(cells), zip(a[shared].tolist(), b[shared].tolist(), strict=True))
    points = drawing.flat(drawing.xy[: len(cells)])
    while len(parts := pieces(neighbours, set(range(len(cells))))) > 1:
        island = sorted(min(parts, key=lambda part: len(part)))
        gaps = np.linalg.norm(points[island, None] - points, axis=2)
        gaps[:, island] = np.inf
        near, other = divmod(int(gaps.argmin()), len(points))
        neighbours[island[near]].add(other)
        neighbours[other].add(island[near])
    return neighbours


def pieces(neighbours: Neighbours, atoms: set[int]) -> list[set[int]]:
    """The connected parts of a set of atoms, in the order of their first atoms."""
    left, parts = set(atoms), []
    while left:
        part = edge = {min(left)}
        while edge:
            left -= edge
            edge = {other for atom in edge for other in neighbours[atom]} & left
            part = part | edge
        parts.append(part)
    return parts
