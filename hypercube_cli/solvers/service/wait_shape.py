"""How the spread of job lengths changes a queue's wait, from their first two moments."""

import math
from typing import NamedTuple


class Lengths(NamedTuple):
    """A stream of jobs: their rate, and the mean and mean square of their minutes."""

    per_minute: float
    mean: float
    square: float


def trip_and_stay(per_minute: float, trip: float, stay: float, stay_square: float) -> Lengths:
    """Return the lengths of jobs that are a fixed trip plus a random stay, in minutes."""
    return Lengths(per_minute, trip + stay, stay_square + 2 * stay * trip + trip**2)


def wait_scale(streams: list[Lengths], units: int) -> float:
    """Return minutes to which the mean wait is proportional, for these jobs and units.

    With exponential jobs that is their mean length.

    It is Kimura's interpolation between exponential and constant jobs, with Cosmetatos's
    wait for the latter. For one unit it is exact.
    """
    rate = sum(stream.per_minute for stream in streams)
    mean = sum(stream.per_minute * stream.mean for stream in streams) / rate
    squared_cv = sum(stream.per_minute * stream.square for stream in streams) / rate / mean**2 - 1
    load = min(rate * mean / units, 1)
    gain = (1 - load) * (units - 1) * (math.sqrt(4 + 5 * units) - 2) / (16 * load * units)
    constant = min((1 + gain) / 2, units / (units + 1))
    return mean * (1 + squared_cv) / (2 * squared_cv + (1 - squared_cv) / constant)
