"""Anderson's extrapolation, which speeds any iteration toward a fixed point."""

import numpy as np

from hypercube_cli.util.arrays import Floats


class Extrapolation:
    def __init__(self, memory: int = 8) -> None:
        self.memory = memory
        self.results: list[Floats] = []
        self.changes: list[Floats] = []

    def forget(self) -> None:
        self.results, self.changes = [], []

    def next(self, result: Floats, change: Floats) -> Floats:
        """Where to try next, from a step's result and how far that step moved."""
        self.results = [*self.results, result][-self.memory :]
        self.changes = [*self.changes, change][-self.memory :]
        if len(self.results) == 1:
            return result
        mix = np.linalg.lstsq(np.diff(self.changes, axis=0).T, change, rcond=1e-10)[0]
        return result - mix @ np.diff(self.results, axis=0)
