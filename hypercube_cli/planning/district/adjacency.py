"""Which atoms are neighbours, and which sets of them are in one piece."""

from collections.abc import Iterable

import numpy as np

from hypercube_cli.model.geography import Geography
from hypercube_cli.model.roads import Roads
from hypercube_cli.planning.district.borders import GAP_MILES, Borders
from hypercube_cli.util.arrays import Flags, Floats, Ints

Neighbours = list[set[int]]  # [atom]

LINKS_TIMED = 12  # of an island's shortest links, when the roads choose between them


def from_pairs(count: int, pairs: Iterable[Iterable[int]]) -> Neighbours:
    """Return the neighbours of each of `count` atoms, from pairs that touch, in either order."""
    neighbours: Neighbours = [set() for _ in range(count)]
    for a, b in pairs:
        if a != b:
            neighbours[a].add(b)
            neighbours[b].add(a)
    return neighbours


def pairs_of(neighbours: Neighbours) -> Ints:
    """Return [pair, 2]: each pair of neighbours once, with the lower atom first."""
    pairs = [(a, b) for a, near in enumerate(neighbours) for b in sorted(near) if a < b]
    return np.array(pairs, int).reshape(-1, 2)


def road_lines(geography: Geography) -> Floats | None:
    """Return the roads as [segment, end, 2] on the drawing's plane, or None if none are drawn."""
    routes = geography.travel.routes
    return routes.lines if isinstance(routes, Roads) else None


def met_by_roads(borders: Borders, lines: Floats) -> Flags:
    """[border]: whether a road crosses it or runs along it. Its very ends do not count."""
    import shapely

    roads = shapely.linestrings(lines)
    border, road = shapely.STRtree(roads).query(borders.shapes, "dwithin", distance=GAP_MILES / 3)
    corners = shapely.bounds(borders.shapes).reshape(-1, 2, 2)
    # A road along a river bank passes the end of every border that meets the bank.
    inset = np.minimum(2.5 * GAP_MILES, borders.lengths / 4)[:, None]
    is_long = np.ptp(corners, axis=1) >= np.ptp(corners, axis=1).max(axis=1, keepdims=True)
    margin = np.where(is_long, inset, -GAP_MILES)
    middles = shapely.box(*(corners[:, 0] + margin).T, *(corners[:, 1] - margin).T)
    inner = shapely.intersection(borders.shapes, middles)
    meets = shapely.dwithin(inner[border], roads[road], GAP_MILES / 3)
    return np.isin(np.arange(len(borders.pairs)), border[meets])


def joined_up(geography: Geography, pairs: Ints, *, by_road: bool) -> Neighbours:
    """Return the neighbours from these pairs, with links added until all atoms are connected.

    Each island is joined to the nearest atom outside it, by travel time if `by_road`. Assumes that
    the atoms have coordinates.
    """
    from scipy.spatial import KDTree

    drawing, count = geography.drawing, geography.atom_count
    assert drawing is not None
    neighbours, points = from_pairs(count, pairs.tolist()), drawing.flat(drawing.xy[:count])
    parts = pieces(neighbours, set(range(count)))
    while len(parts) > 1:
        island = parts.pop(min(range(len(parts)), key=lambda at: len(parts[at])))
        inside = np.array(sorted(island))
        outside = np.delete(np.arange(count), inside)
        tried = min(LINKS_TIMED if by_road else 1, len(outside))
        gaps, nearest = KDTree(points[outside]).query(points[inside], range(1, tried + 1))
        rows, columns = np.divmod(np.argsort(gaps.ravel(), kind="stable")[:LINKS_TIMED], tried)
        links = list(
            zip(inside[rows].tolist(), outside[nearest[rows, columns]].tolist(), strict=True)
        )
        if by_road:
            links.sort(key=lambda link: _minutes(geography, *link))
        near, other = links[0]
        neighbours[near].add(other)
        neighbours[other].add(near)
        next(part for part in parts if other in part).update(island)
    return neighbours


def _minutes(geography: Geography, origin: int, destination: int) -> float:
    minutes = geography.travel.routes.minutes(np.array([origin]), np.array([destination])).item()
    return np.inf if np.isnan(minutes) else float(minutes)


def pieces(neighbours: Neighbours, atoms: set[int]) -> list[set[int]]:
    """The connected parts of a set of atoms, in the order of their first atoms."""
    left, parts = set(atoms), []
    while left:
        part, edge = set[int](), {min(left)}
        while edge:
            left -= edge
            part |= edge
            edge = {other for atom in edge for other in neighbours[atom]} & left
        parts.append(part)
    return parts
