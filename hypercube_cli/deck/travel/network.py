"""`travel.network`, from a table of edges or from GraphML."""

from hypercube_cli.deck import schema
from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.encoding import decode, read_bytes
from hypercube_cli.inputs.excel import is_workbook
from hypercube_cli.inputs.field_types import ListOf, ParsedRecord
from hypercube_cli.inputs.graphml import is_graphml, read_graphml
from hypercube_cli.inputs.limits import MOST_EDGES
from hypercube_cli.inputs.source import Location, Source, Text
from hypercube_cli.inputs.table_file import TableFile
from hypercube_cli.inputs.table_rows import (
    FILE_OPTIONS,
    read_records,
    table_file,
    warn_of_idle_options,
)


def read_network(given: Text | ParsedRecord, faults: Faults) -> ParsedRecord | None:
    """The network with its edges written in, so that it no longer depends on its file."""
    network = given if isinstance(given, ParsedRecord) else ParsedRecord(given.location, file=given)
    if ("file" in network) == ("edges" in network):
        faults.error(
            network.location, "the network needs one source of edges", "Give file or edges."
        )
        return None
    if "edges" in network:
        warn_of_idle_options(network, "the edges are written in the deck", faults)
        return network
    options = network.changed({}, without=("nodes", "unit", "snap_miles"))
    if (file := table_file(options)) is None:
        return None
    network = network.changed({}, without=tuple(FILE_OPTIONS))
    if source := _graphml(file):
        warn_of_idle_options(options, "the file is GraphML", faults)
        edges, nodes = read_graphml(source)
        read = {
            "edges": ListOf(schema.EDGE, "an edge", 1, MOST_EDGES).read(edges, "edges", faults),
            "nodes": ListOf(schema.NODE, "a node", 1, MOST_EDGES).read(nodes, "nodes", faults),
        }
        return network.changed({"unit": "m", **read})
    edges_read = read_records(file, schema.EDGE, faults, options.get("columns"), MOST_EDGES)
    return network.changed({"edges": edges_read})


def _graphml(file: TableFile) -> Source | None:
    """None for a table, whose text is then let go before it is read as one."""
    data = read_bytes(file.path, file.named_at)
    if is_workbook(data) or not is_graphml(source := decode(data, file.path)):
        return None
    for part in ("edge", "node"):
        if (count := source.text.count(f"<{part} ")) > MOST_EDGES:
            problem = f"the network has {count:,} {part}s, and the limit is {MOST_EDGES:,}"
            refuse(Location(source), problem, "Simplify it, or cut it down to the region.")
    return source
