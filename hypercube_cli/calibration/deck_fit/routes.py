"""Where a station's own roads are quicker or slower than the curve, as far as its runs show.

A closure sends neighbours into the closed station's area, so its harm turns on just these routes.
Each unit's misses are taken as a level of its own, plus a field that changes slowly over the map,
plus noise (kriging). The sizes of the three are those under which the log is likeliest.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from hypercube_cli.calibration.deck_fit.duty import Roster
from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.util.arrays import Floats, Ints

LEVELS, FIELDS = (0.0, 0.05, 0.1, 0.2), (0.0, 0.06, 0.12, 0.25)
REACHES = (0.07, 0.2)  # of the field, in widths of the region
# The gain in log likelihood below which the curve is left as it is.
LEAST_EVIDENCE = 10
LEAST_RUNS, MOST_ATOMS_WEIGHED, LONGEST_RATIO, LEAST_NOISE = 100, 150, 3.0, 0.01
FACTOR_LIMITS = (0.5, 2.0)


class Misses(NamedTuple):
    """One unit's, in the atoms that it went to."""

    atoms: Ints
    means: Floats  # of trip over curve, less one
    noise: Floats  # their variances by chance


class Sizes(NamedTuple):
    level: float
    field: float
    reach: float  # miles

    def covariance(self, these: Floats, those: Floats) -> Floats:
        miles = np.linalg.norm(these[:, None] - those, axis=2)
        return self.level**2 + self.field**2 * np.exp(-miles / self.reach)


def route_factors(history: History, roster: Roster, expected: Floats) -> Floats | None:
    """[regular unit, atom]: multiples of the curve's times. `expected` is the curve's, by run."""
    assert history.drawing is not None
    rows = roster.rows[
        (history.trip_minutes * expected > 0)[roster.rows] & (history.atom[roster.rows] >= 0)
    ]
    if len(rows) < LEAST_RUNS:
        return None
    places = history.drawing.flat(history.drawing.xy)
    misses = _misses(history, roster, rows, expected[rows])
    width = float(np.ptp(places, axis=0).max()) or 1.0
    trials = [Sizes(a, b, c * width) for a, b, c in product(LEVELS, FIELDS, REACHES)]
    fits = [sum(_log_likelihood(sizes, own, places) for own in misses) for sizes in trials]
    if max(fits) < fits[0] + LEAST_EVIDENCE:
        return None
    sizes, factors = trials[int(np.argmax(fits))], []
    for own in misses:
        covariance = sizes.covariance(places, places[own.atoms])
        weights = np.linalg.solve(covariance[own.atoms] + np.diag(own.noise), own.means)
        factors.append(1 + covariance @ weights)
    return np.clip(factors, *FACTOR_LIMITS)


def _misses(history: History, roster: Roster, rows: Ints, expected: Floats) -> list[Misses]:
    ratios = history.trip_minutes[rows] / expected
    ratios = np.minimum(ratios, LONGEST_RATIO * np.median(ratios))
    ratios = ratios / np.average(ratios, weights=expected) - 1
    atoms = len(history.atoms.ids)
    pairs, pair, runs = np.unique(
        history.runs.unit.codes[rows].astype(np.int64) * atoms + history.atom[rows],
        return_inverse=True,
        return_counts=True,
    )
    means = np.bincount(pair, ratios * expected) / np.bincount(pair, expected)
    repeats = len(rows) - len(pairs)
    noise = (
        ((ratios - means[pair]) ** 2).sum() / repeats if repeats >= LEAST_RUNS / 2 else ratios.var()
    )
    found = []
    for unit in roster.regulars:
        own = np.flatnonzero(pairs // atoms == unit)
        found.append(Misses(pairs[own] % atoms, means[own], max(noise, LEAST_NOISE) / runs[own]))
    return found


def _log_likelihood(sizes: Sizes, misses: Misses, places: Floats) -> float:
    step = 1 + len(misses.atoms) // MOST_ATOMS_WEIGHED
    atoms, means, noise = misses.atoms[::step], misses.means[::step], misses.noise[::step]
    covariance = sizes.covariance(places[atoms], places[atoms]) + np.diag(noise)
    return -float(means @ np.linalg.solve(covariance, means) + np.linalg.slogdet(covariance)[1]) / 2
