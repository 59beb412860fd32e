"""The flows into a block from other blocks, and the dispatch rates within it."""

from typing import Any

from hypercube_cli.solvers.exact.kernels.blocks import Scratch, covers, tie_free
from hypercube_cli.solvers.exact.kernels.simd import (
    fma,
    larger,
    load,
    peek,
    pick,
    put,
    splat,
    store,
)
from hypercube_cli.solvers.exact.layout import WIDTH, Layout
from hypercube_cli.solvers.exact.terms import Terms
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.jit import helper


@helper
def gather_flows(
    layout: Layout, terms: Terms, scratch: Scratch, q: Floats, base: int, packed: int
) -> None:
    """Fill in the scratch for one block: its flows from other blocks, and its dispatch rates.

    `base` is the block's first cell, and `packed` holds its high digits.
    """
    cells, count = layout.rows * layout.lanes, 0
    for digit in range(layout.low_digits, len(layout.sizes)):
        scratch.active[count] = base + layout.strides[digit]
        scratch.table[count] = (scratch.digits[digit] + 1) * layout.rates[digit]
        count += scratch.digits[digit] < layout.sizes[digit]
    for cell in range(0, cells, WIDTH):
        down = splat(0.0)
        store(scratch.up, cell, down)
        for above in range(count):
            rate = splat(peek(scratch.table, above))
            down = fma(rate, load(q, pick(scratch.active, above) + cell), down)
        store(scratch.down, cell, down)
    for digit in range(layout.low_digits, len(layout.sizes)):
        if scratch.digits[digit] > 0:
            add_flow_up(layout, terms, scratch, digit, packed, q, base - layout.strides[digit])
    for digit in range(layout.low_digits):
        build_table(layout, terms, scratch, digit, packed, scratch.tables, digit * cells)
    last = len(layout.sizes)
    # Lost calls only grow with the number busy, so a table whose last row is zero is all zero.
    was_zero = scratch.lost[cells - layout.lanes :].sum() == 0
    if not was_zero or scratch.live_start[last + 1] > scratch.live_start[last]:
        build_table(layout, terms, scratch, last, packed, scratch.lost, 0)
    for step in range(len(terms.wide_high)):
        if covers(layout, packed, terms.wide_high[step]):
            add_wide_tie(layout, terms, scratch, q, base, step)


@helper
def choose_terms(
    layout: Layout, terms: Terms, scratch: Scratch, index: int, packed: int
) -> tuple[int, bool]:
    """List a table's terms that count in this block, in scratch.active.

    Returns their number, and whether `spread_by_edges` is the quicker way to add them up.
    """
    count = work = 0
    for position in range(scratch.live_start[index], scratch.live_start[index + 1]):
        term = pick(scratch.live, position)
        put(scratch.active, count, term)
        counts = covers(layout, packed, pick(terms.high, term))
        count += counts
        work += counts * pick(terms.reach, term)
    return count, work > len(layout.row_edges) + layout.rows


@helper
def sum_of_row(
    layout: Layout, terms: Terms, active: Ints, position: int, count: int, row: int, lane: int
) -> tuple[Any, int]:
    """Terms are sorted by row: the sum of this row's, and the position of the next row's."""
    rates = splat(0.0)
    while position < count and pick(terms.row, pick(active, position)) == row:
        rates = rates + load(terms.pattern, pick(active, position) * layout.lanes + lane)
        position += 1
    return rates, position


@helper
def add_flow_up(
    layout: Layout, terms: Terms, scratch: Scratch, digit: int, packed: int, q: Floats, below: int
) -> None:
    """From the block one lower in a high digit. Its rates are used once, so they need no table."""
    count, is_dense = choose_terms(layout, terms, scratch, digit, packed)
    up = scratch.up
    for lane in range(0, layout.lanes, WIDTH):
        if is_dense:
            spread_by_edges(layout, terms, scratch, count, scratch.table, 0, lane)
            for cell in range(lane, layout.rows * layout.lanes, layout.lanes):
                rates = load(scratch.table, cell)
                store(up, cell, fma(rates, load(q, below + cell), load(up, cell)))
            continue
        position = 0
        while position < count:
            row = pick(terms.row, pick(scratch.active, position))
            rates, position = sum_of_row(layout, terms, scratch.active, position, count, row, lane)
            first = row * layout.rows
            for entry in range(first, first + pick(layout.above_count, row)):
                cell = lane + pick(layout.above, entry)
                store(up, cell, fma(rates, load(q, below + cell), load(up, cell)))


@helper
def build_table(
    layout: Layout, terms: Terms, scratch: Scratch, index: int, packed: int, out: Floats, at: int
) -> None:
    """Add each term that counts in this block to its row and to all the rows above it."""
    lanes, floor, active = layout.lanes, terms.floor[index], scratch.active
    count, is_dense = choose_terms(layout, terms, scratch, index, packed)
    for lane in range(0, lanes, WIDTH):
        if is_dense:
            spread_by_edges(layout, terms, scratch, count, out, at, lane)
            continue
        position, row = 0, floor
        while True:
            rates, position = sum_of_row(layout, terms, active, position, count, row, lane)
            first = row * layout.rows
            if row == floor:
                for entry in range(first, first + layout.above_count[row]):
                    store(out, at + lane + pick(layout.above, entry), rates)
            else:
                for entry in range(first, first + layout.above_count[row]):
                    cell = at + lane + pick(layout.above, entry)
                    store(out, cell, load(out, cell) + rates)
            if position == count:
                break
            row = pick(terms.row, pick(active, position))


@helper
def spread_by_edges(
    layout: Layout, terms: Terms, scratch: Scratch, count: int, out: Floats, at: int, lane: int
) -> None:
    """Build what `build_table` does by a subset-sum transform, which suits many terms."""
    lanes, origin = layout.lanes, at + lane
    for row in range(layout.rows):
        store(out, origin + row * lanes, splat(0.0))
    for position in range(count):
        term = scratch.active[position]
        cell = origin + terms.row[term] * lanes
        store(out, cell, load(out, cell) + load(terms.pattern, term * lanes + lane))
    for edge in range(len(layout.row_edges)):
        cell = origin + pick(layout.row_edges, 2 * edge)
        store(out, cell, load(out, cell) + load(out, origin + pick(layout.row_edges, 2 * edge + 1)))


@helper
def add_wide_tie(
    layout: Layout, terms: Terms, scratch: Scratch, q: Floats, base: int, step: int
) -> None:
    """Before the dispatch, the tie and the chosen pool each had one more unit free."""
    cells, group, one = layout.rows * layout.lanes, terms.wide_group[step], splat(1.0)
    elsewhere = splat(1.0 + tie_free(layout, group, scratch.digits))
    each = scratch.table
    for cell in range(0, cells, WIDTH):
        rate = splat(terms.wide_rate[step]) * load(terms.wide_gate, step * cells + cell)
        store(each, cell, rate / (elsewhere + load(terms.wide_free, step * cells + cell)))
    for digit in range(len(layout.sizes)):
        if group >> digit & 1 and digit < layout.low_digits:
            size = splat(float(layout.sizes[digit]))
            for cell in range(0, cells, WIDTH):
                at = digit * cells + cell
                free = load(layout.low_free, at)
                any_busy = one - larger(one + free - size, splat(0.0))
                share = (free + one) * any_busy
                store(scratch.tables, at, fma(load(each, cell), share, load(scratch.tables, at)))
        elif group >> digit & 1 and scratch.digits[digit] > 0:
            share = splat(1.0 + layout.sizes[digit] - scratch.digits[digit])
            for cell in range(0, cells, WIDTH):
                below = share * load(q, base - layout.strides[digit] + cell)
                store(scratch.up, cell, fma(load(each, cell), below, load(scratch.up, cell)))
