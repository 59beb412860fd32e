"""Travel by the shortest path through a road network."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hypercube_cli.model.speed import Pace
from hypercube_cli.util.arrays import Floats, Ints

MOST_CACHED_CELLS = 20_000_000


@dataclass(frozen=True, eq=False)
class Roads:
    """Edges are miles if there is a pace, otherwise minutes. Paths are found when asked for."""

    graph: Any  # a sparse matrix [from node, to node]
    node_of: Ints  # [place]
    pace: Pace | None = None
    _rows: dict[int, Floats] = field(default_factory=dict)

    def minutes(self, origins: Ints, destinations: Ints) -> Floats:
        lengths = self._shortest(origins, destinations)
        return lengths if self.pace is None else self.pace.minutes(lengths)

    def miles(self, origins: Ints, destinations: Ints) -> Floats:
        if self.pace is None:
            return np.full((len(origins), len(destinations)), np.nan)
        return self._shortest(origins, destinations)

    def _shortest(self, origins: Ints, destinations: Ints) -> Floats:
        from scipy.sparse.csgraph import dijkstra

        lengths = np.empty((len(origins), len(destinations)))
        for index, node in enumerate(self.node_of[origins].tolist()):
            row = self._rows.get(node)
            if row is None:
                row = dijkstra(self.graph, indices=node)[self.node_of]
                row[np.isinf(row)] = np.nan
                if len(self._rows) * len(row) < MOST_CACHED_CELLS:
                    self._rows[node] = row
            lengths[index] = row[destinations]
        return lengths


def road_graph(starts: Ints, ends: Ints, lengths: Floats, nodes: int) -> Any:
    """Of parallel edges only the shortest is kept, since a sparse matrix would add them up."""
    from scipy.sparse import csr_array

    order = np.lexsort((lengths, ends, starts))
    first = order[np.diff(starts[order] * nodes + ends[order], prepend=-1) != 0]
    pairs = starts[first].astype(np.int32), ends[first].astype(np.int32)
    return csr_array((lengths[first], pairs), shape=(nodes, nodes))
