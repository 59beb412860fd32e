"""The caller, Python or the command line, through which any code sends warnings and progress."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from types import FrameType

from hypercube_cli.errors import InputWarning
from hypercube_cli.util.progress import Progress, silent


def as_keyword(name: str, value: str) -> str:
    """Return an option as Python spells it, such as `kind="engine"`. `value` may be empty."""
    key, equals, item = value.partition("=")
    if equals:
        return f'{name}={{"{key}": "{item}"}}'
    return f'{name}="{value}"' if value else f"`{name}`"


def as_flag(name: str, value: str) -> str:
    """Return an option as the command line spells it, such as `--max-moves 1`."""
    return f"--{name.rstrip('_').replace('_', '-')} {value}".rstrip()


def _warn_in_python(message: str) -> None:
    """The warning points at the user's own line, however deep in the package it arose."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(
        ("hypercube_cli.", "contextlib")
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


@dataclass(frozen=True)
class FrontEnd:
    """How options are spelled, and where warnings and progress go. The defaults suit Python."""

    spell: Callable[[str, str], str] = as_keyword
    say: Callable[[str], None] = _warn_in_python
    progress: Progress = silent
    hide_progress: Callable[[], None] | None = None


_PYTHON = FrontEnd()
_current = ContextVar("front end", default=_PYTHON)


def front_end() -> FrontEnd:
    """Return the front end in use: Python's, except inside a `using` block."""
    return _current.get()


@contextmanager
def using(chosen: FrontEnd) -> Iterator[None]:
    """Make `chosen` the front end for the block."""
    token = _current.set(chosen)
    try:
        yield
    finally:
        _current.reset(token)


def option(name: str, value: str = "") -> str:
    """Return an option as this user would write it: `--max-moves 1`, or `max_moves="1"`."""
    return front_end().spell(name, value)


def say(*messages: str) -> None:
    """Show warnings or notes: on standard error for a command, as `InputWarning` in Python."""
    for message in messages:
        front_end().say(message)
