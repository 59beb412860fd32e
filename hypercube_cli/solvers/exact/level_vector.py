"""The sweeps in NumPy, for chains too large to eliminate and too small to repay the compiler.

No transition joins two states of one level, so a whole level is corrected at once. Nothing here
calls BLAS, whose sums depend on its number of threads.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hypercube_cli.solvers.exact.chain import Chain, members
from hypercube_cli.solvers.exact.vector import (
    FLOW_DOWN,
    FLOW_UP,
    IMBALANCE,
    LEAST_KEPT,
    LEAST_LOG,
    MASS,
    log_binomials,
)
from hypercube_cli.util.arrays import Floats, Ints

# Up to these sizes a solve takes at most about twice as long as the compiled one, so that a search
# or a sweep, which would load the compiler only once, loses little.
MOST_STATES, MOST_LEVELS = 1 << 15, 50
MOST_TIE_WORK = 1 << 21  # states × the pools of every group


def is_middling(chain: Chain) -> bool:
    tied = sum(group.bit_count() for group in set(chain.group.tolist()))
    return (
        chain.states <= MOST_STATES
        and chain.sizes.sum() < MOST_LEVELS
        and chain.states * tied <= MOST_TIE_WORK
    )


@dataclass(frozen=True, eq=False)
class _Level:
    states: slice
    neighbours: Ints  # [below or above, pool, state]
    rates: Floats  # the same: from that neighbour, or zero if there is none


class LevelVector:
    """The states lie in order of level."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        radices = chain.sizes + 1
        busy = np.indices(tuple(radices[::-1]), np.int8).reshape(len(radices), -1)[::-1]
        level = busy.sum(axis=0, dtype=np.int8)
        order = np.argsort(level, kind="stable")
        self.busy, self.level = busy.take(order, axis=1), level[order].astype(np.int64)
        self.bounds = np.r_[0, np.cumsum(np.bincount(level))]
        self.free = chain.sizes.astype(np.int8)[:, None] - self.busy
        self.full = (1 << np.arange(len(radices))) @ (self.free == 0)  # [state]: a set of pools
        self.q = np.zeros(chain.states)

        dispatch = self._dispatch_rates()
        self.rising = dispatch.sum(axis=0)
        position = np.empty_like(order)
        position[order] = np.arange(len(order))
        strides = np.cumprod(radices) // radices
        moves = np.stack([-strides, strides])[:, :, None]
        self.levels = []
        for start, end in pairwise(self.bounds.tolist()):
            neighbours = position.take(order[start:end] + moves, mode="clip")
            rates = np.zeros(neighbours.shape)
            rates[0] = np.take_along_axis(dispatch, neighbours[0], axis=1)
            rates[0] *= self.busy[:, start:end] > 0
            self.levels.append(_Level(slice(start, end), neighbours, rates))
        self.set_service(chain)

    def set_service(self, chain: Chain) -> None:
        self.chain = chain
        self.falling = np.einsum("p,ps->s", chain.service_per_hour, self.busy)
        self.leaving = self.rising + self.falling
        from_above = (self.busy + 1) * (self.free > 0)
        for level in self.levels:
            _, completions = level.rates
            np.multiply(from_above[:, level.states], chain.service_per_hour[:, None], completions)

    def fill(self, log_odds: Floats) -> None:
        logs = np.zeros(len(self.q))
        for size, odds, busy in zip(self.chain.sizes, log_odds, self.busy, strict=True):
            logs += (log_binomials(size) + odds * np.arange(size + 1)).take(busy)
        logs -= np.maximum.reduceat(logs, self.bounds[:-1])[self.level]
        self.q = np.exp(np.maximum(logs, LEAST_LOG))
        self.q /= self._by_level(self.q)[self.level]

    def sweep(self, ratio: Floats, relaxation: float) -> Floats:
        q, imbalance, pace = self.q, np.empty(len(self.q)), relaxation / self.leaving
        outflow, least = self.leaving * q, LEAST_KEPT * q
        scales = zip(np.r_[0, 1 / ratio].tolist(), np.r_[ratio, 0].tolist(), strict=True)
        for level, (from_below, from_above) in zip(self.levels, scales, strict=True):
            own = level.states
            up, down = np.einsum("dps,dps->ds", level.rates, q.take(level.neighbours, mode="wrap"))
            imbalance[own] = from_below * up + from_above * down - outflow[own]
            np.maximum(q[own] + pace[own] * imbalance[own], least[own], out=q[own])
        sums = np.empty((4, len(self.levels)))
        sums[MASS], sums[IMBALANCE] = self._by_level(q), self._by_level(np.abs(imbalance))
        sums[FLOW_UP] = self._by_level(q * self.rising)
        sums[FLOW_DOWN] = self._by_level(q * self.falling)
        return sums

    def measure(self, weight: Floats) -> tuple[Floats, Floats]:
        chain, probability = self.chain, self.q * weight[self.level]
        sent = np.zeros((len(chain.ahead), len(chain.sizes)))
        for steps, pools, split in self._groups():
            for pool, share in zip(pools, split, strict=True):
                by_set = np.bincount(self.full, share * probability, 1 << len(chain.sizes))
                # Reversed, the table is by complement, and its subsets are the supersets.
                sent[steps, pool] = _sum_over_subsets(by_set[::-1])[::-1][chain.ahead[steps]]
        return np.einsum("ps,s->p", self.busy, probability), sent

    def close(self) -> None:
        """It has no threads to stop."""

    def _dispatch_rates(self) -> Floats:
        """[pool, state]."""
        chain, rates = self.chain, np.zeros(self.busy.shape)
        for steps, pools, split in self._groups():
            calls = np.zeros(1 << len(chain.sizes))
            calls[chain.ahead[steps]] = chain.calls_per_hour[steps]
            rates[pools] += split * _sum_over_subsets(calls).take(self.full)
        return rates

    def _groups(self) -> Iterator[tuple[Ints, list[int], Floats]]:
        """Each group's steps and pools, and [pool, state]: its share of the group's free units."""
        for group in sorted(set(self.chain.group.tolist())):
            pools = list(members(group))
            free = self.free[pools]
            split = free / np.maximum(1, free.sum(axis=0, dtype=np.int8))
            yield np.flatnonzero(self.chain.group == group), pools, split

    def _by_level(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.bounds[:-1])


def _sum_over_subsets(by_set: Floats) -> Floats:
    """Each turn sums over the lowest bit and moves it to the top, which keeps the loops long."""
    for _ in range(len(by_set).bit_length() - 1):
        without, having = by_set[::2], by_set[1::2]
        by_set = np.concatenate([without, without + having])
    return by_set
