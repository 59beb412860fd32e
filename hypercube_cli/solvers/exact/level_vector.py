"""The sweeps in SciPy, for chains too large to eliminate and too small to repay the compiler.

Every transition joins an even level to an odd one, so each half is corrected at once. Nothing here
calls BLAS, whose sums depend on its number of threads.
"""

from collections.abc import Iterator
from typing import Any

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
from hypercube_cli.util.arrays import Flags, Floats, Ints

# Up to these sizes a solve takes at most about twice as long as the compiled one, so that a search
# or a sweep, which would load the compiler only once, loses little.
MOST_STATES, MOST_LEVELS = 30_000, 50
MOST_TIE_WORK = 1 << 21  # states × the pools of every group


def is_middling(chain: Chain) -> bool:
    """Return whether the chain is small enough to sweep in SciPy, without the compiler."""
    tied = sum(group.bit_count() for group in set(chain.group.tolist()))
    return (
        chain.states <= MOST_STATES
        and chain.sizes.sum() < MOST_LEVELS
        and chain.states * tied <= MOST_TIE_WORK
    )


class LevelVector:
    """A `Vector` in NumPy. The states lie in order of level: the even levels, then the odd."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        radices = chain.sizes + 1
        busy = np.indices(tuple(radices[::-1]), np.int8).reshape(len(radices), -1)[::-1]
        level = busy.sum(axis=0, dtype=np.int8)
        order = np.lexsort((level, level % 2))
        self.busy, self.level = busy.take(order, axis=1), level[order].astype(np.int64)
        self.starts = np.flatnonzero(np.diff(self.level, prepend=-1))
        self.run_of = np.argsort(self.level[self.starts])  # [level]: its place in `starts`
        evens = np.count_nonzero(level % 2 == 0)
        self.halves = slice(0, evens), slice(evens, chain.states)
        self.free = chain.sizes.astype(np.int8)[:, None] - self.busy
        self.full = (1 << np.arange(len(radices))) @ (self.free == 0)  # [state]: a set of pools
        self.q = np.zeros(chain.states)

        dispatch = self._dispatch_rates()
        self.rising = dispatch.sum(axis=0)
        position = np.empty(len(order), np.int32)
        position[order] = np.arange(len(order))
        strides = np.cumprod(radices) // radices
        self.above = position.take(order[:, None] + strides, mode="clip")  # [state, pool]
        below = position.take(order[:, None] - strides, mode="clip")
        arriving = dispatch.take(below + chain.states * np.arange(len(radices)))
        self.from_below = self._matrices(below, arriving, self.busy.T > 0)
        self.set_service(chain)

    def set_service(self, chain: Chain) -> None:
        self.chain = chain
        self.falling = np.einsum("p,ps->s", chain.service_per_hour, self.busy)
        self.leaving = self.rising + self.falling
        completing = np.ascontiguousarray(self.busy.T + 1) * chain.service_per_hour
        self.from_above = self._matrices(self.above, completing, self.free.T > 0)

    def fill(self, log_odds: Floats) -> None:
        logs = np.zeros(len(self.q))
        for size, odds, busy in zip(self.chain.sizes, log_odds, self.busy, strict=True):
            logs += (log_binomials(size) + odds * np.arange(size + 1)).take(busy)
        logs -= np.maximum.reduceat(logs, self.starts)[self.run_of][self.level]
        self.q = np.exp(np.maximum(logs, LEAST_LOG))
        self.q /= self._by_level(self.q)[self.level]

    def sweep(self, ratio: Floats, relaxation: float) -> Floats:
        q, imbalance, pace = self.q, np.empty(len(self.q)), relaxation / self.leaving
        outflow, least = self.leaving * q, LEAST_KEPT * q
        below_weight, above_weight = np.append(0, 1 / ratio), np.append(ratio, 0)
        for own, below, above in zip(self.halves, self.from_below, self.from_above, strict=True):
            up = below_weight.take(self.level[own]) * (below @ q)
            down = above_weight.take(self.level[own]) * (above @ q)
            imbalance[own] = up + down - outflow[own]
            np.maximum(q[own] + pace[own] * imbalance[own], least[own], out=q[own])
        sums = np.empty((4, len(self.starts)))
        sums[MASS], sums[IMBALANCE] = self._by_level(q), self._by_level(np.abs(imbalance))
        sums[FLOW_UP] = self._by_level(q * self.rising)
        sums[FLOW_DOWN] = self._by_level(q * self.falling)
        return sums

    def measure(self, weight: Floats) -> tuple[Floats, Floats]:
        chain, probability = self.chain, self.q * weight[self.level]
        sent, sets = np.zeros((len(chain.ahead), len(chain.sizes))), 1 << len(chain.sizes)
        for steps, pools, split in self._groups():
            for pool, share in zip(pools, split, strict=True):
                by_set = np.bincount(self.full, share * probability, sets).astype(float)
                # Reversed, the table is by complement, and its subsets are the supersets.
                sent[steps, pool] = _sum_over_subsets(by_set[::-1])[::-1][chain.ahead[steps]]
        return np.einsum("ps,s->p", self.busy, probability), sent

    def close(self) -> None:
        """It has no threads to stop."""

    def _matrices(self, neighbours: Any, rates: Floats, exists: Flags) -> list[Any]:
        """[half]: the sparse rates into its states. The arguments are [state, pool]."""
        from scipy.sparse import csr_array

        ends = np.append(0, exists.sum(axis=1).cumsum()).astype(np.int32)
        matrices = []
        for own in self.halves:
            kept, row_ends = np.flatnonzero(exists[own]), ends[own.start : own.stop + 1]
            parts = rates[own].take(kept), neighbours[own].take(kept), row_ends - ends[own.start]
            matrices.append(csr_array(parts, shape=(own.stop - own.start, len(self.q))))
        return matrices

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
        return np.add.reduceat(values, self.starts)[self.run_of]


def _sum_over_subsets(by_set: Floats) -> Floats:
    """Each turn sums over the lowest bit and moves it to the top, which keeps the loops long."""
    for _ in range(len(by_set).bit_length() - 1):
        without, having = by_set[::2], by_set[1::2]
        by_set = np.concatenate([without, without + having])
    return by_set
