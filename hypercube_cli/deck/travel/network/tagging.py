"""A table's or layer's columns as the tags of its roads."""

import json
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from hypercube_cli.deck.travel.network.data import coded
from hypercube_cli.deck.travel.network.directions import oneway_words
from hypercube_cli.deck.travel.network.headers import UNREAD
from hypercube_cli.inputs.columns import KeyedColumns
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.roads.tags import NODE_KEYS, READ_KEYS, Origin, Road, road_of
from hypercube_cli.inputs.roads.unread import has_effect, sorted_tags, tally
from hypercube_cli.inputs.table.rows import header_form
from hypercube_cli.util.arrays import Ints

SOLE_VALUES = {"area": "yes", "route": "ferry"}
_QUOTED = r'"((?:[^"\\]|\\.)*)"'
_PACKED = re.compile(rf"{_QUOTED}\s*=>\s*{_QUOTED}")


class Tagged(NamedTuple):
    roads: list[Road]  # one for each distinct set of tags
    road_of: Ints  # [row]
    unread: Counter[str]  # what may matter and is not followed, and on how many open roads


def tagged_roads(columns: KeyedColumns, origin: Origin, faults: Faults) -> Tagged:
    """Return what each row's columns say of its road, and warn of the rows that are left out.

    `origin` is raised if the headers show that the roads came from OpenStreetMap.
    """
    pack_of, packs = coded(columns.texts("other_tags"))
    is_packed = any(map(_packed_tags, packs))
    has_osm_classes = header_form(columns.headers.get("class", "")) in ("highway", "fclass")
    if is_packed or has_osm_classes:
        origin = Origin.EXTRACT if is_packed and has_osm_classes else Origin.FROM_OSM
    texts = {key: columns.texts(key) for key in sorted(READ_KEYS & columns.cells.keys())}
    texts["highway"] = columns.texts("class")
    texts["oneway"] = oneway_words(columns, faults)
    for key in texts.keys() & SOLE_VALUES:  # it may hold a number for each row, and tell nothing
        texts[key] = [cell if cell.casefold() == SOLE_VALUES[key] else "" for cell in texts[key]]
    unpacked = [sorted_tags(_packed_tags(pack).items()) for pack in packs]
    read_of, reads = coded([tuple(read.items()) for read, _ in unpacked])
    road_at, rows = coded(list(zip(read_of[pack_of].tolist(), *texts.values(), strict=True)))
    roads = [
        road_of(dict(reads[at]) | {k: v for k, v in zip(texts, cells, strict=True) if v}, origin)
        for at, *cells in rows
    ]
    unread: Counter[str] = Counter()
    left_out: Counter[str] = Counter()
    for road, count in zip(roads, np.bincount(road_at).tolist(), strict=True):
        unread.update(dict.fromkeys(road.doubts, count))
        left_out[road.left_out] += count * bool(road.left_out)
    is_open = np.array([any(road.is_open) for road in roads])[road_at]
    for (_, keys), count in zip(unpacked, np.bincount(pack_of, is_open).tolist(), strict=True):
        unread.update(dict.fromkeys(keys, int(count)))
    for key in (key for key in columns.cells if key.startswith(UNREAD)):
        name, (value_of, values) = key.removeprefix(UNREAD), coded(columns.texts(key))
        matters = np.array([has_effect(name, value) for value in values])[value_of]
        unread[name] += int((matters & is_open).sum())
    if left_out := +left_out:
        share = f"{left_out.total():,} of {len(columns):,} rows"
        problem = f"{share} are left out as closed or no roads: {tally(left_out)}"
        cure = "To keep one, change that value. `emergency` = `yes` opens a path or a barred road."
        faults.warn(columns.places.whole, problem, cure)
    return Tagged(roads, road_at, unread)


def node_tags(columns: KeyedColumns, rows: Ints) -> list[dict[str, str]]:
    """Return the tags of these rows that say whether a point can be driven through."""
    texts, packs = {key: columns.texts(key) for key in NODE_KEYS}, columns.texts("other_tags")
    return [
        _packed_tags(packs[row]) | {key: cells[row] for key, cells in texts.items() if cells[row]}
        for row in rows.tolist()
    ]


def _packed_tags(text: str) -> dict[str, str]:
    """GDAL writes further tags in one column, as `"oneway"=>"yes","lanes"=>"2"` or as JSON."""
    if text.startswith("{"):
        try:
            return {key: str(value) for key, value in json.loads(text).items()}
        except (ValueError, RecursionError):
            text = text.replace("'", '"').replace('": "', '"=>"')  # a mapping, as Python prints it
    return dict(_PACKED.findall(text))
