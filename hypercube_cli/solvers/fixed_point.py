"""Anderson's extrapolation, which speeds any iteration toward a fixed point."""

import numpy as np

from hypercube_cli.util.arrays import Floats

# With more unknowns than this, the normal equations are far quicker, and accurate enough.
MANY_UNKNOWNS = 5001


class Extrapolation:
    """Proposes the next point of an iteration from its last `memory` steps."""

    def __init__(self, memory: int = 8) -> None:
        self.memory = memory
        self.last: tuple[Floats, Floats] | None = None
        # The differences between successive results, and between successive changes.
        self.results: list[Floats] = []
        self.changes: list[Floats] = []

    def forget(self) -> None:
        self.last, self.results, self.changes = None, [], []

    def next(self, result: Floats, change: Floats) -> Floats:
        """Where to try next, from a step's result and how far that step moved."""
        last, self.last = self.last, (result, change)
        if last is None:
            return result
        last_result, last_change = last
        self.results = [*self.results, result - last_result][1 - self.memory :]
        self.changes = [*self.changes, change - last_change][1 - self.memory :]
        changes = np.array(self.changes)
        if len(change) < MANY_UNKNOWNS:
            mix = np.linalg.lstsq(changes.T, change, rcond=1e-10)[0]
        else:
            mix = np.linalg.lstsq(changes @ changes.T, changes @ change, rcond=1e-13)[0]
        return result - mix @ np.array(self.results)
