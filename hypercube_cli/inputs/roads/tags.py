"""What a road's tags mean for a vehicle on an emergency run, whichever format held them.

A column of a table or layer counts as the tag of the same name. The meanings are those of the
OpenStreetMap wiki: Key:highway, Key:access, Key:oneway, Key:barrier and Key:duration.
"""

import re
from collections.abc import Mapping
from enum import IntEnum
from math import isnan, nan
from typing import NamedTuple

from hypercube_cli.inputs.roads.speed_limits import duration_minutes, limit_kmh

Tags = Mapping[str, str]

# Round figures for ordinary traffic in a town. They are assumptions, and no measurement.
CLASS_KMH = {
    "motorway": 100,
    "motorway_link": 60,
    "trunk": 80,
    "trunk_link": 50,
    "primary": 60,
    "primary_link": 40,
    "secondary": 50,
    "secondary_link": 40,
    "tertiary": 40,
    "tertiary_link": 30,
    "unclassified": 40,
    "residential": 30,
    "road": 30,
    "busway": 40,
    "service": 20,
    "living_street": 10,
}
# These are driven only where they are marked as open to emergency vehicles.
PATH_KMH = {"track": 15, "pedestrian": 10, "footway": 10, "cycleway": 10, "path": 10}
FERRY, FERRY_KMH = "ferry", 10
MAJOR_CLASSES = {"motorway", "trunk", "primary", "secondary"}
_UNBUILT = "construction|under construction|proposed|planned|abandoned|disused|razed"
_NO_ROAD = re.compile(
    f"{_UNBUILT}|steps|bridleway|corridor|platform|elevator|raceway|bus_guideway|track_grade.|"
    "rail|railway|railroad|light_rail|subway|tram|river|stream|canal"
)
_MAYBE_NO_ROAD = re.compile("trail|walk|stair|bike|cycle|foot|pedestrian|paper|unbuilt")
# The US Census's codes for all but streets, and for walkways, stairs, cycle and bridle paths.
_CENSUS_NO_ROAD = re.compile(r"[a-rt-z]\d{4}|s17[12]0|s18[23]0")
_SHUT = re.compile(f"{_UNBUILT}|closed|impassable|vacated")

BLANKS = {"", "nan", "null", "<null>", "<na>"}
_YES, _NO = {"yes", "true", "1", "y", "t"}, {"no", "false", "0", "n", "f", "none"}
_BARRED = {"no", "false"}  # under `access`, N and 0 may be codes for anything
_OPEN = {"yes", "designated", "permissive", "official", "destination"}
_SOME = {"private", "delivery", "customers", "permit", "agricultural", "forestry", "emergency"}
_GATES = re.compile(r"((lift|swing|sliding|bump|hampshire)_)?gate|toll_booth|border_control")
_NO_OBSTACLE = {"", "no", "entrance", "cattle_grid", "kerb", "sally_port", "arch"}

_RAISED = {*_YES, "bridge", "viaduct", "aqueduct", "cantilever", "covered", "movable", "trestle"}
_BURIED = {*_YES, "tunnel"}
_AT_GRADE = {*_NO, "0.0", "building_passage", "culvert", "avalanche_protector", "boardwalk"}

_SIDES = ("forward", "backward")
ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the first that is given counts
_ONEWAY_KEYS = (*(f"oneway:{who}" for who in ("emergency", *ACCESS_KEYS[:3])), "oneway")
_ZONE_KEYS = ("maxspeed:type", "zone:maxspeed", "zone:traffic", "source:maxspeed")
_OTHER_LINES = ("railway", "waterway", "aerialway")
# Outside OpenStreetMap, a column with one of these names may well describe a road.
_OTHER_OSM_LINES = ("barrier", "man_made", "power", "natural", "boundary", "building", "landuse")
_SIDED = ("emergency", *ACCESS_KEYS, "maxspeed")
READ_KEYS = frozenset(
    (
        *("highway", "junction", "service", "area", "bus", "psv", "mtfcc", "reversed"),
        *("route", "ferry", "duration", "bridge", "tunnel", "layer"),
        *("smoothness", "impassable", "closed", "status", "bollard"),
        *(*_ONEWAY_KEYS, *_ZONE_KEYS, *_OTHER_LINES, *_OTHER_OSM_LINES, *_SIDED),
        *(f"{key}:{side}" for key in _SIDED for side in _SIDES),
    )
)
NODE_KEYS = ("barrier", "bollard", "highway", "emergency", "bus", "psv", *ACCESS_KEYS)


class Origin(IntEnum):
    """Where roads come from. Each in turn takes more of OpenStreetMap's conventions."""

    DECK = 0  # every edge is meant to be driven
    TABLE = 1  # its classes are the user's own words
    LINES = 2  # paths are no roads
    FROM_OSM = 3  # a motorway is one-way, and a ferry must say that it takes cars
    EXTRACT = 4  # it holds lines of every kind, and only the known classes are roads


class Direction(IntEnum):
    """Which way a road may be driven, relative to the order of its points."""

    BOTH = 0
    FORWARD = 1
    BACKWARD = 2
    CLOSED = 3


class Setting(IntEnum):
    """How well a road serves the places beside it."""

    STREET = 0
    BRIDGE = 1
    MOTORWAY = 2
    SEALED = 3  # a tunnel or a ferry


_ONEWAY_WORDS = {
    Direction.BOTH: "false no off n 0 0.0 f b both alternating none twoway bidirectional",
    Direction.FORWARD: "true yes on y 1 1.0 t ft fromto forward oneway",
    Direction.BACKWARD: "-1 -1.0 tf tofrom reverse reversed backward",
    Direction.CLOSED: "reversible closed",  # a reversible road cannot be counted on either way
}
_MEANINGS = {word: way for way, words in _ONEWAY_WORDS.items() for word in words.split()}


class Road(NamedTuple):
    """What its tags say of a road. A pair is forward and backward, and NaN is not stated."""

    name: str  # its class
    left_out: str  # the tag for which it is not driven at all, if any
    oneway: Direction = Direction.CLOSED
    is_open: tuple[bool, ...] = (False, False)
    limits_kmh: tuple[float, ...] = (nan, nan)
    ferry_minutes: float = nan
    ferry_kmh: float = nan  # of a ferry without a duration
    level: float = 0
    setting: Setting = Setting.STREET
    doubts: tuple[str, ...] = ()  # tags that may matter, and are not followed


def road_of(written: Tags, origin: Origin) -> Road:
    """Return the class, open directions, limits and level of the road that has these tags."""
    tags = _tidied(written)
    if origin < Origin.FROM_OSM and tags.get("emergency") == "no" != written["emergency"]:
        del tags["emergency"]  # a city's own Yes and No mark its snow or evacuation routes
    name = class_name(tags.get("highway", ""))
    is_route = tags.get("route") == FERRY and name in ("", FERRY)
    name = FERRY if is_route else name
    if reason := _why_no_road(name, tags, origin):
        return Road(name, reason)
    doubts = _doubts(name, tags, origin)
    if is_route and origin >= Origin.FROM_OSM and not _takes_cars(tags):
        is_unknown = not _barred_by(tags)
        return Road(name, "route=ferry", doubts=("a ferry not marked for cars",) * is_unknown)
    # OSMnx marks an edge that runs against the way whose tags it has.
    sides = _SIDES[::-1] if tags.get("reversed") == "true" else _SIDES
    bars = [_barred_by(tags, side) for side in sides]
    oneway = _oneway(name, tags, origin, doubts)
    ways = (Direction.FORWARD, Direction.BACKWARD)
    is_open = [
        oneway in (Direction.BOTH, way) and not bar for way, bar in zip(ways, bars, strict=True)
    ]
    minutes = duration_minutes(tags.get("duration", "")) if name == FERRY else nan
    is_untimed = is_route and isnan(minutes)
    level, setting = _level(name, tags, origin, doubts)
    return Road(
        name=name,
        left_out=bars[0] if all(bars) else "",
        oneway=oneway,
        is_open=tuple(is_open),
        limits_kmh=tuple(_limit(tags, side, doubts) for side in sides),
        ferry_minutes=minutes,
        ferry_kmh=FERRY_KMH if is_untimed else nan,
        level=level,
        setting=setting,
        doubts=tuple(dict.fromkeys(doubts)) if any(is_open) else (),
    )


def stops_units(written: Tags) -> bool:
    """Whether a node with these tags cannot be driven through.

    A gate can, unless its access bars it. Any other barrier needs a tag that lets vehicles by.
    """
    tags = _tidied(written)
    barrier = tags.get("barrier", "")
    if _barred_by(tags):  # a crossing's access is that of the path across the road
        return bool(barrier) or tags.get("highway") != "crossing"
    if barrier in (*_NO_OBSTACLE, *_NO, "height_restrictor") or _GATES.fullmatch(barrier):
        return False
    is_movable = tags.get("bollard") in ("rising", "removable", "foldable")
    allowed = {_access(tags), tags.get("emergency"), tags.get("bus"), tags.get("psv")}
    return not (is_movable or allowed & {*_OPEN, "emergency"})


def passed_barrier(tags: Tags) -> str:
    """Return a name for a node's barrier if it would delay a unit that gets by, or else a blank."""
    barrier = tags.get("barrier", "").casefold()
    return "" if barrier in _NO_OBSTACLE | _NO else f"the delay at barrier={barrier}"


def oneway_meaning(word: str) -> Direction | None:
    """Return the direction that a value of `oneway` stands for, or None if it is not known."""
    return _MEANINGS.get(re.sub(r"(?<=[a-z])[-_ ]", "", word.casefold()))


def class_name(text: str) -> str:
    """Return a road's class in lower case. Of a list that OSMnx has merged, the first is taken."""
    first, *_ = _values(text)
    return first.casefold()


def _tidied(written: Tags) -> dict[str, str]:
    tags = {key: value.strip().casefold() for key, value in written.items()}
    return {key: value for key, value in tags.items() if value not in BLANKS}


def _values(text: str) -> list[str]:
    """OSMnx writes a list where it has merged ways whose tags differ."""
    return [part.strip() for part in text.removeprefix("['").removesuffix("']").split("', '")]


def _why_no_road(name: str, tags: Tags, origin: Origin) -> str:
    if name in PATH_KMH:
        if origin >= Origin.LINES and not _is_for_emergencies(tags):
            return name
    elif origin >= Origin.LINES and _NO_ROAD.fullmatch(name):
        return name
    elif not name:
        others = _OTHER_LINES + _OTHER_OSM_LINES * (origin >= Origin.FROM_OSM)
        if key := next((key for key in others if tags.get(key, "no") not in _NO), None):
            return f"{key}={tags[key]}"
    if origin == Origin.EXTRACT and name not in (*CLASS_KMH, *PATH_KMH, FERRY):
        return name or "no highway"
    shut = {
        "area": tags.get("area") == "yes",
        "smoothness": "impassable" in _values(tags.get("smoothness", "")),
        "impassable": tags.get("impassable") in _YES,
        "closed": tags.get("closed") in _YES,
        "status": _SHUT.fullmatch(tags.get("status", "").replace("_", " ")),
        "mtfcc": _CENSUS_NO_ROAD.fullmatch(tags.get("mtfcc", "")),
    }
    return next((f"{key}={tags[key]}" for key, is_shut in shut.items() if is_shut), "")


def _is_for_emergencies(tags: Tags) -> bool:
    is_access = tags.get("service") == "emergency_access" or _access(tags) == "emergency"
    return is_access or tags.get("emergency") in _OPEN


def _access(tags: Tags) -> str:
    return next((tags[key] for key in ACCESS_KEYS if key in tags), "")


def _takes_cars(tags: Tags) -> bool:
    is_said = tags.get("ferry") in CLASS_KMH or _access(tags) in _OPEN | _SOME
    return is_said or _is_for_emergencies(tags)


def _barred_by(tags: Tags, side: str = "") -> str:
    """The tag that keeps an emergency vehicle out, or a blank. The most specific one decides."""
    for who in ("emergency", *ACCESS_KEYS):
        for key in (f"{who}:{side}", who):
            if key not in tags or (who == "emergency" and tags[key] not in {*_OPEN, "no"}):
                continue
            if who == "emergency":
                is_exempt = False
            elif key == who:  # a road for buses alone is open
                is_exempt = bool({tags.get("bus"), tags.get("psv")} & _OPEN)
                is_exempt |= tags.get("service") == "emergency_access"
            else:
                is_exempt = tags.get("oneway:emergency") == "no"
            is_barred = _BARRED.intersection(_values(tags[key])) and not is_exempt
            return f"{key}={tags[key]}" if is_barred else ""
    return ""


def _oneway(name: str, tags: Tags, origin: Origin, doubts: list[str]) -> Direction:
    for key in _ONEWAY_KEYS:
        if tags.get(key, "unknown") != "unknown":
            if (meaning := oneway_meaning(tags[key])) is not None:
                return meaning
            doubts.append(f"{key}={tags[key]}")
    is_motorway = name == "motorway"
    if tags.get("junction") in ("roundabout", "circular") or (
        is_motorway and origin >= Origin.FROM_OSM
    ):
        return Direction.BACKWARD if tags.get("reversed") == "true" else Direction.FORWARD
    if is_motorway and origin > Origin.DECK:
        doubts.append("a motorway without oneway, taken as two-way")
    return Direction.BOTH


def _limit(tags: Tags, side: str, doubts: list[str]) -> float:
    for key in (f"maxspeed:{side}", "maxspeed"):
        if key in tags:
            if (kmh := limit_kmh(tags[key])) is None:
                doubts.append(f"{key}={tags[key]}")
            elif not isnan(kmh) or tags[key] == "none":
                return kmh
    zones = (limit_kmh(tags[key]) for key in _ZONE_KEYS if ":" in tags.get(key, ""))
    return next(filter(None, zones), nan)


def _level(name: str, tags: Tags, origin: Origin, doubts: list[str]) -> tuple[float, Setting]:
    def has(key: str, words: set[str]) -> bool:
        values = _values(tags.get(key, "no"))
        if not (words | _AT_GRADE).issuperset(values):
            doubts.append(f"{key}={tags[key]}")
        return not words.isdisjoint(values)

    is_bridge, is_tunnel = has("bridge", _RAISED), has("tunnel", _BURIED)
    layer = re.fullmatch(r"[-+]?\d{1,2}", tags.get("layer", ""))
    level = (int(layer[0]) if layer else 0) or is_bridge - is_tunnel
    if level and origin < Origin.FROM_OSM and not (is_bridge or is_tunnel):
        doubts.append(f"layer={level}")  # a drawing's layers hold kinds of road
        level = 0
    if is_tunnel or name == FERRY:
        return level, Setting.SEALED
    if name in ("motorway", "motorway_link"):
        return level, Setting.MOTORWAY
    return level, Setting.BRIDGE if is_bridge else Setting.STREET


def _doubts(name: str, tags: Tags, origin: Origin) -> list[str]:
    """The values of the tags that are read, which may close or slow the road and yet do not."""
    usual = {
        **dict.fromkeys(ACCESS_KEYS, _OPEN | _SOME | _BARRED | {"true", "public", "unknown"}),
        **dict.fromkeys(("closed", "impassable", "barrier"), _NO),
        "status": {"open", "active", "existing", "built", "constructed", "in service"},
        "smoothness": {"excellent", "good", "intermediate"},
    }
    doubts = [
        f"{key}={tags[key]}"
        for key, values in usual.items()
        if key in tags and not values.issuperset(_values(tags[key]))
    ]
    if name == FERRY:
        if tags.get("route") == FERRY and isnan(duration_minutes(tags.get("duration", ""))):
            doubts.append("a ferry without a duration")
    elif "duration" in tags:
        doubts.append("duration")
    is_odd = name in PATH_KMH or _NO_ROAD.fullmatch(name) or _MAYBE_NO_ROAD.search(name)
    if is_odd and origin > Origin.DECK and not _is_for_emergencies(tags):
        doubts.append(f"class={name}")
    return doubts
