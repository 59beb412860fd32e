"""The road network on which `calls` fits travel."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from hypercube_cli.calibration.deck_fit import Network
from hypercube_cli.deck.build.roads import FAR_SNAP_MILES, roads_for_points
from hypercube_cli.deck.named_files import note_named_files
from hypercube_cli.deck.schema import TRAVEL
from hypercube_cli.deck.travel.network import network_frames, read_network
from hypercube_cli.deck.travel.network.speeds import for_curve, timing_of
from hypercube_cli.deck.validate.network import check_network
from hypercube_cli.deck.write import plain
from hypercube_cli.errors import InputError, OptionError
from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.encoding import read_bytes, read_source
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.source import Entries, Location, Node, Source, Text
from hypercube_cli.inputs.table.rows import table_file
from hypercube_cli.inputs.yaml import read_yaml
from hypercube_cli.model.frames import LONLAT
from hypercube_cli.model.roads import Roads
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.speed import Speed
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.file_record import identity_of, note_read
from hypercube_cli.util.front_end import option

SETTINGS_ENDINGS = (".yaml", ".yml")
# A town street's usual limit, for the edges without a time in a network where others have one.
UNTIMED_MPH = 25
BY_MILES = {"speeds_from": "travel"}
MOST_POINTS_DRAWN = 1000


@dataclass(frozen=True)
class NetworkFile:
    read: ParsedRecord
    settings: dict[str, Any]  # with its paths from the working folder
    is_free: bool  # the user has not said where speeds come from

    @property
    def drawing(self) -> Drawing | None:
        """Some of its points, if it declares a projected system."""
        edges = self.read["edges"]
        for frame in network_frames(self.read):
            if frame.unit and frame.unit != LONLAT:
                xy = edges.courses.points if edges.node_xy is None else edges.node_xy
                return Drawing(xy[:: 1 + len(xy) // MOST_POINTS_DRAWN], frame.unit, frame.crs, ())
        return None

    @property
    def network(self) -> Network:
        stated = {"network": self.settings}
        if not _is_timed(self.read):
            return Network(None, stated, self._join)
        by_times = stated | ({"speed_mph": UNTIMED_MPH} if self._pace else {})
        # Limits and the usual speeds of classes may be set aside, but not speeds that were given.
        if (
            self.is_free
            and timing_of(for_curve(self.read.changed(BY_MILES)), True).needs_pace.all()
        ):
            return Network(by_times, {"network": self.settings | BY_MILES}, self._join)
        return Network(by_times, None, self._join)

    @property
    def _pace(self) -> Speed | None:
        return Speed(UNTIMED_MPH, UNTIMED_MPH) if _is_partly_timed(self.read) else None

    def _join(self, drawing: Drawing, points: Floats) -> Roads:
        location, faults = self.read.location, Faults()
        for frame in network_frames(self.read):
            if frame.is_on_earth and not drawing.frame.is_on_earth:
                problem = f"the network is in {frame.name}, and the calls' system is not known"
                refuse(location, problem, f"Give it, as in {option('crs', 'EPSG:2264')}.")
        roads = roads_for_points(self.read, drawing, drawing.flat(points), self._pace, faults)
        assert roads.snap_miles is not None
        most = self.read.get("snap_miles", FAR_SNAP_MILES)
        if far := np.count_nonzero(roads.snap_miles > most):
            problem = (
                f"{far:,} of {len(points):,} places of calls, atoms and stations are over "
                f"{most:g} miles from any connected road"
            )
            cure = "That stretch is not counted. Check that the network covers the region."
            faults.warn(location, problem, cure)
        faults.settle()
        return roads


def open_network(path: str, layer: str | None) -> NetworkFile:
    """`path` is the network's own file, or a YAML file of a deck's `network` settings."""
    faults, location = Faults(), Location(Source(option("network")))
    note_read(identity_of(path))
    if not os.path.exists(path):
        read_bytes(path)  # for its error, since the network's reader would speak of a deck
    if Path(path).suffix.casefold() not in SETTINGS_ENDINGS:
        given = ParsedRecord(location, file=Text(path, location))
        if layer is not None:
            given["layer"] = Text(layer, location)
    elif layer is None:
        given = _settings_in(path, faults)
    else:
        raise OptionError(f"Write `layer` in {path}, in place of {option('network_layer')}.")
    read = faults.attempt(lambda: read_network(given, faults))
    if read is None or faults.count:
        _stop(faults, location, given)
    settings, edges = _plain_settings(given), read["edges"]
    if not edges.is_drawn:
        cure = (
            f"Give {option('network')} a YAML file that names them, as in "
            "`network: {file: edges.csv, nodes: nodes.csv}`."
        )
        refuse(read.location, "the network needs coordinates for its nodes", cure)
    pace = None if _is_timed(read) else "curve"
    if _is_partly_timed(read):
        pace = "speed_mph"
        # Beside a speed of the deck's own, limits and classes count only if it says so.
        if any(edges.classes) or not np.isnan(edges.limit_kmh).all():
            read = read.changed({"speeds_from": settings.setdefault("speeds_from", "limits")})
        count = np.count_nonzero(timing_of(read, has_pace=False).needs_pace)
        problem = f"{count:,} of {len(edges):,} edges have no speed, and get {UNTIMED_MPH} mph"
        faults.warn(read.location, problem, "Give them times or speeds, or give speeds by class.")
    check_network(ParsedRecord(location, network=read), pace, faults)
    faults.settle()
    return NetworkFile(read, settings, is_free="speeds_from" not in given)


def seen_from(folder: str, settings: dict[str, Any]) -> dict[str, Any]:
    """The settings, with their paths from that folder."""

    def relative(path: str) -> str:
        parent, name = os.path.split(path)
        whole = os.path.join(os.path.realpath(parent), name)
        try:
            return Path(os.path.relpath(whole, os.path.realpath(folder))).as_posix()
        except ValueError:  # it is on another drive
            return whole

    moved = dict(settings)
    if "file" in settings:
        moved["file"] = relative(settings["file"])
    if isinstance(settings.get("nodes"), dict):
        moved["nodes"] = seen_from(folder, settings["nodes"])
    return moved


def _is_timed(network: ParsedRecord) -> bool:
    return not timing_of(network, has_pace=False).needs_pace.all()


def _is_partly_timed(network: ParsedRecord) -> bool:
    return _is_timed(network) and bool(timing_of(network, has_pace=False).needs_pace.any())


def _stop(faults: Faults, location: Location, given: ParsedRecord) -> NoReturn:
    """The readers' cures name a deck's keys, which have no place on a command line."""
    try:
        faults.stop()
    except InputError as error:
        if given.location != location:
            raise
        raise InputError(
            f"{error}\nA network's settings go in a YAML file for {option('network')}, as in "
            f"`network: {{file: {given['file']}, KEY: VALUE}}`."
        ) from None


def _settings_in(path: str, faults: Faults) -> ParsedRecord:
    """Bare, under `network`, or in a whole deck."""
    source = read_source(path)
    trees = read_yaml(source, faults)
    faults.check()
    if not trees:
        refuse(Location(source), "the file is empty", "Write `network: {file: FILE}` in it.")
    node: Node = trees[0]
    for key in ("travel", "network"):
        if isinstance(node, Entries):
            node = node.get(Text(key, node.location), node)
    note_named_files(node)
    given = TRAVEL.fields["network"].spec.read(node, "network", faults)
    faults.check()
    return given if isinstance(given, ParsedRecord) else ParsedRecord(given.location, file=given)


def _plain_settings(given: ParsedRecord) -> dict[str, Any]:
    settings: dict[str, Any] = plain(given)
    if "file" in given and (file := table_file(given["file"])):
        settings["file"] = file.path
    if isinstance(nodes := given.get("nodes"), Text):
        nodes = ParsedRecord(nodes.location, file=nodes)
    if isinstance(nodes, ParsedRecord):
        settings["nodes"] = _plain_settings(nodes)
    return settings
