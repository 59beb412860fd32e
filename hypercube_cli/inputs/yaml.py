"""YAML to located values. No scalar is interpreted here, so `007` and `NO` stay as written."""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from hypercube_cli.inputs.diagnostics import Faults, quoted, refuse
from hypercube_cli.inputs.limits import MOST_ALIASED_VALUES, MOST_YAML_DEPTH
from hypercube_cli.inputs.pasted_spaces import with_plain_spaces
from hypercube_cli.inputs.source import Entries, Items, Location, Node, Source, Text

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]")


def read_yaml(source: Source, faults: Faults) -> list[Node]:
    """Return a tree of located text for each YAML document that is not empty. Tags are refused."""
    if control := _CONTROL.search(source.text):
        before = source.text[: control.start()]
        location = Location(source, before.count("\n") + 1, len(before) - before.rfind("\n"))
        refuse(location, f"control character U+{ord(control[0]):04X} in the text", "Delete it.")
    text = with_plain_spaces(source.text)
    try:
        return _Composer(source, faults, yaml.parse(text, Loader=_Loader)).documents()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        location = _location(source, mark) if mark else Location(source)
        refuse(location, f"this is not valid YAML: {error.problem}", _syntax_cure(location, error))
    except (yaml.YAMLError, UnicodeError, ValueError) as error:
        refuse(Location(source), f"this is not valid YAML: {error}", "Save it as plain UTF-8 text.")


class _Composer:
    """Builds trees from the parser's events, so that limits apply before anything is expanded."""

    def __init__(self, source: Source, faults: Faults, events: Iterator[Any]) -> None:
        self.source, self.faults, self.events = source, faults, events
        self.anchors: dict[str, tuple[Node, int]] = {}  # the node, and the values in it
        self.values = 0
        self.aliased = 0

    def documents(self) -> list[Node]:
        trees = [
            self.node(next(self.events), 0)
            for event in self.events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        return [tree for tree in trees if tree != ""]

    def node(self, event: Any, depth: int) -> Node:
        location = _location(self.source, event.start_mark, event.end_mark)
        if isinstance(event, yaml.AliasEvent):
            return self.alias(str(event.anchor), location)
        if event.tag is not None:
            self.faults.error(
                location,
                f"YAML tags such as {quoted(event.tag)} are not read",
                "Remove the tag, or quote text that begins with '!'.",
            )
        if depth > MOST_YAML_DEPTH:
            refuse(
                location,
                f"values are nested deeper than the limit of {MOST_YAML_DEPTH} levels",
                "No deck needs that many: look for brackets that are never closed.",
            )
        before = self.values
        self.values += 1
        node: Node
        if isinstance(event, yaml.ScalarEvent):
            node = Text(event.value, location)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = Items(location)
            while not isinstance(inner := next(self.events), yaml.SequenceEndEvent):
                node.append(self.node(inner, depth + 1))
        else:
            node = self.mapping(location, depth)
        if event.anchor:
            self.anchors[event.anchor] = node, self.values - before
        return node

    def mapping(self, location: Location, depth: int) -> Entries:
        entries, merged = Entries(location), list[Node]()
        locations: dict[str, Location] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key = self.node(event, depth + 1)
            value = self.node(next(self.events), depth + 1)
            if not isinstance(key, Text):
                self.faults.error(key.location, "a key must be plain text", "Remove the brackets.")
            elif key == "<<" and not getattr(event, "style", None):
                merged += value if isinstance(value, Items) else [value]
            elif key in locations:
                self.faults.duplicate(key, locations[key], "key")
            else:
                locations[key], entries[key] = key.location, value
        for base in merged:
            if isinstance(base, Entries):
                entries.update({key: base[key] for key in base if key not in entries})
            else:
                self.faults.error(base.location, "'<<' can only merge keys", "Give it a mapping.")
        return entries

    def alias(self, name: str, location: Location) -> Node:
        if name not in self.anchors:
            refuse(
                location,
                f"the alias {quoted('*' + name)} has no finished anchor before it",
                "Define the anchor first, or quote text that begins with '*'.",
            )
        node, values = self.anchors[name]
        self.values += values
        self.aliased += values
        if self.aliased > MOST_ALIASED_VALUES:
            refuse(
                location,
                f"aliases expand to more than the limit of {MOST_ALIASED_VALUES:,} values",
                "Write the values out, or move them to a table file.",
            )
        return node


def _location(source: Source, start: Any, end: Any = None) -> Location:
    width = end.column - start.column if end is not None and end.line == start.line else 1
    return Location(source, start.line + 1, start.column + 1, width)


def _syntax_cure(location: Location, error: yaml.MarkedYAMLError) -> str:
    lines = location.source.lines
    if 0 < location.line <= len(lines) and "\t" in lines[location.line - 1]:
        return "Indent with spaces, not tabs."
    if "nesting" in str(error.problem):
        return f"Stay within the limit of {MOST_YAML_DEPTH} levels; look for unclosed brackets."
    if "mapping values" in str(error.problem):
        return "Quote text that holds ': ', and check that keys of one level line up."
    if error.context_mark and error.context_mark.line + 1 != location.line:
        begun = error.context_mark.line + 1
        return f"Check the indentation, brackets and quotes from line {begun} on."
    return "Check the indentation, brackets and quotes here."
