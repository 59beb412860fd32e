"""How far out the hypercube model is where a call takes several units of one fleet.

The model takes a call's units as separate jobs. Really they are busy together, so a call finds its
nearest few, or the whole fleet, all busy more often. A rough model is worked out both ways, and the
difference estimates the error. With scatter the second unit may also arrive first, which the
hypercube model leaves out. docs/validation.md measures the estimate against the simulator.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hypercube_cli.model.study import Study
from hypercube_cli.solvers.service.parts import LEAST_SPARE, Part
from hypercube_cli.util.arrays import Floats, Ints, ratio, shares

# The hypercube model is close enough while its estimated errors are within these shares of the mean
# response and of each closure's effect. The true errors are then within 5% and 15%.
RESPONSE_LIMIT, CLOSURE_LIMIT = 0.045, 0.08
# An error in a closure's effect counts from so many minutes, as a mean over all calls, in a region
# of so many units. A larger region spreads the simulated calls thinner, and is noisier by atom.
LEAST_MINUTES, UNITS = (0.003, 0.01), (30, 100)
# A call seldom goes further down its list of units than this.
DEPTH = 8


class Misfit(NamedTuple):
    """The hypercube model's estimated errors for one fleet, in minutes. They run high."""

    kind: str
    units: int
    response_error: float  # in the mean response
    closure_error: float  # the largest in what closing one unit adds to that
    matters: bool  # whether an error is beyond its limit


def misfits(study: Study, parts: Sequence[Part]) -> Iterator[Misfit]:
    """Yield the estimate for each fleet of which some call takes several units."""
    least = np.interp(len(study.units), UNITS, LEAST_MINUTES)
    for fleet in dict.fromkeys(part.fleet for part in parts if len(part.work.jobs) > 1):
        own = [part for part in parts if part.fleet is fleet]
        weights = shares([len(part.hours) * part.calls_per_hour for part in own])
        response, longer, sooner = np.tensordot(weights, [_estimate(study, p) for p in own], 1)
        # The classic report goes by mean times, and the table by kind by the true first arrival.
        errors = np.array([longer, longer - sooner])
        error, in_effects = np.abs(errors[:, 0]).max(), np.abs(errors - errors[:, :1]).max(axis=0)
        share = own[0].work.jobs[0].sum()  # of all calls
        allowed = np.maximum(CLOSURE_LIMIT * (response - response[0]), least / share)
        matters = share * error > RESPONSE_LIMIT * response[0] or (in_effects > allowed).any()
        yield Misfit(fleet.kind, len(fleet.members), error, in_effects.max(), bool(matters))


def _estimate(study: Study, part: Part) -> Floats:
    """[figure, today and then without each unit of the study], in minutes.

    The figures are the mean response, what units' being busy together adds to it, and what the
    second unit's arriving first takes off.
    """
    work, units = part.work, len(part.members)
    places, jobs = shares(work.jobs[0]), work.jobs.sum(axis=1)
    arrivals = study.unit_minutes[:, part.members] + study.unit_turnout[part.members]
    order = np.argsort(arrivals, axis=1)[:, : DEPTH + 1]
    arrivals = np.take_along_axis(arrivals, order, 1)
    usual, sizes = places @ arrivals, np.arange(1, len(jobs) + 1)
    minutes = (work.minutes + work.drive + work.own * work.usual_minutes).sum(axis=1)
    minutes += jobs * usual[sizes.clip(max=len(usual)) - 1]
    # [size - 1]: the mean number of units that are busy at calls which hold so many
    held = sizes * -np.diff(np.sort(minutes)[::-1], append=0) * part.calls_per_hour / 60
    held[0] += sum(study.units[at].other_work.share for at in part.members)
    # A whole fleet is busy mostly during long jobs of several units, which come free all at once.
    lengths = study.queues * sizes * minutes / jobs

    def estimate(by_rank: Floats, count: int) -> Floats:
        trip, ahead = _trip_and_queue(held.sum(keepdims=True), by_rank, count)
        true_trip, true_ahead = _trip_and_queue(held, by_rank, count)
        longer = true_trip - trip + (true_ahead - ahead) * lengths.max()
        return np.array([trip + ahead * lengths[0] + longer, longer])

    found = np.zeros((3, 1 + len(study.units)))
    found[:2] = estimate(usual[None], units)
    if units > 1:
        found[:2, 1 + part.members] = estimate(
            _without_each(arrivals, order, places, units), units - 1
        )
    if len(jobs) > 1:
        found[2] = _second_comes_first(study, part, arrivals, part.members[order])
    return found


def _without_each(arrivals: Floats, order: Ints, places: Floats, units: int) -> Floats:
    """[unit, rank]: the mean arrival at that rank, once those after the unit have moved up."""
    means = np.tile(places @ arrivals[:, :-1], (units, 1))
    for rank, steps in enumerate(np.diff(arrivals).T):
        ahead = order[:, : rank + 1].ravel()
        means[:, rank] += np.bincount(ahead, (places * steps).repeat(rank + 1), units)
    return means


def _trip_and_queue(held: Floats, by_rank: Floats, units: int) -> tuple[Floats, float]:
    """The mean arrival for each row of `by_rank`, and the mean wait in lengths of a job.

    Any few neighbouring units are taken to carry their even share of `held`.
    """
    fews = range(1, by_rank.shape[1])
    all_busy = [1 - _wanted(held * few / units, few).sum() for few in fews]
    ahead = held.sum() - (units - 1) + _wanted(held, units) @ np.arange(units)[::-1]
    return by_rank[:, 0] + np.diff(by_rank) @ all_busy, ahead / max(units - held.sum(), LEAST_SPARE)


def _wanted(held: Floats, units: int) -> Floats:
    """[number below `units`]: the chance that calls want just so many, by Panjer's recursion."""
    sizes = np.arange(1, len(held) + 1).clip(max=units)
    chances = np.zeros(units)
    chances[0] = np.exp(-(held / sizes).sum())
    for busy in range(1, units):
        fits = sizes <= busy
        chances[busy] = held[fits] @ chances[busy - sizes[fits]] / busy
    return chances


def _second_comes_first(study: Study, part: Part, arrivals: Floats, order: Ints) -> Floats:
    """[today, and then without each unit]: the mean minutes saved, if arrivals were normal.

    `arrivals` and `order` are [atom, rank]: the mean minutes, and the unit of the study.
    """
    unit, turnouts = study.units[part.members[0]], study.unit_turnout[order]
    if not (unit.travel_scatter or unit.turnout_scatter):
        return np.zeros(1 + len(study.units))
    from scipy.special import ndtr

    travel, turnout = (
        (mean > 0) * (scatter.minutes**2 + (scatter.cv * mean) ** 2)
        for scatter, mean in (
            (unit.travel_scatter, arrivals - turnouts),
            (unit.turnout_scatter, turnouts),
        )
    )
    variance = travel + turnout

    def saved(first: int, second: int) -> Floats:
        if second >= arrivals.shape[1]:
            return np.zeros(len(arrivals))
        sd = np.sqrt(variance[:, first] + variance[:, second])
        lead = np.nan_to_num(ratio(arrivals[:, second] - arrivals[:, first], sd))
        loss = np.exp(-(lead**2) / 2) / np.sqrt(2 * np.pi) - lead * ndtr(-lead)
        return sd * loss * part.work.jobs[1] / part.work.jobs[0].sum()

    today = saved(0, 1)
    changes = np.column_stack([saved(1, 2) - today, saved(0, 2) - today])
    by_unit = np.bincount(order[:, :2].ravel(), changes.ravel(), len(study.units))
    return today.sum() + np.r_[0, by_unit]
