"""Errors of a least-squares fit that hold however the scatter varies from row to row."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from hypercube_cli.util.arrays import Floats

WORST_CONDITION = 1e6


class Interval(NamedTuple):
    low: float
    high: float


class Error(NamedTuple):
    standard: float
    margin: float  # half of a 95% interval
    rise: float  # in the sum of squares, from the best fit to either end of that interval

    def around(self, value: float) -> Interval:
        return Interval(float(value - self.margin), float(value + self.margin))


class Sandwich:
    """MacKinnon and White's HC3 (1985), in which each row is judged by the fit without it."""

    def __init__(self, design: Floats, residuals: Floats) -> None:
        """`design` is [parameter, row]. It and the residuals carry the roots of the weights."""
        self.pulls = np.full(design.shape, np.nan)  # [parameter, row]: of a unit residual
        self.spare = np.full(len(residuals), np.nan)  # [row]: one less its leverage
        self.residuals, self.most_freedom = residuals, len(residuals) - len(design)
        if self.most_freedom > 0 and np.linalg.cond(design) < WORST_CONDITION:
            self.pulls = np.linalg.solve(design @ design.T, design)
            spare = 1 - (self.pulls * design).sum(axis=0)
            # A row that the curve must pass through shows nothing of its own scatter.
            self.spare = np.where(spare > 1e-9, spare, np.nan)

    def error(self, gradient: Sequence[float]) -> Error:
        """Of a function of the parameters. Where a few rows carry it, Student's t is wide."""
        pulls = np.array(gradient) @ self.pulls
        standard = float(np.linalg.norm(pulls * self.residuals / self.spare))
        # Satterthwaite's degrees of freedom, for rows of equal scatter.
        freedom = np.minimum((pulls**2).sum() ** 2 / (pulls**4).sum(), self.most_freedom)
        margin = standard * float(stdtrit(freedom, 0.975))
        return Error(standard, margin, float(margin**2 / (pulls @ pulls)))
