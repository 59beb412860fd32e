"""Dispatch rates as short lists of terms, from which a block's rates are rebuilt on the fly.

The rate of calls to a pool is a sum of terms w·[a ≤ s]: the weight w counts in every state s whose
digits are at least those of a. A step without a tie is one term, with the pools ahead full. A small
tie adds the differences of free_j / Σfree over its pools' digits. A *wide* tie would need too many
of those, so its shares are computed directly.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from hypercube_cli.solvers.exact.chain import Chain, distinct_rows, members
from hypercube_cli.solvers.exact.layout import Layout
from hypercube_cli.util.arrays import Floats, Ints

MOST_TIE_STATES = 32


@dataclass(frozen=True, eq=False)
class Shares:
    """The share of a step's calls that goes to a pool that is not full: Σ weight·[least ≤ s]."""

    step: Ints  # [term]
    pool: Ints  # [term]
    least: Ints  # [term, pool]
    weight: Floats  # [term]
    wide_steps: Ints


class Terms(NamedTuple):
    """Terms by table. Table j is the rate into a state from the one below it in digit j; the last
    table is the rate of calls that find no unit. Terms that differ only in lanes are merged.
    """

    start: Ints  # [table + 1]: bounds of its terms
    floor: Ints  # [table]: the lowest row that a term of it can have
    row: Ints  # [term]: the row of a
    reach: Ints  # [term]: the rows that it must be added to, beyond those of the floor's terms
    high: Ints  # [term]: the packed high digits of a
    pattern: Floats  # [term, lane]
    wide_high: Ints  # [wide step]: the packed high digits of the pools ahead
    wide_group: Ints  # [wide step]: the tied digits, as bits
    wide_rate: Floats  # [wide step]
    wide_gate: Floats  # [wide step, cell of a block]: 1 where the low pools ahead are full
    wide_free: Floats  # [wide step, cell of a block]: the tie's free units in the low digits


def bits(sets: Ints, count: int) -> Ints:
    """[set, pool]: 1 for its members."""
    return (sets[:, None] >> np.arange(count) & 1).astype(np.int16)


def expand_shares(chain: Chain) -> Shares:
    """Return how each step's calls are shared among its pools, as terms.

    A tie of more than MOST_TIE_STATES states is only listed as wide.
    """
    full = bits(chain.ahead, len(chain.sizes)) * chain.sizes.astype(np.int16)
    none = np.zeros(0, int)
    parts, wide = [(none, none, full[:0], np.zeros(0))], [none]
    by_group = np.argsort(chain.group, kind="stable")
    for steps in np.split(by_group, np.flatnonzero(np.diff(chain.group[by_group])) + 1):
        pools = list(members(int(chain.group[steps[0]])))
        sizes = tuple(chain.sizes[pools].tolist())
        if len(pools) > 1 and math.prod(size + 1 for size in sizes) > MOST_TIE_STATES:
            wide.append(steps)
            continue
        member, digits, weight = _tie_terms(sizes)
        least = np.repeat(full[steps], len(weight), axis=0)
        least[:, pools] = np.tile(digits, (len(steps), 1))
        pool = np.tile(np.array(pools)[member], len(steps))
        parts.append((np.repeat(steps, len(weight)), pool, least, np.tile(weight, len(steps))))
    step, pool, least, weight = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Shares(step, pool, least, weight, np.concatenate(wide))


@cache
def _tie_terms(sizes: tuple[int, ...]) -> tuple[Ints, Ints, Floats]:
    """For pools of these sizes that tie: each term's member, digits and weight."""
    terms = []
    for member in range(len(sizes)):
        busy = np.indices([size + (other != member) for other, size in enumerate(sizes)])
        weight = (sizes[member] - busy[member]) / (sum(sizes) - busy.sum(axis=0))
        for axis in range(len(sizes)):
            weight = np.diff(weight, axis=axis, prepend=0)
        digits = np.argwhere(weight)
        terms.append((np.full(len(digits), member), digits, weight[weight != 0]))
    member_of, digits, weight = (np.concatenate(column) for column in zip(*terms, strict=True))
    return member_of, digits, weight


def locate(layout: Layout, digits: Ints) -> tuple[Ints, Ints]:
    """Return the packed high digits, and the cell within a block, of states [state, digit]."""
    low = layout.low_digits
    return digits[:, low:] @ (1 << layout.shifts[low:]), digits[:, :low] @ layout.strides[:low]


def build_terms(chain: Chain, shares: Shares, layout: Layout) -> Terms:
    """Return the dispatch rates, in calls an hour, as the tables of terms that the kernels read."""
    count = len(chain.sizes)
    # A table is indexed by the state that the dispatch leads to: one higher in the pool's digit.
    least = shares.least + (shares.pool[:, None] == np.arange(count))
    least = np.vstack([least, bits(chain.blocked, count) * chain.sizes.astype(np.int16)])
    table = np.r_[shares.pool, np.full(len(chain.blocked), count)]
    rate = np.r_[shares.weight * chain.calls_per_hour[shares.step], chain.blocked_per_hour]
    high, cell = locate(layout, least)
    lane = cell % layout.lanes
    keys, term = distinct_rows(np.stack([table, cell // layout.lanes, high], axis=1)[rate != 0])
    pattern = np.zeros((len(keys), layout.lanes))
    np.add.at(pattern, (term, lane[rate != 0]), rate[rate != 0])
    for _, to_lane, from_lane in sorted(layout.lane_edges.tolist()):
        pattern[:, to_lane] += pattern[:, from_lane]

    term_table, term_row, term_high = keys.T
    _, floor_cell = locate(layout, np.eye(count + 1, count, dtype=int))
    floor = floor_cell // layout.lanes
    low, wide = layout.low_digits, shares.wide_steps
    ahead, tied = bits(chain.ahead[wide], count), bits(chain.group[wide], count)
    wide_high, _ = locate(layout, ahead * chain.sizes)
    return Terms(
        start=np.searchsorted(term_table, np.arange(count + 2)),
        floor=floor,
        reach=layout.above_count[term_row] * (term_row != floor[term_table]),
        row=term_row.copy(),
        high=term_high.copy(),
        pattern=pattern,
        wide_high=wide_high,
        wide_group=chain.group[wide],
        wide_rate=chain.calls_per_hour[wide],
        wide_gate=(ahead[:, :low] @ layout.low_free == 0) * np.tile(layout.real, layout.rows),
        wide_free=tied[:, :low] @ layout.low_free,
    )
