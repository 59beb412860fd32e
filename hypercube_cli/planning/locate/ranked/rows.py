"""A change's figures under the hypercube model."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.fleets import call_places
from hypercube_cli.model.periods import on_duty
from hypercube_cli.model.redraw import redrawing_alone
from hypercube_cli.model.study import Study
from hypercube_cli.planning.locate.fleet import fleet_of
from hypercube_cli.planning.locate.harm import DistrictLimit, Harm, TodaysDistricts
from hypercube_cli.planning.locate.ranked.changes import Change, changed
from hypercube_cli.planning.locate.request import LocateRequest
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.solvers.solve import solve_hypercube

OVERLOADS, ABANDONS = "overloads the fleet", "leaves calls with no unit"


@dataclass(frozen=True)
class Row:
    """One change, with the region's measures after it and its harm to today's districts."""

    change: Change
    region: Mapping[str, float] = field(default_factory=dict)
    harm: Harm | None = None
    fault: str | None = None  # why it has no figures
    redrawing: Mapping[str, float] = field(default_factory=dict)  # what that alone adds to each
    standard_error: float | None = None  # of its difference from the best, by the fit's error
    is_tied: bool | None = None  # whether the fit cannot tell it from the best

    def without_redrawing(self, key: str) -> float:
        return self.region[key] - self.redrawing.get(key, 0.0)


class Scorer:
    """Today's plan and its changes, all by one method."""

    def __init__(
        self, study: Study, request: LocateRequest, method: str, options: SolveOptions
    ) -> None:
        self.options = options
        self.study, self.request, self.method = study, request, method
        self.today = fleet_of(study, request)
        self.minutes_key = minutes_key(self.today)
        self.districts = TodaysDistricts(self.today)
        self.limit = DistrictLimit.asked_in(request)
        started = time.monotonic()
        self.before = self.solved(self.today, in_full=True)
        self.seconds_in_full = time.monotonic() - started

    def plan(self, change: Change) -> Study:
        return fleet_of(changed(self.study, self.today, change), self.request)

    def solved(self, plan: Study, *, in_full: bool = False) -> RunResult | None:
        """None if the fleet cannot keep up."""
        if plan.is_overloaded:
            return None
        try:
            return solve_hypercube(plan, self.method, replace(self.options, repeated=not in_full))
        except NoResultError:
            return None

    def row(self, change: Change) -> Row:
        plan = self.plan(change)
        # Travel is a mean over the calls that are served, so it would count this as a gain.
        if _unserved(plan) > _unserved(self.today):
            return Row(change, fault=ABANDONS)
        after = self.solved(plan)
        if after is None:
            return Row(change, fault=OVERLOADS)
        harm = self.districts.harm(self.before, after) if self.before else None
        return Row(change, after.region, harm, redrawing=self._redrawing(plan))

    def _redrawing(self, plan: Study) -> dict[str, float]:
        study = redrawing_alone(self.today, plan) if plan.dispatch.redraw else None
        if not (self.before and study and (alone := self.solved(study))):
            return {}
        return {key: value - self.before.region[key] for key, value in alone.region.items()}

    def cost(self, row: Row) -> tuple[float, float]:
        """Lower is better. The minutes decide between equal shares."""
        if row.fault:
            return math.inf, math.inf
        late = -row.without_redrawing("within_target") if self.request.by_coverage else 0.0
        return round(late, 10), round(row.without_redrawing(self.minutes_key), 10)

    def excess(self, row: Row) -> float:
        return self.limit.excess(row.harm) if self.limit and row.harm else 0.0


def minutes_key(today: Study) -> str:
    """Return the mean that ranks changes: arrival if the units' turnouts differ, or else travel."""
    return "arrival_minutes" if np.ptp(today.unit_turnout) else "travel_minutes"


def _unserved(study: Study) -> int:
    """The atoms with calls where no unit may go, and the hours when none is on duty."""
    bars = np.array([atom for unit in study.units for atom in unit.barred], int)
    calls = call_places(study)
    shut = np.bincount(bars, minlength=len(calls)) == len(study.units)
    return int((shut & (calls > 0)).sum() + (~on_duty(study).any(axis=1)).sum())
