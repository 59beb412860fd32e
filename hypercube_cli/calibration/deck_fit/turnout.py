"""How quickly crews set off: each kind's mean, by hour, and each crew's own."""

import numpy as np

from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.calibration.deck_fit.timing import Deck, mean_and_scatter
from hypercube_cli.logs.call_log import hour_of
from hypercube_cli.logs.places import at
from hypercube_cli.logs.scoring import BY_CHANCE, known_mean, real_excess
from hypercube_cli.util.arrays import Floats, Ints, ratio
from hypercube_cli.util.text import rounded


def turnout_keys(history: History, kind: int, minutes: Floats, *, is_logged: bool) -> Deck:
    """Return a kind's turnout as the deck's keys: by hour, if the hours differ beyond chance.

    `minutes` is [run]. Unless it `is_logged`, it is what is left of each arrival after the drive,
    and its scatter is the drive's.
    """
    rows = _rows_of(history, kind, minutes)
    if not len(rows) or minutes[rows].mean() <= 0:
        return {}
    mean, hour = float(minutes[rows].mean()), hour_of(history.runs.wall_clock[rows])
    by_hour = (mean + real_excess(hour, minutes[rows], 24)).clip(min=0)
    keys: Deck = {"turnout_minutes": rounded(mean, 4)}
    if np.ptp(by_hour):
        keys = {"turnout_by_hour": by_hour.round(2).tolist()}
    scatter = mean_and_scatter(ratio(minutes[rows], by_hour[hour]))[1] if is_logged else {}
    return keys | ({"scatter": {"turnout": scatter}} if scatter else {})


def crew_turnouts(history: History, crew_of_unit: Ints) -> tuple[Floats, Floats]:
    """Return [crew]: its kind's mean logged turnout, and its own excess over that, in minutes.

    The excess allows for the hours that the crew works. Both are 0 in a log without turnout.
    """
    crew, minutes = at(crew_of_unit, history.runs.unit.codes), history.runs.turnout_minutes
    usual, excess = np.zeros((2, crew_of_unit.max(initial=-1) + 1))
    for kind in np.unique(history.kind.codes[crew >= 0]).tolist():
        rows = _rows_of(history, kind, minutes)
        usual[crew[(history.kind.codes == kind) & (crew >= 0)]] = np.nan_to_num(
            known_mean(minutes[rows])
        )
        rows = rows[crew[rows] >= 0]
        hour = hour_of(history.runs.wall_clock[rows])
        by_hour = real_excess(hour, minutes[rows], 24)
        excess += real_excess(crew[rows], minutes[rows] - by_hour[hour], len(excess))
    return usual, excess


def turns_in_houses(history: History, crew_of_unit: Ints) -> Ints:
    """Return [unit of the log]: how many units of its crew are sent before it.

    All are 0 in a crew whose units share the runs as evenly as chance allows.
    """
    from scipy.special import chdtrc

    unit = history.runs.unit.codes
    runs, turns = np.bincount(unit[unit >= 0], minlength=len(crew_of_unit)), 0 * crew_of_unit
    for crew in np.flatnonzero(np.bincount(crew_of_unit[crew_of_unit >= 0]) > 1):
        own = crew_of_unit == crew
        if chdtrc(own.sum() - 1, own.sum() * runs[own].var() / runs[own].mean()) < BY_CHANCE:
            turns[own] = np.argsort(np.argsort(-runs[own], kind="stable"))
    return turns


def _rows_of(history: History, kind: int, minutes: Floats) -> Ints:
    """The kind's first arrivals that have these minutes; or all its runs, if none arrived."""
    own = history.kind.codes == kind
    responded = own & history.is_response
    return np.flatnonzero((responded if responded.any() else own) & ~np.isnan(minutes))
