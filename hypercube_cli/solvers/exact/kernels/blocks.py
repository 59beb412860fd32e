"""Finding one's way around the blocks of the vector."""

from typing import NamedTuple

from hypercube_cli.solvers.exact.layout import Layout
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.jit import helper


class Scratch(NamedTuple):
    """One thread's working space."""

    digits: Ints  # [digit]: the high digits of the current block
    live: Ints  # the terms that count somewhere in the current task
    live_start: Ints  # [table + 1]
    active: Ints  # one table's terms that count in the current block
    coming: Ints  # the first cells of the blocks that the next block is the first to read
    tables: Floats  # [low digit, cell of a block]
    table: Floats  # [cell of a block], as are the rest
    lost: Floats
    up: Floats  # the flow into each state from below; then the gain of its correction
    down: Floats  # the flow from above; then the correction
    sums: Floats  # [level of a row, sum, lane]


@helper
def covers(layout: Layout, packed: int, least: int) -> bool:
    """Whether every packed digit is at least the other's: no subtraction borrows a guard bit."""
    return ((packed | layout.guards) - least) & layout.guards == layout.guards


@helper
def open_block(layout: Layout, block: int, digits: Ints) -> tuple[int, int]:
    """Fill in the block's digits. Returns them packed, and their sum."""
    packed = level = 0
    for digit in range(layout.low_digits, len(layout.sizes)):
        block, digits[digit] = divmod(block, layout.sizes[digit] + 1)
        packed |= digits[digit] << layout.shifts[digit]
        level += digits[digit]
    return packed, level


@helper
def list_coming(layout: Layout, scratch: Scratch, block: int) -> int:
    """Fill in scratch.coming for the block after this one, and return its length."""
    cells = layout.rows * layout.lanes
    base, task_cells = (block + 1) * cells, layout.blocks_per_task * cells
    offset, count = base % task_cells, 0
    if offset == 0:  # the next task is not known yet
        return 0
    for digit in range(layout.low_digits, len(layout.sizes)):
        stride, busy = layout.strides[digit], scratch.digits[digit]
        if stride > offset and busy < layout.sizes[digit]:
            scratch.coming[count] = base + stride
            count += 1
        if stride >= task_cells and busy > 0:
            scratch.coming[count] = base - stride
            count += 1
    return count


@helper
def tie_free(layout: Layout, group: int, digits: Ints) -> int:
    """Return the free units of a tie's pools, counting only the pools in the high digits."""
    free = 0
    for digit in range(layout.low_digits, len(layout.sizes)):
        free += (group >> digit & 1) * (layout.sizes[digit] - digits[digit])
    return free
