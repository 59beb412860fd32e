"""Compiled: the pass of `walk`, a list at a time, over only the units near the head of each."""

import math
from typing import NamedTuple

from hypercube_cli.solvers.pairwise import conditioning
from hypercube_cli.solvers.pairwise.conditioning import LEAST_REACH, LEAST_VARIANCE
from hypercube_cli.solvers.pairwise.walk import Guess, Walked
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.jit import helper, kernel

condition = helper(conditioning.condition)


class Work(NamedTuple):
    """The lists as the kernel reads them, and the arrays in which it records each pass."""

    order: Ints  # [list, position]: unsigned, so that indexing by it needs no test of sign
    length: Ints  # [list]
    calls_per_hour: Floats  # [list]
    width: Ints  # [list]: the positions that are followed. Units beyond count as unrelated.
    depth: Ints  # [list]: the steps that the last pass took
    taken: Floats  # [list, position]


class Scratch(NamedTuple):
    """One thread's working space for a single list."""

    factor: Floats  # [step × width + position]
    usual: Floats  # [position], as are the rest
    busy: Floats
    variance: Floats
    surplus: Floats


@kernel
def walk_lists(work: Work, chosen: Ints, guess: Guess, scratch: Scratch, sums: Walked) -> None:
    """Follow the chosen lists: fill in `work.taken`, and add their dispatches to `sums`."""
    for index in chosen:
        width, length, order = work.width[index], work.length[index], work.order[index]
        usual, busy, surplus = scratch.usual, scratch.busy, scratch.surplus
        for at in range(width):
            usual[at] = busy[at] = guess.workload[order[at]]
            scratch.variance[at] = 1.0
        for at in range(work.depth[index]):
            work.taken[index, at] = 0.0
        step, reach = 0, 1.0
        while step < min(width, length) and reach >= LEAST_REACH:
            sent = order[step]
            work.taken[index, step] = reach * (1 - busy[step])
            calls = work.calls_per_hour[index] * work.taken[index, step]
            sums.dispatches[sent] += calls
            column = scratch.factor[step * width + step + 1 : (step + 1) * width]
            correlations, later = guess.correlation[sent], order[step + 1 : width]
            for at in range(len(column)):
                column[at] = correlations[later[at]]
            remove_earlier(column, scratch.factor, step, width)
            allowed, shift = length - step - 1, guess.shifts[guess.shift_row[index], step]
            condition_later(column[:allowed], scratch, step, step + 1, shift)
            if length < width:
                condition_later(column[allowed:], scratch, step, length, 1.0)
            surplus[step] = 0.0
            excess = sums.excess[sent]
            for at in range(width):
                excess[order[at]] += calls * surplus[at]
            surplus[step] = 1 - usual[step]
            reach *= busy[step]
            step += 1
        work.depth[index] = step


@helper
def remove_earlier(column: Floats, factor: Floats, step: int, width: int) -> None:
    """Take out what the units ahead explain. Four at a time, which saves loads and stores."""
    count = len(column)
    for earlier in range(0, step - 3, 4):
        at = earlier * width + step
        a, b = factor[at : at + count + 1], factor[at + width : at + width + count + 1]
        at += 2 * width
        c, d = factor[at : at + count + 1], factor[at + width : at + width + count + 1]
        by_a, by_b, by_c, by_d = a[0], b[0], c[0], d[0]
        for n in range(count):
            column[n] -= (by_a * a[n + 1] + by_b * b[n + 1]) + (by_c * c[n + 1] + by_d * d[n + 1])
    for earlier in range(step - step % 4, step):
        a = factor[earlier * width + step : (earlier + 1) * width]
        by_a = a[0]
        for n in range(count):
            column[n] -= by_a * a[n + 1]


@helper
def condition_later(loading: Floats, scratch: Scratch, step: int, first: int, shift: float) -> None:
    """Condition the units from the position `first` on this one's being busy.

    Each loop writes few arrays, so that the compiler can show them apart and use vectors.
    """
    sent_busy, sent_usual = scratch.busy[step], scratch.usual[step]
    scale, variance = 1 / math.sqrt(scratch.variance[step]), scratch.variance[first:]
    busy, usual, surplus = scratch.busy[first:], scratch.usual[first:], scratch.surplus[first:]
    for n in range(len(loading)):
        loading[n] = min(max(loading[n] * scale, -1.0), 1.0)
    for n in range(len(loading)):
        own = usual[n]
        busy[n], if_free = condition(
            busy[n], own, loading[n], variance[n], sent_busy, sent_usual, shift
        )
        surplus[n] = if_free - own
    for n in range(len(loading)):
        variance[n] = max(variance[n] - loading[n] * loading[n], LEAST_VARIANCE)
