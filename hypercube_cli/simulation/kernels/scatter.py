"""Compiled: turnouts and trips that vary about their means, as `model.scatter` defines them."""

import math
from typing import Any

from hypercube_cli.inputs.limits import MOST_UNITS_PER_CALL
from hypercube_cli.simulation.kernels.units import FOR_SCATTER, uniform
from hypercube_cli.util.jit import helper

# A call's drives are numbered: the one to hospital, and then each sending to each of its places.
TO_HOSPITAL = 0
SENDINGS_APART = 128  # more would not fit the part of a draw's key


@helper
def drive_number(part: int, sendings: int) -> int:
    """Return the number that keys the random draws for one sending to one of a call's places."""
    return 1 + part + MOST_UNITS_PER_CALL * (sendings % SENDINGS_APART)


@helper
def scattered(
    traits: Any, seed: int, number: int, drive: int, turnout: float, log_sd: float, trip: float
) -> tuple[float, float]:
    """Return a random turnout and trip in minutes, with these means. `log_sd` is the turnout's.

    The draws depend on the call and the drive, and not on which unit goes.
    """
    varies = trip > 0 and (traits.travel_cv > 0 or traits.travel_sd_minutes > 0)
    if not (varies or log_sd):
        return turnout, trip
    for_turnout, for_trip = _normal_pair(seed, number, drive)
    if log_sd:
        turnout *= _multiple(log_sd, for_turnout)
    if varies:
        squared_cv = (traits.travel_sd_minutes / trip) ** 2 + traits.travel_cv**2
        trip *= _multiple(math.sqrt(math.log(1 + squared_cv)), for_trip)
    return turnout, trip


@helper
def _normal_pair(seed: int, number: int, drive: int) -> tuple[float, float]:
    """Independent standard normal deviates, by the polar method (Marsaglia and Bray 1964)."""
    while True:
        x = 2 * uniform(seed, FOR_SCATTER, number, 2 * drive) - 1
        y = 2 * uniform(seed, FOR_SCATTER, number, 2 * drive + 1) - 1
        square = x * x + y * y
        if 0 < square < 1:
            scale = math.sqrt(-2 * math.log(square) / square)
            return x * scale, y * scale
        seed += 1


@helper
def _multiple(log_sd: float, deviate: float) -> float:
    return math.exp(log_sd * (deviate - log_sd / 2))
