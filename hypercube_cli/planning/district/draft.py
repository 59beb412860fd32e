"""A design whose estimated cost is kept up to date as atoms move."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hypercube_cli.planning.district.adjacency import Neighbours
from hypercube_cli.planning.district.compactness import is_cut
from hypercube_cli.planning.district.contiguity import Anchors
from hypercube_cli.planning.district.estimate import Estimate, Prices
from hypercube_cli.util.arrays import Flags, Floats, Ints

NO_CALLS = 1e-12  # what rounding leaves of a district's share
# An atom with more than this share of its sides on the border is part of an arm or a strip. The
# excess counts several times over, and so does any border beside a station.
MOST_EXPOSED, ARM_PRICE, STATION_PRICE = 0.45, 4.0, 1.5


@dataclass(frozen=True, eq=False)
class Board:
    """What stays the same throughout a search."""

    neighbours: Neighbours
    anchors: Anchors
    staffed: Flags  # [district]: only these gain atoms
    pairs: Ints  # [pair, 2]
    weights: Floats  # [pair]: what cutting it adds to the border

    def border(self, owner: Ints) -> float:
        """With its surcharges."""
        exposed = self.exposed(owner)
        return float(exposed.sum() / 2 + self.surcharges @ (exposed - self.allowances).clip(0))

    def exposed(self, owner: Ints) -> Floats:
        """[atom]: the weight of its pairs that are cut."""
        return self._by_atom(self.weights * is_cut(self.pairs, owner))

    @cached_property
    def allowances(self) -> Floats:
        """[atom]: how exposed it may be without a surcharge."""
        allowances = MOST_EXPOSED * self._by_atom(self.weights)
        allowances[list(self.anchors)] = 0
        return allowances

    @cached_property
    def surcharges(self) -> Floats:
        surcharges = np.full(len(self.neighbours), ARM_PRICE)
        surcharges[list(self.anchors)] = STATION_PRICE
        return surcharges

    def _by_atom(self, by_pair: Floats) -> Floats:
        return np.bincount(self.pairs.ravel(), by_pair.repeat(2), len(self.neighbours)).astype(float)

    @cached_property
    def sides(self) -> list[list[tuple[int, float]]]:
        """[atom]: the other atom of each of its pairs, and the weight."""
        sides: list[list[tuple[int, float]]] = [[] for _ in self.neighbours]
        for (a, b), weight in zip(self.pairs.tolist(), self.weights.tolist(), strict=True):
            sides[a].append((b, weight))
            sides[b].append((a, weight))
        return sides


class Draft:
    """It holds plain lists, which are far quicker than arrays for one number at a time."""

    def __init__(self, board: Board, estimate: Estimate, prices: Prices, owner: Ints) -> None:
        self.board, self.prices, self.by_travel = board, prices, estimate.by_travel
        self.owner: list[int] = owner.tolist()
        self.calls: list[float] = estimate.calls.tolist()
        self.loads, self.minutes = estimate.loads.tolist(), estimate.minutes.tolist()
        self.offsets, self.weights = estimate.offsets.tolist(), estimate.weights.tolist()
        self.squared_mean = estimate.mean_level**2
        levels = estimate.levels(owner)
        self.levels: list[float] = levels.tolist()
        self.held_loads: list[float] = estimate.sums(estimate.loads, owner).tolist()
        self.held_calls: list[float] = np.bincount(owner, estimate.calls, len(levels)).tolist()
        self.mean, self.square = float(estimate.weights @ levels), float(estimate.weights @ levels**2)
        self.excess: list[float] = (board.exposed(owner) - board.allowances).tolist()
        self.surcharges: list[float] = board.surcharges.tolist()
        self.travel, self.border = estimate.travel_minutes(owner), board.border(owner)
        self.cost = prices.cost(estimate.squared_spread(levels), self.travel, self.border)

    def can_spare(self, atoms: list[int]) -> bool:
        """A district keeps its stations, and some calls."""
        left = self.held_calls[self.owner[atoms[0]]] - sum(self.calls[atom] for atom in atoms)
        return left > NO_CALLS and not any(atom in self.board.anchors for atom in atoms)

    def cost_with(self, atom: int, target: int, *, keep: bool = False) -> float:
        """The cost if the atom went to that district. With `keep` it does go."""
        owner, calls, loads = self.owner, self.calls[atom], self.loads[atom]
        source, border = owner[atom], self._border_with(atom, target, keep)
        travel = self.travel + self.minutes[atom][target] - self.minutes[atom][source]
        mean, square = self.mean, self.square
        for district, sign in ((source, -1), (target, 1)):
            load = self.held_loads[district] + sign * loads[district]
            held = self.held_calls[district] + sign * calls
            level = self.offsets[district] + (load / max(held, NO_CALLS) if self.by_travel else load)
            old, weight = self.levels[district], self.weights[district]
            mean += weight * (level - old)
            square += weight * (level * level - old * old)
            if keep:
                self.held_loads[district], self.held_calls[district] = load, held
                self.levels[district] = level
        cost = self.prices.cost((square - mean * mean) / self.squared_mean, travel, border)
        if keep:
            owner[atom], self.cost = target, cost
            self.mean, self.square, self.travel, self.border = mean, square, travel, border
        return cost

    def _border_with(self, atom: int, target: int, keep: bool) -> float:
        owner, excess, surcharges = self.owner, self.excess, self.surcharges
        source, border, added = owner[atom], self.border, 0.0
        for other, weight in self.board.sides[atom]:
            if owner[other] == source:
                change = weight
            elif owner[other] == target:
                change = -weight
            else:
                continue
            added += change
            old = excess[other]
            if old > 0 or old + change > 0:
                border += surcharges[other] * (max(0.0, old + change) - max(0.0, old))
            if keep:
                excess[other] += change
        old = excess[atom]
        if keep:
            excess[atom] += added
        return border + added + surcharges[atom] * (max(0.0, old + added) - max(0.0, old))

    def move(self, atoms: list[int], target: int) -> None:
        for atom in atoms:
            self.cost_with(atom, target, keep=True)
