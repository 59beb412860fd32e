"""A road network as it was read: an array for each property of its edges."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from hypercube_cli.inputs.columns import RowPlaces
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.roads.tags import Setting
from hypercube_cli.model.polylines import Polylines
from hypercube_cli.util.arrays import Flags, Floats, Ints

_BY_EDGE = (
    "starts",
    "ends",
    "oneway",
    "minutes",
    "miles",
    "mph",
    "limit_kmh",
    "class_of",
    "setting",
)
T = TypeVar("T", bound=Hashable)


class Layout(NamedTuple):
    """How a file's rows join, as arrays [piece]. A piece is a row's stretch between junctions."""

    rows: Ints
    shares: Floats  # of its row's time and length
    starts: Ints
    ends: Ints
    node_ids: Any  # [node]
    courses: Polylines | None


@dataclass(frozen=True, eq=False)
class Edges:
    """A network's edges, as arrays [edge] unless marked. A number that the file lacks is NaN."""

    places: RowPlaces
    node_ids: Any  # [node]: texts, or an array of numbers for nodes that have no names
    starts: Ints
    ends: Ints
    oneway: Flags
    minutes: Floats
    miles: Floats
    mph: Floats
    limit_kmh: Floats
    class_of: Ints
    setting: Ints  # a `Setting`
    classes: tuple[str, ...]  # blank for an edge that has none
    courses: Polylines | None = None  # from each edge's start to its end
    node_xy: Floats | None = None  # [node, 2], if the nodes were given their own
    crs: str | None = None  # of `courses` and `node_xy`
    is_extract: bool = False  # from OpenStreetMap
    unread: Counter[str] = field(default_factory=Counter)  # what may matter and is not followed

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def is_drawn(self) -> bool:
        return self.courses is not None or self.node_xy is not None

    @property
    def needs_coordinates(self) -> bool:
        """Whether places must be snapped, and cannot be named for nodes."""
        return self.node_xy is not None or not isinstance(self.node_ids, list)

    @property
    def has_length(self) -> Flags:
        has_course = self.courses is not None and self.courses.counts > 0
        return ~np.isnan(self.miles) | has_course

    def take(self, rows: Ints) -> "Edges":
        taken = {key: getattr(self, key)[rows] for key in _BY_EDGE}
        courses = self.courses and self.courses.take(rows)
        return replace(self, places=self.places.take(rows), courses=courses, **taken)


def coded(texts: list[T]) -> tuple[Ints, list[T]]:
    """Return a number for each text, and the distinct texts in order of first appearance."""
    index = {text: at for at, text in enumerate(dict.fromkeys(texts))}
    return np.fromiter(map(index.__getitem__, texts), int, len(texts)), list(index)


def written_out(network: ParsedRecord) -> dict[str, Any]:
    """Return the keys with which a deck can hold the network itself, and read it back the same."""
    import shapely

    edges: Edges = network["edges"]
    ids = np.array([str(id) for id in edges.node_ids], object)
    columns = {
        "from": ids[edges.starts],
        "to": ids[edges.ends],
        "minutes": edges.minutes,
        "length": edges.miles,
        "speed_mph": edges.mph,
        "oneway": edges.oneway,
        "class": np.array(edges.classes, object)[edges.class_of],
        "maxspeed": edges.limit_kmh,
        "bridge": np.where(edges.setting == Setting.BRIDGE, True, np.array(None)),
        "tunnel": np.where(edges.setting == Setting.SEALED, True, np.array(None)),
    }
    if edges.courses:
        columns["geometry"] = shapely.to_wkt(edges.courses.shapes(), rounding_precision=-1)
    written = {**network, "edges": _rows(columns)}
    if not np.isnan(edges.miles).all():
        written["unit"] = "mile"
    if edges.node_xy is not None:
        is_known = ~np.isnan(edges.node_xy).any(axis=1)
        x, y = edges.node_xy[is_known].T
        written["nodes"] = _rows({"id": ids[is_known], "x": x, "y": y})
    return written | ({"crs": edges.crs} if edges.crs else {})


def _rows(columns: dict[str, Any]) -> list[dict[str, Any]]:
    def is_blank(cell: Any) -> bool:
        return cell in (None, "") or (isinstance(cell, float) and np.isnan(cell))

    return [
        {key: cell for key, cell in zip(columns, row, strict=True) if not is_blank(cell)}
        for row in zip(*(column.tolist() for column in columns.values()), strict=True)
    ]
