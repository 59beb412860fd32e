"""Signs that the clocks changed during a run, in a log that states no time zone."""

from collections.abc import Iterator, Mapping

import numpy as np

from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.clock import DAY, HOUR

# A change is on a Sunday: its month, which Sunday of it (-1 is the last), and the hours of the day
# that may be skipped or repeated. The rows are Europe, North America, Australia and New Zealand.
FORWARD = ((3, -1, (1, 2, 3)), (3, 1, (2,)), (10, 0, (2,)), (9, -1, (2,)))
BACK = ((10, -1, (1, 2, 3)), (11, 0, (1,)), (4, 0, (2,)))
# A shorter step back is more likely a slip in one stamp.
LEAST_STEP_BACK = 5 * 60


def with_clock_changes(times: Mapping[str, Floats]) -> tuple[dict[str, Floats], list[str]]:
    """Return the times with clock changes allowed for, and a warning for each change.

    `times` has each stamp's column, in the order of a run. The clocks went forward if a run spans
    an hour in which the log has no stamp; the hour comes off a response that spans it. They went
    back if a run's stamps step back within the repeated hour; its later stamps gain the hour.
    """
    stamps, warnings = np.stack(list(times.values())), []
    first, last = np.fmin.reduce(stamps), np.fmax.reduce(stamps)
    days = np.unique(first[~np.isnan(first)] // DAY).astype(int).astype("M8[D]")
    years = np.unique(days.astype("M8[Y]"))
    for day, start in _changes(FORWARD, years):
        near = np.flatnonzero((first < start + HOUR) & (last >= start) & (last < start + DAY))
        own = stamps[:, near]
        if len(near) and not ((own >= start) & (own < start + HOUR)).any():
            reached = dict(zip(times, own, strict=True)).get("arrived", first[near])
            stamps[:, near] -= HOUR * ((own >= start) & (reached >= start))
            told = f"the clocks seem to go forward on {day}, during {len(near):,} of the runs"
            warnings.append(f"{told}. The hour is taken off any response that spans it")
    for day, start in _changes(BACK, years):
        near = np.flatnonzero((first < start + HOUR) & (last >= start))
        own = stamps[:, near]
        before = np.fmax.accumulate(own)
        steps_back = (own >= start) & (own < before - LEAST_STEP_BACK) & (before < start + HOUR)
        if runs := np.count_nonzero(steps_back.any(axis=0)):
            stamps[:, near] += HOUR * np.logical_or.accumulate(steps_back)
            told = f"the clocks seem to go back on {day}, during {runs:,} of the runs"
            warnings.append(f"{told}. The hour is added to their later times")
    return dict(zip(times, stamps, strict=True)), warnings


def _changes(
    rules: tuple[tuple[int, int, tuple[int, ...]], ...], years: np.ndarray
) -> Iterator[tuple[str, float]]:
    """Each day on which the rules may change the clocks, and the second that opens the hour."""
    for year in years:
        for month, sunday, hours in rules:
            opening = (year.astype("M8[M]") + month - (sunday >= 0)).astype("M8[D]")
            day = np.busday_offset(opening, sunday, roll="forward", weekmask="Sun")
            yield from ((str(day), float(day.astype(int) * DAY + hour * HOUR)) for hour in hours)
