"""Work that several lines of a standard share, done once for a record."""

import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from hypercube_cli.logs.record import Record

Function = TypeVar("Function", bound=Callable[..., Any])


def kept_with_record(function: Function) -> Function:
    """As `functools.cache`, which would keep every record, its first argument, in memory."""
    found: WeakKeyDictionary[Record, dict[Any, Any]] = WeakKeyDictionary()
    lock = threading.RLock()  # lines are judged on several threads, and one does the work for all

    @wraps(function)
    def kept(record: Record, *arguments: Any) -> Any:
        with lock:
            results = found.setdefault(record, {})
            if arguments not in results:
                results[arguments] = function(record, *arguments)
            return results[arguments]

    return cast(Function, kept)
