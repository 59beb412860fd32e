"""The parts that a schema is made of.

Each part converts a located value by the type that its field has, and describes itself as JSON
Schema. A value that fails becomes None and reading goes on, so that one run finds the faults of
types and of cross-references together.
"""

import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

from hypercube_cli.inputs.diagnostics import Faults, quoted, suggestion
from hypercube_cli.inputs.limits import LARGEST_NUMBER, SMALLEST_POSITIVE
from hypercube_cli.inputs.numbers import parse_number, reads_two_ways
from hypercube_cli.inputs.source import Entries, Items, Location, Missing, Node, Text

Json = dict[str, Any]
_SHAPES = {Text: "a single value", Items: "a list", Entries: "keys and values"}


class ParsedRecord(dict[str, Any]):
    """A record's converted values, with the location of each.

    A key whose value is None was faulty or missing, and has already been reported.
    """

    def __init__(self, location: Location, **values: Any) -> None:
        super().__init__(values)
        self.location = location
        self.locations: dict[str, Location] = {}
        self.origins: dict[str, Any] = {}  # for a key whose file is read in: how it was named

    def at(self, key: str) -> Location:
        return self.locations.get(key, self.location)

    def changed(
        self, changes: "Mapping[str, Any]", without: tuple[str, ...] = ()
    ) -> "ParsedRecord":
        """A copy with other values; the values that stay are shared."""
        copy = ParsedRecord(self.location)
        copy.update({key: value for key, value in self.items() if key not in without} | {**changes})
        copy.locations = self.locations | getattr(changes, "locations", {})
        copy.origins = dict(self.origins)
        return copy


class Spec:
    """The type of a value. `read` returns the converted value, or None after reporting a fault."""

    shape: type[Node] = Text

    def read(self, node: Node, name: str, faults: Faults) -> Any:
        if isinstance(node, self.shape):
            return self.convert(node, name, faults)
        found = "blank" if node == "" else quoted(node) if isinstance(node, Text) else None
        faults.error(
            node.location,
            f"{name} must be {self.wanted()}, not {found or _SHAPES[type(node)]}",
            f"Write {name} as {self.wanted()}.",
        )
        return None

    def wanted(self) -> str:
        return _SHAPES[self.shape]

    def convert(self, node: Any, name: str, faults: Faults) -> Any:
        raise NotImplementedError

    def json_schema(self) -> Json:
        raise NotImplementedError


@dataclass(frozen=True)
class String(Spec):
    """Text, kept as written. Ids may not be blank."""

    blank: bool = False

    def convert(self, node: Text, name: str, faults: Faults) -> Text | None:
        if self.blank or node.strip():
            return node
        faults.error(node.location, f"{name} is blank", f"Give {name} a value.")
        return None

    def json_schema(self) -> Json:
        # An editor's YAML parser takes ids such as 7 and NO for numbers and flags.
        return {"type": ["string", "number", "boolean"]}


@dataclass(frozen=True)
class Number(Spec):
    """A number from `least` to `most`. It becomes an int if `whole`, and otherwise a float."""

    least: float = 0
    most: float = LARGEST_NUMBER
    whole: bool = False

    def wanted(self) -> str:
        return "a whole number" if self.whole else "a number"

    def convert(self, node: Text, name: str, faults: Faults) -> float | None:
        value = parse_number(node)
        if value is None:
            faults.error(node.location, *_not_a_number(node, name), kind=f"number {name}")
        elif self.whole and not value.is_integer():
            faults.error(node.location, f"{name} is {quoted(node)}", "Write a whole number.")
        elif not self.least <= value <= self.most:
            problem = f"{name} is {quoted(node)}, but must be {self._bound(value)}"
            faults.error(node.location, problem, f"Correct the value of {name}.")
        else:
            return int(value) if self.whole else value + 0.0
        return None

    def _bound(self, value: float) -> str:
        if value > self.most:
            return f"at most {self.most:g}"
        if self.least == SMALLEST_POSITIVE and value <= 0:
            return "more than zero"
        return f"at least {self.least:g}" if self.least else "zero or more"

    def json_schema(self) -> Json:
        kind = "integer" if self.whole else "number"
        return {"type": kind, "minimum": self.least, "maximum": self.most}


def _not_a_number(text: Text, name: str) -> tuple[str, str]:
    if not text.strip():
        return f"{name} is blank", "Write the number; a blank is never taken as zero."
    if reads_two_ways(text):
        cure = f"Write {text.replace(',', '')} or {text.replace(',', '.')}."
        return f"{name} is {quoted(text)}, which reads two ways", cure
    return f"{name} must be a number, not {quoted(text)}", "Write a finite number, such as 2.5."


@dataclass(frozen=True)
class Keyword(Spec):
    """One of a few words, in any letter case."""

    choices: tuple[str, ...]

    def wanted(self) -> str:
        return f"one of {', '.join(self.choices)}"

    def convert(self, node: Text, name: str, faults: Faults) -> str | None:
        for choice in self.choices:
            if choice.casefold() == node.strip().casefold():
                return choice
        problem = f"{name} must be {self.wanted()}, not {quoted(node)}"
        faults.error(node.location, problem, suggestion(node, self.choices))
        return None

    def json_schema(self) -> Json:
        spellings = (f(choice) for f in (str, str.lower, str.upper) for choice in self.choices)
        return {"enum": list(dict.fromkeys(spellings))}


class Flag(Spec):
    """True or false, also written as yes or no, on or off, y or n, and 1 or 0."""

    def wanted(self) -> str:
        return "true or false"

    def convert(self, node: Text, name: str, faults: Faults) -> bool | None:
        word = node.strip().casefold()
        if word in ("true", "yes", "on", "y", "1", "false", "no", "off", "n", "0"):
            return word in ("true", "yes", "on", "y", "1")
        faults.error(node.location, f"{name} is {quoted(node)}", "Write true or false.")
        return None

    def json_schema(self) -> Json:
        return {"type": "boolean"}


@dataclass(frozen=True)
class OrMissing(Spec):
    """A value that may be written `~` or `null`, which gives NaN."""

    inner: Spec

    def convert(self, node: Text, name: str, faults: Faults) -> Any:
        if isinstance(node, Missing) or node in ("~", "null"):
            return float("nan")
        return self.inner.read(node, name, faults)

    def json_schema(self) -> Json:
        return {"anyOf": [self.inner.json_schema(), {"type": "null"}]}


@dataclass(frozen=True)
class ListOf(Spec):
    """A list of from `least` to `most` items of one type."""

    item: Spec
    noun: str = ""  # what an item is called, if not by the list's name
    least: int = 0
    most: int | None = None
    shape = Items

    def convert(self, node: Items, name: str, faults: Faults) -> list[Any] | None:
        if len(node) < self.least:
            cure = f"Give at least {self.least}."
            faults.error(node.location, f"{name} has {len(node) or 'no'} entries", cure)
        elif self.most is not None and len(node) > self.most:
            problem = f"{name} has {len(node):,} entries, and the limit is {self.most:,}"
            faults.error(node.location, problem, "Merge or remove some of them.")
        else:
            return [self.item.read(item, self.noun or name, faults) for item in node]
        return None

    def json_schema(self) -> Json:
        bounds = {"minItems": self.least, "maxItems": self.most}
        limits = {key: value for key, value in bounds.items() if value}
        return {"type": "array", "items": self.item.json_schema(), **limits}


@dataclass(frozen=True)
class MapOf(Spec):
    """Values under ids of the user's choice."""

    value: Spec
    shape = Entries

    def convert(self, node: Entries, name: str, faults: Faults) -> dict[Text, Any]:
        return {
            key: self.value.read(value, f"{name} {quoted(key)}", faults)
            for key, value in node.items()
            if String().convert(key, f"an id in {name}", faults)
        }

    def json_schema(self) -> Json:
        return {"type": "object", "additionalProperties": self.value.json_schema()}


@dataclass(frozen=True)
class Field:
    """One key of a record: its type, its help, and whether it must be given."""

    spec: Spec
    help: str
    _: KW_ONLY
    required: bool = False
    headers: tuple[str, ...] = ()  # other names that its column may have in a table


@dataclass(frozen=True)
class Record(Spec):
    """Values under fixed keys, each described by a `Field`. An unknown key is an error."""

    fields: Mapping[str, Field] = field(default_factory=dict)
    shape = Entries

    @cached_property
    def required(self) -> list[str]:
        return [key for key, item in self.fields.items() if item.required]

    def convert(self, node: Entries, name: str, faults: Faults) -> ParsedRecord:
        record = ParsedRecord(node.location)
        for written, value in node.items():
            key = str(written) if written in self.fields else key_form(written)
            if key in record:
                faults.duplicate(written, record.at(key), "key")
            elif key in self.fields:
                record[key] = self.fields[key].spec.read(value, key, faults)
                record.locations[key] = (value if isinstance(value, Text) else written).location
            elif value == "" and record and parse_number(written) is not None:
                problem = f"a comma inside braces cuts off {quoted(written)} from its number"
                faults.error(written.location, problem, "Write 1234 or 1.234, never 1,234.")
            else:
                hint = "Put a space after the colon." if ":" in written else ""
                faults.unknown(written, "key", self.fields, hint)
        for key in self.required:
            if key not in record:
                cure = f"Add {key}: {self.fields[key].help}."
                faults.error(node.location, f"{name} has no {key}", cure, keys=[key])
                record[key] = None
        return record

    def optional(self, *without: str) -> "Record":
        """The same record with nothing required, for describing a change to one."""
        kept = {key: item for key, item in self.fields.items() if key not in without}
        return Record({key: replace(f, required=False) for key, f in kept.items()})

    def json_schema(self) -> Json:
        properties = {
            key: {"description": item.help, **item.spec.json_schema()}
            for key, item in self.fields.items()
        }
        required = {"required": self.required} if self.required else {}
        return {
            "type": "object",
            "properties": properties,
            **required,
            "additionalProperties": False,
        }


class Either(Spec):
    """Alternatives that are told apart by shape: a value, a list, or keys and values."""

    def __init__(self, *options: Spec) -> None:
        self.options = options

    def read(self, node: Node, name: str, faults: Faults) -> Any:
        for option in self.options:
            if isinstance(node, option.shape):
                return option.read(node, name, faults)
        return self.options[0].read(node, name, faults)

    def json_schema(self) -> Json:
        return {"anyOf": [option.json_schema() for option in self.options]}


def key_form(name: str) -> str:
    """Return a name as a key is spelled: `Calls per-hour ` becomes `calls_per_hour`."""
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())


ID = String()
AMOUNT = Number()
POSITIVE = Number(least=SMALLEST_POSITIVE)
SIGNED = Number(least=-LARGEST_NUMBER)
COUNT = Number(least=1, most=1e9, whole=True)


def rows_of(fields: ParsedRecord, key: str) -> list[ParsedRecord]:
    """Return the rows under a key, less any that could not be read; empty if the key is absent."""
    return [row for row in fields.get(key) or () if row is not None]
