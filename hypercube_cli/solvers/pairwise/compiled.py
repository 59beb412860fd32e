"""A pass down every list by the compiled kernel, on several threads."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from hypercube_cli.solvers.pairwise.kernel import Scratch, Work, walk_lists
from hypercube_cli.solvers.pairwise.lists import Lists
from hypercube_cli.solvers.pairwise.walk import Guess, Walked

# A list follows at least LEAST_WIDTH units, and WIDTH_PER_DEPTH times as many as its calls reach. A
# list that must be widened gets SPARE times what it needs.
LEAST_WIDTH, WIDTH_PER_DEPTH, SPARE = 96, 1.5, 1.25
# Each slot of lists has its own sums, so that rounding is the same on any number of threads.
SLOTS, CELLS_WORTH_SLOTS = 4, 50_000
# A kernel cannot be interrupted, so it gets only this many lists at once.
LISTS_PER_CALL = 64


def load_kernel() -> None:
    """Load or compile the kernel now, so that timing the next solve measures only the solving."""
    one = np.ones(1, int)
    lists = Lists(np.zeros((1, 1), np.int32), one, np.ones(1), one, one, one, uneven_ties=False)
    CompiledWalker(lists, 1).walk(
        Guess(np.full(1, 0.5), np.zeros((1, 1)), np.ones((1, 1)), one - 1)
    )


class CompiledWalker:
    """A `Walker` that uses the kernel, and follows only the head of each long list."""

    def __init__(self, lists: Lists, threads: int) -> None:
        count, self.units = lists.order.shape
        self.taken = np.zeros(lists.order.shape)  # [list, position]: the chance of being sent
        self.work = Work(
            order=np.ascontiguousarray(lists.order).view(np.uint32),
            length=lists.length.astype(np.int64),
            calls_per_hour=lists.calls_per_hour,
            width=np.full(count, min(self.units, LEAST_WIDTH), np.int64),
            depth=np.zeros(count, np.int64),
            taken=self.taken,
        )
        self.slots = SLOTS if lists.order.size >= CELLS_WORTH_SLOTS else 1
        self.threads = min(threads, self.slots)
        self.widened = False  # whether the last pass found some list too narrow
        self.stopped = False

    def walk(self, guess: Guess) -> Walked:
        if self.threads == 1:
            parts = [self._walk_slot(guess, slot) for slot in range(self.slots)]
        else:
            with ThreadPoolExecutor(self.threads) as pool:
                running = [pool.submit(self._walk_slot, guess, slot) for slot in range(self.slots)]
                try:
                    parts = [future.result() for future in running]
                except BaseException:
                    self.stopped = True
                    raise
        width = self.work.width
        needed = WIDTH_PER_DEPTH * self.work.depth
        narrow = (needed > width) & (width < self.units)
        width[narrow] = np.minimum(SPARE * needed[narrow], self.units)
        self.widened = bool(narrow.any())
        dispatches, excess = parts[0]
        for part in parts[1:]:
            dispatches += part.dispatches
            excess += part.excess
        return Walked(dispatches, excess)

    def _walk_slot(self, guess: Guess, slot: int) -> Walked:
        sums = Walked(np.zeros(self.units), np.zeros((self.units, self.units)))
        widest = int(self.work.width.max())
        scratch = Scratch(np.empty(widest * widest), *np.empty((len(Scratch._fields) - 1, widest)))
        own = np.arange(slot, len(self.taken), self.slots)
        per_call = LISTS_PER_CALL * max(1, LEAST_WIDTH // widest) ** 2
        for first in range(0, len(own), per_call):
            if not self.stopped:
                walk_lists(self.work, own[first : first + per_call], guess, scratch, sums)
        return sums
