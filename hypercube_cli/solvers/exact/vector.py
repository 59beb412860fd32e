"""What the sweeps need of a vector, whether NumPy or compiled code holds it.

A vector holds q, and a state's probability is q times its level's weight.
"""

from typing import Protocol

import numpy as np

from hypercube_cli.solvers.exact.chain import Chain
from hypercube_cli.util.arrays import Floats

# What a sweep adds up for each level.
MASS, FLOW_UP, FLOW_DOWN, IMBALANCE = range(4)
# Over-relaxation may shrink a state at most this far in one sweep, which keeps it positive.
LEAST_KEPT = 0.05
# No state starts further below the likeliest of its level, so that none underflows.
LEAST_LOG = -250


class Vector(Protocol):
    """The unscaled probabilities q of a chain's states, and the passes that are made over them."""

    chain: Chain

    def set_service(self, chain: Chain) -> None:
        """Keep q, for a chain that differs only in its service rates."""

    def fill(self, log_odds: Floats) -> None:
        """Start from independent units with these odds of being busy [pool], each level scaled to
        a sum of one.
        """

    def sweep(self, ratio: Floats, relaxation: float) -> Floats:
        """Correct every state once, and return [sum, level]: MASS, the flows and IMBALANCE.

        `ratio` is each level's weight over that of the level below it.
        """

    def measure(self, weight: Floats) -> tuple[Floats, Floats]:
        """The mean number busy [pool], and the chance that a call goes to a pool [step, pool]."""

    def close(self) -> None:
        """Stop any threads."""


def log_binomials(count: int) -> Floats:
    """Return the logarithm of (count choose k) for k = 0..count."""
    chosen = np.arange(1, count + 1)
    return np.r_[0, np.cumsum(np.log((count - chosen + 1) / chosen))]
