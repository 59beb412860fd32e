"""Time out of service that a log does not show, from how often a free first-due crew is passed."""

from typing import NamedTuple

import numpy as np

from hypercube_cli.calibration.deck_fit.choices import Choices
from hypercube_cli.util.arrays import Flags, Floats, Ints, slabs

LEAST_CALLS, LEAST_ABSENCE, MOST_ABSENCE = 30, 0.01, 0.5
# A crew is held back, and not absent, while it is passed this many times running yet makes runs.
STREAK = 8
NOTABLE_SHARE, MOST_SLOWNESS = 0.1, 2.0


class Rota(NamedTuple):
    """A deck has no weeks, so a crew that is sometimes held back is written as always slower."""

    share: float  # of the calls in its area, for which it was only a backup
    slowness: float  # the multiple of its trips that delays those calls as much on average


class Absence(NamedTuple):
    chance: float  # that a unit on no run is out of service
    held_back: dict[int, Rota]  # by crew


def absence_of(choices: Choices, due: Ints, minutes: Floats, atoms: Floats) -> Absence:
    """Return what the passing over of crews shows.

    `due` is each atom's first-due crew, `minutes` is [crew, atom], and `atoms` are their points.
    """
    crew, calls = due[choices.atom], _clear_calls(choices, due, minutes, atoms)
    is_passed, is_held = choices.sent[calls, crew[calls]] == 0, np.zeros(len(crew), bool)
    held_back = {}
    for own in np.unique(crew[calls]).tolist():
        its = crew[calls] == own
        in_streak = _in_streaks(calls[its], is_passed[its], choices.sent[:, own] > 0)
        if (share := float(in_streak[crew == own].mean())) >= NOTABLE_SHARE:
            held_back[own] = Rota(
                share, _slowness(minutes[:, choices.atom[crew == own]], own, share)
            )
            is_held |= in_streak & (crew == own)
    # A house is passed only if each of its free units is out of service.
    houses = np.bincount(choices.free[calls, crew[calls]][~is_held[calls]], minlength=1)
    chances = np.linspace(0, MOST_ABSENCE, 101)
    passes = np.polynomial.polynomial.polyval(chances, houses)
    chance = float(np.interp(is_passed[~is_held[calls]].sum(), passes, chances))
    is_real = houses.sum() >= LEAST_CALLS and chance >= LEAST_ABSENCE
    return Absence(chance * is_real, held_back)


def _clear_calls(choices: Choices, due: Ints, minutes: Floats, atoms: Floats) -> Ints:
    """The calls that found the first-due crew and another free, and that lie far from any border.

    They are in the better half both by the crew's lead in time and by depth in its area.
    """
    from scipy.spatial.distance import cdist

    calls, crew = np.arange(len(choices.atom)), due[choices.atom]
    others = np.where(choices.free > 0, minutes.T.astype(np.float32)[choices.atom], np.inf)
    others[calls, crew] = np.inf
    is_free = (choices.free[calls, crew] > 0) & ~choices.is_in_doubt[calls, crew]
    calls = calls[is_free & np.isfinite(others.min(axis=1))]
    if not len(calls):
        return calls
    lead = others[calls].min(axis=1) / (minutes[crew, choices.atom][calls] + 1e-9)
    depth = np.zeros(len(atoms))
    for rows in slabs(len(atoms), len(atoms)):
        depth[rows] = cdist(atoms[rows], atoms).min(
            axis=1, where=due[rows, None] != due, initial=1e9
        )
    depth = depth[choices.atom[calls]]
    return calls[(lead >= np.median(lead)) & (depth >= np.median(depth))]


def _slowness(minutes: Floats, crew: int, share: float) -> float:
    """`minutes` is [crew, call in this crew's area]."""
    own, other = minutes[crew], np.delete(minutes, crew, axis=0).min(axis=0)
    trials = np.linspace(1, MOST_SLOWNESS, 21)
    means = [np.minimum(trial * own, other).mean() for trial in trials]
    return float(np.interp((1 - share) * means[0] + share * other.mean(), means, trials))


def _in_streaks(calls: Ints, is_passed: Flags, went: Flags) -> Flags:
    """[call]: whether it came in a streak of one crew's passes, during which it made other runs."""
    edges = np.flatnonzero(np.diff(np.r_[False, is_passed, False])).reshape(-1, 2)
    in_streak = np.zeros(len(went), bool)
    for first, end in edges[np.diff(edges).ravel() >= STREAK]:
        span = slice(calls[first], calls[end - 1] + 1)
        in_streak[span] = went[span].any()
    return in_streak
