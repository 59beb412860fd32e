"""Keeping a compiled library's own messages out of a report on standard output."""

import ctypes
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

STANDARD_OUTPUT = 1


@contextmanager
def native_output_hidden() -> Iterator[None]:
    """Discard whatever a compiled library prints on standard output during the block.

    Nothing is hidden if other threads are running, because their output would be lost too.
    """
    kept = None
    if threading.active_count() == 1:
        with suppress(OSError):  # it may be closed
            kept = os.dup(STANDARD_OUTPUT)
    if kept is None:
        yield
        return
    _flush()
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), STANDARD_OUTPUT)
    try:
        yield
    finally:
        _flush()
        os.dup2(kept, STANDARD_OUTPUT)
        os.close(kept)


def _flush() -> None:
    if os.name == "posix":
        ctypes.CDLL(None).fflush(None)
