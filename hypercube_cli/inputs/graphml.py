"""A street network saved by OSMnx, as the rows of an edge table and a node table."""

import re
from xml.parsers import expat

from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.source import Entries, Items, Location, Source, Text

# OSMnx's names for what the deck's tables hold. Its lengths are metres, and its times seconds.
_KEYS = {"x": "x", "y": "y", "length": "length", "travel_time": "seconds", "speed_kph": "speed_kmh"}


def is_graphml(source: Source) -> bool:
    return "<graphml" in source.text[:2000]


def read_graphml(source: Source) -> tuple[Items, Items]:
    """The edges and the nodes. In a directed graph, a two-way street is there twice."""
    rows = {"edge": Items(Location(source)), "node": Items(Location(source))}
    names: dict[str, str] = {}
    parser = expat.ParserCreate()
    row: Entries | None = None
    key, characters, directed = "", list[str](), "true"

    def put(name: str, value: str) -> None:
        location = Location(source, parser.CurrentLineNumber)
        if row is not None:
            row[Text(name, location)] = Text(value.strip(), location)

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, key, directed
        characters.clear()
        if tag == "key":
            names[attributes.get("id", "")] = attributes.get("attr.name", "")
        elif tag == "graph":
            directed = str(attributes.get("edgedefault") != "undirected")
        elif tag == "data":
            key = names.get(attributes.get("key", ""), "")
        elif tag == "node":
            rows[tag].append(row := Entries(Location(source, parser.CurrentLineNumber)))
            put("id", attributes.get("id", ""))
        elif tag == "edge":
            rows[tag].append(row := Entries(Location(source, parser.CurrentLineNumber)))
            put("from", attributes.get("source", ""))
            put("to", attributes.get("target", ""))
            put("oneway", attributes.get("directed", directed))

    def end(tag: str) -> None:
        nonlocal row
        if tag == "data" and key in _KEYS:
            put(_KEYS[key], "".join(characters))
        elif tag in rows:
            row = None

    def no_entities(*_: object) -> None:
        refuse(
            Location(source, parser.CurrentLineNumber), "XML entities are not read", "Remove them."
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = characters.append, no_entities
    try:
        parser.Parse(re.sub(r"^<\?xml.*?\?>", "", source.text), True)
    except expat.ExpatError as error:
        problem = f"cannot read this GraphML: {expat.ErrorString(error.code)}"
        refuse(
            Location(source, error.lineno, error.offset + 1), problem, "Save it again from OSMnx."
        )
    return rows["edge"], rows["node"]
