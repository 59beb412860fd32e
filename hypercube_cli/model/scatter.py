"""How a trip, a turnout or the handling of a call varies about its mean: lognormally."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hypercube_cli.util.arrays import Floats, ratio


@dataclass(frozen=True)
class Scatter:
    """The spread of a time about its mean: sd² = minutes² + (cv × the mean)².

    A time whose mean is zero is always zero.
    """

    minutes: float = 0.0
    cv: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.minutes or self.cv)

    def log_sd(self, mean: ArrayLike) -> Floats:
        """σ, such that the time is its mean × exp(σ Z − σ² / 2) for a standard normal Z."""
        relative = np.nan_to_num(ratio(self.minutes, mean))
        return np.sqrt(np.log1p(relative**2 + self.cv**2))
