"""A sweep's axes, each as a list of labelled changes. Its scenarios are their product."""

import math
from decimal import Decimal
from typing import Any

from hypercube_cli.deck.schema import CHANGE
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ParsedRecord, key_form
from hypercube_cli.inputs.numbers import number_text
from hypercube_cli.inputs.source import Entries, Items, Node, Text

MOST_POINTS = 1_000_000
ONE_AT_A_TIME = ("remove_units", "close_stations", "remove_hospitals")
Axis = list[tuple[str, ParsedRecord]]


def read_axes(deck: ParsedRecord, faults: Faults) -> list[Axis]:
    """Return an axis for each key of the deck's `sweep`: a label and a change for each value.

    The list is empty if there is no sweep, it could not be read, or it has over `MOST_POINTS` runs.
    """
    sweep = deck.get("sweep") or {}
    if any(
        v is None or None in (v.values() if isinstance(v, ParsedRecord) else v)
        for v in sweep.values()
    ):
        return []
    counts = [_count(values, faults) for values in sweep.values()]
    if math.prod(counts) > MOST_POINTS:
        problem = f"the sweep has {math.prod(counts):,} runs, and the limit is {MOST_POINTS:,}"
        faults.error(deck.at("sweep"), problem, "Take larger steps, or split the sweep.")
        return []
    return [
        [
            (f"{key}={_label(value)}", CHANGE.convert(_as_change(key, value), "the sweep", faults))
            for value in (_steps(values, count) if isinstance(values, ParsedRecord) else values)
        ]
        for (key, values), count in zip(sweep.items(), counts, strict=True)
    ]


def _label(value: Text | list[Text]) -> str:
    return f"[{', '.join(map(str, value))}]" if isinstance(value, list) else value


def _count(values: ParsedRecord | list[Text], faults: Faults) -> int:
    if not isinstance(values, ParsedRecord):
        return len(values)
    if ("step" in values) == ("count" in values) or values["to"] < values["from"]:
        cure = "Write {from: A, to: B, step: S} or {from: A, to: B, count: N}, with A up to B."
        faults.error(
            values.location, "this range needs an upward span, and a step or a count", cure
        )
        return 0
    span = _exact(values["to"]) - _exact(values["from"])
    return int(values.get("count") or span / _exact(values["step"]) + 1)


def _steps(values: ParsedRecord, count: int) -> list[Text]:
    start, span = _exact(values["from"]), _exact(values["to"]) - _exact(values["from"])
    step = _exact(values["step"]) if "step" in values else span / max(1, count - 1)
    return [Text(f"{float(start + n * step):.12g}", values.location) for n in range(count)]


def _exact(value: float) -> Decimal:
    """In decimal, so that steps of 0.1 land on 0.3 and reach their end."""
    return Decimal(number_text(value))


def _as_change(key: Text, value: Any) -> Entries:
    """`dispatch.policy` or `units.ID.at` with one value, as a scenario would write it."""

    def entries(**values: Node) -> Entries:
        named = {Text(name, key.location): item for name, item in values.items()}
        return Entries(key.location, named)

    first, *rest = key.split(".")
    first = key_form(first)
    if isinstance(value, list):
        value = Items(key.location, [item or Text("", key.location) for item in value])
    if first == "units" and len(rest) > 1:
        id = Text(".".join(rest[:-1]), key.location)
        return entries(change_units=Items(key.location, [entries(**{"id": id, rest[-1]: value})]))
    is_one_id = first in ONE_AT_A_TIME and isinstance(value, Text)
    node: Node = Items(key.location, [value]) if is_one_id else value
    for name in reversed(rest):
        node = entries(**{name: node})
    return entries(**{first: node})
