"""The drivable ways of an OpenStreetMap extract."""

from array import array
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.road_tags import Direction, direction_of, limit_kmh
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.file_record import identity_of, note_read

UNITS_PER_DEGREE = 1e7  # osmium holds coordinates as whole numbers


@dataclass(frozen=True, eq=False)
class Ways:
    """The drivable roads of an extract. Each way's points follow those of the way before."""

    classes: list[str]  # [way]
    directions: Ints  # [way]
    limits_kmh: Floats  # [way]
    counts: Ints  # [way]: its points
    node_ids: Ints  # [point]
    points: Floats  # [point, 2] in degrees, NaN for a node that the extract leaves out


def osm_format(path: str, head: bytes) -> str | None:
    """Return osmium's name for the file's format, or None if it is not an extract."""
    if b"\x0a\x09OSMHeader" in head[:20]:
        return "pbf"
    if head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<") and (
        b"<osm " in head or b"<osm>" in head
    ):
        return "osm"
    packed = (end for end in ("osm.gz", "osm.bz2") if head and path.lower().endswith(f".{end}"))
    return next(packed, None)


def read_ways(path: str, format: str) -> Ways:
    """Return the ways of an extract that an emergency vehicle may drive. Needs the `gis` extra."""
    location = Location(Source(path))
    try:
        import osmium
    except ImportError:
        problem = "an OpenStreetMap extract needs osmium, which is in the extra `gis`"
        refuse(location, problem, "Install hypercube with that extra: pip install '.[gis]'.")
    note_read(identity_of(path))
    try:
        # osmium would fetch a name that begins like a URL, which a full path never does.
        ways = _ways(osmium.io.File(str(Path(path).absolute()), format))
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        refuse(location, f"cannot read this extract: {error}", "Export or fetch it again.")
    if np.isnan(ways.points).all():
        cure = "Export the ways that have a `highway` tag, together with their nodes."
        refuse(location, "this extract has no drivable road", cure)
    return ways


def _ways(file: Any) -> Ways:
    import osmium

    # The nodes are read first and apart, since Overpass writes them after the ways.
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    with osmium.io.Reader(file, osmium.osm.NODE) as reader:
        osmium.apply(reader, locations)
    roads = osmium.FileProcessor(file, osmium.osm.WAY)
    classes, directions, limits, counts, numbers = [], [], [], [], array("q")
    way: Any
    for way in roads.with_filter(osmium.filter.KeyFilter("highway")).with_filter(locations):
        tags = dict(way.tags)
        if (direction := direction_of(tags)) == Direction.CLOSED:
            continue
        classes.append(tags["highway"])
        directions.append(direction)
        limits.append(limit_kmh(tags.get("maxspeed", "")))
        counts.append(len(way.nodes))
        for node in way.nodes:
            at = node.location
            numbers.extend((node.ref, at.x, at.y))
    ids, east, north = np.array(numbers).reshape(-1, 3).T
    points = np.stack([east, north], axis=1) / UNITS_PER_DEGREE
    points[(np.abs(points) > (180, 90)).any(axis=1)] = np.nan
    if (ids < 0).any():  # an editor numbers new nodes so, and osmium's index does not hold them
        nodes: Any = osmium.FileProcessor(file, osmium.osm.NODE)
        new = {n.id: (n.lon, n.lat) for n in nodes if n.id < 0 and n.location.valid()}
        points[ids < 0] = [new.get(id, (np.nan, np.nan)) for id in ids[ids < 0].tolist()]
    return Ways(classes, np.array(directions), np.array(limits), np.array(counts), ids, points)
