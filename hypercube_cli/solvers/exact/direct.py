"""Solve a small chain by elimination, with NumPy alone: small decks wait for no compiler.

Transitions only join neighbouring levels (numbers of units busy), so the levels can be
eliminated from the top down, one dense system each.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hypercube_cli.solvers.exact.chain import Chain, Equilibrium, error_per_residual, members
from hypercube_cli.util.arrays import Floats, Ints

# Past either of these, loading the compiled solver is the quicker way.
MOST_ELIMINATION_WORK = 2e9  # Σ (states in a level)³
MOST_RATE_WORK = 5e7  # steps × states


def is_small(chain: Chain) -> bool:
    """Return whether elimination is quicker for this chain than the sweeps."""
    return (
        chain.states * len(chain.ahead) <= MOST_RATE_WORK
        and float(np.sum(chain.level_sizes() ** 3)) <= MOST_ELIMINATION_WORK
    )


def solve_directly(chain: Chain) -> Equilibrium:
    """Return the chain's equilibrium, exact but for rounding. Assumes `is_small(chain)`."""
    radices = chain.sizes + 1
    strides = np.cumprod(radices) // radices
    busy = np.arange(chain.states) // strides[:, None] % radices[:, None]  # [pool, state]
    up = np.zeros(busy.shape)
    for tie in _ties(chain, busy):
        up[tie.pools] += tie.split * (chain.calls_per_hour[tie.steps] @ tie.reached)
    down = busy * chain.service_per_hour[:, None]
    probability = _eliminate(busy.sum(axis=0), strides, up=up, down=down)

    sent = np.zeros((len(chain.ahead), len(chain.sizes)))
    for tie in _ties(chain, busy):
        sent[np.ix_(tie.steps, tie.pools)] = tie.reached @ (tie.split * probability).T
    leaving = probability * (up + down).sum(axis=0)
    imbalance = -leaving
    for pool, stride in enumerate(strides):
        imbalance[stride:] += (probability * up[pool])[:-stride]
        imbalance[:-stride] += (probability * down[pool])[stride:]
    residual = float(np.abs(imbalance).sum())
    return Equilibrium(
        busy=busy @ probability,
        sent=sent,
        all_busy=float(probability[-1]),
        iterations=1,
        residual=residual / float(leaving.sum()),
        error_bound=residual * error_per_residual(chain),
    )


@dataclass(frozen=True)
class _Tie:
    """The steps that offer calls to one group of pools."""

    steps: Ints
    pools: Ints
    reached: Floats  # [step, state]: 1 where the pools ahead are full
    split: Floats  # [pool, state]: the pool's share of the group's free units


def _ties(chain: Chain, busy: Ints) -> Iterator[_Tie]:
    free = chain.sizes[:, None] - busy
    open_pools = (1 << np.arange(len(chain.sizes))) @ (free > 0)
    for group in sorted(set(chain.group.tolist())):
        steps, pools = np.flatnonzero(chain.group == group), np.array(list(members(group)))
        reached = (chain.ahead[steps, None] & open_pools == 0).astype(float)
        yield _Tie(steps, pools, reached, free[pools] / np.maximum(1, free[pools].sum(axis=0)))


def _eliminate(level: Ints, strides: Ints, *, up: Floats, down: Floats) -> Floats:
    """The stationary probabilities [state], from the rates [pool, state] out of each state."""
    by_level = np.split(np.argsort(level, kind="stable"), np.cumsum(np.bincount(level))[:-1])
    position = np.empty_like(level)
    for states in by_level:
        position[states] = np.arange(len(states))

    def moves(rates: Floats, source: int, direction: int) -> Floats:
        states = by_level[source]
        block = np.zeros((len(states), len(by_level[source + direction])))
        pools, rows = np.nonzero(rates[:, states])
        targets = position[states[rows] + direction * strides[pools]]
        block[rows, targets] = rates[pools, states[rows]]
        return block

    lifts = []  # each turns a level's probabilities into those of the level above
    returns = np.zeros((1, 1))  # rates of leaving a level upwards and coming back to it
    for source in range(len(by_level) - 1, 0, -1):
        falls = moves(down, source, -1)
        # The diagonal is a sum of rates, never a difference, so rare states keep their digits
        # (Grassmann, Taksar and Heyman's form of elimination).
        np.fill_diagonal(returns, 0)
        outflow = np.diag(returns.sum(axis=1) + falls.sum(axis=1)) - returns
        lifts.append(np.linalg.solve(outflow.T, moves(up, source - 1, +1).T).T)
        returns = lifts[-1] @ falls

    within = np.ones(len(level))  # each level sums to one; its weight is kept as a logarithm
    log_weight = np.zeros(len(by_level))
    for target, lift in enumerate(reversed(lifts), start=1):
        lifted = np.maximum(0, within[by_level[target - 1]] @ lift)
        within[by_level[target]] = lifted / lifted.sum()
        log_weight[target] = log_weight[target - 1] + np.log(lifted.sum())
    return within * np.exp(log_weight - np.logaddexp.reduce(log_weight))[level]
