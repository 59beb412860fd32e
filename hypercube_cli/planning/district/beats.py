"""Beats with even calls, and within that the least travel.

The search has several starts: today's beats, and beats grown from random seeds. From each it
anneals the borders on first-order estimates, solves the design, and goes on from there. The best
designs get further rounds.
"""

from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.district.contiguity import in_one_piece
from hypercube_cli.planning.district.draft import Draft
from hypercube_cli.planning.district.estimate import (
    SPREAD_PRICE,
    Estimate,
    Prices,
    district_trips,
    estimate_near,
)
from hypercube_cli.planning.district.improve import anneal, power_diagram, single_moves
from hypercube_cli.planning.district.new_beats import likest
from hypercube_cli.planning.district.search import MOST_ATOMS_POLISHED, Designer, Solved
from hypercube_cli.planning.district.seeds import Lands
from hypercube_cli.planning.district.tolerance import SLACK
from hypercube_cli.util.arrays import Floats, Ints

# A tenth more border must save 0.5% of the travel.
BORDER_PRICE = 0.05
TRAVEL_FOR_SHAPE = 0.005  # the most that the last choice gives up for rounder beats
STARTS, STARTS_IF_SMALL, DIAGRAMS = 10, 60, 4
STARTS_SHARE = 0.55  # of the time limit, at most
# Each round anneals the best so many designs from this heat.
ROUNDS = ((STARTS_IF_SMALL, 4), (6, 8), (4, 4), (3, 8), (2, 4), (2, 2), (1, 1), (1, 0.5))
MOVES_SOLVED = 12
# Each annealing takes one of these prices on calls beyond the tolerance. A low one explores more.
EXCESS_PRICES = (0.1, 0.3, 1.0)
FAR = 1000  # the trips of a beat to another land are so many times as long


class Merit(NamedTuple):
    """Less is better, in this order."""

    breaches: float
    excess: float  # of the most uneven beat over the tolerance
    cost: float


class BeatSearch:
    """`tolerance` is the most that a beat's calls may be from an even share, as a fraction."""

    def __init__(self, designer: Designer, lands: Lands, tolerance: float) -> None:
        self.designer, self.board, self.rng = designer, designer.board, designer.rng
        self.lands, self.tolerance = lands, tolerance
        self.start_trips = district_trips(designer.start.result.study)
        minutes = designer.start.result.region["travel_minutes"] or 1.0
        self.prices = Prices(minutes, np.inf, 0.0, BORDER_PRICE, tolerance, EXCESS_PRICES[0])
        self.is_small = len(lands.levels) <= MOST_ATOMS_POLISHED

    def best(self, budget: Budget) -> Solved:
        """Return the best design found. The first start is annealed however late it is."""
        found = [self.annealed(self.designer.start, 2, Budget())]
        starts = STARTS_IF_SMALL if self.is_small else STARTS
        with budget.part(STARTS_SHARE):
            for number in range(starts):
                if budget.is_spent():
                    break
                budget.progress("drawing beats", number / starts / 2)
                is_tied = self.board.rules.most_moves < np.inf
                start = self.designer.start if is_tied else self.seeded()
                found.append(self.annealed(start, 4 * (1 + number % 3), budget))
        for number, (kept, heat) in enumerate(ROUNDS):
            budget.progress("drawing beats", 0.5 + number / len(ROUNDS) / 2)
            distinct = {design.owner.tobytes(): design for design in found}
            found = sorted(distinct.values(), key=self.merit)[:kept]
            for at, design in enumerate(found):
                if not budget.is_spent():
                    found[at] = min(design, self.annealed(design, heat, budget), key=self.merit)
                    found[at] = self.polished(found[at], budget) if self.is_small else found[at]
        return self.renamed(self.chosen([*found, *self.designer.small_solves.values()]))

    def chosen(self, designs: list[Solved]) -> Solved:
        """Of the designs that keep the rules best, the cheapest whose travel is near the least."""
        merits = list(map(self.merit, designs))
        standing = min(merits)[:2]
        best = [own for own, merit in zip(designs, merits, strict=True) if merit[:2] == standing]
        most = (1 + TRAVEL_FOR_SHAPE) * min(own.result.region["travel_minutes"] for own in best)
        return min(
            (own for own in best if own.result.region["travel_minutes"] <= most), key=self.merit
        )

    def held(self, owner: Ints) -> Floats:
        """[beat]: its calls, in even shares."""
        held = np.bincount(owner, self.lands.levels, len(self.board.staffed))
        return held.astype(float)[self.lands.beats]

    def departure(self, owner: Ints) -> float:
        return float(np.abs(self.held(owner) - 1).max())

    def merit(self, design: Solved) -> Merit:
        excess = max(0.0, self.departure(design.owner) - self.tolerance - SLACK)
        minutes, border = design.result.region["travel_minutes"], self.board.border(design.owner)
        cost = self.prices.cost(0.0, minutes, border)
        return Merit(self.board.rules.breaches(design.owner), round(excess, 12), round(cost, 9))

    def estimate(self, design: Solved) -> Estimate:
        """Travel is estimated. The levels are the beats' calls, which are exact."""
        staffed = self.board.staffed
        return replace(
            estimate_near(design.result, design.owner, by_travel=False, response=1.0),
            loads=np.outer(self.lands.levels, staffed),
            offsets=1.0 * ~staffed,
            weights=staffed / staffed.sum(),
            mean_level=1.0,
        )

    def annealed(self, design: Solved, heat: float, budget: Budget) -> Solved:
        prices = replace(self.prices, excess=float(self.rng.choice(EXCESS_PRICES)))
        draft = Draft(self.board, self.estimate(design), prices, design.owner, design.owner)
        return self.designer.solve(anneal(draft, heat, self.rng, budget))

    def polished(self, design: Solved, budget: Budget) -> Solved:
        """Where an atom is a large part of its beat, the estimates miss some good moves."""
        while not budget.is_spent():
            draft = Draft(
                self.board, self.estimate(design), self.prices, design.owner, design.owner
            )
            owners = islice(single_moves(draft), MOVES_SOLVED)
            most = max(self.tolerance, self.departure(design.owner)) + SLACK
            trials = [self.designer.solve(own) for own in owners if self.departure(own) <= most]
            if (best := min([design, *trials], key=self.merit)) is design:
                break
            design = best
        return design

    def seeded(self) -> Solved:
        """Beats grown from random seeds, and then rounded and evened as power diagrams."""
        board, designer = self.board, self.designer
        owner, trips = self.lands.grown(board.anchors, self.rng), self.start_trips
        owner = in_one_piece(designer.study, board.neighbours, board.anchors, owner, trips)
        for _ in range(0 if self.is_small else DIAGRAMS):
            design = designer.solve(owner)
            trips = district_trips(design.result.study)
            for part in (np.array(list(part)) for part in self.lands.parts):
                trips[np.ix_(part, np.setdiff1d(self.lands.beats, owner[part]))] *= FAR
            even = replace(self.prices, spread=SPREAD_PRICE, excess=0.0)
            drawn = power_diagram(board, self.estimate(design), even, trips)
            drawn = in_one_piece(designer.study, board.neighbours, board.anchors, drawn, trips)
            owner = drawn if self.held(drawn).all() else owner
        return designer.solve(owner)

    def renamed(self, design: Solved) -> Solved:
        """The design with its beats named so that fewest atoms move, unless that costs travel."""
        loose = sorted({*self.lands.beats} - {*self.board.anchors.values()})
        names = np.arange(len(self.board.staffed))
        names[loose] = likest(design.owner, self.board.rules.today, loose, loose)
        return min(self.designer.solve(names[design.owner]), design, key=self.merit)
