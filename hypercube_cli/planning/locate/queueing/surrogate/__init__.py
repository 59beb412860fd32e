"""A stand-in for the hypercube model that weighs a move in a few milliseconds.

A call tries its atom's few nearest units in turn. Each unit has its own chance of being busy, which
follows from the calls that it takes. The odds are raised at each step down the list, by as much as
the last real solution showed. Each unit also has a price: what other calls lose because it takes
one more. That is the Lagrange multiplier of its workload, so a move can be weighed, to first order,
without finding the other units' workloads again.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hypercube_cli.model.periods import hourly_rates, on_duty
from hypercube_cli.model.study import Unit
from hypercube_cli.planning.locate.coverage import chance_in_time, turnout_of
from hypercube_cli.planning.locate.problem import Problem, usual_unit
from hypercube_cli.planning.locate.queueing.postings import Posting
from hypercube_cli.planning.locate.queueing.surrogate.district_guard import DistrictGuard
from hypercube_cli.planning.locate.queueing.surrogate.nearby import Nearby
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.util.arrays import Floats, Ints

# The last unit of a list takes all the calls that get so far. A short list ends with a *backstop*,
# a unit beyond the fleet that stands for the queue or the backup system.
DEPTH, BACKSTOP_MINUTES = 11, 1e6
TOLERANCE, MOST_PASSES, OWN_PASSES, FITTING_PASSES = 5e-5, 30, 4, 3
MOST_LOAD, MOST_BOOST = 0.9, 20.0
# Before any solution, the odds of being busy are multiplied by 1 + this × the units ahead.
USUAL_BOOST = 0.25
# Units at one station take their turns in order. It is well within the model's own rounding.
TIE_MINUTES = 1e-13
# With scatter, the chance of being in time is tabled at TABLED_TRIPS lengths of trip, up to
# TABLED_TARGETS times the longest target.
TABLED_TRIPS, TABLED_TARGETS = 128, 2.5


@dataclass(frozen=True, eq=False)
class State:
    """A posting as the surrogate sees it, with the workloads and prices that balance it."""

    posting: Posting
    arrivals: Floats  # [atom, unit]: the trip, and any turnout beyond the usual
    lists: Ints  # [position, atom]: units
    listed_arrivals: Floats  # [position, atom]
    losses: Floats  # [position, atom]: minutes of travel, or the chance of being late
    workload: Floats  # [unit]
    price: Floats  # [unit]: of one more call
    value: float = np.inf  # the mean loss, and any penalty
    penalty: float = 0.0  # for districts that are over their limit


class Surrogate:
    """Estimates a posting's mean travel in minutes, or with `by_coverage` its share late."""

    def __init__(
        self, problem: Problem, fleet: Sequence[Unit], nearby: Nearby, *, by_coverage: bool
    ) -> None:
        study, usual = replace(problem.study, units=tuple(fleet)), usual_unit(problem.study)
        self.problem, self.nearby, self.by_coverage = problem, nearby, by_coverage
        self.weights, self.backstop = problem.weights, len(fleet)
        self.depth = min(DEPTH, len(fleet) + 1)
        self.slowness = usual.speed_factor / study.unit_speed
        self.delay = np.r_[study.unit_turnout - turnout_of(study, usual), 0]
        duty = on_duty(study)
        self.hours = duty.mean(axis=0)
        free_of_other_work = np.array([1 - unit.other_work.share for unit in fleet])
        at_calls = hourly_rates(study) @ duty / len(duty)
        self.present = np.r_[np.maximum(at_calls * free_of_other_work, 1e-3), 1]
        self.relative_service = study.service_per_hour.mean() / study.service_per_hour
        self.boost = 1 + USUAL_BOOST * np.arange(self.depth)[:, None]
        # [atom]: the backstop's. It is late, and comes from as far as any unit might.
        self.last_minutes = study.unit_minutes.mean(1)
        self.last_loss = np.ones(len(self.weights)) if by_coverage else self.last_minutes
        self.last_price = 0.0
        self.guard: DistrictGuard | None = None
        self.set_busy_units(study.calls_per_hour / study.service_per_hour.mean())
        self.lateness: Floats | None = None  # [atom, tabled trip]
        if by_coverage and study.has_real_service:
            self.step = TABLED_TARGETS * np.nanmax(study.class_targets) / TABLED_TRIPS
            trips = self.step * (np.arange(TABLED_TRIPS) + 0.5)
            everywhere = np.broadcast_to(trips, (len(self.weights), TABLED_TRIPS))
            self.lateness = 1 - chance_in_time(problem.study, usual, everywhere)

    def set_busy_units(self, count: float) -> None:
        """Set the units' loads from the mean number of units that calls keep busy."""
        present = self.present[: self.backstop]
        count = min(count, MOST_LOAD * present.sum())
        # [unit]: its workload if it took every call
        self.load = np.r_[count * self.relative_service / present, 0]

    def state_of(self, posting: Posting) -> State:
        arrivals = np.full((len(self.weights), self.backstop + 1), BACKSTOP_MINUTES)
        for unit, candidate in enumerate(posting):
            arrivals[:, unit] = self._arrivals(unit, [candidate])[0]
        lists, listed, losses = self._lists(arrivals, np.arange(len(arrivals)))
        workload = self.load / self.backstop
        return self._balanced(
            State(posting, arrivals, lists, listed, losses, workload, np.zeros(len(workload)))
        )

    def moved(self, state: State, posting: Posting) -> State:
        """Only the lists that a unit leaves or joins are sorted again."""
        arrivals, touched = state.arrivals.copy(), np.zeros(len(self.weights), bool)
        for unit in np.flatnonzero(np.not_equal(posting, state.posting)).tolist():
            new = self._arrivals(unit, [posting[unit]])[0]
            touched |= np.minimum(new, arrivals[:, unit]) <= state.listed_arrivals[-1]
            arrivals[:, unit] = new
        atoms = np.flatnonzero(touched)
        lists, listed, losses = (
            state.lists.copy(),
            state.listed_arrivals.copy(),
            state.losses.copy(),
        )
        lists[:, atoms], listed[:, atoms], losses[:, atoms] = self._lists(arrivals[atoms], atoms)
        return self._balanced(
            State(posting, arrivals, lists, listed, losses, state.workload, state.price)
        )

    def savings(self, state: State, unit: int, candidates: Ints) -> Floats:
        """[candidate]: what the unit would save there, over a fleet without it."""
        is_past = np.logical_or.accumulate(state.lists[:-1] == unit)
        lists, listed, losses = (
            np.where(is_past, table[1:], table[:-1])
            for table in (state.lists, state.listed_arrivals, state.losses)
        )
        busy, positions = self._busy(state.workload), len(lists)
        cells = self._cells(lists)
        costs = self._costs(state.price, lists, losses)
        here, pushed_back = busy[:-1].take(cells), busy[1:].take(cells)
        reach, to_come = self._reach(here), _to_come(here, costs)
        to_come_after = _to_come(pushed_back, costs)

        arrivals = self._arrivals(unit, candidates.tolist())
        position = np.zeros(arrivals.shape, np.int8)
        for row in listed:
            position += arrivals > row
        joined = np.flatnonzero(position < positions)
        which, atoms = np.divmod(joined, len(self.weights))
        steps = position.take(joined).astype(int)
        spot, cell = steps * len(self.weights) + atoms, steps * len(candidates) + which
        calls, after = reach.take(spot), to_come_after.take(spot)
        own_loss = self._losses(arrivals.take(joined), unit, atoms)
        shape = positions, len(candidates)
        asked, gain = _sums(cell, calls, shape), _sums(cell, calls * (after - own_loss), shape)
        # Its workload is found for each candidate, since a move changes that most of all.
        workload = np.full(len(candidates), state.workload[unit])
        for _ in range(OWN_PASSES):
            free = self.present[unit] * (1 - _boosted(workload, self.boost[:-1]))
            workload = _next_workload(workload, self.load[unit] * (asked * free).sum(axis=0))
        free = self.present[unit] * (1 - _boosted(workload, self.boost[:-1]))
        pushing = np.bincount(which, calls * (after - to_come.take(spot)), len(candidates))
        return (free * gain).sum(axis=0) - pushing

    def fitted(self, state: State, result: RunResult) -> State:
        """Take the load and the boosts from a solution of the same posting."""
        self.set_busy_units(float(np.nan_to_num(result.units["workload"]) @ self.hours))
        saturation, served = result.region["saturation"], np.nan_to_num(result.served_by)
        at_once = (
            served - saturation / self.backstop
            if result.study.queues
            else served * (1 - saturation)
        )
        taken = np.take_along_axis(at_once.T, state.lists[:-1], axis=0)
        passed = 1 - np.cumsum(taken, axis=0)
        # The solver shares calls evenly within a tie, so only a tie's end can be compared.
        weights = self.weights * (np.diff(state.listed_arrivals, axis=0) > 1e-9)
        for _ in range(FITTING_PASSES):
            busy = self._busy(state.workload).take(self._cells(state.lists))
            reach = np.ones(len(self.weights))
            for step, (weight, wanted) in enumerate(zip(weights, passed, strict=True)):
                if weight.sum() > 0.2:
                    arriving = weight @ reach
                    factor = _odds(weight @ wanted, arriving) / _odds(
                        weight @ (reach * busy[step]), arriving
                    )
                    boost = np.clip(self.boost[step] * factor, 1 / 2, MOST_BOOST)
                    busy[step] = _boosted(busy[step], boost / self.boost[step])
                    self.boost[step] = boost
                reach = reach * busy[step]
            self.last_price = float(state.price[: self.backstop].mean())
            state = self._balanced(state)
        return self.corrected(state, result)

    def corrected(self, state: State, result: RunResult) -> State:
        """Take the districts' figures from a solution of the same posting."""
        if self.guard is None:
            return state
        self.guard.correct(self._by_atom(state), result)
        return self._balanced(state)

    def _by_atom(self, state: State) -> Floats:
        """[measure, atom]: mean minutes of travel, and the chance of being late."""
        busy = self._busy(state.workload).take(self._cells(state.lists))
        minutes = state.listed_arrivals - self.delay[state.lists]
        minutes = np.where(state.lists == self.backstop, self.last_minutes, minutes)
        late = state.losses if self.by_coverage else np.zeros(minutes.shape)
        if not self.by_coverage and self.problem.study.target_minutes:
            late = np.where(self.problem.in_reach(state.listed_arrivals), 0.0, 1.0)
        return np.array([_to_come(busy, losses)[0] for losses in (minutes, late)])

    def _balanced(self, state: State) -> State:
        """The workloads and prices that agree with the lists, from the state's own."""
        workload, price, cells = state.workload, state.price, self._cells(state.lists)
        shape, tried = (self.depth - 1, len(workload)), cells[:-1].ravel()
        boost, value = self.boost[:-1], np.inf
        for _ in range(MOST_PASSES):
            table = self._busy(workload)
            busy = table.take(cells)
            reach = self._reach(busy)[:-1]
            to_come = _to_come(busy, self._costs(price, state.lists, state.losses))
            value = self.weights @ to_come[0] - price[:-1] @ (workload[:-1] / self.load[:-1])
            asked = _sums(tried, reach.ravel(), shape)
            spared = _sums(tried, (reach * (to_come[1:] - state.losses[:-1])).ravel(), shape)
            slope = self.load * self.present * boost / (1 + workload * (boost - 1)) ** 2
            new_price = (slope * spared).sum(axis=0) / (1 + (slope * asked).sum(axis=0))
            following = _next_workload(workload, self.load * (asked * (1 - table[:-1])).sum(axis=0))
            change = np.abs(following - workload).max()
            repriced = np.abs(new_price - price).max() / (np.abs(new_price).max() or 1)
            workload, price = following, new_price
            if change * max(change, repriced) < TOLERANCE:  # the value's error is of this order
                break
        state = replace(state, workload=workload, price=price)
        penalty = self.guard.penalty(self._by_atom(state)) if self.guard else 0.0
        return replace(state, value=float(value) + penalty, penalty=penalty)

    def _arrivals(self, unit: int, candidates: list[int]) -> Floats:
        """[candidate, atom]."""
        minutes = self.nearby.minutes_from(candidates)
        return minutes * self.slowness[unit] + (self.delay[unit] + TIE_MINUTES * unit)

    def _lists(self, arrivals: Floats, atoms: Ints) -> tuple[Ints, Floats, Floats]:
        order = np.argsort(arrivals, axis=1)[:, : self.depth]
        listed = np.ascontiguousarray(np.take_along_axis(arrivals, order, axis=1).T)
        lists = np.ascontiguousarray(order.T)
        losses = self._losses(listed, lists, atoms)
        return lists, listed, np.where(lists == self.backstop, self.last_loss[atoms], losses)

    def _losses(self, arrivals: Floats, units: Ints | int, atoms: Ints) -> Floats:
        if not self.by_coverage:
            return arrivals - self.delay[units]
        if self.lateness is None:
            return np.where(self.problem.in_reach(arrivals), 0.0, 1.0)
        return self.lateness[atoms, np.clip(arrivals / self.step, 0, TABLED_TRIPS - 1).astype(int)]

    def _busy(self, workload: Floats) -> Floats:
        """[position, unit]: the chance that it cannot go, given that those ahead cannot."""
        return 1 - self.present * (1 - _boosted(workload, self.boost))

    def _cells(self, lists: Ints) -> Ints:
        """Flat indexes into a table [position, unit]."""
        return lists + (self.backstop + 1) * np.arange(len(lists))[:, None]

    def _costs(self, price: Floats, lists: Ints, losses: Floats) -> Floats:
        costs = losses + price.take(lists)
        costs[-1] = losses[-1] + self.last_price
        return costs

    def _reach(self, busy: Floats) -> Floats:
        """[position, atom]: the share of all calls that arise there and get so far."""
        reach = np.empty(busy.shape)
        reach[0] = self.weights
        for step in range(1, len(busy)):
            np.multiply(reach[step - 1], busy[step - 1], out=reach[step])
        return reach


def _to_come(busy: Floats, costs: Floats) -> Floats:
    """[position, atom]: the mean cost of a call that gets so far."""
    to_come = costs.copy()
    for step in reversed(range(len(costs) - 1)):
        to_come[step] += busy[step] * (to_come[step + 1] - costs[step])
    return to_come


def _boosted(chance: Floats, boost: Floats) -> Floats:
    return chance * boost / (1 + chance * (boost - 1))


def _next_workload(workload: Floats, work: Floats) -> Floats:
    """ρ = work, in the form that stays below one."""
    return work / (work + 1 - workload)


def _odds(part: float, whole: float) -> float:
    share = min(max(part / max(whole, 1e-300), 1e-6), 1 - 1e-6)
    return share / (1 - share)


def _sums(cells: Ints, values: Floats, shape: tuple[int, int]) -> Floats:
    rows, columns = shape
    return np.bincount(cells, values, rows * columns).reshape(shape).astype(float)
