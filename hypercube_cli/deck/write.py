"""Checked decks as plain values with every table written in, and as YAML."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import yaml

from hypercube_cli.deck.load import Run
from hypercube_cli.deck.schema import FORMAT
from hypercube_cli.deck.travel.matrix import MatrixData
from hypercube_cli.deck.travel.network.data import Edges, written_out
from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.field_types import ParsedRecord


def plain_deck(deck: ParsedRecord) -> dict[str, Any]:
    """Return the deck in built-in types, with its `format` first and every table written in."""
    return {"format": FORMAT} | plain(deck)


def refuse_outside_files(run: Run) -> None:
    """Refuse a deck that replays a log, or whose scenarios name table files.

    Those files are read only when they run, so they cannot be written into the deck.
    """
    if "replay" in (section := run.deck.get("simulation", {})):
        refuse(section.at("replay"), "a replayed log cannot be written in", "Remove it first.")
    swept = (change for axis in run.axes for _, change in axis)
    for change in (*run.deck.get("scenarios", ()), *swept):
        for fields in (change, change.get("travel", change)):
            for key in fields.keys() & {
                "atoms",
                "sites",
                "units",
                "districts",
                "hospitals",
                "overrides",
                "pace",
                "matrix",
                "network",
            }:
                value = fields[key]
                if isinstance(value, str) or (isinstance(value, ParsedRecord) and "file" in value):
                    problem = f"this scenario's {key} is in a file, which cannot be written in"
                    refuse(
                        fields.at(key), problem, "Write it into the scenario, or make it a deck."
                    )


def plain(value: Any) -> Any:
    """Return a parsed value in built-in types.

    NaN becomes None, and whole floats become integers.
    """
    if isinstance(value, MatrixData):
        columns = list(value.destinations.values())
        rows = {id: value.values[row, columns].tolist() for id, row in value.origins.items()}
        settings = {"unit": value.unit} | (
            {} if value.missing is None else {"missing": value.missing}
        )
        return plain({**settings, "destinations": list(value.destinations), "rows": rows})
    if isinstance(value, ParsedRecord) and isinstance(value.get("edges"), Edges):
        return plain(written_out(value))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        whole = value.is_integer() and abs(value) < 1e15
        return None if math.isnan(value) else int(value) if whole else float(value)
    return str(value) if isinstance(value, str) else value


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_text(self, text: str) -> Any:
        # Other readers take 1e3 and 08 for numbers, though this library does not.
        style = '"' if not text.isprintable() else "'" if text[:1] in "0123456789+-." else None
        return self.represent_scalar("tag:yaml.org,2002:str", text, style=style)

    def represent_row(self, row: dict[str, Any]) -> Any:
        return self.represent_mapping("tag:yaml.org,2002:map", row, _is_flat(row.values()))

    def represent_items(self, items: list[Any]) -> Any:
        return self.represent_sequence("tag:yaml.org,2002:seq", items, _is_flat(items))


def _is_flat(values: Iterable[Any]) -> bool:
    return not any(isinstance(value, dict | list) for value in values)


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_representer(dict, _Dumper.represent_row)
_Dumper.add_representer(list, _Dumper.represent_items)


def yaml_text(decks: Iterable[dict[str, Any]], comment: str = "") -> str:
    """Return plain decks as YAML, a document for each, under the lines of `comment`."""
    text = yaml.dump_all(
        decks,
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        width=96,
    )
    return "".join(f"# {line}\n" for line in comment.splitlines()) + text
