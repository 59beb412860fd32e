"""The path of designs: from today's to the cheapest, and on toward full balance.

Each stage lowers the estimated cost, solves the design that it finds, and starts again from there.
"""

import time
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from hypercube_cli.model.study import NO_DISTRICT, Dispatch, District, Study, Unit
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.district.compactness import Layout
from hypercube_cli.planning.district.contiguity import anchors_of, in_one_piece
from hypercube_cli.planning.district.draft import Board, Draft
from hypercube_cli.planning.district.estimate import (
    Estimate,
    Prices,
    district_trips,
    estimate_near,
    members_of,
)
from hypercube_cli.planning.district.improve import anneal, power_diagram, single_moves
from hypercube_cli.planning.district.rules import Rules
from hypercube_cli.planning.district.sprawl import sprawl_of
from hypercube_cli.planning.district.steps import Move, moves_toward
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.solvers.solve import solve_hypercube
from hypercube_cli.util.arrays import Floats, Ints, shares


class Round(NamedTuple):
    heat: float
    from_diagram: bool = False


FIRST_ROUNDS = (
    Round(0.5, from_diagram=True),
    Round(2.0),
    Round(1.2, from_diagram=True),
    Round(1.3),
    Round(0.7),
    Round(0.3),
)
LATER_ROUNDS = (Round(0.4), Round(0.1))
LATER_PRICES = (4, 16, 128, 4096)  # of the spread, as multiples of the default
# Every step of the path is solved, not estimated, if atoms × units and units are within these.
MOST_CELLS_SOLVED_AT_EACH_STEP = 2500
MOST_UNITS_SOLVED_AT_EACH_STEP = 8
MOST_ATOMS_POLISHED, MOVES_SOLVED = 60, 4
LEAST_RESPONSE, MOST_RESPONSE = 0.2, 2.0


@dataclass(frozen=True, eq=False)
class Design:
    """One step of the path: each atom's district, the move that led here, and its figures."""

    owner: Ints  # [atom]: its district
    move: Move | None
    imbalance: float
    travel_minutes: float
    squared_spread: float | None = None  # None if the figures are estimates

    @property
    def is_estimated(self) -> bool:
        return self.squared_spread is None


class Solved(NamedTuple):
    """A design, as each atom's district, with its solution."""

    owner: Ints
    result: RunResult


class Designer:
    """The search for districts. `designs` returns its path, which starts from today's design."""

    def __init__(
        self, study: Study, layout: Layout, rules: Rules, by_travel: bool, method: str, seed: int
    ) -> None:
        self.study, self.by_travel, self.method = study.without_response_times(), by_travel, method
        self.rng, self.response, self.solve_seconds = np.random.default_rng(seed), 1.0, 0.0
        neighbours, staffed = layout.neighbours, np.asarray(members_of(study).any(axis=1))
        stations, today = anchors_of(study, neighbours), study.atom_district
        anchors = stations | dict(rules.kept)
        owner = in_one_piece(study, neighbours, anchors, today, district_trips(study))
        if rules.moves(owner) > rules.most_moves:  # so today's outlying pieces stay
            owner = np.where(today == NO_DISTRICT, owner, today)
            anchors = {atom: int(owner[atom]) for atom in anchors}
        sprawl = sprawl_of(layout.drawing, stations, len(staffed)) if layout.drawing else None
        anchors |= {atom: int(owner[atom]) for atom in np.flatnonzero(~staffed[owner]).tolist()}
        borders = layout.border_weights(owner)
        self.board = Board(neighbours, anchors, staffed, *borders, sprawl, rules)
        self.small_solves: dict[bytes, Solved] = {}
        self.start = self.solve(owner)

    def designs(self, prices: Prices, budget: Budget) -> list[Design]:
        path, here = [self.design(self.start, None)], self.start
        for stage, factor in enumerate((1, *LATER_PRICES)):
            if path[-1].imbalance < 1e-9 and stage:
                break
            budget.progress("redistricting", stage / (1 + len(LATER_PRICES)))
            dearer = replace(prices, spread=factor * prices.spread)
            goal = self.improved(here, dearer, budget, is_first=stage == 0)
            gains = np.ptp(self.levels(goal.result)) < path[-1].imbalance - 1e-12
            if goal is not here and (gains or stage == 0):
                steps, here = self.steps(here, goal, dearer)
                path += steps
        units = len(self.study.units)
        is_small = units * len(here.owner) <= MOST_CELLS_SOLVED_AT_EACH_STEP
        if is_small and units <= MOST_UNITS_SOLVED_AT_EACH_STEP:
            for step, design in enumerate(path):
                if design.is_estimated and not budget.is_spent():
                    path[step] = self.design(self.solve(design.owner), design.move)
        return path

    def improved(self, here: Solved, prices: Prices, budget: Budget, *, is_first: bool) -> Solved:
        """The first power diagram is tried however late it is, so that there is a design."""
        best = latest = here
        for plan in FIRST_ROUNDS if is_first else LATER_ROUNDS:
            is_owed = is_first and plan is FIRST_ROUNDS[0] and not budget.interrupted
            if not is_owed and budget.is_spent():
                break
            estimate, owner = self.estimate(latest), latest.owner
            if plan.from_diagram:
                trips = district_trips(latest.result.study)
                owner = power_diagram(self.board, estimate, prices, trips)
                board = self.board
                owner = in_one_piece(self.study, board.neighbours, board.anchors, owner, trips)
                is_allowed = board.rules.moves(owner) <= board.rules.most_moves
                if not (is_allowed and self.is_within_reach(here.owner, owner, estimate)):
                    owner = latest.owner
            draft = Draft(self.board, estimate, prices, owner, here.owner)
            owner = anneal(draft, plan.heat, self.rng, Budget() if is_owed else budget)
            if (owner == latest.owner).all():
                continue
            trial = self.solve(owner)
            self.learn(estimate, latest, trial)
            if self.is_cheaper(trial, best, prices):
                best = trial
            # A design just over the limit is the best place from which to find one within it.
            latest = trial if trial.result.region["travel_minutes"] > prices.most_minutes else best
        if len(here.owner) <= MOST_ATOMS_POLISHED:
            return self.polished(best, here.owner, prices, budget)
        return best

    def polished(self, best: Solved, start: Ints, prices: Prices, budget: Budget) -> Solved:
        """Where each atom is a large part of its district, the estimates miss some good moves."""
        while True:
            draft = Draft(self.board, self.estimate(best), prices, best.owner, start)
            for owner in islice(single_moves(draft), MOVES_SOLVED):
                if budget.is_spent():
                    return best
                if self.is_cheaper(trial := self.solve(owner), best, prices):
                    best = trial
                    break
            else:
                return best

    def is_cheaper(self, trial: Solved, best: Solved, prices: Prices) -> bool:
        """No saving makes up for a breach of the user's rules."""
        if more := self.board.rules.breaches(trial.owner) - self.board.rules.breaches(best.owner):
            return more < 0
        new, old = (self.cost(self.design(solved, None), prices) for solved in (trial, best))
        return new < old - 1e-10

    def is_within_reach(self, start: Ints, goal: Ints, estimate: Estimate) -> bool:
        """Whether every district keeps one of its atoms, and has calls if it had any."""
        has_calls = estimate.calls > 0
        keeps_atoms = set(start[start == goal].tolist()) == set(start.tolist())
        return keeps_atoms and set(goal[has_calls].tolist()) >= set(start[has_calls].tolist())

    def learn(self, estimate: Estimate, old: Solved, new: Solved) -> None:
        """Busy units share their work, so workloads move less than the first order says."""
        before = estimate.levels(old.owner)
        expected = estimate.levels(new.owner) - before
        if not estimate.is_mean.any() and np.abs(expected).max() > 0.05 * estimate.mean_level:
            came = self.estimate(new).levels(new.owner) - before
            response = self.response * (came @ expected) / (expected @ expected)
            self.response = float(np.clip(response, LEAST_RESPONSE, MOST_RESPONSE))

    def steps(self, here: Solved, goal: Solved, prices: Prices) -> tuple[list[Design], Solved]:
        """Steps on the way are estimated from both ends, and more from the nearer."""
        first = self.estimate(here)
        draft = Draft(self.board, first, prices, here.owner, here.owner)
        way = [(move, np.array(draft.owner, np.int32)) for move in moves_toward(draft, goal.owner)]
        if not way:
            return [], here
        last_move, reached = way.pop()
        if (reached != goal.owner).any():
            goal = self.solve(reached)
        last, designs = self.estimate(goal), []
        rows = np.arange(len(first.weights))[first.weights > 0]
        if not self.by_travel:
            rows = self.study.unit_district[self.study.unit_district != NO_DISTRICT]
        for move, owner in way:
            nearness = shares([np.sum(owner != end.owner) for end in (goal, here)])
            levels, minutes = np.zeros(len(rows)), 0.0
            for share, estimate, end in zip(nearness, (first, last), (here, goal), strict=True):
                known = (
                    estimate.levels(end.owner)[rows] if self.by_travel else self.levels(end.result)
                )
                levels += share * (
                    known + (estimate.levels(owner) - estimate.levels(end.owner))[rows]
                )
                minutes += share * estimate.travel_minutes(owner)
            designs.append(Design(owner, move, float(np.ptp(levels)), minutes))
        return [*designs, self.design(goal, last_move)], goal

    def estimate(self, solved: Solved) -> Estimate:
        return estimate_near(solved.result, solved.owner, self.by_travel, self.response)

    def levels(self, result: RunResult) -> Floats:
        """What is to be made equal. A unit without a district cannot be helped, and is left out."""
        if self.by_travel:
            return result.districts["travel_minutes"][~np.isnan(result.districts["travel_minutes"])]
        return result.units["workload"][self.study.unit_district != NO_DISTRICT]

    def cost(self, design: Design, prices: Prices) -> float:
        assert design.squared_spread is not None
        border = self.board.border(design.owner)
        return prices.cost(design.squared_spread, design.travel_minutes, border)

    def design(self, solved: Solved, move: Move | None) -> Design:
        levels, minutes = self.levels(solved.result), solved.result.region["travel_minutes"]
        squared_spread = float(levels.var() / (levels.mean() ** 2 or 1))
        return Design(solved.owner, move, self.imbalance(solved.result), minutes, squared_spread)

    def imbalance(self, result: RunResult) -> float:
        return float(np.ptp(self.levels(result)))

    def solve(self, owner: Ints) -> Solved:
        """A small search meets the same designs again and again."""
        key = owner.astype(np.int32).tobytes()
        solved = self.small_solves.get(key) or Solved(owner, self.score(redrawn(self.study, owner)))
        if len(owner) <= MOST_ATOMS_POLISHED:
            self.small_solves[key] = solved
        return solved

    def score(self, study: Study) -> RunResult:
        """Solve a design. The compiler is worth loading only if each solve has many parts."""
        started = time.monotonic()
        result = solve_hypercube(study, self.method, SolveOptions(repeated=study.has_real_service))
        self.solve_seconds = time.monotonic() - started
        return result


def redrawn(study: Study, owner: Ints) -> Study:
    """Return the study with each atom in the district `owner` gives, and own units sent first.

    Patrols follow their new districts. Preference lists are dropped, and listed patrol weights give
    way to the calls.
    """
    districts = tuple(
        District(d.id, np.flatnonzero(owner == at)) for at, d in enumerate(study.districts)
    )

    def following(unit: Unit) -> Unit:
        if (
            not unit.patrols
            or unit.district == NO_DISTRICT
            or not len(districts[unit.district].atoms)
        ):
            return unit
        atoms = districts[unit.district].atoms
        calls = study.geography.call_share[atoms]
        rule = "uniform" if unit.patrol_rule == "uniform" or not calls.any() else "calls"
        weights = shares(calls if rule == "calls" else np.ones(len(atoms)))
        places, weights = atoms[weights > 0].tolist(), weights[weights > 0]
        return replace(unit, places=tuple(places), shares=tuple(weights.tolist()), patrol_rule=rule)

    dispatch = Dispatch(study.dispatch.policy, district_first=True)
    return replace(
        study, districts=districts, units=tuple(map(following, study.units)), dispatch=dispatch
    )
