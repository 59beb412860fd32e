"""Larson's three ways to make an atom's dispatch chances add up (1975, section IV)."""

import numpy as np

from hypercube_cli.solvers.approximate.lists import Lists
from hypercube_cli.util.arrays import Floats

NEWTON_STEPS = 60


def normalise(chances: Floats, lists: Lists, total: float, method: int) -> Floats:
    """Return the chances [atom, position], scaled so that each atom's chances sum to `total`.

    Method 1 scales them all. Method 2 keeps the first preference and scales the rest. Method 3
    keeps the first preference too, and multiplies the chance behind z units by α^z. An atom whose
    first preference already exceeds the total, or that has no other, gets method 1.
    """
    scaled = chances * (total / chances.sum(axis=1, keepdims=True))
    if method == 1:
        return scaled
    behind = np.broadcast_to(lists.start, chances.shape)
    wanted = total - np.where(behind == 0, chances, 0).sum(axis=1)
    later = np.where(behind > 0, chances, 0)
    able = (wanted > 1e-14) & (later.sum(axis=1) > 0)
    later, behind, wanted = later[able], behind[able], wanted[able]
    if method == 3:
        later = _damp(later, behind, wanted)
    later *= (wanted / later.sum(axis=1))[:, None]
    scaled[able] = np.where(behind == 0, chances[able], later)
    return scaled


def _damp(later: Floats, behind: np.ndarray, wanted: Floats) -> Floats:
    """Newton's method for log α. The logarithm of the sum is convex in it, so this converges."""
    with np.errstate(divide="ignore"):
        logs = np.log(later)
    for _ in range(NEWTON_STEPS):
        peak = logs.max(axis=1, keepdims=True)
        later = np.exp(np.maximum(logs - peak, -700)) * (logs > -np.inf)
        total = later.sum(axis=1)
        miss = np.log(wanted / total) - peak[:, 0]
        if (np.abs(miss) < 1e-11).all():
            break
        logs += behind * (miss * total / (later * behind).sum(axis=1))[:, None]
    return later
