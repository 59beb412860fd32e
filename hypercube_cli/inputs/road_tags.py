"""What OpenStreetMap's tags say of a road, for a vehicle on an emergency run.

The tags' meanings are those of the OpenStreetMap wiki: Key:highway, Key:access and Key:oneway.
"""

import re
from collections.abc import Mapping
from enum import IntEnum
from functools import lru_cache
from statistics import fmean

KMH_PER_MPH = 1.609344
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
NEVER_DRIVEN = {"steps", "bridleway", "corridor", "construction", "proposed", "platform"}
MAJOR_CLASSES = {"motorway", "trunk", "primary", "secondary"}
_OPEN = ("yes", "designated", "permissive", "official", "destination")
_LIMIT = re.compile(r"(\d+(?:\.\d+)?)\s*(mph)?")


class Direction(IntEnum):
    """Which way a road may be driven, relative to the order of its points."""

    BOTH = 0
    FORWARD = 1
    BACKWARD = 2
    CLOSED = 3


def direction_of(tags: Mapping[str, str]) -> Direction:
    """Return the way that an emergency vehicle may drive a road. `tags` must have `highway`."""
    if not _is_drivable(tags):
        return Direction.CLOSED
    is_forward_barred, is_backward_barred = (
        "no" in (tags.get(f"{key}:{way}") for key in ("motorcar", "motor_vehicle", "vehicle"))
        for way in ("forward", "backward")
    )
    if is_forward_barred != is_backward_barred and not tags.keys() & {"oneway", "oneway:emergency"}:
        return Direction.BACKWARD if is_forward_barred else Direction.FORWARD
    keys = ("oneway:emergency", "oneway:motor_vehicle", "oneway")
    oneway = next((tags[key] for key in keys if key in tags), None)
    if oneway in ("yes", "true", "1"):
        return Direction.FORWARD
    if oneway in ("-1", "reverse"):
        return Direction.BACKWARD
    if oneway == "reversible":  # it changes by the hour, so neither way can be counted on
        return Direction.CLOSED
    is_implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return Direction.FORWARD if is_implied and oneway is None else Direction.BOTH


def _is_drivable(tags: Mapping[str, str]) -> bool:
    if tags.get("area") == "yes" or tags.get("emergency") == "no":
        return False
    if tags.get("emergency") in _OPEN or tags.get("service") == "emergency_access":
        return tags["highway"] in CLASS_KMH or tags["highway"] in PATH_KMH
    keys = ("motorcar", "motor_vehicle", "vehicle", "access")
    is_barred = next((tags[key] for key in keys if key in tags), None) == "no"
    takes_buses = tags.get("psv") in _OPEN or tags.get("bus") in _OPEN
    return tags["highway"] in CLASS_KMH and (takes_buses or not is_barred)


def packed_tags(text: str) -> dict[str, str]:
    """Return the tags that GDAL writes in one column, as `"oneway"=>"yes","lanes"=>"2"`."""
    return dict(re.findall(r'"([^"]*)"=>"([^"]*)"', text))


@lru_cache(1000)
def limit_kmh(text: str) -> float:
    """Return a `maxspeed` such as `30` or `25 mph` in km/h, or NaN if it has no number.

    Several limits, as in `30;50`, give their mean.
    """
    found = _LIMIT.findall(text.casefold())
    limits = [float(number) * (KMH_PER_MPH if mph else 1) for number, mph in found]
    return fmean(limits) if limits and all(limits) else float("nan")


def class_name(text: str) -> str:
    """Return a road's class in lower case. Of a list that OSMnx has merged, the first is taken."""
    first, *_ = text.split("', '")
    return first.removeprefix("['").removesuffix("']").strip().casefold()
