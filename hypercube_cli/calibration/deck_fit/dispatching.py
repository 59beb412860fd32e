"""What the choice of units shows: time out of service, and each atom's first-due unit."""

import numpy as np

from hypercube_cli.calibration.deck_fit.duty import Roster
from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.calibration.deck_fit.stations import Roads
from hypercube_cli.logs.call_log import hour_of
from hypercube_cli.util.arrays import Floats, Ints

MOST_CALLS, LEAST_CLEAR_CALLS = 20_000, 30
# A unit is clearly the nearest if the next free one is this many times as far.
CLEARLY_NEARER = 2.0
LEAST_ABSENCE, MOST_ABSENCE = 0.01, 0.5
# The nearest unit is first due, unless another has made so many more of the atom's runs.
BENEFIT_OF_DOUBT = 1.5


def absent_share(history: History, roster: Roster, roads: Roads, homes: dict[int, Floats]) -> float:
    """The share of time on duty that the log does not show, from how often a unit was passed over.

    Only calls with a clearly nearest unit count, since others may lie over a border.
    """
    runs, units = history.runs, np.array(list(homes))
    if len(units) < 2:
        return 0.0
    _, first = np.unique(history.call[roster.rows], return_index=True)
    asked = roster.rows[first]
    # A reserve may have stood in for the unit that seems to have been passed over.
    with_reserve = history.call[roster.rows[np.isin(runs.unit.codes[roster.rows], roster.reserves)]]
    asked = asked[(history.atom[asked] >= 0) & ~np.isin(history.call[asked], with_reserve)]
    asked = asked[:: 1 + len(asked) // MOST_CALLS]
    free, sent = np.zeros((2, len(units), len(asked)), bool)
    for at, unit in enumerate(units.tolist()):
        own = roster.rows[runs.unit.codes[roster.rows] == unit]
        sent[at] = np.isin(history.call[asked], history.call[own])
        is_on = roster.is_on_duty(unit, hour_of(runs.wall_clock[asked]))
        is_busy = history.record.spells.is_busy(np.full(len(asked), unit), runs.dispatched[asked])
        free[at] = sent[at] | (is_on & ~is_busy)
    miles = np.where(
        free, roads.miles(np.array(list(homes.values())), history.miles[asked]), np.inf
    )
    nearest, second = np.sort(miles, axis=0)[:2]
    clear = np.isfinite(second) & (second > CLEARLY_NEARER * nearest)
    if clear.sum() < LEAST_CLEAR_CALLS:
        return 0.0
    passed_over = 1 - sent[miles.argmin(axis=0), np.arange(len(asked))][clear].mean()
    workload = history.busy_minutes[roster.rows].sum() / (60 * history.record.hours * len(units))
    share = float(passed_over * (1 - workload))
    return min(share, MOST_ABSENCE) if share >= LEAST_ABSENCE else 0.0


def runs_by_atom(
    history: History, roster: Roster, rows: Ints, weights: Floats | None = None
) -> Floats:
    """[regular unit, atom]: a count of these runs, or a sum of their weights."""
    units, totals = (
        list(roster.regulars),
        np.zeros((len(history.runs.unit.names), len(history.atoms.ids))),
    )
    placed = history.atom[rows] >= 0
    cells = history.runs.unit.codes[rows[placed]], history.atom[rows[placed]]
    np.add.at(totals, cells, 1 if weights is None else weights[placed])
    return totals[units]


def first_due(history: History, roster: Roster, minutes: Floats) -> Ints:
    """[atom]: a position among the regular units, whose trips are `minutes` as [unit, atom]."""
    is_nearest = minutes <= minutes.min(axis=0) + 1e-9
    return (runs_by_atom(history, roster, roster.rows) + BENEFIT_OF_DOUBT * is_nearest).argmax(
        axis=0
    )
