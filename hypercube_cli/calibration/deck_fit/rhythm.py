"""Call rates by hour and weekday, where a log shows that they really differ."""

import numpy as np

from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.logs.call_log import hour_of, weekday_of
from hypercube_cli.util.arrays import Floats, Ints, ratio
from hypercube_cli.util.text import rounded

# Counts must vary this many times as much as chance would make them.
LEAST_DISPERSION = 2.0
# With fewer of each weekday than this, one day's weather would pass for its habit.
LEAST_WEEKS = 4


def rhythm_of(history: History) -> dict[str, list[float]]:
    """The deck's keys. Hours and days that were not observed get the mean rate."""
    moments, exposure = history.runs.wall_clock[history.firsts], history.record.exposure
    keys: dict[str, Floats] = {}
    by_hour = _relative_rates(hour_of(moments), hour_of(exposure.starts), exposure.hours, 24)
    if by_hour is not None:
        keys["by_hour"] = (np.roll(by_hour, 1) + 2 * by_hour + np.roll(by_hour, -1)) / 4
    by_day = _relative_rates(weekday_of(moments), weekday_of(exposure.starts), exposure.hours, 7)
    if by_day is not None and history.record.hours >= LEAST_WEEKS * 7 * 24:
        keys["by_weekday"] = by_day
    return {key: [rounded(rate, 3) for rate in rates] for key, rates in keys.items()}


def peak_rates(rhythm: dict[str, list[float]]) -> Floats:
    """[hour of the day]: its rate on the busiest weekday, over the week's mean."""
    by_hour, by_day = (
        np.array(rhythm.get("by_hour", [1] * 24)),
        np.array(rhythm.get("by_weekday", [1])),
    )
    return by_hour / by_hour.mean() * by_day.max() / by_day.mean()


def _relative_rates(of_call: Ints, of_slot: Ints, hours: Floats, classes: int) -> Floats | None:
    """Drawn toward one by the share of their variation that is chance."""
    calls = np.bincount(of_call, minlength=classes)
    due = np.bincount(of_slot, hours, classes) * len(of_call) / hours.sum()
    seen = due > 0
    dispersion = ((calls - due)[seen] ** 2 / due[seen]).sum() / max(1, seen.sum() - 1)
    if dispersion < LEAST_DISPERSION:
        return None
    return 1 + (np.nan_to_num(ratio(calls, due), nan=1.0) - 1) * (1 - 1 / dispersion)
