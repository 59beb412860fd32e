"""What sets the time of each edge: the deck, the file, or the usual speed of its class."""

from typing import NamedTuple

import numpy as np

from hypercube_cli.deck.travel.network.data import Edges
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.roads.tags import CLASS_KMH, FERRY, PATH_KMH
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.util.arrays import Flags, Floats


class Timing(NamedTuple):
    """Each edge's time or its speed, with NaN for the other.

    An edge with neither needs the speed or curve under `travel`.
    """

    minutes: Floats
    mph: Floats

    @property
    def needs_pace(self) -> Flags:
        return np.isnan(self.minutes) & np.isnan(self.mph)


def timing_of(network: ParsedRecord, has_pace: bool) -> Timing:
    """Return each edge's minutes or its speed in mph, from the first source that has one.

    The order is the deck's speed for its class, its own time, its own speed, and then its limit and
    its class's usual speed as `speeds_from` allows. `has_pace` is whether `travel` has a speed or
    curve, which by default takes the place of those last two.
    """
    edges: Edges = network["edges"]
    named = {
        name.casefold(): speed * miles
        for key, miles in (("speeds_mph", 1.0), ("speeds_kmh", MILES_PER["km"]))
        for name, speed in network.get(key, {}).items()
    }
    mph = np.where(edges.has_length, _by_class(edges, named), np.nan)
    minutes = np.where(np.isnan(mph), edges.minutes, np.nan)
    fallbacks = [edges.mph]
    source = network.get("speeds_from", "travel" if has_pace else "limits")
    if source == "limits":
        fallbacks.append(edges.limit_kmh * MILES_PER["km"])
    if source != "travel":
        fallbacks.append(_by_class(edges, {**CLASS_KMH, **PATH_KMH}) * MILES_PER["km"])
    for speeds in fallbacks:
        mph = np.where(np.isnan(mph) & np.isnan(minutes), speeds, mph)
    return Timing(minutes, mph)


def for_curve(network: ParsedRecord) -> ParsedRecord:
    """Return the network without its timed ferries, if a curve is to time all its other edges.

    A curve gives the time of a whole trip from its distance, so no edge can keep its own.
    """
    edges: Edges = network["edges"]
    is_paced = timing_of(network, has_pace=True).needs_pace
    is_ferry = (np.array(edges.classes) == FERRY)[edges.class_of]
    if is_paced.all() or not is_paced.any() or not (is_paced | is_ferry).all():
        return network
    return network.changed({"edges": edges.take(np.flatnonzero(is_paced))})


def _by_class(edges: Edges, speeds: dict[str, float]) -> Floats:
    return np.array([speeds.get(name, np.nan) for name in edges.classes])[edges.class_of]
