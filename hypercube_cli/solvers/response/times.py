"""The distribution of response time: wait, turnout and travel. A lost call is never reached.

Each trip takes exactly its stated time here. `service` has the distribution with scatter.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from hypercube_cli.model.standards import PERCENTILE, ROUNDING
from hypercube_cli.model.study import Priority, Study
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.priority_waits import class_waits
from hypercube_cli.solvers.response.measures import Responses, with_responses
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.solvers.solution import Solution
from hypercube_cli.util.arrays import Floats, Ints, ratio
from hypercube_cli.util.progress import Progress

# The trips to queued calls are from every atom to every other. Where origins are many, a sample of
# at least LEAST_ORIGINS is used. Each origin in it stands for under MOST_CALLS_PER_ORIGIN of all
# calls.
LEAST_ORIGINS, MOST_CALLS_PER_ORIGIN = 250, 1e-6
# The same share for a search, which needs less precision.
ROUGH_CALLS_PER_ORIGIN = 1e-3


class ResponseTimes:
    def __init__(
        self, study: Study, solution: Solution, progress: Progress, *, rough: bool = False
    ) -> None:
        self.study, self.solution, self.progress = study, solution, progress
        self.calls_per_origin = ROUGH_CALLS_PER_ORIGIN if rough else MOST_CALLS_PER_ORIGIN
        self.classes = study.priorities or (Priority("", 1.0),)
        self.mix = np.array([priority.share for priority in self.classes])
        self.queued = solution.saturation if study.queues else 0.0
        self.queue = solution.queue_in(study)
        capacity = self.queue.capacity_per_hour
        self.waits = class_waits(study.calls_per_hour, capacity, self.mix.tolist())

    def in_time(self, targets: list[float]) -> Floats:
        """[class, atom]: the share of calls reached within the class's target."""
        allowed = [target - self.study.turnout_minutes for target in targets]
        reached = np.zeros((len(targets), self.study.geography.atom_count))
        for chance, minutes in self._immediate_trips():
            for row, limit in zip(reached, allowed, strict=True):
                row += (chance * (minutes <= limit + ROUNDING)).sum(axis=0)
        for weight, minutes in self._queued_trips():
            for row, limit, wait in zip(reached, allowed, self.waits, strict=True):
                row += self.queued * weight @ wait.share_within(limit - minutes)
        return np.minimum(reached, 1)

    def share_within(self, minutes: Floats, mix: Floats | None = None) -> Floats:
        """Return the share of the region's calls that are reached within each of `minutes`.

        `mix` is [class]: shares to use in place of the deck's.
        """
        allowed = minutes - self.study.turnout_minutes
        trips, reached = self._immediate
        share = reached[np.searchsorted(trips, allowed + ROUNDING, side="right")]
        trips, chances = self._later
        for weight, wait in zip(self.mix if mix is None else mix, self.waits, strict=True):
            if weight and self.queued:
                share = share + weight * wait.share_within(allowed[:, None] - trips) @ chances
        return share

    def percentile(self, mix: Floats | None = None) -> float:
        """Return the 90th percentile in minutes, or NaN if over a tenth of calls are lost."""
        _, running_share = self._immediate
        if running_share[-1] + self.queued < PERCENTILE - ROUNDING:
            return np.nan
        times = np.r_[0, np.geomspace(1e-3, 1e18, 22)]
        for _ in range(11):  # each pass narrows the bracket sixteenfold
            reached = self.share_within(times, mix) >= PERCENTILE - 1e-12
            first = int(reached.argmax()) if reached.any() else len(times) - 1
            times = np.linspace(times[max(0, first - 1)], times[first], 17)
        return round(float(times[-1]) + ROUNDING, 8)

    @cached_property
    def _immediate(self) -> tuple[Floats, Floats]:
        """Sorted trips, and the running share of all calls, from zero."""
        share = self.study.geography.call_share
        trips, chances = _pooled(((c * share, m) for c, m in self._immediate_trips()), 10**6, 1e-3)
        order = np.argsort(trips)
        return trips[order], np.r_[0, np.cumsum(chances[order])]

    @cached_property
    def _later(self) -> tuple[Floats, Floats]:
        share = self.study.geography.call_share * self.queued
        return _pooled(((np.outer(w, share), m) for w, m in self._queued_trips()), 2000, 0.02)

    def _immediate_trips(self) -> Iterator[tuple[Floats, Floats]]:
        """Chances and minutes, both [origin, atom]."""
        for unit, sent in zip(self.study.units, self.solution.immediate.T, strict=True):
            places, weights = np.array(unit.places), np.array(unit.shares)
            for weight, minutes in self.study.geography.trips_from(places, weights):
                yield np.outer(weight, sent), minutes

    def _queued_trips(self) -> Iterator[tuple[Floats, Floats]]:
        """Weights [origin] and minutes [origin, atom]."""
        geography = self.study.geography
        if not self.queued:
            return
        start = np.zeros(len(geography.place_ids))
        if geography.atom_to_atom:
            start[: geography.atom_count] = geography.call_share
        else:
            for unit, pickup in zip(self.study.units, self.queue.pickup, strict=True):
                start[list(unit.places)] += pickup * np.array(unit.shares)
        places, weights = geography.job_ends(start)
        count = max(LEAST_ORIGINS, math.ceil(self.queued / self.calls_per_origin))
        if len(places) > 4 * count and geography.atom_to_atom:
            remoteness = geography.minutes_from_last_call()[places]
            places, weights = _thinned(places, weights, remoteness, count)
        yield from geography.trips_from(places, weights, self.progress)


def _thinned(places: Ints, weights: Floats, key: Floats, count: int) -> tuple[Ints, Floats]:
    """Sample `count` places at even steps through their weight, in the order of `key`."""
    order = np.argsort(key, kind="stable")
    running, step = np.cumsum(weights[order]), weights.sum() / count
    met = order[np.searchsorted(running, step * (np.arange(count) + 0.5))]
    chosen, times = np.unique(met, return_counts=True)
    return places[chosen], step * times


def _pooled(
    parts: Iterator[tuple[Floats, Floats]], most: int, grain: float
) -> tuple[Floats, Floats]:
    """Trips and their chances. Past `most`, trips within a grain are merged at their mean."""
    trips: list[Floats] = [np.zeros(0)]
    chances: list[Floats] = [np.zeros(0)]
    held = 0
    for chance, minutes in parts:
        kept = chance > 1e-18
        trips.append(minutes[kept])
        chances.append(chance[kept])
        held += len(chances[-1])
        if held > most:
            every, weight = np.concatenate(trips), np.concatenate(chances)
            bins = np.minimum(every / grain, 1e6).astype(int)
            total, summed = np.bincount(bins, weight), np.bincount(bins, weight * every)
            trips, chances, held = [ratio(summed, total)[total > 0]], [total[total > 0] * 1.0], 0
    return np.concatenate(trips), np.concatenate(chances)


def with_response_times(result: RunResult, solution: Solution, options: SolveOptions) -> RunResult:
    """Return the result with its distribution of response time, and any measures asked of it.

    With `options.repeated` the percentiles are NaN: a search needs none, and they take most of the
    time.
    """
    study = result.study
    times = ResponseTimes(study, solution, options.progress, rough=options.sampled)
    result = replace(result, share_within=times.share_within)
    if not study.asks_for_response_times:
        return result
    in_time = times.in_time(np.nan_to_num(study.class_targets).tolist())
    classes = np.eye(len(study.priorities))
    percentile = (lambda _: np.nan) if options.repeated else times.percentile
    responses = Responses(
        p90_minutes=percentile(None),
        atom_in_time=times.mix @ in_time,
        class_share=times.mix,
        class_wait_minutes=np.array(
            [times.queued * wait.mean_minutes if times.queued else 0.0 for wait in times.waits]
        ),
        class_in_time=in_time @ study.geography.call_share,
        class_p90_minutes=np.array([percentile(alone) for alone in classes]),
    )
    return with_responses(result, responses)
