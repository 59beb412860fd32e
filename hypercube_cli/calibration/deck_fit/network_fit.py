"""How well a road network explains the trips, beside plain distance."""

from typing import NamedTuple

import numpy as np

from hypercube_cli.calibration.deck_fit.stations import Roads, Trips, lengths_and_minutes
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.front_end import option

# The network is called worse if its trips are missed by this much more.
WORSE = 1.02


class Explained(NamedTuple):
    """How near one account of travel comes to the trips that it was fitted on."""

    basis: str
    trips: int
    miss_minutes: float  # the mean absolute error
    r_squared: float


def explained(roads: Roads, fleet: dict[int, Trips], homes: dict[int, Floats]) -> Explained:
    """At its best speed, since the deck's speed factor is fitted afterwards."""
    lengths, minutes = lengths_and_minutes(roads, fleet, homes)
    expected = roads.curve.minutes(lengths)
    misses = minutes - expected * minutes.sum() / expected.sum()
    share = 1 - misses.var() / minutes.var() if minutes.var() else np.nan
    basis = f"{roads.metric} distance"
    if roads.streets:
        basis = "network times" if roads.streets.is_timed else "road miles"
    return Explained(basis, len(minutes), float(np.abs(misses).mean()), float(share))


def verdict(network: Explained, plain: Explained) -> str:
    return (
        f"Fitted on {network.basis}, a trip is missed by {network.miss_minutes:.2f} minutes on "
        f"average; on {plain.basis}, by {plain.miss_minutes:.2f}."
    )


def doubts(network: Explained, plain: Explained) -> list[str]:
    if network.miss_minutes <= WORSE * plain.miss_minutes:
        return []
    return [
        f"The network explains the trips worse than plain distance. {verdict(network, plain)} "
        "Look for missing roads, wrong one-way streets or speeds, and misplaced stations, or "
        f"leave out {option('network')}."
    ]
