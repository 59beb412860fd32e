"""One pass over the solved vector gives every chance that the measures need."""

from hypercube_cli.solvers.exact.kernels.blocks import Scratch, covers, open_block, tie_free
from hypercube_cli.solvers.exact.kernels.simd import load, peek, poke, store
from hypercube_cli.solvers.exact.layout import WIDTH, Layout
from hypercube_cli.solvers.exact.terms import Terms
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.jit import helper, kernel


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
    """For each state asked about, add P(s ≥ it) to at_least[state]; and for each wide
    tie, the chance that its call goes to each digit to wide_sent[wide step, digit].

    `weights` is [level of a row, lane].
    """
    lanes, cells, p = layout.lanes, layout.rows * layout.lanes, scratch.table
    for task in tasks:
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
                    measure_wide_tie(layout, terms, scratch, step, wide_sent[step])
            sum_over_larger(layout, p)
            for state in range(len(high)):
                if covers(layout, packed, high[state]):
                    at_least[state] += p[cell_of[state]]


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
