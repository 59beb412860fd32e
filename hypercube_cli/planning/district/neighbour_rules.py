"""Where the neighbours come from: a list, the atoms' shapes, or the roads."""

from hypercube_cli.errors import ContentError
from hypercube_cli.model.geography import Geography
from hypercube_cli.planning.district.adjacency import (
    Neighbours,
    joined_up,
    met_by_roads,
    road_lines,
)
from hypercube_cli.planning.district.borders import borders_of
from hypercube_cli.planning.district.compactness import Layout
from hypercube_cli.util.front_end import option

NEIGHBOUR_RULES = ("auto", "shapes", "roads")
LEAST_BORDERS_WITH_ROADS = 0.5  # a network that meets fewer is of main roads only


def layout_of(
    geography: Geography, listed: Neighbours | None, rule: str
) -> tuple[Layout, list[str]]:
    """Return how the atoms lie, with notes on how their neighbours were found.

    Listed neighbours are used as they are. Otherwise atoms are neighbours if their shapes share a
    border and, where the rule goes by roads, a road meets that border.
    """
    drawing, lines = geography.drawing, road_lines(geography)
    if listed:
        return Layout(listed, drawing, borders_of(drawing) if drawing else None), []
    naming = option("adjacency", "FILE")
    if drawing is None:
        cure = f"Give the atoms x and y, or list their neighbours with {naming}."
        raise ContentError("nothing says which atoms touch", cure, "atoms")
    if rule == "roads" and lines is None:
        cure = f"Give a `network` with coordinates, or list the neighbours with {naming}."
        raise ContentError("there are no drawn roads for neighbours to follow", cure, "travel")
    borders, notes = borders_of(drawing), []
    pairs, by_road = borders.pairs, False
    if lines is not None and rule != "shapes":
        has_road = met_by_roads(borders, lines)
        by_road = rule == "roads" or has_road.sum() >= LEAST_BORDERS_WITH_ROADS * len(pairs)
        met = f"Roads meet {has_road.sum():,} of the {len(pairs):,} borders between atoms"
        if not by_road:
            insisting = option("neighbours", "roads")
            notes = [f"{met}. That is too few to go by, unless you give {insisting}."]
        elif not has_road.all():
            notes = [f"{met}, and only those make neighbours."]
            pairs = pairs[has_road]
    return Layout(joined_up(geography, pairs, by_road=by_road), drawing, borders), notes
