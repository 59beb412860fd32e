"""The zero-queue Markov chain, with identical units counted together.

Units that have the same service time, and tie for every atom, cannot be told apart. They form a
*pool*, and a state holds the number busy in each pool: Π(c + 1) states for pool sizes c, in place
of 2^N. A pool is *full* when all of its units are busy.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hypercube_cli.model.dispatch import BARRED, Ranking, find_pools
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Chain:
    """A *step* is one tier of a preference list: calls that reach a group of tied pools once the
    pools ahead are full. Atoms whose lists begin alike share their steps. Sets of pools are bits.
    """

    sizes: Ints  # [pool]
    service_per_hour: Floats  # [pool], of one unit
    ahead: Ints  # [step]: the pools that must be full
    group: Ints  # [step]: the pools whose free units then share the call
    calls_per_hour: Floats  # [step]
    step_of: Ints  # [atom, pool]: the step that offers the atom's calls to the pool
    blocked: Ints  # [list]: the pools that must be full for its calls to find no unit
    blocked_per_hour: Floats  # [list]: every call is on exactly one

    @property
    def states(self) -> int:
        return state_count(self.sizes)

    def level_sizes(self) -> Floats:
        """[level]: how many states have that many units busy."""
        counts: Floats = np.ones(1)
        for size in self.sizes:
            counts = np.convolve(counts, np.ones(size + 1))
        return counts


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """The solved zero-queue chain."""

    busy: Floats  # [pool]: the mean number busy
    sent: Floats  # [step, pool]: the chance that the step's call goes to the pool
    all_busy: float
    iterations: int
    residual: float  # Σ|flow in − flow out| over the states, as a share of the total flow
    error_bound: float  # on any probability of the chain


def state_count(sizes: Ints) -> int:
    """Return the number of states of a chain whose pools have these sizes."""
    return math.prod(size + 1 for size in sizes.tolist())


def count_states(study: Study, ranking: Ranking) -> int:
    """Return the number of states of the study's chain, with identical units pooled."""
    return state_count(np.bincount(find_pools(study, ranking.tiers())))


def build_chain(study: Study, tiers: Ints, pool_of: Ints) -> Chain:
    """Return the study's zero-queue chain. `tiers` is [atom, unit], and `pool_of` is [unit]."""
    _, first, sizes = np.unique(pool_of, return_index=True, return_counts=True)
    tiers = tiers[:, first]
    ahead, group = np.zeros((2, *tiers.shape), np.int64)
    for pool in range(len(sizes)):
        ahead |= (tiers[:, [pool]] < tiers).astype(np.int64) << pool
        group |= (tiers[:, [pool]] == tiers).astype(np.int64) << pool
    # A barred pool points at the atom's first step, whose group it is not in, so it gets nothing.
    barred, every = tiers == BARRED, 1 << np.arange(len(sizes))
    ahead[barred] = 0
    group = np.where(barred, ((tiers == 0) @ every)[:, None], group)
    blocked, list_of = np.unique(~barred @ every, return_inverse=True)
    calls_per_hour = study.calls_per_hour * study.geography.call_share
    pairs, step_of = distinct_rows(np.stack([ahead.ravel(), group.ravel()], axis=1))
    step_of = step_of.reshape(tiers.shape)
    # Each pool of a tie points at the same step; the lowest one brings the atom's calls.
    rates = ((group & -group) == every) * calls_per_hour[:, None]
    return Chain(
        sizes=sizes,
        service_per_hour=study.service_per_hour[first],
        ahead=pairs[:, 0],
        group=pairs[:, 1],
        calls_per_hour=np.bincount(step_of.ravel(), rates.ravel(), len(pairs)).astype(float),
        step_of=step_of,
        blocked=blocked,
        blocked_per_hour=np.bincount(list_of, calls_per_hour).astype(float),
    )


def distinct_rows(table: Ints) -> tuple[Ints, Ints]:
    """The distinct rows, sorted by the first column first, and each row's index among them."""
    order = np.lexsort(table.T[::-1])
    rows = table[order]
    fresh = np.ones(len(rows), bool)
    fresh[1:] = (rows[1:] != rows[:-1]).any(axis=1)
    index = np.empty(len(rows), np.int64)
    index[order] = np.cumsum(fresh) - 1
    return rows[fresh], index


def members(pools: int) -> Iterator[int]:
    """Yield the pools in a set that is held as the bits of an integer."""
    return (pool for pool in range(pools.bit_length()) if pools >> pool & 1)


def error_per_residual(chain: Chain) -> float:
    """H_N / (2 μ_min): times Σ|flow in − flow out|, it bounds the error of any probability.

    Feed the same calls to two copies of the system. A dispatch can move a difference between them
    from one unit to another but never makes a new one, and each difference ends at a rate of at
    least μ_min. So the copies agree after a mean time of at most H_N / μ_min, with H_N the
    harmonic number, and that bounds how far a residual in the balance equations can carry.
    """
    harmonic = np.sum(1 / np.arange(1, chain.sizes.sum() + 1))
    return float(harmonic / (2 * chain.service_per_hour.min()))
