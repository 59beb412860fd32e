"""Over-relaxed Gauss-Seidel within one block."""

from typing import Any, NamedTuple

from hypercube_cli.solvers.exact.kernels.blocks import Scratch
from hypercube_cli.solvers.exact.kernels.simd import (
    flip,
    fma,
    larger,
    load,
    magnitude,
    peek,
    pick,
    poke,
    prefetch,
    splat,
    store,
)
from hypercube_cli.solvers.exact.layout import WIDTH, Layout
from hypercube_cli.solvers.exact.vector import FLOW_DOWN, FLOW_UP, IMBALANCE, LEAST_KEPT, MASS
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.jit import helper

# A corrected lane changes the flow into the lanes above it. That is followed this many steps of the
# four: the rest is too small to slow the sweeps, and cannot move the solution.
LANE_STEPS = 2


class Pass(NamedTuple):
    """What holds for a whole sweep. With a relaxation of zero, the imbalance is the residual."""

    calls_per_hour: float
    relaxation: float
    ratios: Floats  # [level of a row, below or above, lane]: that level's weight over the lane's


@helper
def relax_block(
    layout: Layout, scratch: Scratch, q: Floats, base: int, level: int, this: Pass, coming: int
) -> None:
    """Rows of one level are independent, so they go together and keep the processor busy.

    This work is all in cache, so meanwhile the first `coming` of scratch.coming are fetched.
    """
    lanes, rows, sums = layout.lanes, layout.rows_by_level, scratch.sums
    service = 0.0
    for digit in range(layout.low_digits, len(layout.sizes)):
        service += scratch.digits[digit] * layout.rates[digit]
    for step in range(len(layout.level_start) - 1):
        first, last, here = layout.level_start[step], layout.level_start[step + 1], level + step
        for lane in range(0, lanes, WIDTH):
            imbalance = splat(0.0)
            for at in range(first, last):
                for stream in range(coming):
                    prefetch(q, pick(scratch.coming, stream) + at * lanes + lane)
                row = pick(rows, at)
                found = correct_row(layout, scratch, q, base, row, lane, here, service, this)
                imbalance = imbalance + magnitude(found)
            total = (4 * here + IMBALANCE) * lanes + lane
            store(sums, total, load(sums, total) + imbalance)
        if not layout.binary_lanes:
            pass_along_lanes(layout, scratch, first, last)
        for lane in range(0, lanes, WIDTH):
            mass = rising = falling = splat(0.0)
            for at in range(first, last):
                cell = pick(rows, at) * lanes + lane
                old = load(q, base + cell)
                new = larger(old + load(scratch.down, cell), old * splat(LEAST_KEPT))
                store(q, base + cell, new)
                mass = mass + new
                rising = fma(new, splat(this.calls_per_hour) - load(scratch.lost, cell), rising)
                falling = fma(new, splat(service) + load(layout.low_service, cell), falling)
            total = 4 * here * lanes + lane
            for kind, value in ((MASS, mass), (FLOW_UP, rising), (FLOW_DOWN, falling)):
                store(sums, total + kind * lanes, load(sums, total + kind * lanes) + value)


@helper
def correct_row(
    layout: Layout,
    scratch: Scratch,
    q: Floats,
    base: int,
    row: int,
    lane: int,
    level: int,
    service: float,
    this: Pass,
) -> Any:
    """Leave a vector's correction in scratch.down, and return its imbalance."""
    lanes, cells, tables = layout.lanes, layout.rows * layout.lanes, scratch.tables
    cell = row * lanes + lane
    at = base + cell
    old, up, down = load(q, at), load(scratch.up, cell), load(scratch.down, cell)
    # Each row digit gives a flow from below or from above, or both in the middle of a pool.
    for link in range(pick(layout.link_start, 2 * row), pick(layout.link_start, 2 * row + 1)):
        rate = load(tables, pick(layout.links, 2 * link) + cell)
        up = fma(rate, load(q, at + pick(layout.links, 2 * link + 1)), up)
    for link in range(pick(layout.link_start, 2 * row + 1), pick(layout.link_start, 2 * row + 2)):
        rate = splat(peek(layout.link_rates, link))
        down = fma(rate, load(q, at + pick(layout.links, 2 * link + 1)), down)
    if layout.binary_lanes:
        rates = (
            load(tables, cell),
            load(tables, cells + cell),
            load(tables, 2 * cells + cell),
            load(tables, 3 * cells + cell),
        )
        falls = layout.lane_down
        up = up + across(rates, old)
        down = down + across(
            (load(falls, 0), load(falls, 16), load(falls, 32), load(falls, 48)), old
        )
    else:
        rates = (old, old, old, old)  # unused, but the compiler wants it defined
        for digit in range(layout.lane_digits):
            stride = pick(layout.strides, digit)
            up = fma(load(tables, digit * cells + cell), load(q, at - stride), up)
            down = fma(load(layout.lane_down, digit * lanes + lane), load(q, at + stride), down)
    from_below = load(this.ratios, 2 * level * lanes + lane)
    from_above = load(this.ratios, (2 * level + 1) * lanes + lane)
    out = splat(this.calls_per_hour + service) + load(layout.low_service, cell)
    out = out - load(scratch.lost, cell)
    imbalance = fma(from_below, up, from_above * down) - out * old
    pace = splat(this.relaxation) / out
    gain, alone = pace * from_below, pace * imbalance
    correction = alone
    if layout.binary_lanes:
        for _ in range(LANE_STEPS):
            correction = fma(gain, across(rates, correction), alone)
    else:
        store(scratch.up, cell, gain)
    store(scratch.down, cell, correction)
    return imbalance


@helper
def across(rates: Any, values: Any) -> Any:
    """With four one-unit digits in the lanes: Σ over them of rate × the lane that differs in it."""
    first = fma(rates[0], flip(values, 1), rates[1] * flip(values, 2))
    return first + fma(rates[2], flip(values, 4), rates[3] * flip(values, 8))


@helper
def pass_along_lanes(layout: Layout, scratch: Scratch, first: int, last: int) -> None:
    """For any lanes, one at a time: a corrected lane changes the flow into those above it."""
    gain, correction = scratch.up, scratch.down
    for edge in range(len(layout.lane_edges)):
        table = layout.lane_edges[edge, 0] * layout.rows * layout.lanes
        to, source = layout.lane_edges[edge, 1], layout.lane_edges[edge, 2]
        for at in range(first, last):
            row = pick(layout.rows_by_level, at) * layout.lanes
            rate = peek(gain, row + to) * peek(scratch.tables, table + row + to)
            passed = rate * peek(correction, row + source)
            poke(correction, row + to, peek(correction, row + to) + passed)
