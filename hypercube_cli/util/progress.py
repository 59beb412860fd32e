"""How long work reports its progress, without knowing who shows it."""

import math
from collections.abc import Callable

# Called with the task's name and the share of it that is done.
Progress = Callable[[str, float], None]


def silent(task: str, done: float) -> None:
    """The progress callback of a caller that shows none."""


def share_done(error: float, tolerance: float) -> float:
    """An iteration's progress, counted in digits gained."""
    return min(1.0, max(0.0, math.log(max(error, tolerance)) / math.log(tolerance)))
