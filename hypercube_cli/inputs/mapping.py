"""Python's mappings, lists and scalars as the same located values that YAML gives."""

import math
import os
from collections.abc import Mapping, Sequence
from datetime import date, time
from numbers import Real
from typing import Any

from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.limits import MOST_YAML_DEPTH
from hypercube_cli.inputs.source import Entries, Items, Location, Missing, Node, Source, Text


def read_mapping(values: Mapping[Any, Any], name: str, faults: Faults) -> Entries:
    """Faults are located as `name['units'][0]['at']`. Paths are relative to the working folder."""
    return _entries(values, Location(Source(name, keyed=True)), 0, faults)


def _entries(values: Mapping[Any, Any], location: Location, depth: int, faults: Faults) -> Entries:
    entries = Entries(location)
    for given, value in values.items():
        key = _text(_built_in(given), _at(location, given))
        if key in entries:  # such as 7 and "7"
            faults.duplicate(key, location, "key")
        entries[key] = _node(value, key.location, depth + 1, faults)
    return entries


def _node(value: Any, location: Location, depth: int, faults: Faults) -> Node:
    if depth > MOST_YAML_DEPTH:
        problem = f"values are nested deeper than the limit of {MOST_YAML_DEPTH} levels"
        refuse(location, problem, "No deck needs that many: look for a value that holds itself.")
    value = _built_in(value)
    if isinstance(value, Mapping):
        return _entries(value, location, depth, faults)
    if isinstance(value, Sequence) and not isinstance(value, str | bytes):
        items = Items(location)
        items += [
            _node(item, _at(location, at), depth + 1, faults) for at, item in enumerate(value)
        ]
        return items
    return _text(value, location)


def _built_in(value: Any) -> Any:
    """NumPy's values as Python's, and a data frame as rows. Empty cells go, as in a file."""
    if hasattr(value, "columns") and hasattr(value, "to_dict"):
        rows = value.to_dicts() if hasattr(value, "to_dicts") else value.to_dict("records")
        return [{key: cell for key, cell in row.items() if not _is_missing(cell)} for row in rows]
    if hasattr(value, "index") and hasattr(value, "to_dict"):  # a series, by its labels
        return value.to_dict()
    return value.tolist() if hasattr(value, "tolist") else value


def _text(value: Any, location: Location) -> Text:
    if _is_missing(value):
        return Missing("", location)
    if isinstance(value, bool):
        return Text(str(value).lower(), location)
    if not isinstance(value, str | Real | os.PathLike | date | time):
        cure = "Give text, a number, a list or a mapping."
        refuse(location, f"a value of type {type(value).__name__} cannot be read", cure)
    return Text(os.fspath(value) if isinstance(value, os.PathLike) else str(value), location)


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _at(location: Location, key: object) -> Location:
    return location._replace(field=f"{location.field}[{key!r}]")
