"""How long a search may go on."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from hypercube_cli.util.progress import Progress, silent


@dataclass
class Budget:
    """A search's time limit in seconds, and whether the limit or Ctrl-C cut the search short."""

    seconds: float = math.inf
    progress: Progress = silent
    interrupted: bool = False  # set from outside, by Ctrl-C
    started: float = field(default_factory=time.monotonic)
    ran_out: bool = False

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.until_limit)

    @property
    def until_limit(self) -> float:
        """Seconds to the limit, even after an interruption. Negative once the limit has passed."""
        return self.started + self.seconds - time.monotonic()

    @property
    def share_used(self) -> float:
        return 1 - self.left / self.seconds if 0 < self.seconds < math.inf else 0.0

    def is_spent(self) -> bool:
        """Return whether no time is left, and if so mark the search as cut short.

        Ask only when there is more to do.
        """
        self.ran_out |= self.left == 0
        return self.left == 0

    @contextmanager
    def part(self, share: float) -> Iterator[None]:
        """Within the `with` block, allow only this share of the time that is left."""
        whole = self.seconds
        self.seconds = (
            time.monotonic() - self.started + share * self.left if whole < math.inf else whole
        )
        try:
            yield
        finally:
            self.seconds = whole

    @contextmanager
    def keeping(self, seconds: float) -> Iterator[None]:
        """Within the `with` block, hold back this many seconds for later work."""
        whole = self.seconds
        self.seconds -= seconds
        try:
            yield
        finally:
            self.seconds = whole

    def affords(self, seconds: float) -> bool:
        """Return whether this many seconds are left. If not, mark the search as cut short."""
        fits = self.left > seconds
        self.ran_out |= not fits
        return fits

    @property
    def stopped(self) -> str | None:
        return None if not self.ran_out else "interrupted" if self.interrupted else "time limit"
