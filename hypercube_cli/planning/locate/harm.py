"""What a plan costs today's districts, and the limits on that.

A district is today's set of atoms, weighted by their calls, whoever serves them in the plan.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.fleets import call_places
from hypercube_cli.model.study import NO_DISTRICT, Study
from hypercube_cli.planning.locate.request import LocateRequest
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.util.arrays import Floats, ratio
from hypercube_cli.util.front_end import option

OUTSIDE = "(no district)"
# Two solutions of one plan may differ by this much, in minutes or as a share.
ROUNDING = 1e-7
POINTS = 100  # in a share of one


class Hit(NamedTuple):
    district: str
    change: float


class Harm(NamedTuple):
    """The district whose travel rises most, and the one whose share within target falls most."""

    travel: Hit
    coverage: Hit | None


@dataclass(frozen=True, eq=False)
class TodaysDistricts:
    """Today's districts that have calls. Atoms in no district count as one more district."""

    today: Study

    @cached_property
    def _calls(self) -> dict[str, Floats]:
        calls, found = call_places(self.today), {}
        groups = [(district.id, district.atoms) for district in self.today.districts]
        groups.append((OUTSIDE, np.flatnonzero(self.today.atom_district == NO_DISTRICT)))
        for id, atoms in groups:
            if calls[atoms].any():
                found[id] = np.bincount(atoms, calls[atoms], len(calls)).astype(float)
        return found

    @cached_property
    def ids(self) -> list[str]:
        return list(self._calls)

    @cached_property
    def calls(self) -> Floats:
        """[district, atom]: shares of the region's calls."""
        return np.array(list(self._calls.values()))

    def means(self, result: RunResult | None, key: str) -> Floats:
        """Return [district]: the call-weighted mean of an atom measure, or NaN if it is absent."""
        if result is None or key not in result.atoms:
            return np.full(len(self.ids), np.nan)
        values = result.atoms[key]
        return ratio(self.calls @ np.nan_to_num(values), self.calls @ np.isfinite(values))

    def harm(self, before: RunResult, after: RunResult) -> Harm:
        travel, coverage = (
            np.nan_to_num(self.means(after, key) - self.means(before, key))
            for key in ("travel_minutes", "within_target")
        )
        slowest, latest = travel.argmax(), coverage.argmin()
        return Harm(
            Hit(self.ids[slowest], float(travel[slowest])),
            Hit(self.ids[latest], float(coverage[latest]))
            if "within_target" in after.atoms
            else None,
        )


@dataclass(frozen=True, eq=False)
class DistrictLimit:
    """How much worse a plan may make any one of today's districts."""

    minutes: float  # the most that a district's mean travel may rise
    share: float  # the most that its share within target may fall

    @classmethod
    def asked_in(cls, request: LocateRequest) -> "DistrictLimit | None":
        minutes, points = request.most_district_increase, request.most_district_loss
        if minutes is None and points is None:
            return None
        return cls(
            math.inf if minutes is None else minutes,
            math.inf if points is None else points / POINTS,
        )

    @property
    def needs_coverage(self) -> bool:
        return math.isfinite(self.share)

    def excess(self, harm: Harm) -> float:
        """Return the minutes plus the percentage points by which the harm is over the limit."""
        return self._minutes_over(harm) + POINTS * self._share_over(harm)

    def _minutes_over(self, harm: Harm) -> float:
        return max(0.0, harm.travel.change - self.minutes - ROUNDING)

    def _share_over(self, harm: Harm) -> float:
        return max(0.0, -harm.coverage.change - self.share - ROUNDING) if harm.coverage else 0.0

    def unmet(self, least: Harm) -> NoResultError:
        """Return the error for a limit that no plan met. `least` is the closest plan's harm."""
        costs, names = [], []
        if self._minutes_over(least):
            district, minutes = least.travel
            costs.append(f"adds {minutes:.3f} minutes to travel in district {district}")
            names.append(option("max_district_increase"))
        if least.coverage and self._share_over(least):
            district, share = least.coverage
            costs.append(
                f"takes {-POINTS * share:.2f} points off the share within target in district "
                f"{district}"
            )
            names.append(option("max_district_loss"))
        return NoResultError(
            "no plan was found that keeps every district within the limit. The closest "
            f"{', and '.join(costs)}. Raise {' and '.join(names)}."
        )


def require_todays(before: RunResult | None) -> RunResult:
    """Return today's result, or raise `NoResultError` if the model could not solve today's plan."""
    if before is None:
        raise NoResultError(
            "the model cannot solve today's plan, so there is nothing to hold the districts to. "
            "Leave out the limit on districts, or use queue: zero."
        )
    return before
