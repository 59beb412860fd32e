"""The days on which a log was being kept, told from its holes and its stray dates.

While a log is kept, calls come at its usual rate. At other times only a rare stray appears, such
as a mistyped date. The likeliest division of the days is found by Viterbi's method. Costs are
negative log-likelihoods, so a day that is kept costs the number of calls that were due on it.
"""

import numpy as np

from hypercube_cli.util.arrays import Flags, Floats, Ints
from hypercube_cli.util.clock import DAY

# The cost of a hole: it must explain a silence in which this many calls were due.
IMPOSSIBLE_SILENCE = 30
# The cost of a stray: it is about a thousandth as likely as a call on a day that is kept.
STRAY_CALL = 7
# A service has lulls of its own, such as a weekend. They end within a week, and have a call at
# least every two days.
LONGEST_LULL, LONGEST_QUIET = 7 * DAY, 2 * DAY
THIN_DAY = 1 / 3  # of the usual calls
# Strays are few, and come alone. Thin days with over this share of the calls are a quiet season.
MOST_STRAYS = 0.05
MOST_ROUNDS = 10


def kept_calls(calls: Floats, silence: float) -> tuple[Flags, list[tuple[float, float]]]:
    """Return which calls came while the log was kept, and the midnights that bound each hole.

    `calls` is their times in seconds, in order. `silence` is the longest wait for a call that a
    kept log can have. A hole at either end of the log runs to its farthest stray.
    """
    days, day_of_call, counts = np.unique(calls // DAY, return_inverse=True, return_counts=True)
    if len(days) == 1:
        return np.ones(len(calls), bool), []
    is_kept, rate = _kept_days(days, counts)
    # A log may begin or end within a day, whose few calls then run on into those of the next.
    runs_on = (np.diff(days) == 1) & (np.diff(calls)[np.cumsum(counts)[:-1] - 1] < silence)
    is_kept |= np.r_[runs_on & is_kept[1:], False] | np.r_[False, runs_on & is_kept[:-1]]
    kept = np.flatnonzero(is_kept[day_of_call])
    is_break = (np.diff(kept) > 1) | (np.diff(calls[kept]) / DAY * rate > IMPOSSIBLE_SILENCE)
    spells = [(kept[at], kept[at + 1]) for at in np.flatnonzero(is_break)]
    spells += [(0, kept[0]), (kept[-1], len(calls) - 1)]
    is_stray, holes = ~is_kept[day_of_call], []
    # Thin days at either end are a lull only in a log that has such days within it.
    has_lulls = (counts[day_of_call[kept[0]] + 1 : day_of_call[kept[-1]]] < THIN_DAY * rate).any()
    for first, last in spells:
        spell = calls[first : last + 1]
        longest = LONGEST_LULL if has_lulls or not is_stray[[first, last]].any() else 0
        if np.ptp(spell) <= longest and (np.diff(spell) <= LONGEST_QUIET).all():
            is_stray[first : last + 1] = False
        else:
            start, end = calls[[first, last]] // DAY + [not is_stray[first], is_stray[last]]
            holes.append((float(start * DAY), float(end * DAY)))
    return ~is_stray, sorted(holes)


def _kept_days(days: Floats, counts: Ints) -> tuple[Flags, float]:
    """Which of the days with a call were kept, and the calls a day. Each is fitted to the other."""
    empty = np.diff(days) - 1
    # Empty days may be holes. Even so, a day's further calls come at the usual rate.
    spacing = 1 + np.quantile(empty, 0.5, method="lower")
    rate = float(max(counts.mean() / spacing, np.median(counts) - 1))
    for _ in range(MOST_ROUNDS):
        is_kept = _likeliest(counts, empty, rate)
        if not is_kept.any():
            return ~is_kept, rate
        is_quiet = is_kept[:-1] & is_kept[1:] & (empty * rate <= IMPOSSIBLE_SILENCE)
        before, rate = rate, float(counts[is_kept].sum() / (is_kept.sum() + empty[is_quiet].sum()))
        if rate == before:
            break
    thin = counts[counts < THIN_DAY * rate]
    if thin.sum() > MOST_STRAYS * counts.sum() and np.median(thin) > 1:
        rate = float(np.median(thin))
        is_kept |= _likeliest(counts, empty, rate)
    return is_kept, rate


def _likeliest(counts: Ints, empty: Floats, rate: float) -> Flags:
    """`counts` is the calls of each day that has any, and `empty` the days between two of those."""
    switch = IMPOSSIBLE_SILENCE / 2  # a hole begins, and ends
    stray, kept = STRAY_CALL * counts[0], rate  # the least cost of the days so far, by the last
    was_kept = []  # [day, its state]: the best state for the day before
    for count, gap in zip(counts[1:].tolist(), empty.tolist(), strict=True):
        stays = kept + min(gap * rate, IMPOSSIBLE_SILENCE)
        was_kept.append((kept + switch <= stray, stays <= stray + switch))
        stray, kept = (
            min(stray, kept + switch) + STRAY_CALL * count,
            min(stays, stray + switch) + rate,
        )
    path = [bool(kept <= stray)]
    for best in reversed(was_kept):
        path.append(bool(best[path[-1]]))
    return np.array(path[::-1])
