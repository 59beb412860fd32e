"""How the states lie in memory.

A state is a number with one digit for each pool: how many of its units are busy. From the lowest
digits up, they pick a *lane* of a row, a *row* of a block, a *block* of a task, and a *task*. A
row is a few vectors, a block's tables fit in the fastest cache, and a task is one thread's work.
A task starts once those just below it are done, so it sees the same values on any number of
threads.
"""

import math
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from hypercube_cli.util.arrays import Floats, Ints

WIDTH = 16  # floats in a vector
LEAST_LANES, MOST_LANES = 16, 128
# Rows are padded to whole vectors. At least this share of a row should be real states.
LEAST_FILL = 0.8
MOST_BLOCK_CELLS = 1024
# Few tasks would leave threads idle; small ones would spend their time on the hand-over.
LEAST_TASKS, TASK_CELLS, MOST_TASKS = 128, 1 << 18, 4096


class Layout(NamedTuple):
    """Digits are indexed from the lowest. A *cell* is a state, or padding that stays zero."""

    lane_digits: int
    low_digits: int  # those of lanes and rows: the digits within a block
    binary_lanes: bool  # four one-unit digits, whose neighbours are found within one vector
    lanes: int  # cells in a row
    rows: int
    blocks_per_task: int
    sizes: Ints  # [digit]
    rates: Floats  # [digit]: μ
    strides: Ints  # [digit]: in cells
    shifts: Ints  # [digit]: where a high digit lies in a packed number
    guards: int  # the spare bit above each packed digit; see `covers`
    lane_level: Ints  # [lane]: units busy in its digits
    links: Ints  # [link, (start of its digit's table, cells to the neighbouring row)]
    link_rates: Floats  # [link]: the rate down from a row above
    link_start: Ints  # [2 × row + 1]: bounds of each row's links below, and then of those above
    rows_by_level: Ints  # rows, sorted by the units busy in their digits
    level_start: Ints  # [row level + 1]: bounds in rows_by_level
    lane_edges: Ints  # [edge, (digit, to lane, from lane)], in an order that follows the flow
    row_edges: Ints  # [edge, (to cell, from cell)]: adding along them sums over smaller rows
    above: Ints  # [row, entry]: the first cells of the rows that are at least it
    above_count: Ints  # [row]
    lane_down: Floats  # [lane digit, lane]: the rate down from the lane one higher in that digit
    low_service: Floats  # [cell of a block]: Σ μ over the busy units in the low digits
    low_free: Floats  # [low digit, cell of a block]: free units
    real: Floats  # [lane]: 1, or 0 for padding


def choose_order(sizes: Ints) -> tuple[Ints, int, int]:
    """Return the pool of each digit, and how many digits go to lanes and to a whole block."""
    remaining = sorted(range(len(sizes)), key=lambda pool: sizes[pool])
    order = []
    for radix in _lane_radices((sizes + 1).tolist()):
        order.append(next(pool for pool in remaining if sizes[pool] + 1 == radix))
        remaining.remove(order[-1])
    lane_digits, cells = len(order), _padded(math.prod(sizes[order] + 1))
    while remaining and cells * (sizes[remaining[0]] + 1) <= MOST_BLOCK_CELLS:
        cells *= sizes[remaining[0]] + 1
        order.append(remaining.pop(0))
    return np.array(order + remaining[::-1]), lane_digits, len(order)


def _lane_radices(radices: list[int]) -> tuple[int, ...]:
    kinds = sorted(set(radices))
    choices = [
        choice
        for count in range(1, 6)
        for choice in combinations_with_replacement(kinds[:8], count)
        if (count == 1 or math.prod(choice) <= MOST_LANES)
        and all(choice.count(radix) <= radices.count(radix) for radix in choice)
    ]

    def merit(choice: tuple[int, ...]) -> tuple[float, int, int, int]:
        lanes = math.prod(choice)
        fill = min(LEAST_FILL, lanes / _padded(lanes))
        return fill, min(LEAST_LANES, _padded(lanes)), -_padded(lanes), lanes

    return max(choices, key=merit)


def _padded(lanes: int) -> int:
    return -(-int(lanes) // WIDTH) * WIDTH


def digits_of(sizes: Ints, kind: type = np.int64) -> Ints:
    """Return [number, digit] for every number whose digits run from 0 to these sizes."""
    grid = np.indices(tuple(sizes[::-1] + 1), kind)
    return grid.reshape(len(sizes), math.prod(sizes + 1))[::-1].T


def cell_count(sizes: Ints) -> int:
    """Return the floats in the vector for pools of these sizes, padding included."""
    order, lane_digits, _ = choose_order(sizes)
    radices = (sizes[order] + 1).tolist()
    return _padded(math.prod(radices[:lane_digits])) * math.prod(radices[lane_digits:])


def build_layout(sizes: Ints, rates: Floats, lane_digits: int, low_digits: int) -> Layout:
    """Return the layout for pools whose `sizes` and hourly `rates` are in the digits' order."""
    radices = sizes + 1
    in_lane, in_row = digits_of(sizes[:lane_digits]), digits_of(sizes[lane_digits:low_digits])
    lanes, rows = _padded(len(in_lane)), len(in_row)
    real = np.arange(lanes) < len(in_lane)
    in_lane = np.ascontiguousarray(np.pad(in_lane, ((0, lanes - len(in_lane)), (0, 0))))
    strides = np.cumprod(radices) // radices
    strides[lane_digits:] = strides[lane_digits:] // real.sum() * lanes
    low = np.hstack([np.tile(in_lane, (rows, 1)), np.repeat(in_row, lanes, axis=0)])

    widths = [int(size).bit_length() + 1 for size in sizes[low_digits:]]
    shifts = np.r_[np.zeros(low_digits, int), np.cumsum([0, *widths])[:-1]].astype(np.int64)
    to_lane, lane_digit = np.nonzero(in_lane)
    lane_edges = np.stack([lane_digit, to_lane, to_lane - strides[lane_digit]], axis=1)
    row_digit, to_row = np.nonzero(in_row.T)
    row_level = in_row.sum(axis=1)
    has_link = np.stack([in_row > 0, in_row < sizes[lane_digits:low_digits]], axis=1)
    linked, side, link_digit = np.nonzero(has_link)
    link_digit = link_digit + lane_digits
    is_above = (in_row[None] >= in_row[:, None]).all(axis=2)
    return Layout(
        lane_digits=lane_digits,
        low_digits=low_digits,
        binary_lanes=sizes[:lane_digits].tolist() == [1] * 4,
        lanes=lanes,
        rows=rows,
        blocks_per_task=_blocks_per_task(radices[low_digits:].tolist(), rows * lanes),
        sizes=sizes,
        rates=rates,
        strides=strides,
        shifts=shifts,
        guards=sum(1 << int(end) - 1 for end in np.cumsum(widths)),
        lane_level=in_lane.sum(axis=1),
        links=np.stack([link_digit * rows * lanes, (2 * side - 1) * strides[link_digit]], axis=1),
        link_rates=(in_row[linked, link_digit - lane_digits] + 1) * rates[link_digit],
        link_start=np.r_[0, np.cumsum(has_link.sum(axis=2))],
        rows_by_level=np.argsort(row_level, kind="stable"),
        level_start=np.r_[0, np.cumsum(np.bincount(row_level))],
        lane_edges=lane_edges[np.argsort(in_lane.sum(axis=1)[to_lane], kind="stable")],
        row_edges=np.stack([to_row * lanes, to_row * lanes - strides[lane_digits + row_digit]], 1),
        above=np.ascontiguousarray(np.argsort(~is_above, axis=1, kind="stable") * lanes),
        above_count=is_above.sum(axis=1),
        lane_down=np.ascontiguousarray(
            ((in_lane + 1) * (in_lane < sizes[:lane_digits]) * rates[:lane_digits]).T * real
        ),
        low_service=low @ rates[:low_digits],
        low_free=np.ascontiguousarray((sizes[:low_digits] - low).T, float),
        real=real.astype(float),
    )


def _blocks_per_task(high_radices: list[int], block_cells: int) -> int:
    tasks, blocks = 1, math.prod(high_radices)
    for radix in reversed(high_radices):
        enough = tasks >= LEAST_TASKS and blocks * block_cells <= TASK_CELLS
        if enough or tasks * radix > MOST_TASKS:
            break
        tasks, blocks = tasks * radix, blocks // radix
    return blocks


def task_order(layout: Layout) -> tuple[Ints, Ints]:
    """The tasks by level; and [task, top digit], the task one lower, or past the last if none."""
    task_cells = layout.rows * layout.lanes * layout.blocks_per_task
    top = layout.strides >= task_cells
    digits = digits_of(layout.sizes[top])
    below = np.arange(len(digits))[:, None] - layout.strides[top] // task_cells
    below = np.ascontiguousarray(np.where(digits > 0, below, len(digits)))
    return np.argsort(digits.sum(axis=1), kind="stable"), below
