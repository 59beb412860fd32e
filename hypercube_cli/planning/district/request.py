"""What `district` is asked, and what it finds."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.study import Study
from hypercube_cli.planning.district.adjacency import (
    Neighbours,
)
from hypercube_cli.planning.district.compactness import Layout
from hypercube_cli.planning.district.new_beats import Plan
from hypercube_cli.planning.district.rules import Rules
from hypercube_cli.planning.district.search import Design
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import counted, listed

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
    plan: Study  # as a deck gives it: in `after`, travel has been added to the times on scene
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
    loads: Floats  # [atom]: its share of the calls, weighted by service time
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
                f"the design moves {counted(moves, 'atom')}, counting any that have no district "
                f"today. Raise {option('max_moves')}."
            )


class Outcome(NamedTuple):
    """What a search gives. The imbalances are in the terms of what was balanced."""

    plan: Study
    after: RunResult
    imbalance_before: float
    imbalance_after: float
    notes: list[str]
    path: Sequence[Design] = ()
    chosen: int | None = None
