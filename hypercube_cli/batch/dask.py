"""Workers on a Dask cluster."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from hypercube_cli.batch.processes import WorkerLostError
from hypercube_cli.errors import InputError, NoResultError
from hypercube_cli.util.front_end import say
from hypercube_cli.version import __version__

CONNECT_SECONDS = 10
# How long the cluster may have no worker at all, at the start or after losing its last.
EMPTY_SECONDS = 120
# How long the scheduler may take over an answer.
SILENT_SECONDS = 60


class ClusterWorkers:
    """Workers on the Dask cluster at `address`. Its scheduler reruns a lost worker's tasks."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            cure = "Install hypercube with its `cluster` extra: pip install '.[cluster]'."
            raise InputError(f"error: --scheduler needs Dask.\n  {cure}") from None
        # These libraries would log a lost connection at length.
        for library in ("distributed", "distributed.client", "tornado", "asyncio"):
            logging.getLogger(library).setLevel(logging.CRITICAL + 1)
        try:
            self._client: Any = Client(address, timeout=CONNECT_SECONDS)
        except (OSError, ValueError):
            cure = "Give the address that `dask scheduler` printed, such as tcp://HOST:8786."
            raise InputError(
                f"error: no Dask scheduler answers at {address!r}.\n  {cure}"
            ) from None
        self._address = address
        with self._connected():
            self.count = max(2, sum(self._client.nthreads().values()))

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
        import pickle

        # As bytes, so that Dask does not search the arguments for tasks of its own.
        call = pickle.dumps((function, arguments))
        with self._connected():
            future = self._client.submit(_call_same_release, __version__, call, pure=False)
        return lambda: self._result(future)

    def close(self) -> None:
        with suppress(OSError):  # the scheduler has gone, or does not answer in time
            self._client.close(timeout=CONNECT_SECONDS)

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        self._wait_for(future)
        try:
            with self._connected():
                return future.result()
        except KilledWorker:
            raise WorkerLostError from None
        except ImportError as error:
            raise NoResultError(f"the cluster could not finish the runs: {error}") from None

    def _wait_for(self, future: Any) -> None:
        from distributed import wait

        empty = 0
        while not future.done():
            with self._connected():
                try:
                    wait(future, timeout=1)
                except TimeoutError:
                    empty = 0 if self._has_workers() else empty + 1
            if empty == 5:
                say("warning: the cluster has no workers; waiting for one")
            if empty == EMPTY_SECONDS:
                raise NoResultError(f"the cluster has had no workers for {EMPTY_SECONDS} seconds.")

    def _has_workers(self) -> bool:
        """A scheduler whose machine has vanished closes no connection, so the wait is bounded."""
        client = self._client
        return bool(client.sync(client.scheduler.ncores, callback_timeout=SILENT_SECONDS))

    @contextmanager
    def _connected(self) -> Iterator[None]:
        """Turn the loss of the scheduler during the block into a `NoResultError`.

        Dask raises different errors at different moments, so the client's status is checked too.
        """
        from concurrent.futures import CancelledError

        try:
            yield
        except Exception as error:
            if isinstance(error, CancelledError | OSError) or self._client.status != "running":
                raise NoResultError(
                    f"the Dask scheduler at {self._address!r} was lost before the runs ended. "
                    "Start it again, or leave out --scheduler."
                ) from None
            raise


def _call_same_release(version: str, call: bytes) -> Any:
    import pickle

    if version != __version__:
        raise ImportError(f"a worker has hypercube {__version__}, and this is {version}")
    function, arguments = pickle.loads(call)
    return function(*arguments)
