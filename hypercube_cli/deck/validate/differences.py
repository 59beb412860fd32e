"""Keys by their dotted names: where a deck gives them, and in which two decks differ."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hypercube_cli.deck.schema import EDITS, SECTIONS
from hypercube_cli.deck.schema.service import HOSPITAL_EDITS
from hypercube_cli.deck.travel.matrix import MatrixData
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.source import Location

TABLES = {"units": "id", "atoms": "id", "priorities": "name"}  # each with what names a row
# Writing one of these out changes nothing.
DEFAULTS = {
    "queue": "infinite",
    "solver": "auto",
    "normalisation": 1,
    "turnout_minutes": 0,
    "call_handling_minutes": 0,
    "dispatch.policy": "EMCM",
    "dispatch.district_first": False,
    "dispatch.redraw": False,
    "travel.metric": "rectilinear",
    "travel.factor": 1,
    "travel.area_unit": "sq_mile",
    "simulation.seed": 1,
    "simulation.closest": False,
    "simulation.preempt": False,
    "simulation.relocation": False,
    "simulation.dispatch_on_return": False,
}


def overlap(key: str, other: str) -> bool:
    """Whether two dotted keys are the same, or one lies within the other."""
    return f"{key}.".startswith(f"{other}.") or f"{other}.".startswith(f"{key}.")


def location_of(deck: ParsedRecord, key: str) -> Location | None:
    """Return where the deck gives a dotted key; None if it does not, or gives only the default."""
    name, _, inner = key.partition(".")
    if name not in deck:
        return None
    *path, own = key.split(".")
    holders = deck[name] if inner and name in TABLES else [_section_at(deck, path)]
    given = (row for row in holders if own in row and row[own] != DEFAULTS.get(key))
    return next((row.at(own) for row in given), None)


def _section_at(deck: ParsedRecord, path: list[str]) -> Any:
    section: Any = deck
    for name in path:
        section = section.get(name, {})
    return section


def keys_set(change: ParsedRecord) -> Iterator[str]:
    """Yield the dotted keys that a scenario, or a step of a sweep, sets."""
    for name, value in change.items():
        if name in SECTIONS:
            yield from (f"{name}.{key}" for key in value or ())
        elif name == "change_units":
            yield from (f"units.{key}" for row in value or () for key in row or () if key != "id")
        elif name in HOSPITAL_EDITS:
            yield "hospitals"
        elif name != "name":
            yield "units" if name in EDITS else name


def keys_that_differ(old: ParsedRecord, new: ParsedRecord) -> Iterator[str]:
    """Yield the dotted keys in which two decks differ, apart from title, scenarios and sweep."""
    for name in dict.fromkeys([*old, *new]):
        before, after = old.get(name), new.get(name)
        if before is after or name in ("scenarios", "sweep", "title"):
            continue
        if name in SECTIONS:
            yield from _differing(before or {}, after or {}, f"{name}.")
        elif name in TABLES and _row_names(before, name) == _row_names(after, name):
            pairs = zip(before or (), after or (), strict=True)
            yield from dict.fromkeys(key for pair in pairs for key in _differing(*pair, f"{name}."))
        elif not _same(before, after, name):
            yield name


def _row_names(rows: list[ParsedRecord] | None, table: str) -> list[str]:
    return [row[TABLES[table]] for row in rows or ()]


def _differing(old: Mapping[str, Any], new: Mapping[str, Any], prefix: str) -> Iterator[str]:
    for key in dict.fromkeys([*old, *new]):
        if not _same(old.get(key), new.get(key), prefix + key):
            yield prefix + key


def _same(old: Any, new: Any, key: str) -> bool:
    if old is new:
        return True
    if isinstance(old, MatrixData) and isinstance(new, MatrixData):
        heads = [
            (matrix.unit, matrix.missing, matrix.origins, matrix.destinations)
            for matrix in (old, new)
        ]
        old_head, new_head = heads
        return old_head == new_head and np.array_equal(old.values, new.values, equal_nan=True)
    old, new = (DEFAULTS.get(key) if value is None else value for value in (old, new))
    return bool(old == new)
