"""The preference lists as strict orders, each distinct one once.

Identical units take their turns in one order, and their results are averaged afterwards. Other ties
are shared out over copies of the list, in which the tied units come in different orders.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import permutations

import numpy as np

from hypercube_cli.model.dispatch import Ranking, find_pools
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.approximate.lists import cut_lists
from hypercube_cli.util.arrays import Floats, Ints, slabs

# A tie adds copies if it is within a list's first DEEPEST_TIE positions, plus DEPTH_PER_BUSY_UNIT
# for each unit that the list's calls keep busy.
DEEPEST_TIE, DEPTH_PER_BUSY_UNIT = 8, 4
MOST_COPIES = 360
LARGEST_ENUMERATED, COPIES_SAMPLED = 5, 120
# Copies may always fill AFFORDABLE_CELLS cells of list × unit. Or there may be LISTS_PER_UNIT lists
# for each unit, up to MOST_FOR_UNITS.
AFFORDABLE_CELLS, LISTS_PER_UNIT, MOST_FOR_UNITS = 60_000, 40, 6000


@dataclass(frozen=True, eq=False)
class Lists:
    """Preference lists without ties, and the atoms that each list stands for."""

    order: Ints  # [list, position]: units
    length: Ints  # [list]: how many may go; barred units fill the positions after them
    calls_per_hour: Floats  # [list]
    pool_of: Ints  # [unit]
    first_copy: Ints  # [distinct ranking + 1]: bounds of its lists
    ranking_of: Ints  # [atom]
    uneven_ties: bool  # whether some list has too few copies to put each tied unit first


def strict_lists(study: Study, ranking: Ranking) -> Lists:
    """Return the distinct preference lists, with each tie shared out over copies of its list."""
    tiers = ranking.tiers()
    pool_of = find_pools(study, tiers)
    rows = tiers.view(np.dtype((np.void, tiers.strides[0]))).ravel()
    _, atoms, ranking_of = np.unique(rows, return_index=True, return_inverse=True)
    rates = np.bincount(ranking_of, study.calls_per_hour * study.geography.call_share).astype(float)
    order, length = ranking.order[atoms], ranking.length[atoms]
    if ranking.opens_tier[atoms].all():
        return Lists(order, length, rates, pool_of, np.arange(len(atoms) + 1), ranking_of, False)

    # Tied units start in an order that does not depend on the deck's.
    tied = np.flatnonzero(~ranking.opens_tier[atoms].all(axis=1))
    seniority = np.lexsort((pool_of, study.geography.call_share @ tiers, study.service_per_hour))
    order[tied] = seniority[np.argsort(tiers[atoms[tied]][:, seniority], axis=1, kind="stable")]
    start, size = np.ones((2, *order.shape), np.int32)
    start[tied], size[tied] = _mixed_ties(order[tied], ranking.opens_tier[atoms[tied]], pool_of)
    size[np.arange(order.shape[1]) >= length[:, None]] = 1
    copies, first_tie = _copies(size, rates / study.service_per_hour.mean())
    first_copy = np.r_[0, np.cumsum(copies)]
    source = np.repeat(np.arange(len(atoms)), copies)
    # Each list starts its rotation further on, so that what is uneven in one evens out over many.
    turn = np.arange(len(source)) - first_copy[source] + source
    rotated = np.empty((len(source), order.shape[1]), np.int32)
    for part in slabs(*rotated.shape):
        own = source[part]
        rotated[part] = _rotated(order[own], start[own], size[own], turn[part, None])
    uneven = bool((copies < first_tie).any())
    calls = (rates / copies)[source]
    return Lists(rotated, length[source], calls, pool_of, first_copy, ranking_of, uneven)


def _mixed_ties(order: Ints, opens_tier: np.ndarray, pool_of: Ints) -> tuple[Ints, Ints]:
    """[list, position]: where its tie starts, and its size. A tie of one pool has the size 1."""
    opens = opens_tier.ravel()
    tier, firsts = np.cumsum(opens) - 1, np.flatnonzero(opens)
    pools = pool_of[order].ravel()
    is_mixed = np.bincount(tier, pools != pools[firsts][tier]) > 0
    size = np.where(is_mixed, np.bincount(tier), 1).astype(np.int32)[tier].reshape(order.shape)
    return (firsts % order.shape[1]).astype(np.int32)[tier].reshape(order.shape), size


def _copies(size: Ints, load: Floats) -> tuple[Ints, Ints]:
    """[list]: its copies, and the size of its first tie. `load` is the units that it keeps busy.

    A list wants every rotation of each order of its ties. If that is too much work, copies go by
    load, in whole rounds of the first tie.
    """
    lists, units = size.shape
    depth = (DEEPEST_TIE + DEPTH_PER_BUSY_UNIT * load).astype(int)
    ties = [
        [tie for tie in row[:end].tolist() if tie > 1] for row, end in zip(size, depth, strict=True)
    ]
    cycles = (math.lcm(*(tie * len(_orders(tie)) for tie in set(own))) for own in ties)
    wanted = np.array([min(cycle, MOST_COPIES) for cycle in cycles])
    first_tie = np.array([own[0] if own else 1 for own in ties])
    affordable = max(
        2 * lists, AFFORDABLE_CELLS // units, min(LISTS_PER_UNIT * units, MOST_FOR_UNITS)
    )
    quota = 1e6 * affordable * load / load.sum()
    copies = wanted
    while copies.sum() > affordable:
        rounds = np.maximum(quota // first_tie, 2 * quota >= 1) * first_tie
        copies, quota = np.clip(rounds, 1, wanted).astype(int), quota / 1.5
    return copies, first_tie


@cache
def _orders(size: int) -> Ints:
    """[order, place in the tie]: a small tie's circular orders, or a sample of a large one's."""
    if size <= LARGEST_ENUMERATED:
        return np.array([(0, *rest) for rest in permutations(range(1, size))])
    rng = np.random.default_rng(0)
    return np.array([rng.permutation(size) for _ in range(max(1, COPIES_SAMPLED // size))])


def _rotated(order: Ints, start: Ints, size: Ints, turn: Ints) -> Ints:
    """Rotations come first, so that even a few copies give each unit its share of first places."""
    position = np.tile(np.arange(order.shape[1]), (len(order), 1))
    for tied in np.unique(size[size > 1]).tolist():
        own, orders = size == tied, _orders(tied)
        which, steps = np.divmod(np.broadcast_to(turn, own.shape)[own], tied)
        within = (position[own] - start[own] + steps) % tied
        position[own] = start[own] + orders[which % len(orders), within]
    return np.take_along_axis(order, position, axis=1)


def by_atom(lists: Lists, taken: Floats) -> Floats:
    """Return [atom, unit]: the chance of being sent at once, from `taken` [list, position].

    Identical units get the mean of their chances.
    """
    by_unit = np.empty_like(taken)
    np.put_along_axis(by_unit, lists.order, taken, axis=1)
    if len(lists.first_copy) <= len(taken):
        copies = np.diff(lists.first_copy)[:, None]
        by_unit = np.add.reduceat(by_unit, lists.first_copy[:-1]) / copies
    return pool_means(by_unit, lists.pool_of)[lists.ranking_of]


def even_out_ties(chances: Floats, ranking: Ranking, idle: Floats) -> None:
    """Share each tie's chances [atom, unit] in proportion to its units' idle time."""
    for part in cut_lists(ranking):
        own = np.take_along_axis(chances[part.atoms], part.order, axis=1)
        shared = part.split(part.sums(own)[1], idle[part.order])
        np.put_along_axis(chances[part.atoms], part.order, np.maximum(shared, 0), axis=1)


def pool_means(values: Floats, pool_of: Ints) -> Floats:
    """Each unit's value, along the last axis, replaced by the mean of its pool."""
    sizes = np.bincount(pool_of)
    if len(sizes) == len(pool_of):
        return values
    grouped = values[..., np.argsort(pool_of, kind="stable")]
    return (np.add.reduceat(grouped, np.cumsum(sizes) - sizes, axis=-1) / sizes)[..., pool_of]
