"""A street network in GraphML, as OSMnx saves it: the columns of its edges and of its nodes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat

from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.source import Location, Source


@dataclass
class Elements:
    """The edges or the nodes. One that lacks an attribute has a blank."""

    lines: list[int] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)

    def put(self, name: str, value: str) -> None:
        column = self.columns.setdefault(name, [])
        del column[len(self.lines) - 1 :]
        column += [""] * (len(self.lines) - 1 - len(column))
        column.append(value.strip())

    def fill(self) -> None:
        for column in self.columns.values():
            column += [""] * (len(self.lines) - len(column))


@dataclass
class Graph:
    edges: Elements = field(default_factory=Elements)  # with `source`, `target` and `directed`
    nodes: Elements = field(default_factory=Elements)  # with `id`
    crs: str | None = None


def read_graphml(source: Source, is_wanted: Callable[[str], bool]) -> Graph:
    """Return a graph's edges and nodes as columns of text, with only the wanted attributes."""
    graph = Graph()
    names: dict[str, str] = {}
    parser = expat.ParserCreate()
    within: Elements | None = None
    key, characters, directed = "", list[str](), "true"

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal within, key, directed
        characters.clear()
        if tag == "data":
            key = names.get(attributes.get("key", ""), "")
        elif tag == "key":
            name = attributes.get("attr.name", "")
            names[attributes.get("id", "")] = name if name == "crs" or is_wanted(name) else ""
        elif tag == "graph":
            directed = "false" if attributes.get("edgedefault") == "undirected" else "true"
        elif tag == "node":
            within = graph.nodes
            within.lines.append(parser.CurrentLineNumber)
            within.put("id", attributes.get("id", ""))
        elif tag == "edge":
            within = graph.edges
            within.lines.append(parser.CurrentLineNumber)
            within.put("source", attributes.get("source", ""))
            within.put("target", attributes.get("target", ""))
            within.put("directed", attributes.get("directed", directed))

    def end(tag: str) -> None:
        nonlocal within
        if tag == "data" and within and key:
            within.put(key, "".join(characters))
        elif tag == "data" and not within and key == "crs":
            graph.crs = "".join(characters).strip()
        elif tag in ("edge", "node"):
            within = None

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
    graph.edges.fill()
    graph.nodes.fill()
    return graph
