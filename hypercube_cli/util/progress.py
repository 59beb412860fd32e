"""How long work reports its progress, without knowing who shows it."""

import math
from collections.abc import Callable

# Called with the task's name and the share of it that is done.
Progress = Callable[[str, float], None]


def silent(task: str, done: float) -> None:
    """The progress callback of a caller that shows none."""


def share_done(error: float, tolerance: float) -> float:
    """Return an iteration's progress from 0 to 1: the digits gained, over the digits needed.

    Assumes that the error starts near 1, and that `tolerance` is between 0 and 1.
    """
    return min(1.0, max(0.0, math.log(max(error, tolerance)) / math.log(tolerance)))
