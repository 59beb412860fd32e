"""The compiled loops. They see only arrays; `layout` and `terms` explain them.

The vector holds q, and a state's probability is q times its level's weight. Rescaling the levels
then changes a few weights instead of the whole vector, and rare levels cannot underflow.
"""

from typing import NamedTuple

from hypercube_cli.model.arrays import Floats, Ints
from hypercube_cli.solvers.compiler import helper, kernel
from hypercube_cli.solvers.exact.layout import WIDTH, Layout
from hypercube_cli.solvers.exact.terms import Terms
from hypercube_cli.solvers.exact.vectors import (
    fma,
    larger,
    load,
    magnitude,
    peek,
    pick,
    poke,
    splat,
    store,
)

# What a sweep adds up for each level.
MASS, FLOW_UP, FLOW_DOWN, IMBALANCE = range(4)
# Over-relaxation may shrink a state at most this far in one sweep, which keeps it positive.
LEAST_KEPT = 0.05


class Scratch(NamedTuple):
    """One thread's working space."""

    digits: Ints  # [digit]: the high digits of the current block
    live: Ints  # the terms that count somewhere in the current task
    live_start: Ints  # [table + 1]
    active: Ints  # one table's terms that count in the current block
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
def tie_free(layout: Layout, group: int, digits: Ints) -> int:
    free = 0
    for digit in range(layout.low_digits, len(layout.sizes)):
        free += (group >> digit & 1) * (layout.sizes[digit] - digits[digit])
    return free


@helper
def build_table(
    layout: Layout, terms: Terms, scratch: Scratch, index: int, packed: int, out: Floats, at: int
) -> None:
    """Add each term that counts in this block to its row and to all the rows above it."""
    lanes, floor = layout.lanes, terms.floor[index]
    count = work = 0
    for position in range(scratch.live_start[index], scratch.live_start[index + 1]):
        term = scratch.active[count] = scratch.live[position]
        counts = covers(layout, packed, terms.high[term])
        count += counts
        work += counts * (terms.row[term] != floor) * layout.above_count[terms.row[term]]
    for lane in range(0, lanes, WIDTH):
        if work > len(layout.row_edges) + layout.rows:
            spread_by_edges(layout, terms, scratch, count, out, at, lane)
            continue
        # Terms are sorted by row, so those of one row are summed and spread together.
        position, row = 0, floor
        while True:
            rates = splat(0.0)
            while position < count and terms.row[scratch.active[position]] == row:
                rates = rates + load(terms.pattern, scratch.active[position] * lanes + lane)
                position += 1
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
            row = terms.row[scratch.active[position]]


@helper
def spread_by_edges(
    layout: Layout, terms: Terms, scratch: Scratch, count: int, out: Floats, at: int, lane: int
) -> None:
    """The same as a subset-sum transform, whose cost does not grow with the number of terms."""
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
def gather_flows(
    layout: Layout, terms: Terms, scratch: Scratch, q: Floats, base: int, packed: int
) -> None:
    """The flows from other blocks, and the tables of this block's own digits."""
    cells, up, down = layout.rows * layout.lanes, scratch.up, scratch.down
    for cell in range(0, cells, WIDTH):
        store(up, cell, splat(0.0))
        store(down, cell, splat(0.0))
    for digit in range(layout.low_digits, len(layout.sizes)):
        busy, stride = scratch.digits[digit], layout.strides[digit]
        if busy > 0:
            build_table(layout, terms, scratch, digit, packed, scratch.table, 0)
            for cell in range(0, cells, WIDTH):
                below = load(q, base - stride + cell)
                store(up, cell, fma(load(scratch.table, cell), below, load(up, cell)))
        if busy < layout.sizes[digit]:
            rate = splat((busy + 1) * layout.rates[digit])
            for cell in range(0, cells, WIDTH):
                store(down, cell, fma(rate, load(q, base + stride + cell), load(down, cell)))
    for digit in range(layout.low_digits):
        build_table(layout, terms, scratch, digit, packed, scratch.tables, digit * cells)
    build_table(layout, terms, scratch, len(layout.sizes), packed, scratch.lost, 0)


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


@helper
def find_corrections(
    layout: Layout,
    scratch: Scratch,
    q: Floats,
    base: int,
    row: int,
    level: int,
    leaving: float,
    ratios: Floats,
    relaxation: float,
) -> None:
    """Each state's imbalance with its neighbours as they stand, and the correction for it."""
    lanes, cells = layout.lanes, layout.rows * layout.lanes
    for lane in range(0, lanes, WIDTH):
        cell = row * lanes + lane
        at = base + cell
        up, down = load(scratch.up, cell), load(scratch.down, cell)
        for digit in range(layout.lane_digits):
            stride = pick(layout.strides, digit)
            up = fma(load(scratch.tables, digit * cells + cell), load(q, at - stride), up)
            down = fma(load(layout.lane_down, digit * lanes + lane), load(q, at + stride), down)
        for digit in range(layout.lane_digits, layout.low_digits):
            stride, busy = layout.strides[digit], layout.row_digits[row, digit]
            if busy > 0:
                up = fma(load(scratch.tables, digit * cells + cell), load(q, at - stride), up)
            if busy < layout.sizes[digit]:
                down = fma(splat((busy + 1) * layout.rates[digit]), load(q, at + stride), down)
        from_below = load(ratios, 2 * level * lanes + lane)
        from_above = load(ratios, (2 * level + 1) * lanes + lane)
        out = splat(leaving) + load(layout.low_service, cell) - load(scratch.lost, cell)
        imbalance = fma(from_below, up, from_above * down) - out * load(q, at)
        pace = splat(relaxation) / out
        store(scratch.up, cell, pace * from_below)
        store(scratch.down, cell, pace * imbalance)
        total = (4 * level + IMBALANCE) * lanes + lane
        store(scratch.sums, total, load(scratch.sums, total) + magnitude(imbalance))


@helper
def relax_block(
    layout: Layout,
    scratch: Scratch,
    q: Floats,
    base: int,
    level: int,
    calls: float,
    ratios: Floats,
    relaxation: float,
) -> None:
    """Gauss-Seidel within a block. Rows of one level are independent, so they go together."""
    lanes, cells, sums = layout.lanes, layout.rows * layout.lanes, scratch.sums
    gain, correction, rows = scratch.up, scratch.down, layout.rows_by_level
    service = 0.0
    for digit in range(layout.low_digits, len(layout.sizes)):
        service += scratch.digits[digit] * layout.rates[digit]
    for step in range(len(layout.level_start) - 1):
        first, last, here = layout.level_start[step], layout.level_start[step + 1], level + step
        for at in range(first, last):
            leaving = calls + service
            find_corrections(
                layout, scratch, q, base, pick(rows, at), here, leaving, ratios, relaxation
            )
        # A corrected lane changes the flow into the lanes above it.
        for edge in range(len(layout.lane_edges)):
            table = layout.lane_edges[edge, 0] * cells
            to, source = layout.lane_edges[edge, 1], layout.lane_edges[edge, 2]
            for at in range(first, last):
                row = pick(rows, at) * lanes
                rate = peek(gain, row + to) * peek(scratch.tables, table + row + to)
                passed = rate * peek(correction, row + source)
                poke(correction, row + to, peek(correction, row + to) + passed)
        for lane in range(0, lanes, WIDTH):
            mass = rising = falling = splat(0.0)
            for at in range(first, last):
                cell = pick(rows, at) * lanes + lane
                old = load(q, base + cell)
                new = larger(old + load(correction, cell), old * splat(LEAST_KEPT))
                store(q, base + cell, new)
                mass = mass + new
                rising = fma(new, splat(calls) - load(scratch.lost, cell), rising)
                falling = fma(new, splat(service) + load(layout.low_service, cell), falling)
            total = 4 * here * lanes + lane
            for kind, value in ((MASS, mass), (FLOW_UP, rising), (FLOW_DOWN, falling)):
                store(sums, total + kind * lanes, load(sums, total + kind * lanes) + value)


@kernel
def sweep(
    layout: Layout,
    terms: Terms,
    scratch: Scratch,
    q: Floats,
    tasks: Ints,
    calls: float,
    ratios: Floats,
    relaxation: float,
    totals: Floats,
) -> None:
    """Relax every state of these tasks, and set totals[task, sum, level].

    `ratios` is [level of a row, below or above, lane]: that level's weight over the lane's own.
    With a relaxation of zero nothing moves, and the imbalance is the true residual.
    """
    cells = layout.rows * layout.lanes
    for task in tasks:
        first = task * layout.blocks_per_task
        _, lowest = open_block(layout, first, scratch.digits)
        fullest, highest = open_block(layout, first + layout.blocks_per_task - 1, scratch.digits)
        count = 0
        for table in range(len(terms.start) - 1):
            for term in range(terms.start[table], terms.start[table + 1]):
                scratch.live[count] = term
                count += covers(layout, fullest, terms.high[term])
            scratch.live_start[table + 1] = count
        for block in range(first, first + layout.blocks_per_task):
            packed, level = open_block(layout, block, scratch.digits)
            gather_flows(layout, terms, scratch, q, block * cells, packed)
            for step in range(len(terms.wide_high)):
                if covers(layout, packed, terms.wide_high[step]):
                    add_wide_tie(layout, terms, scratch, q, block * cells, step)
            relax_block(layout, scratch, q, block * cells, level, calls, ratios, relaxation)
        for level in range(lowest, highest + len(layout.level_start) - 1):
            for kind in range(4):
                for lane in range(layout.lanes):
                    found = scratch.sums[level, kind, lane]
                    totals[task, kind, level + layout.lane_level[lane]] += found
                    scratch.sums[level, kind, lane] = 0.0


@kernel
def measure(
    layout: Layout,
    terms: Terms,
    scratch: Scratch,
    q: Floats,
    tasks: Ints,
    weights: Floats,
    high: Ints,
    cell_of: Ints,
    at_least: Floats,
    wide_sent: Floats,
) -> None:
    """For each state asked about, add P(s ≥ it) to at_least[task's slot, state]; and for each wide
    tie, the chance that its call goes to each digit to wide_sent[task's slot, wide step, digit].

    `weights` is [level of a row, lane].
    """
    lanes, cells, p = layout.lanes, layout.rows * layout.lanes, scratch.table
    for task in tasks:
        slot = task % len(at_least)
        for block in range(task * layout.blocks_per_task, (task + 1) * layout.blocks_per_task):
            packed, level = open_block(layout, block, scratch.digits)
            for step in range(len(layout.level_start) - 1):
                for at in range(layout.level_start[step], layout.level_start[step + 1]):
                    for lane in range(0, lanes, WIDTH):
                        cell = layout.rows_by_level[at] * lanes + lane
                        weight = load(weights, (level + step) * lanes + lane)
                        store(p, cell, weight * load(q, block * cells + cell))
            for step in range(len(terms.wide_high)):
                if covers(layout, packed, terms.wide_high[step]):
                    measure_wide_tie(layout, terms, scratch, step, wide_sent[slot, step])
            sum_over_larger(layout, p)
            for state in range(len(high)):
                if covers(layout, packed, high[state]):
                    at_least[slot, state] += p[cell_of[state]]


@helper
def measure_wide_tie(
    layout: Layout, terms: Terms, scratch: Scratch, step: int, sent: Floats
) -> None:
    cells, group, each = layout.rows * layout.lanes, terms.wide_group[step], scratch.up
    elsewhere = tie_free(layout, group, scratch.digits)
    total = 0.0
    for cell in range(cells):
        free = max(1.0, elsewhere + terms.wide_free[step, cell])
        each[cell] = scratch.table[cell] * terms.wide_gate[step, cell] / free
        total += each[cell]
    for digit in range(len(layout.sizes)):
        if group >> digit & 1 and digit < layout.low_digits:
            chance = 0.0
            for cell in range(cells):
                chance += each[cell] * layout.low_free[digit, cell]
            sent[digit] += chance
        elif group >> digit & 1:
            sent[digit] += total * (layout.sizes[digit] - scratch.digits[digit])


@helper
def sum_over_larger(layout: Layout, p: Floats) -> None:
    """Replace each cell of a block by the sum over the cells that are at least it."""
    for edge in range(len(layout.row_edges) - 1, -1, -1):
        upper, lower = layout.row_edges[edge, 0], layout.row_edges[edge, 1]
        for lane in range(0, layout.lanes, WIDTH):
            store(p, lower + lane, load(p, lower + lane) + load(p, upper + lane))
    for digit in range(layout.lane_digits):
        for edge in range(len(layout.lane_edges) - 1, -1, -1):
            if layout.lane_edges[edge, 0] == digit:
                upper, lower = layout.lane_edges[edge, 1], layout.lane_edges[edge, 2]
                for row in range(0, layout.rows * layout.lanes, layout.lanes):
                    poke(p, row + lower, peek(p, row + lower) + peek(p, row + upper))
