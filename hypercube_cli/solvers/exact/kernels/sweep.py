"""A sweep over the whole vector, shared between threads without a barrier."""

from typing import NamedTuple

from hypercube_cli.solvers.exact.kernels.blocks import Scratch, covers, list_coming, open_block
from hypercube_cli.solvers.exact.kernels.flows import gather_flows
from hypercube_cli.solvers.exact.kernels.relax import Pass, relax_block
from hypercube_cli.solvers.exact.kernels.simd import claim, is_set, pick, publish
from hypercube_cli.solvers.exact.layout import Layout
from hypercube_cli.solvers.exact.terms import Terms
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.jit import helper, kernel

FINISHED, PAUSED = -1, -2
# After this many looks at a neighbour that is not done, a thread lets others have the core.
MOST_SPINS = 200_000


class Schedule(NamedTuple):
    """Threads claim tasks in order of level, and each waits only for the tasks just below it."""

    order: Ints  # [turn]: a task
    below: Ints  # [task, top digit]: the task one lower in it, or the index of an always-set flag
    next_turn: Ints  # one counter
    done: Ints  # [task + 1]: flags


@kernel
def sweep(
    layout: Layout,
    terms: Terms,
    scratch: Scratch,
    q: Floats,
    this: Pass,
    schedule: Schedule,
    totals: Floats,
    held: int,
    budget: int,
) -> int:
    """Relax up to `budget` tasks, and set totals[task, sum, level] for each.

    Returns FINISHED, PAUSED, or a task that had to wait, to be passed back as `held`.
    """
    for _ in range(budget):
        if held < 0:
            turn = claim(schedule.next_turn, 0)
            if turn >= len(schedule.order):
                return FINISHED
            held = schedule.order[turn]
        spins = 0
        for neighbour in schedule.below[held]:
            while not is_set(schedule.done, neighbour):
                spins += 1
                if spins > MOST_SPINS:
                    return held
        relax_task(layout, terms, scratch, q, this, held, totals[held])
        publish(schedule.done, held)
        held = PAUSED
    return PAUSED


@helper
def relax_task(
    layout: Layout, terms: Terms, scratch: Scratch, q: Floats, this: Pass, task: int, totals: Floats
) -> None:
    cells, first = layout.rows * layout.lanes, task * layout.blocks_per_task
    _, lowest = open_block(layout, first, scratch.digits)
    fullest, highest = open_block(layout, first + layout.blocks_per_task - 1, scratch.digits)
    count = 0
    for table in range(len(terms.start) - 1):
        for term in range(terms.start[table], terms.start[table + 1]):
            scratch.live[count] = term
            count += covers(layout, fullest, pick(terms.high, term))
        scratch.live_start[table + 1] = count
    for block in range(first, first + layout.blocks_per_task):
        packed, level = open_block(layout, block, scratch.digits)
        gather_flows(layout, terms, scratch, q, block * cells, packed)
        coming = list_coming(layout, scratch, block)
        relax_block(layout, scratch, q, block * cells, level, this, coming)
    for level in range(lowest, highest + len(layout.level_start) - 1):
        for kind in range(4):
            for lane in range(layout.lanes):
                totals[kind, level + layout.lane_level[lane]] += scratch.sums[level, kind, lane]
                scratch.sums[level, kind, lane] = 0.0
