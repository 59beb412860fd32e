"""What `district` is asked, and what it finds."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hypercube_cli.errors import ContentError, NoResultError, OptionError
from hypercube_cli.model.dispatch import rank_units
from hypercube_cli.model.features import Reader, check_features, notes_on_features
from hypercube_cli.model.fleets import has_separate_fleets
from hypercube_cli.model.study import NO_DISTRICT, Study
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.district.adjacency import (
    Neighbours,
    pieces,
)
from hypercube_cli.planning.district.compactness import Layout
from hypercube_cli.planning.district.contiguity import station_atoms
from hypercube_cli.planning.district.estimate import Prices
from hypercube_cli.planning.district.loads import call_loads
from hypercube_cli.planning.district.neighbour_rules import layout_of
from hypercube_cli.planning.district.new_beats import Plan, with_plan
from hypercube_cli.planning.district.search import Design, Designer, Solved, redrawn
from hypercube_cli.planning.planned_study import (
    analytic,
    fleet_alone,
    fleet_notes,
    scoring_notes,
    simulated_call_notes,
)
from hypercube_cli.planning.solve_times import GRACE_SECONDS, exact_compile_seconds, exact_seconds
from hypercube_cli.solvers.exact.chain import count_states
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.solvers.solve import common_method, solve_hypercube
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import listed

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple
from hypercube_cli.util.arrays import Ints
from hypercube_cli.util.text import counted
from hypercube_cli.planning.district.rules import Rules, parted_by

BALANCES = ("workload", "travel", "calls")


@dataclass(frozen=True, kw_only=True)
class DistrictRequest:
    """What `district` is asked."""

    balance: str
    neighbours: Neighbours | None  # None takes them from the atoms' shapes
    max_travel_increase: float | None  # per cent
    step: int | None
    seed: int
    kind: str | None = None
    neighbour_rule: str = "auto"
    tolerance: float | None = None  # per cent
    districts: int | None = None  # so many are drawn from nothing
    keep: Collection[int] = ()  # atoms
    barriers: Any = None  # Shapely shapes on the drawing's plane
    max_moves: int | None = None
    against: Plan | None = None


@dataclass(frozen=True)
class Redistricting:
    """The designs that the search passed, and the measures of today's and the chosen design."""

    request: DistrictRequest
    before: RunResult
    after: RunResult
    path: Sequence[Design]  # empty if calls are balanced
    chosen: int | None  # the step of the path that `after` is
    imbalance_before: float
    imbalance_after: float
    stopped: str | None
    notes: Sequence[str]
    layout: Layout
    loads: Floats  # [atom]: its share of the calls, weighted by service time
    against: RunResult | None


@dataclass(frozen=True, eq=False)
class Task:
    """A request, made ready for either search."""

    request: DistrictRequest
    study: Study  # the search starts from its districts
    layout: Layout
    rules: Rules
    method: str  # that of the report
    search_method: str
    before: RunResult
    scoring_seconds: float

    def most_travel(self, today: float) -> float:
        """The most minutes of mean travel that are allowed, if today's are these."""
        increase = self.request.max_travel_increase
        return math.inf if increase is None else today * (1 + increase / 100 + 1e-9)

    def check_travel(self, least: float, today: float) -> None:
        """Refuse the best design if its mean travel is over the limit."""
        if least > self.most_travel(today):
            raise NoResultError(
                f"with each district's own units sent first, the least travel found is {least:.3f} "
                f"minutes, against {today:.3f} today. Raise {option('max_travel_increase')}."
            )

    def check_rules(self, owner: Ints) -> None:
        """Refuse the best design if it crosses a barrier, or moves too many atoms."""
        ids = self.study.geography.atom_ids
        if pairs := [f"{ids[a]} and {ids[b]}" for a, b in self.rules.crossings(owner)]:
            raise NoResultError(
                f"no plan was found that parts these atoms at the barrier: {listed(pairs)}. Keep "
                "fewer atoms, allow more moves, or open the barrier there."
            )
        if (moves := self.rules.moves(owner)) > self.rules.most_moves:
            raise NoResultError(
                f"to give every atom a district, {counted(moves, 'atom')} must move. "
                f"Raise {option('max_moves')}."
            )


class Outcome(NamedTuple):
    """What a search gives. The imbalances are in the terms of what was balanced."""

    after: RunResult
    imbalance_before: float
    imbalance_after: float
    notes: list[str]
    path: Sequence[Design] = ()
    chosen: int | None = None
