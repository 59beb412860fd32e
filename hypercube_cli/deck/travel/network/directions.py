"""Which way each row of a network may be driven."""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np

from hypercube_cli.deck.travel.network.data import Edges, coded
from hypercube_cli.inputs.columns import KeyedColumns
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.road_tags import (
    CLASS_KMH,
    Direction,
    class_name,
    direction_of,
    packed_tags,
)
from hypercube_cli.util.arrays import Flags, Ints
from hypercube_cli.util.text import listed

# If at least this share of rows have their reverse in another row, each row is probably one
# direction. A table of two-way roads seldom repeats a pair of nodes.
MANY_REVERSED = 0.3
_WORDS = {
    Direction.BOTH: "false no off n 0 0.0 f b both unknown alternating none",
    Direction.FORWARD: "true yes on y 1 1.0 t ft forward",
    Direction.BACKWARD: "-1 -1.0 tf reverse reversed backward",
    Direction.CLOSED: "reversible closed",
}
_DIRECTION_HEADER = re.compile(r"(?i)one.?way|^(traf|flow|trav)\w*dir|^dir|^(ft|tf)_")
_MEANINGS = {word: way for way, words in _WORDS.items() for word in words.split()}


def stated_directions(columns: KeyedColumns, faults: Faults) -> Ints:
    """Return each row's `Direction`, from the column `oneway`, or else from OpenStreetMap's tags.

    The letters T, F and N mean different things in different sources, so the column's other values
    decide.
    """
    word_of, written = coded(columns.texts("oneway"))
    words = [word.casefold() for word in written]
    meanings = _MEANINGS | {"": Direction.BOTH}
    where = columns.places.whole
    if "b" in words:  # Geofabrik's: both, from the start, toward the start
        meanings |= {"f": Direction.FORWARD, "t": Direction.BACKWARD}
    elif {"f", "t"} & set(words):
        cure = "If they stand for forward and backward, write FT and TF."
        faults.warn(where, "T and F under oneway are taken as true and false", cure)
    # Esri's N bars both directions. Where nothing else could mean two-way, it is plain No.
    if "n" in words and {"ft", "tf"} & set(words) and {"b", ""} & set(words):
        meanings["n"] = Direction.CLOSED
        problem = "N under oneway, beside FT or TF, is taken as closed in both directions"
        faults.warn(where, problem, "If those roads are two-way, write B.")
    for at, word in enumerate(words):
        if word not in meanings:
            location = columns.at(int((word_of == at).argmax()), "oneway")
            cure = "Write true or false; or FT, TF or B for forward, backward or both."
            faults.error(location, f"oneway is {quoted(written[at])}", cure)
    directions = np.array([meanings.get(word, Direction.BOTH) for word in words])[word_of]
    if "junction" in columns or "other_tags" in columns:
        is_blank = np.array([not word for word in words])[word_of]
        return np.where(is_blank, _tagged_directions(columns), directions)
    if "oneway" not in columns and (unread := [*filter(_DIRECTION_HEADER.search, columns.others)]):
        problem = f"no direction is read from {listed(map(quoted, unread))}"
        cure = "If one holds the one-way rule, name it with `columns: {oneway: HEADER}`."
        faults.warn(where, problem, cure)
    return directions


def _tagged_directions(columns: KeyedColumns) -> Ints:
    """[row], for lines that were made from OpenStreetMap, as the extract itself would give."""
    rows = zip(*map(columns.texts, ("class", "junction", "other_tags")), strict=True)
    return np.array([_tagged_direction(*row) for row in rows])


@lru_cache(1000)
def _tagged_direction(highway: str, junction: str, other_tags: str) -> Direction:
    # A line of no road's class is judged elsewhere, and here only by its tags.
    highway = class_name(highway) if class_name(highway) in CLASS_KMH else "road"
    return direction_of({"highway": highway, "junction": junction, **packed_tags(other_tags)})


def with_directions(
    edges: Edges, columns: KeyedColumns, network: ParsedRecord, is_osmnx: bool, faults: Faults
) -> Edges:
    """Return the edges, made one-way where each row gives only one direction of a street.

    The deck's `directed` decides. Without it, that is guessed from the rows whose reverse is
    another row.
    """
    if "directed" in network:
        return replace(edges, oneway=edges.oneway | network["directed"])
    is_paired = _has_reverse(edges)
    if is_osmnx or not is_paired.any():
        return replace(edges, oneway=edges.oneway | is_paired)
    count = f"{is_paired.sum():,} of {len(edges):,} rows have their reverse in another row"
    where = edges.places[int(is_paired.argmax())]
    are_many = is_paired.mean() >= MANY_REVERSED
    if are_many and "oneway" not in columns:
        cure = "Add `directed: true` under `network` to confirm it, or `directed: false`."
        faults.warn(where, f"{count}, so each row is taken as one direction only", cure)
        return replace(edges, oneway=np.ones(len(edges), bool))
    if are_many or "oneway" not in columns:
        cure = (
            "If each row is one direction, add `directed: true` under `network`; if not, `false`."
        )
        faults.warn(where, f"{count}, but are taken as two-way, so the quicker counts", cure)
    return edges


def _has_reverse(edges: Edges) -> Flags:
    """[edge]: whether it is two-way, and so is another that is written the other way round."""
    is_open, nodes = ~edges.oneway & (edges.starts != edges.ends), len(edges.node_ids)
    forward, backward = edges.starts * nodes + edges.ends, edges.ends * nodes + edges.starts
    return is_open & np.isin(backward, forward[is_open])
