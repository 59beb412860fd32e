"""The hours of the week: their call rates, who is on duty, and the periods that reports show."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hypercube_cli.model.simulation_settings import WEEK_MINUTES
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Flags, Floats, Ints, shares
from hypercube_cli.util.clock import WEEK_HOURS, WEEKDAYS

# A day with more than MOST_SPANS changes is reported in blocks of BLOCK_HOURS instead.
MOST_SPANS, BLOCK_HOURS = 8, 4


class Period(NamedTuple):
    """Some hours of the week that a report shows as one row."""

    name: str
    hours: Ints  # of the week, from Monday 00:00


def hourly_rates(study: Study) -> Floats:
    """Return [hour of the week]: the call rate as a multiple of the week's mean."""
    profile = np.array(study.week_profile or np.ones(WEEK_HOURS))
    return profile / profile.mean()


def day_shares(by_hour: Floats) -> Floats:
    """Return [hour of the day]: its share of an amount that is given by hour of the week."""
    return shares(by_hour.reshape(7, 24).sum(axis=0))


def on_duty(study: Study) -> Flags:
    """Return [hour of the week, unit]: whether the unit is on duty."""
    present = np.ones((WEEK_HOURS, len(study.units)), bool)
    for column, unit in zip(present.T, study.units, strict=True):
        if unit.duty is not None:
            column[:] = np.isin(np.arange(WEEK_HOURS), list(unit.duty))
    return present


def reported_periods(study: Study) -> list[Period]:
    """Return the spans of the day within which call rates, shifts and turnouts stay the same.

    Weekdays and the weekend get separate spans if any day differs. The list is empty if every hour
    is alike.
    """
    week = np.column_stack(
        [hourly_rates(study), on_duty(study), np.tile(study.hourly_turnout, (7, 1))]
    )
    if (week == week[0]).all():
        return []
    changes = (week != np.roll(week, 1, axis=0)).any(axis=1)
    starts = np.flatnonzero(changes.reshape(7, 24).any(axis=0)).tolist()
    if len(starts) > MOST_SPANS:
        starts = list(range(0, 24, BLOCK_HOURS))
    by_day = week.reshape(7, -1)
    groups = {"": range(7)}
    if (by_day != by_day[0]).any():
        groups = {"Mon-Fri ": range(5), "Sat-Sun ": range(5, 7)}
    return [
        Period(
            f"{days_name}{first:02d}-{end if end <= 24 else end - 24:02d}",
            np.add.outer(24 * np.array(days), np.arange(first, end)).ravel() % WEEK_HOURS,
        )
        for days_name, days in groups.items()
        for first, end in pairwise([*starts, starts[0] + 24])
    ]


def hour_name(hour: int) -> str:
    """Return the weekday and time of an hour of the week, counted from Monday 00:00."""
    return f"{WEEKDAYS[hour // 24]} {hour % 24:02d}:00"


def minutes_in_each_hour(until: float) -> Floats:
    """Return [hour of the week]: the minutes spent in it from Monday 00:00 to minute `until`."""
    weeks, rest = divmod(until, WEEK_MINUTES)
    return 60 * weeks + np.clip(rest - 60.0 * np.arange(WEEK_HOURS), 0, 60)
