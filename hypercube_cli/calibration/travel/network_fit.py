"""Travel fitted on a road network, and how well it explains the trips beside plain distance."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hypercube_cli.calibration.travel.stations import (
    Fleet,
    Homes,
    fit_on_streets,
    lengths_and_minutes,
)
from hypercube_cli.calibration.travel.streets import Streets
from hypercube_cli.calibration.travel.ways import Ways
from hypercube_cli.util.front_end import option

# One account of travel is called worse than another if it misses the trips by this much more.
WORSE = 1.02


class Explained(NamedTuple):
    """How near one account of travel comes to the trips that it was fitted on."""

    basis: str
    trips: int
    miss_minutes: float  # the mean absolute error
    r_squared: float


def explained(ways: Ways, fleet: Fleet, homes: Homes) -> Explained:
    """Return how well the curve explains the trips, at the speed that suits it best."""
    lengths, minutes = lengths_and_minutes(ways, fleet, homes)
    expected = ways.curve.minutes(lengths)
    misses = minutes - expected * minutes.sum() / expected.sum()
    share = 1 - misses.var() / minutes.var() if minutes.var() else np.nan
    basis = f"{ways.metric} distance"
    if ways.streets:
        basis = "network times" if ways.streets.is_timed else "road miles"
    return Explained(basis, len(minutes), float(np.abs(misses).mean()), float(share))


def best_on_streets(
    networks: list[Streets], fleet: Fleet, homes: Homes, known: Homes
) -> tuple[Ways, Homes, list[Explained]]:
    """Return the fit on the first network, or the last if it is clearly better, and both records.

    One factor on a network's times cannot slow the start of each trip, as a curve on its miles can.
    """
    fits = [fit_on_streets(streets, fleet, homes, known) for streets in networks]
    if not all(ways.is_fitted for ways, _ in fits):
        return *fits[0], []
    rows = [explained(ways, fleet, found) for ways, found in fits]
    if rows[0].miss_minutes > WORSE * rows[-1].miss_minutes:
        return *fits[-1], rows[::-1]
    return *fits[0], rows


def verdict(rows: Sequence[Explained]) -> str:
    """Return a sentence on the first row, which is the deck's, and the last, by plain distance."""
    network, *_, plain = rows
    return (
        f"Fitted on {network.basis}, a trip is missed by {network.miss_minutes:.2f} minutes on "
        f"average; on {plain.basis}, by {plain.miss_minutes:.2f}."
    )


def doubts(rows: Sequence[Explained]) -> list[str]:
    """Return a warning if the network does worse than plain distance."""
    network, *_, plain = rows
    if network.miss_minutes <= WORSE * plain.miss_minutes:
        return []
    return [
        f"The network explains the trips worse than plain distance. {verdict(rows)} "
        "Look for missing roads, wrong one-way streets or speeds, and misplaced stations, or "
        f"leave out {option('network')}."
    ]
