"""The limit on districts within the hypercube search: a penalty that outweighs any gain."""

import numpy as np

from hypercube_cli.planning.locate.harm import POINTS, DistrictLimit, TodaysDistricts
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.util.arrays import Floats

# The surrogate aims within this share of the limit, so that the solver seldom overrules it.
AIM = 0.96
# In the surrogate's value, for each minute or point over the limit in one district.
PER_MINUTE, PER_POINT = 1.0, 0.1


class DistrictGuard:
    """Adds a penalty to the surrogate's value for each district that is over the limit.

    Its arrays are [measure, district]. The measures are minutes of travel, and the share of calls
    that are late.
    """

    def __init__(self, limit: DistrictLimit, districts: TodaysDistricts, before: RunResult) -> None:
        self.limit, self.districts = limit, districts
        self.weights = (districts.calls / districts.calls.sum(axis=1, keepdims=True)).T
        self.most = self._solved(before) + AIM * np.array([[limit.minutes], [limit.share]])
        self.error = np.zeros(self.most.shape)  # the surrogate's

    def penalty(self, by_atom: Floats) -> float:
        """Return the penalty, from the surrogate's losses [measure, atom]."""
        minutes, shares = np.maximum(0, by_atom @ self.weights - self.error - self.most).sum(axis=1)
        return float(PER_MINUTE * minutes + PER_POINT * POINTS * shares)

    def correct(self, by_atom: Floats, result: RunResult) -> None:
        """Measure the surrogate's error in each district against a solution of the same plan."""
        self.error = by_atom @ self.weights - self._solved(result)

    def _solved(self, result: RunResult) -> Floats:
        travel, in_time = (
            self.districts.means(result, key) for key in ("travel_minutes", "within_target")
        )
        return np.nan_to_num([travel, 1 - in_time])
