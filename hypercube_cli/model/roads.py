"""Travel by the shortest path through a road network."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from hypercube_cli.model.speed import Pace
from hypercube_cli.util.arrays import Flags, Floats, Ints

MOST_CACHED_CELLS = 20_000_000


@dataclass(frozen=True, eq=False)
class Paths:
    """Shortest paths between places by one measure. They are found when asked for."""

    graph: Any  # a sparse matrix [from node, to node]
    node_of: Ints  # [place], -1 for a place that is on no road
    _rows: dict[int, Floats] = field(default_factory=dict)

    def between(self, origins: Ints, destinations: Ints) -> Floats:
        """Return [origin, destination]: the shortest path in the graph's measure, or NaN.

        From many places to a few, such as hospitals, the search runs backward from the few.
        """
        unknown = sum(node not in self._rows for node in self.node_of[origins].tolist())
        if unknown > 2 * len(destinations):
            return self._backward._from_each(destinations, origins).T
        return self._from_each(origins, destinations)

    @cached_property
    def _backward(self) -> "Paths":
        return Paths(self.graph.T.tocsr(), self.node_of)

    def _from_each(self, origins: Ints, destinations: Ints) -> Floats:
        from scipy.sparse.csgraph import dijkstra

        lengths = np.full((len(origins), len(destinations)), np.nan)
        for index, node in enumerate(self.node_of[origins].tolist()):
            if node < 0:
                continue
            row = self._rows.get(node)
            if row is None:
                row = dijkstra(self.graph, indices=node)[self.node_of]
                row[np.isinf(row) | (self.node_of < 0)] = np.nan
                if len(self._rows) * len(row) < MOST_CACHED_CELLS:
                    self._rows[node] = row
            lengths[index] = row[destinations]
        return lengths


@dataclass(frozen=True, eq=False)
class Roads:
    """Travel on a network: by the quickest path, or else by the shortest at the deck's pace."""

    quickest: Paths | None  # in minutes; None if the edges have only lengths
    shortest: Paths | None  # in miles; None unless every edge has a length
    pace: Pace | None = None
    lines: Floats | None = None  # [segment, end, 2] on the drawing's plane
    is_major: Flags = field(default_factory=lambda: np.zeros(0, bool))  # [segment]
    snap_miles: Floats | None = None  # [place]: how far it lies from its road
    credit: str = ""  # what their licence asks a map of them to say
    paced: Paths | None = None  # with no `quickest`: in miles, each times the ground's factor
    node_points: Floats | None = None  # [node, 2] on the drawing's plane
    cut_off: Sequence[int] = ()  # the places that were moved far, since their street joins no other

    @property
    def paths(self) -> Paths:
        """The paths that set the travel times."""
        paths = self.quickest or self.shortest
        assert paths is not None
        return paths

    def minutes(self, origins: Ints, destinations: Ints) -> Floats:
        lengths = self.paths.between(origins, destinations)
        if self.quickest or not self.pace:
            return lengths
        minutes = self.pace.minutes(lengths)
        if self.paced:
            minutes *= self.paced.between(origins, destinations) / np.where(lengths, lengths, 1)
        return minutes

    def miles(self, origins: Ints, destinations: Ints) -> Floats:
        if self.shortest is None:
            return np.full((len(origins), len(destinations)), np.nan)
        return self.shortest.between(origins, destinations)


def road_graph(starts: Ints, ends: Ints, lengths: Floats, oneway: Flags, nodes: int) -> Any:
    """Return the edges' lengths as a sparse matrix [from node, to node].

    Of parallel edges only the shortest is kept, since a sparse matrix would add them up.
    """
    from scipy.sparse import csr_array

    back = ~oneway
    starts, ends = np.r_[starts, ends[back]], np.r_[ends, starts[back]]
    keys = starts.astype(np.int64) * nodes + ends
    order = np.argsort(keys, kind="stable")
    first = np.flatnonzero(np.diff(keys[order], prepend=-1))
    least = np.minimum.reduceat(np.r_[lengths, lengths[back]][order], first)
    pairs = starts[order[first]].astype(np.int32), ends[order[first]].astype(np.int32)
    return csr_array((least, pairs), shape=(nodes, nodes))
