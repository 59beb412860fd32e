"""How far to move after each pass: damped steps at first, and extrapolation near the answer."""

import numpy as np

from hypercube_cli.solvers.fixed_point import Extrapolation
from hypercube_cli.util.arrays import Floats

# Whole steps swing back and forth ever wider where some units are nearly always busy.
LEAST_DAMPING, MOST_DAMPING = 0.2, 0.8
NEAR = 0.1
# Extrapolation starts afresh once a pass moves this many times as far as the best of late.
SETBACK = 3


class Stepper:
    def __init__(self) -> None:
        self.extrapolation = Extrapolation()
        self.damping, self.best = MOST_DAMPING, 1.0
        self.last_plain_step: Floats | None = None

    def next(self, unknowns: Floats, step: Floats, *, afresh: bool) -> tuple[Floats, Floats]:
        """The point to try, and the plain damped one. `afresh` says that the equations changed."""
        change = float(np.abs(step).max())
        if afresh or change > min(NEAR, SETBACK * self.best):
            self.extrapolation.forget()
        self.best = min(change, 1.5 * self.best)
        is_plain = self.extrapolation.last is None
        if is_plain and (last := self.last_plain_step) is not None:
            # Aitken's estimate of the damping that would have ended the last two steps' swing.
            ideal = -self.damping * (last @ (step - last)) / (np.sum((step - last) ** 2) or 1)
            self.damping = float(np.clip(ideal, LEAST_DAMPING, min(MOST_DAMPING, 2 * self.damping)))
        self.last_plain_step = step if is_plain else None
        damped = unknowns + self.damping * step
        return self.extrapolation.next(damped, step), damped
