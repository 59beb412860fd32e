"""The chance that a free unit at a candidate is in time, where times scatter and calls differ."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hypercube_cli.model.fleets import call_places, streams_of
from hypercube_cli.model.periods import day_shares, hourly_rates
from hypercube_cli.model.scatter import Scatter
from hypercube_cli.model.study import Study, Unit
from hypercube_cli.solvers.service.delays import POINTS, Delay, delay_of, normal_share
from hypercube_cli.util.arrays import Floats, ratio, shares

# The chance is found for TRIP_LENGTHS trips from SHORTEST to LONGEST minutes, and interpolated.
TRIP_LENGTHS, SHORTEST, LONGEST = 4000, 1e-3, 1e3


class Hours(NamedTuple):
    """A delay that depends on the hour: each of `delays`, with its share of the calls."""

    shares: Floats
    delays: list[Delay]

    def share_within(self, minutes: Floats) -> Floats:
        parts = (share * delay.share_within(minutes) for share, delay in zip(*self, strict=True))
        return sum(parts, np.zeros(minutes.shape))

    def points(self, count: int) -> Floats:
        """Return about `count` equally likely values in minutes."""
        values = np.array([np.resize(delay.points(count), count) for delay in self.delays])
        weights = np.repeat(self.shares, count)
        middles = (np.arange(count) + 0.5) / count
        return np.quantile(values.ravel(), middles, weights=weights, method="inverted_cdf")


def turnout_of(study: Study, unit: Unit) -> float:
    """Return the unit's mean turnout in minutes: its own, or else the deck's."""
    return study.turnout_minutes if unit.turnout_minutes is None else unit.turnout_minutes


def chance_in_time(study: Study, unit: Unit, minutes: Floats) -> Floats:
    """Return [atom, candidate]: the chance that this unit, if free, is within the target.

    `minutes` is [atom, candidate]: its mean trips.
    """
    return np.ascontiguousarray(chance_curve(study, unit)(minutes.T).T)


def chance_curve(study: Study, unit: Unit) -> Callable[[Floats], Floats]:
    """Return a function from mean trips [candidate, atom] to the chance of being in time.

    It allows for call handling, the unit's turnout in each hour, scatter, and each call's own speed
    and target. The unit is taken to be free.
    """
    handling = delay_of(study.call_handling_minutes, study.handling_scatter)
    turnouts, level = np.unique(study.turnout_by_hour(unit), return_inverse=True)
    delays = [handling.plus(delay_of(mean, unit.turnout_scatter)) for mean in turnouts.tolist()]
    delay = Hours(shares(np.bincount(level, day_shares(hourly_rates(study)))), delays)
    mix: dict[tuple[float, float], Floats] = {}
    for stream in streams_of(study):
        key = stream.time_factor, float(study.class_targets[stream.priority])
        at_atom = np.nan_to_num(ratio(stream.places, call_places(study)), nan=1.0)
        mix[key] = mix.get(key, 0) + stream.share * at_atom
    curves = [
        (factor, share, _within(unit.travel_scatter, delay, target))
        for (factor, target), share in mix.items()
    ]
    return lambda minutes: np.minimum(
        sum(share * within(factor * minutes) for factor, share, within in curves), 1
    )


def _within(scatter: Scatter, delay: Hours, target: float) -> Callable[[Floats], Floats]:
    if not scatter:
        return lambda trips: delay.share_within(target - trips)
    means = np.geomspace(SHORTEST, LONGEST, TRIP_LENGTHS)[:, None]
    log_sd, left = scatter.log_sd(means), np.maximum(target - delay.points(POINTS), 1e-300)
    chances = normal_share(np.log(left / means) / log_sd + log_sd / 2).mean(axis=1)
    rises, at_once = np.diff(chances, append=chances[-1]), delay.share_within(np.array([target]))
    per_log = (TRIP_LENGTHS - 1) / np.log(LONGEST / SHORTEST)

    def within(trips: Floats) -> Floats:
        # The lengths are evenly spaced in logs, which spares a search for each trip's place.
        position = np.log(np.clip(trips, SHORTEST, LONGEST) * (1 / SHORTEST)) * per_log
        below = position.astype(int)
        position -= below
        position *= rises.take(below)
        position += chances.take(below)
        position[trips == 0] = at_once[0]
        return position

    return within
