"""Reading an OpenStreetMap extract."""

import bz2
import gzip
import html
import re
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.encoding import encoding_of, read_source
from hypercube_cli.inputs.roads.overpass import overpass_ways
from hypercube_cli.inputs.roads.tags import ACCESS_KEYS
from hypercube_cli.inputs.roads.ways import NOWHERE, Ways
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.util.file_record import identity_of, note_read

_OPENERS: dict[str, Any] = {"osm": open, "osm.gz": gzip.open, "osm.bz2": bz2.open}


def osm_format(path: str, head: bytes) -> str | None:
    """Return `json` or osmium's name for the file's format, or None if it is not an extract."""
    if b"\x0a\x09OSMHeader" in head[:20]:
        return "pbf"
    if head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<") and (
        b"<osm " in head or b"<osm>" in head
    ):
        return "osm"
    text = head.decode(encoding_of(head), "ignore").lstrip()
    if (
        text.startswith("{")
        and re.search(r'"elements"\s*:\s*\[', text)
        and '"features"' not in text
    ):
        return "json"
    packed = (end for end in ("osm.gz", "osm.bz2") if head and path.lower().endswith(f".{end}"))
    return next(packed, None)


def read_ways(path: str, format: str, faults: Faults) -> Ways:
    """Return the ways of an extract that an emergency vehicle may drive.

    Every format but JSON needs the `gis` extra.
    """
    location = Location(Source(path))
    ways = overpass_ways(read_source(path)) if format == "json" else _by_osmium(location, format)
    remark = f"Overpass remarks: {' '.join(ways.remark.split())[:200]}" if ways.remark else ""
    again = "Fetch it again, with a longer timeout or a smaller area."
    if np.isnan(ways.points()).all():
        cure = "Export the ways that have a `highway` tag, together with their nodes."
        problem = "this extract has no drivable road"
        refuse(location, f"{problem}. {remark}" if remark else problem, again if remark else cure)
    if remark:
        faults.warn(location, f"roads may be missing from this extract. {remark}", again)
    return ways


def _by_osmium(location: Location, format: str) -> Ways:
    path = location.source.name
    try:
        import osmium
    except ImportError:
        problem = "an OpenStreetMap extract needs osmium, which is in the extra `gis`"
        refuse(location, problem, "Install hypercube with that extra: pip install '.[gis]'.")
    note_read(identity_of(path))
    try:
        try:
            # osmium would fetch a name that begins like a URL, which a full path never does.
            ways = _placed_ways(osmium.io.File(str(Path(path).absolute()), format), format)
        except RuntimeError as error:
            if format != "osm" or not str(error).endswith(": center"):
                raise
            # Overpass's `out center` adds an element that osmium does not know.
            text = re.sub(rb"</?center\b[^<>]*>", b"", Path(path).read_bytes())
            ways = _placed_ways(osmium.io.FileBuffer(text, format), format)
        ways.remark = _remark(path, format) if format in _OPENERS else ""
    except (RuntimeError, ValueError, OSError, EOFError, osmium.InvalidLocationError) as error:
        refuse(location, f"cannot read this extract: {error}", "Export or fetch it again.")
    return ways


def _placed_ways(file: Any, format: str) -> Ways:
    import osmium

    # The nodes are read first and apart, since Overpass writes them after the ways.
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    tags: dict[int, dict[str, str]] = {}
    obstacles = osmium.filter.KeyFilter("barrier", "ford", "traffic_calming", *ACCESS_KEYS)
    keep: Any = SimpleNamespace(node=lambda node: tags.update({node.id: dict(node.tags)}))
    with osmium.io.Reader(file, osmium.osm.NODE) as reader:
        osmium.apply(reader, locations, obstacles, keep)
    ways = _ways(file, locations)
    ways.node_tags, table = tags, ways.table
    if (is_new := table[:, 0] < 0).any():  # an editor's, which osmium's index does not hold
        nodes: Any = osmium.FileProcessor(file, osmium.osm.NODE)
        new = {n.id: (n.location.x, n.location.y) for n in nodes if n.id < 0}
        table[is_new, 1:] = [new.get(id, (NOWHERE, NOWHERE)) for id in table[is_new, 0].tolist()]
    # The ways may hold their own coordinates, as from `out geom`. A binary file that lacks only a
    # few nodes was clipped, and is not worth reading again.
    is_lost = table[:, 1] == NOWHERE
    if is_lost.sum() > (len(table) / 2 if format == "pbf" else 0):
        table[is_lost] = _ways(file).table[is_lost]
    return ways


def _ways(file: Any, locations: Any = None) -> Ways:
    import osmium

    items = osmium.FileProcessor(file, osmium.osm.WAY | osmium.osm.RELATION)
    roads = osmium.filter.KeyFilter("highway", "route")
    roads.enable_for(osmium.osm.WAY)
    turns = osmium.filter.TagFilter(("type", "restriction"))
    turns.enable_for(osmium.osm.RELATION)
    items.with_filter(roads).with_filter(turns)
    ways = Ways()
    item: Any
    for item in items.with_filter(locations) if locations else items:
        if item.is_relation():
            ways.unread["turn restrictions"] += 1
        elif ways.admit(item.tags):
            ways.counts.append(len(item.nodes))
            for node in item.nodes:
                at = node.location
                ways.numbers.extend((node.ref, at.x, at.y))
    return ways


def _remark(path: str, format: str) -> str:
    """osmium passes over this element, in which Overpass says that it stopped early."""
    text = b""
    with _OPENERS[format](path, "rb") as file:
        while block := file.read(1 << 20):
            text = text[-2000:] + block
            if found := re.search(rb"<remark>([^<]{0,1900})", text):
                return html.unescape(found[1].decode(errors="replace")).strip()
    return ""
