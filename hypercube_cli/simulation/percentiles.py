"""Percentiles from the simulator's histograms."""

import math

import numpy as np

from hypercube_cli.model.standards import PERCENTILE
from hypercube_cli.model.study import Study
from hypercube_cli.simulation.state import BIN_MINUTES, BINS_PER_E, COUNT, EVEN_BINS, MINUTES
from hypercube_cli.util.arrays import Floats


def has_scatter(study: Study) -> bool:
    """Return whether call handling, or any unit's turnout or travel, varies about its mean."""
    by_unit = (unit.travel_scatter or unit.turnout_scatter for unit in study.units)
    return bool(study.handling_scatter) or any(by_unit)


def percentile(
    histogram: Floats, calls: float, level: float = PERCENTILE, *, is_smooth: bool
) -> float:
    """Return a percentile of the `calls` in minutes, or NaN if too many were never reached.

    `histogram` is [bin, COUNT or MINUTES]. The result is the mean of the bin that holds the
    percentile. With `is_smooth`, the bin's times are taken as spread evenly about that mean, as
    widely as the bin allows.
    """
    running, rank = np.cumsum(histogram[:, COUNT]), max(level * calls, 0.5)
    at = int(np.searchsorted(running, rank))
    if at == len(histogram):
        return np.nan
    count = histogram[at, COUNT]
    mean = float(histogram[at, MINUTES] / count)
    if not is_smooth:
        return mean
    reach = max(0.0, min(mean - _lower_edge(at), _lower_edge(at + 1) - mean))
    return float(mean + reach * (1 - 2 * (running[at] - rank) / count))


def _lower_edge(at: int) -> float:
    if at <= EVEN_BINS:
        return at * BIN_MINUTES
    return EVEN_BINS * BIN_MINUTES * math.exp((at - EVEN_BINS) / BINS_PER_E)
