"""Standard error: warnings, errors and progress. Colour and progress go only to a terminal."""

import io
import math
import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from hypercube_cli.util.front_end import FrontEnd, as_flag, using

# Work that ends within this time shows no progress bar, and so never imports Rich.
QUIET_SECONDS = 0.5
STANDARD_ERROR = 2
_SEVERITY = re.compile(r"^(\S.*?: )??(error|warning):", re.MULTILINE)


def say(message: str) -> None:
    """Print a message on standard error, in colour on a terminal. A failed write is ignored."""

    def coloured(match: re.Match[str]) -> str:
        colour = "red" if match[2] == "error" else "yellow"
        return (match[1] or "") + click.style(f"{match[2]}:", fg=colour, bold=True)

    hide_progress()
    if sys.stderr is None:  # it is closed, and `print` would fall back on standard output
        return
    with suppress(OSError):
        plain = os.environ.get("NO_COLOR") or not sys.stderr.isatty()
        print(message if plain else _SEVERITY.sub(coloured, message), file=sys.stderr, flush=True)


def steady_standard_streams() -> None:
    """Make closed or failing standard streams harmless.

    A closed stream is opened on the null device, so that no file is given its descriptor. Unless
    standard error is a terminal, a failed write to it is ignored.
    """
    # `os.open` takes the lowest free descriptor. If descriptor 2 were left free, a report file
    # could take it, and would receive the libraries' error messages.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= STANDARD_ERROR:
        os.set_inheritable(spare, True)
    os.close(spare)
    given = sys.stderr
    if given is None or (not given.isatty() and given is sys.__stderr__):
        encoding = given.encoding if given else "utf-8"
        file = _Unfailing(STANDARD_ERROR, "w", closefd=False)
        sys.stderr = io.TextIOWrapper(file, encoding, "backslashreplace", write_through=True)


class _Unfailing(io.FileIO):
    """A message that cannot be written must not change the exit code."""

    def write(self, data: Any) -> int:
        with suppress(OSError):
            return super().write(data)
        return len(data)


class _Progress:
    """The progress bar. It appears after `QUIET_SECONDS`, and is hidden before any output."""

    def __init__(self) -> None:
        self.bar: Any = None
        self.due = math.inf

    def update(self, task: str, done: float) -> None:
        if self.bar is None and time.monotonic() >= self.due:
            self.bar = _start_bar()
        if self.bar is not None:
            self.bar.update(self.bar.task_ids[0], description=task, completed=done)

    def hide(self) -> None:
        if self.bar is not None:
            self.bar.stop()
            self.bar = None
        if self.due < math.inf:
            self.due = time.monotonic() + QUIET_SECONDS


_progress = _Progress()
hide_progress = _progress.hide


@contextmanager
def on_the_console() -> Iterator[None]:
    """For the block, options are flags, and warnings and progress go to standard error."""
    is_terminal = sys.stderr is not None and sys.stderr.isatty()
    _progress.due = time.monotonic() + QUIET_SECONDS if is_terminal else math.inf
    try:
        with using(FrontEnd(as_flag, say, _progress.update, hide_progress)):
            yield
    finally:
        _progress.due = math.inf
        _progress.hide()


def _start_bar() -> Any:
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("", total=1)
    bar.start()
    return bar
