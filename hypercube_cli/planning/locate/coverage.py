"""The chance that a free unit at a candidate is in time, where times scatter and calls differ."""

import numpy as np

from hypercube_cli.model.fleets import call_places, streams_of
from hypercube_cli.model.scatter import Scatter
from hypercube_cli.model.study import Study, Unit
from hypercube_cli.solvers.service.delays import POINTS, Delay, delay_of, normal_share
from hypercube_cli.util.arrays import Floats, ratio

TRIP_LENGTHS = 2000  # the chance is found for so many, and interpolated between them


def turnout_of(study: Study, unit: Unit) -> float:
    return study.turnout_minutes if unit.turnout_minutes is None else unit.turnout_minutes


def chance_in_time(study: Study, unit: Unit, minutes: Floats) -> Floats:
    """[atom, candidate], as is `minutes`. Each call has its own speed and its class's target."""
    delay = delay_of(study.call_handling_minutes, study.handling_scatter).plus(
        delay_of(turnout_of(study, unit), unit.turnout_scatter)
    )
    mix: dict[tuple[float, float], Floats] = {}
    for stream in streams_of(study):
        key = stream.time_factor, float(study.class_targets[stream.priority])
        at_atom = np.nan_to_num(ratio(stream.places, call_places(study)), nan=1.0)
        mix[key] = mix.get(key, 0) + stream.share * at_atom
    chance = np.zeros(minutes.shape)
    for (factor, target), share in mix.items():
        chance += share[:, None] * _within(factor * minutes, unit.travel_scatter, delay, target)
    return np.minimum(chance, 1)


def _within(trips: Floats, scatter: Scatter, delay: Delay, target: float) -> Floats:
    at_mean = delay.share_within(target - trips)
    if not scatter or not trips.any():
        return at_mean
    means = np.geomspace(trips[trips > 0].min(), trips.max(), TRIP_LENGTHS)[:, None]
    log_sd, left = scatter.log_sd(means), np.maximum(target - delay.points(POINTS), 1e-300)
    chances = normal_share(np.log(left / means) / log_sd + log_sd / 2).mean(axis=1)
    return np.where(trips > 0, np.interp(trips, means.ravel(), chances), at_mean)
