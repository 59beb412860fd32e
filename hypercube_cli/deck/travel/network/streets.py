"""A file's rows in both directions, and the edges that they make. Every source comes this way."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from hypercube_cli.deck.travel.network.data import Edges, Layout, coded
from hypercube_cli.deck.travel.network.measures import measured, reverse_keys
from hypercube_cli.deck.travel.network.tagging import Tagged, tagged_roads
from hypercube_cli.inputs.columns import KeyedColumns, RowPlaces
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.roads.tags import Direction, Origin, Setting
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.util.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Streets:
    """What is known of each row, before it is joined to any other. NaN is not stated."""

    places: RowPlaces
    is_open: Flags  # [row, direction]: forward and backward
    minutes: Floats  # [row, direction]
    miles: Floats  # [row, direction]
    mph: Floats  # [row, direction]
    limit_kmh: Floats  # [row, direction]
    oneway: Ints  # [row]: a `Direction`
    level: Floats  # [row]
    setting: Ints  # [row]
    class_of: Ints  # [row]
    classes: tuple[str, ...]
    unread: Counter[str]
    end_levels: Floats | None = None  # [row, end]
    is_settled: bool = False  # whether it is known if a row is a street or one direction of it

    def one_way(self, rows: Flags) -> "Streets":
        """Return the streets, with each of these rows as only one direction."""
        is_open = self.is_open.copy()
        is_open[rows & (self.oneway != Direction.BACKWARD), 1] = False
        return replace(self, is_open=is_open, is_settled=True)

    def edges(self, layout: Layout) -> Edges:
        """Return an edge for each open direction of each piece, or one if the two are alike."""
        is_two_way = self.is_open[:, 0] & self.is_open[:, 1]
        for ahead, back in (
            each.T for each in (self.minutes, self.miles, self.mph, self.limit_kmh)
        ):
            is_two_way &= (ahead == back) | (np.isnan(ahead) & np.isnan(back))
        is_edge = self.is_open.copy()
        is_edge[is_two_way, 1] = False
        piece, way = np.nonzero(is_edge[layout.rows])
        row, share, is_turned = layout.rows[piece], layout.shares[piece], way == 1
        return Edges(
            places=self.places.take(row),
            node_ids=layout.node_ids,
            starts=np.where(is_turned, layout.ends[piece], layout.starts[piece]),
            ends=np.where(is_turned, layout.starts[piece], layout.ends[piece]),
            oneway=~is_two_way[row],
            minutes=self.minutes[row, way] * share,
            miles=self.miles[row, way] * share,
            mph=self.mph[row, way],
            limit_kmh=self.limit_kmh[row, way],
            class_of=self.class_of[row],
            setting=self.setting[row],
            classes=self.classes,
            courses=layout.courses and layout.courses.take(piece, is_turned),
            unread=self.unread,
        )


def streets_of_tags(tagged: Tagged, places: RowPlaces) -> Streets:
    """Return the streets as their tags alone describe them. Only a ferry has a time or speed."""
    roads, road_of, unread = tagged

    def by_row(key: str) -> np.ndarray:
        return np.array([getattr(road, key) for road in roads])[road_of]

    class_of, classes = coded([road.name if any(road.is_open) else "" for road in roads])
    return Streets(
        places=places,
        is_open=by_row("is_open"),
        minutes=np.outer(by_row("ferry_minutes"), (1, 1)),
        miles=np.full((len(road_of), 2), np.nan),
        mph=np.outer(by_row("ferry_kmh") * MILES_PER["km"], (1, 1)),
        limit_kmh=by_row("limits_kmh"),
        oneway=by_row("oneway"),
        level=by_row("level"),
        setting=by_row("setting"),
        class_of=class_of[road_of],
        classes=tuple(classes),
        unread=unread,
    )


def streets_of_columns(
    columns: KeyedColumns, origin: Origin, network: ParsedRecord, faults: Faults
) -> Streets:
    """Return the streets of a table, layer or graph, by its tags and its numbers together."""
    own = measured(columns, network, faults)
    tagged = tagged_roads(columns, origin, faults)
    streets = streets_of_tags(tagged, columns.places)
    is_open, paired = streets.is_open, reverse_keys(columns)
    # A `oneway` that only says yes leaves it to the costs to say which way.
    is_costed = own.is_closed[:, 0] & (streets.oneway == Direction.FORWARD) & is_open[:, 0]
    is_open = (is_open | is_costed[:, None]) & ~own.is_closed
    problem = f"this edge lacks a {'cost' if 'cost' in ''.join(paired) else 'figure one way'}"
    cure = "Give one for each direction, or -1 if it is closed that way."
    columns.places.report((is_open & own.is_blank).any(axis=1), problem, cure, faults)
    end_levels, setting = _end_levels(columns, streets.unread), streets.setting
    if end_levels is not None:
        is_aloft = end_levels.all(axis=1) & (np.median(end_levels) == 0)
        setting = np.maximum(setting, is_aloft * Setting.BRIDGE)
    streets = replace(
        streets,
        is_open=is_open,
        minutes=np.where(np.isnan(streets.minutes), own.minutes, streets.minutes),
        miles=own.miles,
        mph=np.where(np.isnan(own.mph), streets.mph, own.mph),
        setting=setting,
        end_levels=end_levels,
        is_settled=bool(paired) or "directed" in network,
    )
    if "directed" in network and paired:
        header = columns.headers.get(f"reverse_{paired[0]}", "reverse_cost")
        problem = f"directed has no effect, since {header} gives each row's other direction"
        faults.warn(network.at("directed"), problem, "Remove `directed`.")
    elif network.get("directed"):
        return streets.one_way(np.ones(len(columns), bool))
    return streets


def _end_levels(columns: KeyedColumns, unread: Counter[str]) -> Floats | None:
    """[row, end], with 0 for a blank. Columns that cannot be used are added to `unread`."""
    keys, faults = [key for key in ("from_level", "to_level") if key in columns], Faults()
    levels = [columns.numbers(key, faults) for key in keys]
    if len(levels) == 2 and not faults.count:
        return np.nan_to_num(np.stack(levels, axis=1))
    for key in keys:
        unread[columns.headers.get(key, key)] += sum(t not in ("", "0") for t in columns.texts(key))
    return None
