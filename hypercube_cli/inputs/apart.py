"""Calls to native libraries, made in a second process so that no file can hang or kill this one.

GDAL, Polars and Calamine cannot be interrupted, and end the process when a file makes them fail.
The second process is kept for the next call, since it takes a few tenths of a second to start.
"""

import atexit
import faulthandler
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, TypeVar

from hypercube_cli.inputs.diagnostics import Fault, Refusal, refuse
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.util.memory import size_text

T = TypeVar("T")

# What a call may use. docs/inputs.md states it.
SECONDS, SECONDS_PER_BYTE = 2.0, 3e-6  # of the processor, so that a busy machine does no harm
MEMORY_BYTES, MEMORY_PER_BYTE = 200 << 20, 60
WATCH_SECONDS = 0.02
_START = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve(sys.argv[1])"
_NOT_NEEDED = ("pandas", "geopandas", "pyarrow", "pyproj")  # pyogrio would import them, slowly

_idle: dict[int, list[Any]] = {}  # by our own process id, since a forked worker needs its own


def apart(name: str, size_bytes: int, library: str, function: Callable[..., T], *given: Any) -> T:
    """Return `function(*given)`, which uses the module `library` to read the file `name`.

    The file is refused if the call fails, crashes, or takes more time or memory than `size_bytes`
    of contents could need. The arguments and the result must be fit to pickle.
    """
    seconds = SECONDS + SECONDS_PER_BYTE * size_bytes
    memory = MEMORY_BYTES + MEMORY_PER_BYTE * size_bytes
    idle = _idle.setdefault(os.getpid(), [])
    idle[:] = [each for each in idle if each.poll() is None]  # Ctrl-C ends them too
    child, watch = idle.pop() if idle else _started(library), None
    try:
        _send((os.getcwd(), (library, function.__module__), seconds), child.stdin)
        watch = _Watch(pickle.load(child.stdout), seconds, memory)
        with watch:
            _send((function, given), child.stdin)
            result, failure = pickle.load(child.stdout)
    except BaseException as error:
        _end(child)
        if not isinstance(error, EOFError | BrokenPipeError | pickle.UnpicklingError):
            raise
        if watch is None:
            raise OSError(f"no process could be started to read {name} with {library}") from None
        failure = watch.excess or f"it crashed {library}"
    else:
        if failure or watch.excess or watch.grown_bytes > MEMORY_BYTES / 4:
            _end(child)
        else:
            idle.append(child)
    if isinstance(failure, Fault):
        raise Refusal(failure)
    if failure:
        problem = f"cannot read this file, which may be damaged: {failure}"
        cure = "Export or copy it again. If the layer is an SQL view, save its rows as a table."
        refuse(Location(Source(name)), problem, cure if library == "pyogrio" else "Save it again.")
    return result


def prepare(module: str) -> None:
    """Have the second process start and import `module`, while this process does other work."""
    idle = _idle.setdefault(os.getpid(), [])
    if not idle:
        idle.append(_started(module))


class _Watch(threading.Thread):
    """Kills a process that passes its allowance while the block runs."""

    def __init__(self, pid: int, seconds: float, memory_bytes: int) -> None:
        import psutil

        super().__init__(daemon=True)
        self.process, self.seconds, self.memory_bytes = psutil.Process(pid), seconds, memory_bytes
        self.before = self._used()
        self.excess, self.grown_bytes = "", 0
        self.done = threading.Event()

    def __enter__(self) -> None:
        self.start()

    def __exit__(self, *_: object) -> None:
        self.done.set()
        self.join()

    def _used(self) -> tuple[float, int]:
        return sum(self.process.cpu_times()[:2]), self.process.memory_info().rss

    def run(self) -> None:
        import psutil

        seconds_before, bytes_before = self.before
        with suppress(psutil.Error):
            while not self.excess and not self.done.wait(WATCH_SECONDS):
                seconds, resident = self._used()
                self.grown_bytes = resident - bytes_before
                if seconds - seconds_before > self.seconds:
                    self.excess = f"reading it had not ended after {self.seconds:.0f} seconds"
                elif self.grown_bytes > self.memory_bytes:
                    self.excess = f"reading it took over {size_text(self.memory_bytes)} of memory"
            if self.excess:
                self.process.kill()


def _started(first_module: str) -> Any:
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _START, first_module, *map(os.path.abspath, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        # Many threads would use up the allowance just by starting.
        env=os.environ | {"POLARS_MAX_THREADS": "2", "OPENBLAS_NUM_THREADS": "1"},
    )


def _end(child: Any) -> None:
    with suppress(OSError), child:
        child.kill()


@atexit.register
def _end_idle() -> None:
    for child in _idle.pop(os.getpid(), []):
        _end(child)


def _send(message: object, pipe: Any) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def serve(first_module: str) -> None:
    """Answer the calls of `apart` from standard input, until that is closed."""
    calls, answers = os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not pass for an answer
    sys.modules.update(dict.fromkeys(_NOT_NEEDED))  # type: ignore[arg-type]
    import_module(first_module)
    while calls.peek(1):
        folder, modules, seconds = pickle.load(calls)
        os.chdir(folder)
        for module in modules:
            import_module(module)
        _send(os.getpid(), answers)
        # This ends a call that waits without working, or whose caller was killed.
        faulthandler.dump_traceback_later(15 * seconds, exit=True)
        _send(_answer(*pickle.load(calls)), answers)
        faulthandler.cancel_dump_traceback_later()


def _answer(function: Callable[..., Any], given: tuple[Any, ...]) -> tuple[Any, Fault | str]:
    try:
        return function(*given), ""
    except Refusal as refusal:
        return None, refusal.fault
    except BaseException as error:  # a panic in Rust is no Exception
        reason, *_ = str(error).split("\n")
        return None, reason.rstrip(".")[:200] or type(error).__name__
