"""Travel fitted on a road network, and how well it explains the trips beside plain distance."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hypercube_cli.calibration.deck_fit.stations import (
    Roads,
    Trips,
    fit_on_streets,
    lengths_and_minutes,
)
from hypercube_cli.calibration.deck_fit.streets import Streets
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.front_end import option

# One account of travel is called worse than another if it misses the trips by this much more.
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


def best_on_streets(
    ways: list[Streets], fleet: dict[int, Trips], homes: dict[int, Floats], known: dict[int, Floats]
) -> tuple[Roads, dict[int, Floats], list[Explained]]:
    """The first way, unless the last is clearly better. The one that is chosen is listed first.

    One factor on a network's times cannot slow the start of each trip, as a curve on its miles can.
    """
    fits = [fit_on_streets(streets, fleet, homes, known) for streets in ways]
    if not all(roads.is_fitted for roads, _ in fits):
        return *fits[0], []
    rows = [explained(roads, fleet, found) for roads, found in fits]
    if rows[0].miss_minutes > WORSE * rows[-1].miss_minutes:
        return *fits[-1], rows[::-1]
    return *fits[0], rows


def verdict(rows: Sequence[Explained]) -> str:
    """Here and below, the deck's account is first, and plain distance is last."""
    network, *_, plain = rows
    return (
        f"Fitted on {network.basis}, a trip is missed by {network.miss_minutes:.2f} minutes on "
        f"average; on {plain.basis}, by {plain.miss_minutes:.2f}."
    )


def doubts(rows: Sequence[Explained]) -> list[str]:
    network, *_, plain = rows
    if network.miss_minutes <= WORSE * plain.miss_minutes:
        return []
    return [
        f"The network explains the trips worse than plain distance. {verdict(rows)} "
        "Look for missing roads, wrong one-way streets or speeds, and misplaced stations, or "
        f"leave out {option('network')}."
    ]
