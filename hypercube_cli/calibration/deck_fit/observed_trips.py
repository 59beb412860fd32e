"""Travel for a log that names its atoms, but has no coordinates."""

import numpy as np

from hypercube_cli.calibration.deck_fit.duty import Roster
from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.logs.scoring import group_means, known_mean
from hypercube_cli.util.arrays import Floats, Ints

# A mean of a few trips is drawn toward what is usual, which counts for so many trips.
USUAL_WEIGHT = 3
# Where the log does not show it, a unit from another area is taken to be this much slower.
LEAST_DETOUR, USUAL_DETOUR, LEAST_TRIPS = 1.1, 1.5, 10


def observed_minutes(history: History, roster: Roster) -> Floats:
    """[unit, atom]. The more often a unit went to an atom, the nearer it is held to be.

    So dispatch follows the log, and not whichever unit had the luckiest trip.
    """
    timed = roster.rows[history.trip_minutes[roster.rows] > 0]
    minutes, atom = history.trip_minutes[timed], history.atom[timed]
    usual = known_mean(minutes if len(timed) else history.trip_minutes)
    trips = np.bincount(atom[atom >= 0], minlength=len(history.atoms.ids))
    means = np.nan_to_num(group_means(atom, minutes, len(trips)))
    by_atom = (trips * means + usual) / (trips + 1)
    if not roster.regulars:
        return np.tile(by_atom, (roster.size, 1))
    runs = _runs_by_atom(history, roster, roster.rows)
    counts, sums = (_runs_by_atom(history, roster, timed, w) for w in (None, minutes))
    is_first = runs == runs.max(axis=0)
    detour = USUAL_DETOUR
    if counts[~is_first].sum() >= LEAST_TRIPS and sums[is_first].sum():
        own, others = (sums[rows].sum() / counts[rows].sum() for rows in (is_first, ~is_first))
        detour = max(others / own, LEAST_DETOUR)
    home = ((sums * is_first).sum(axis=0) + by_atom) / ((counts * is_first).sum(axis=0) + 1)
    away = (sums + USUAL_WEIGHT * detour * home) / (counts + USUAL_WEIGHT)
    away = np.maximum(away, LEAST_DETOUR * home)
    never = np.max(away * (runs > 0) * ~is_first, axis=0).clip(detour * home) * LEAST_DETOUR
    return np.where(is_first, home, np.where(runs > 0, away, never))


def _runs_by_atom(
    history: History, roster: Roster, rows: Ints, weights: Floats | None = None
) -> Floats:
    """[regular unit, atom]: a count of these runs, or a sum of their weights."""
    totals = np.zeros((len(history.runs.unit.names), len(history.atoms.ids)))
    placed = history.atom[rows] >= 0
    cells = history.runs.unit.codes[rows[placed]], history.atom[rows[placed]]
    np.add.at(totals, cells, 1 if weights is None else weights[placed])
    return totals[list(roster.regulars)]
