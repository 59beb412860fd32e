"""The one large array of the compiled solver, and the threads that work on it."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from hypercube_cli.solvers.exact.chain import Chain, distinct_rows
from hypercube_cli.solvers.exact.kernels.blocks import Scratch
from hypercube_cli.solvers.exact.kernels.measure import measure
from hypercube_cli.solvers.exact.kernels.relax import Pass
from hypercube_cli.solvers.exact.kernels.sweep import FINISHED, PAUSED, Schedule, sweep
from hypercube_cli.solvers.exact.layout import WIDTH, build_layout, digits_of, task_order
from hypercube_cli.solvers.exact.terms import build_terms, expand_shares, locate
from hypercube_cli.solvers.exact.vector import LEAST_LOG, log_binomials
from hypercube_cli.util.arrays import Floats

# A kernel cannot be interrupted, so each call gets a fraction of a second's work.
CELLS_PER_CALL = 1 << 25
SLOTS = 32


def aligned_zeros(*shape: int) -> Floats:
    """Zeros that begin on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    raw = np.zeros(size + WIDTH)
    start = -raw.ctypes.data // 8 % WIDTH
    return raw[start : start + size].reshape(shape)


def aligned(values: Floats) -> Floats:
    copy = aligned_zeros(*values.shape)
    copy[...] = values
    return copy


class StateVector:
    """A `Vector` for the compiled kernels. Assumes that the pools are in the digits' order."""

    def __init__(self, chain: Chain, lane_digits: int, low_digits: int, threads: int) -> None:
        self.digits = lane_digits, low_digits
        self.set_service(chain)
        layout = self.layout
        self.shares = expand_shares(chain)
        terms = build_terms(chain, self.shares, layout)
        self.terms = terms._replace(pattern=aligned(terms.pattern))
        self.levels = int(chain.sizes.sum()) + 1
        self.order, self.below = task_order(layout)
        self.tasks = len(self.order)
        self.task_cells = layout.rows * layout.lanes * layout.blocks_per_task
        # A lane's neighbours are read a vector at a time, which reaches one row past each end.
        self.q = aligned_zeros(self.tasks * self.task_cells + 2 * layout.lanes)
        self.q = self.q[layout.lanes : -layout.lanes]
        threads = min(threads, 1 + self.tasks // 8)
        self.scratches = [self._scratch() for _ in range(threads)]
        self.helpers = ThreadPoolExecutor(max(1, threads - 1))
        self.closed = False

    def set_service(self, chain: Chain) -> None:
        self.chain = chain
        layout = build_layout(chain.sizes, chain.service_per_hour, *self.digits)
        self.layout = layout._replace(
            low_service=aligned(layout.low_service), lane_down=aligned(layout.lane_down)
        )

    def close(self) -> None:
        self.closed = True
        self.helpers.shutdown(cancel_futures=True)

    def fill(self, log_odds: Floats) -> None:
        layout, sizes = self.layout, self.chain.sizes
        logs = [
            log_binomials(c) + odds * np.arange(c + 1)
            for c, odds in zip(sizes, log_odds, strict=True)
        ]
        by_level: Floats = np.zeros(1)
        for pool in logs:
            grown = np.full(len(by_level) + len(pool) - 1, -np.inf)
            for busy, value in enumerate(pool):
                window = grown[busy : busy + len(by_level)]
                np.logaddexp(window, by_level + value, out=window)
            by_level = grown
        low = layout.low_digits
        inner = (sizes[:low, None] - layout.low_free).astype(int)
        inner_log = sum(logs[digit][inner[digit]] for digit in range(low))
        inner_level, real = inner.sum(axis=0), np.tile(layout.real, layout.rows)
        outer = digits_of(sizes[low:], np.int16)
        outer_log = np.zeros(len(outer))
        for digit, busy in enumerate(outer.T, start=low):
            outer_log += logs[digit][busy]
        outer_level, blocks = outer.sum(axis=1), self.q.reshape(len(outer), -1)
        for level in range(outer_level.max() + 1):
            chosen = np.flatnonzero(outer_level == level)
            peak = outer_log[chosen].max()
            shape = real * np.exp(
                np.maximum(inner_log + peak - by_level[level + inner_level], LEAST_LOG)
            )
            for part in np.array_split(chosen, 1 + len(chosen) // 256):
                blocks[part] = np.outer(
                    np.exp(np.maximum(outer_log[part] - peak, LEAST_LOG)), shape
                )

    def sweep(self, ratio: Floats, relaxation: float) -> Floats:
        below, above = np.append(0, 1 / ratio), np.append(ratio, 0)
        ratios = np.stack([self._by_lane(below), self._by_lane(above)], axis=1)
        totals = np.zeros((self.tasks, 4, self.levels))
        this = Pass(float(self.chain.blocked_per_hour.sum()), relaxation, aligned(ratios))
        done = np.append(np.zeros(self.tasks, np.int64), 1)
        schedule = Schedule(self.order, self.below, np.zeros(1, np.int64), done)
        budget = max(1, CELLS_PER_CALL // self.task_cells)

        def work(thread: int) -> None:
            held, fixed = PAUSED, (self.layout, self.terms, self.scratches[thread], self.q, this)
            while not self.closed:
                held = sweep(*fixed, schedule, totals, held, budget)
                if held == FINISHED:
                    return
                time.sleep(0)

        self._on_every_thread(work)
        return totals.sum(axis=0)

    def measure(self, weight: Floats) -> tuple[Floats, Floats]:
        sizes, shares, wide = self.chain.sizes, self.shares, self.shares.wide_steps
        is_pool = np.eye(len(sizes), dtype=np.int16)
        filled = np.maximum(shares.least, (is_pool * sizes.astype(np.int16))[shares.pool])
        counts = np.vstack([np.outer(np.arange(1, c + 1), is_pool[j]) for j, c in enumerate(sizes)])
        located = [np.stack(locate(self.layout, s), axis=1) for s in (shares.least, filled, counts)]
        states, index = distinct_rows(np.vstack(located))
        at_least = np.zeros((SLOTS, len(states)))
        wide_sent = np.zeros((SLOTS, len(wide), len(sizes)))
        high, cell = states.T
        asked = (self._by_lane(weight), high.copy(), cell.copy())

        def work(thread: int) -> None:
            # A slot's tasks are added up in order, by one thread, so rounding is always the same.
            for slot in range(thread, SLOTS, len(self.scratches)):
                tasks = np.arange(slot, 0 if self.closed else self.tasks, SLOTS)
                fixed = (self.layout, self.terms, self.scratches[thread], self.q)
                measure(*fixed, tasks, *asked, at_least[slot], wide_sent[slot])

        self._on_every_thread(work)
        reached, passed, busy = np.split(
            at_least.sum(axis=0)[index], [len(filled), 2 * len(filled)]
        )
        sent = np.zeros((len(self.chain.ahead), len(sizes)))
        np.add.at(sent, (shares.step, shares.pool), shares.weight * (reached - passed))
        sent[wide] = wide_sent.sum(axis=0)
        return np.add.reduceat(busy, np.cumsum(sizes) - sizes), np.maximum(sent, 0)

    def _by_lane(self, by_level: Floats) -> Floats:
        """[level of a row, lane], zero in the padding."""
        level = np.arange(self.levels - self.layout.lane_level.max())[:, None]
        return by_level[level + self.layout.lane_level] * self.layout.real

    def _on_every_thread(self, work: Callable[[int], None]) -> None:
        running = [self.helpers.submit(work, thread) for thread in range(1, len(self.scratches))]
        work(0)
        for future in running:
            future.result()

    def _scratch(self) -> Scratch:
        layout, terms = self.layout, len(self.terms.high)
        cells = layout.rows * layout.lanes
        return Scratch(
            digits=np.zeros(len(layout.sizes) + WIDTH, np.int64),
            live=np.zeros(terms + 1, np.int64),
            live_start=np.zeros(len(self.terms.start) + WIDTH, np.int64),
            active=np.zeros(terms + len(layout.sizes) + WIDTH, np.int64),
            coming=np.zeros(2 * len(layout.sizes), np.int64),
            tables=aligned_zeros(layout.low_digits, cells),
            table=aligned_zeros(cells + len(layout.sizes)),
            lost=aligned_zeros(cells),
            up=aligned_zeros(cells),
            down=aligned_zeros(cells),
            sums=aligned_zeros(self.levels - int(layout.lane_level.max()), 4, layout.lanes),
        )
