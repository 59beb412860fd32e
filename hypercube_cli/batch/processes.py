"""Run tasks in other processes, and hand the results back in the order of the tasks."""

import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import count, islice
from typing import Any, Protocol, TypeVar

T = TypeVar("T")
R = TypeVar("R")

# Small tasks travel in bundles, so that the hand-over does not cost more than the work.
MOST_PER_BUNDLE = 20
# The most bundles under way for each worker. The limit keeps finished results from piling up.
BUNDLES_PER_WORKER = 3
# The most workers that ProcessPoolExecutor allows on Windows.
MOST_ON_WINDOWS = 61


class WorkerLostError(Exception):
    """The process that ran a bundle died: killed for its memory, as a rule."""


class Workers(Protocol):
    """Processes that run calls, `count` at a time: on this machine or on a cluster."""

    count: int

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
        """Start the call. The function that is returned waits for its result."""

    def close(self) -> None: ...


class LocalWorkers:
    """A pool of `count` processes on this machine. It is started again if a process dies."""

    def __init__(self, count: int) -> None:
        self.count = min(count, MOST_ON_WINDOWS) if sys.platform == "win32" else count
        self._pool: Any = None

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
        import multiprocessing
        from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

        if self._pool is not None:
            try:
                future = self._pool.submit(function, *arguments)
            except BrokenProcessPool:
                self.close()
        if self._pool is None:
            # A forked worker starts with every module already imported.
            context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
            self._pool = ProcessPoolExecutor(self.count, context, _leave_signals_to_parent)
            future = self._pool.submit(function, *arguments)

        def result() -> Any:
            try:
                return future.result()
            except BrokenProcessPool:
                raise WorkerLostError from None

        return result

    def close(self) -> None:
        import multiprocessing

        if self._pool is not None:
            for child in multiprocessing.active_children():
                child.kill()
            self._pool.shutdown()
            self._pool = None


def _leave_signals_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def in_order(
    work: Callable[[T], R], tasks: Iterable[T], workers: Workers, lost: Callable[[T], R]
) -> Iterator[R]:
    """Yield `work(task)` for each task, computed by the workers, in the order of the tasks.

    A task that kills its worker yields `lost(task)` instead.
    """
    tasks = iter(tasks)
    # Bundles start with one task and then grow, so that a few long tasks still spread out.
    sizes = (min(MOST_PER_BUNDLE, 1 + sent // (2 * workers.count)) for sent in count())
    bundles = iter(lambda: list(islice(tasks, next(sizes))), [])
    running: deque[tuple[list[T], Callable[[], list[R]]]] = deque()
    while True:
        for bundle in islice(bundles, workers.count * BUNDLES_PER_WORKER - len(running)):
            running.append((bundle, workers.submit(_each, work, bundle)))
        if not running:
            return
        bundle, result = running.popleft()
        try:
            yield from result()
        except WorkerLostError:
            # Alone, each task either succeeds or shows itself to be the cause.
            for task in bundle:
                try:
                    yield workers.submit(work, task)()
                except WorkerLostError:
                    yield lost(task)
            for index, (waiting, _) in enumerate(list(running)):
                running[index] = waiting, workers.submit(_each, work, waiting)


def _each(work: Callable[[T], R], bundle: list[T]) -> list[R]:
    return [work(task) for task in bundle]
