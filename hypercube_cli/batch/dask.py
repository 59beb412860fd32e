"""Workers on a Dask cluster."""

import logging
from collections.abc import Callable
from typing import Any

from hypercube_cli import __version__
from hypercube_cli.batch.processes import WorkerLostError
from hypercube_cli.errors import InputError, NoResultError
from hypercube_cli.util.front_end import say

CONNECT_SECONDS = 10
# How long the cluster may have no worker at all, at the start or after losing its last.
EMPTY_SECONDS = 120


class ClusterWorkers:
    """The scheduler runs a lost worker's tasks again on the others."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            cure = "Install hypercube with its `cluster` extra: pip install '.[cluster]'."
            raise InputError(f"error: --scheduler needs Dask.\n  {cure}") from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client: Any = Client(address, timeout=CONNECT_SECONDS)
        except (OSError, ValueError):
            cure = "Give the address that `dask scheduler` printed, such as tcp://HOST:8786."
            raise InputError(
                f"error: no Dask scheduler answers at {address!r}.\n  {cure}"
            ) from None
        self.count = max(2, sum(self._client.nthreads().values()))

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
        import pickle

        # As bytes, so that Dask does not search the arguments for tasks of its own.
        call = pickle.dumps((function, arguments))
        future = self._client.submit(_call_same_release, __version__, call, pure=False)
        return lambda: self._result(future)

    def close(self) -> None:
        self._client.close()

    def _result(self, future: Any) -> Any:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker

        empty = 0
        while empty < EMPTY_SECONDS:
            try:
                try:
                    return future.result(timeout=1)
                except TimeoutError:
                    empty = 0 if self._client.nthreads() else empty + 1
            except KilledWorker:
                raise WorkerLostError from None
            except (CancelledError, OSError, ImportError) as error:
                raise NoResultError(f"the cluster could not finish the runs: {error}") from None
            if empty == 5:
                say("warning: the cluster has no workers; waiting for one")
        raise NoResultError(f"the cluster has had no workers for {EMPTY_SECONDS} seconds.")


def _call_same_release(version: str, call: bytes) -> Any:
    import pickle

    if version != __version__:
        raise ImportError(f"a worker has hypercube {__version__}, and this is {version}")
    function, arguments = pickle.loads(call)
    return function(*arguments)
