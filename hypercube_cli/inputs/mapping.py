"""Python's mappings, lists and scalars as the same located values that YAML gives."""

import math
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, time
from decimal import Decimal
from numbers import Real
from typing import Any

from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.limits import MOST_YAML_DEPTH
from hypercube_cli.inputs.source import Entries, Items, Location, Missing, Node, Source, Text

_MISSING_IN_PANDAS = ("NAType", "NaTType")  # by name, since pandas need not be installed


def read_mapping(values: Mapping[Any, Any], name: str, faults: Faults) -> Entries:
    """Return Python values as a tree of located text, as if they had been read from YAML.

    Faults are located as `name['units'][0]['at']`. Paths are relative to the working folder.
    """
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
    if hasattr(value, "columns") and hasattr(value, "to_dict"):
        value = _rows(value, location)
    value = _built_in(value)
    if isinstance(value, Mapping):
        return _entries(value, location, depth, faults)
    if isinstance(value, Sequence) and not isinstance(value, str | bytes):
        items = (_node(item, _at(location, at), depth + 1, faults) for at, item in enumerate(value))
        return Items(location, items)
    return _text(value, location)


def _rows(frame: Any, location: Location) -> list[dict[Any, Any]]:
    """A data frame of Polars or pandas. Empty cells go, as in a file."""
    if hasattr(frame, "to_dicts"):
        rows = frame.to_dicts()
    else:
        for name, count in Counter(frame.columns).items():
            if count > 1:  # pandas would keep the last
                refuse(location, f"{count} columns are named {name!r}", "Keep one of them.")
        if frame.index.name is not None and frame.index.name not in frame.columns:
            frame = frame.reset_index()
        rows = frame.to_dict("records")
    return [
        {key: _as_whole(cell) for key, cell in row.items() if not _is_missing(cell)} for row in rows
    ]


def _as_whole(cell: Any) -> Any:
    """One empty cell makes pandas hold a column of ids as floats, and 7.0 is not the id 7."""
    is_whole = isinstance(cell, float) and cell.is_integer() and math.ulp(cell) <= 1
    return int(cell) if is_whole else cell


def _built_in(value: Any) -> Any:
    """NumPy's values as Python's."""
    if hasattr(value, "index") and hasattr(value, "to_dict"):  # a series, by its labels
        return value.to_dict()
    return value.tolist() if hasattr(value, "tolist") else value


def _text(value: Any, location: Location) -> Text:
    if _is_missing(value):
        return Missing("", location)
    if isinstance(value, bool):
        return Text(str(value).lower(), location)
    if not isinstance(value, str | Real | Decimal | os.PathLike | date | time):
        cure = "Give text, a number, a list or a mapping."
        refuse(location, f"a value of type {type(value).__name__} cannot be read", cure)
    return Text(os.fspath(value) if isinstance(value, os.PathLike) else str(value), location)


def _is_missing(value: Any) -> bool:
    if value is None or type(value).__name__ in _MISSING_IN_PANDAS:
        return True
    return isinstance(value, float) and math.isnan(value)


def _at(location: Location, key: object) -> Location:
    return location._replace(field=f"{location.field}[{key!r}]")
