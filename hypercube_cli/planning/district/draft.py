"""A design whose estimated cost is kept up to date as atoms move."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hypercube_cli.planning.district.adjacency import Neighbours, from_pairs, pairs_of
from hypercube_cli.planning.district.compactness import is_cut
from hypercube_cli.planning.district.contiguity import Anchors
from hypercube_cli.planning.district.estimate import BREACH_PRICE, Estimate, Prices
from hypercube_cli.planning.district.rules import Rules
from hypercube_cli.planning.district.sprawl import Sprawl, as_lands
from hypercube_cli.util.arrays import Flags, Floats, Ints

NO_CALLS = 1e-12  # what rounding leaves of a district's share
STRETCH_PRICE = 0.1  # in today's borders
OVERHANG_PRICE = 4.0  # in borders of its own length


class Side(NamedTuple):
    """What an atom's border with another costs, by the district that holds each of them."""

    other: int
    own_costs: Sequence[float]  # [district]
    other_costs: Sequence[float]  # [district]


@dataclass(frozen=True, eq=False)
class Board:
    """What stays the same throughout a search."""

    neighbours: Neighbours
    anchors: Anchors
    staffed: Flags  # [district]: only these gain atoms
    pairs: Ints  # [pair, 2]
    weights: Floats  # [pair]: what cutting it adds to the border
    sprawl: Sprawl | None  # None without coordinates
    rules: Rules

    def border(self, owner: Ints) -> float:
        """With the districts' overhang and stretch added."""
        cut = np.flatnonzero(is_cut(self.pairs, owner))
        sides = self.side_costs[cut[:, None], [0, 1], owner[self.pairs[cut]]].sum()
        stretch = self.sprawl.mean_stretch(owner) if self.sprawl else 0.0
        return float(sides) + STRETCH_PRICE * stretch

    @cached_property
    def side_costs(self) -> Floats:
        """[pair, end, district]: what the end adds if that district holds it and not the other."""
        costs = np.full((len(self.pairs), 2, len(self.staffed)), 0.5)
        if self.sprawl:
            for end, (inside, outside) in enumerate((self.pairs.T, self.pairs.T[::-1])):
                costs[:, end] += OVERHANG_PRICE * self.sprawl.overhang(inside, outside)
        costs *= self.weights[:, None, None]
        return costs

    @cached_property
    def sides(self) -> list[list[Side]]:
        """[atom]."""
        sides: list[list[Side]] = [[] for _ in self.neighbours]
        for (a, b), (of_a, of_b) in zip(self.pairs.tolist(), self.side_costs, strict=True):
            sides[a].append(Side(b, of_a.data, of_b.data))
            sides[b].append(Side(a, of_b.data, of_a.data))
        return sides

    @cached_property
    def across(self) -> Neighbours:
        """[atom]: the atoms that it faces across a barrier."""
        return from_pairs(len(self.neighbours), self.rules.parted.tolist())

    @cached_property
    def moves(self) -> Ints:
        """[move, 2]: an atom that may move, and a neighbour whose district it would join."""
        pairs = pairs_of(self.neighbours)
        pairs = np.vstack([pairs, pairs[:, ::-1]])
        return pairs[~np.isin(pairs[:, 0], list(self.anchors))]


class Draft:
    """A design under change, with running totals that give the estimated cost of a move.

    It holds lists and memory views, which are far quicker than arrays for one number at a time.
    """

    def __init__(
        self, board: Board, estimate: Estimate, prices: Prices, owner: Ints, start: Ints
    ) -> None:
        self.start: list[int] = start.tolist()
        self.kept: list[int] = np.bincount(owner[owner == start], None, len(board.staffed)).tolist()
        self.board, self.prices, self.is_mean = board, prices, estimate.is_mean.tolist()
        self.owner: list[int] = owner.tolist()
        self.calls: list[float] = estimate.calls.tolist()
        self.loads, self.minutes = _rows(estimate.loads), _rows(estimate.minutes)
        self.offsets, self.weights = estimate.offsets.tolist(), estimate.weights.tolist()
        self.squared_mean = estimate.mean_level**2
        levels = estimate.levels(owner)
        self.levels: list[float] = levels.tolist()
        self.held_loads: list[float] = estimate.sums(estimate.loads, owner).tolist()
        self.held_calls: list[float] = np.bincount(owner, estimate.calls, len(levels)).tolist()
        self.mean, self.square = (
            float(estimate.weights @ levels),
            float(estimate.weights @ levels**2),
        )
        if sprawl := board.sprawl:
            self.atom_lands, self.lands = as_lands(sprawl.atoms), sprawl.lands(owner)
            self.stretches = [sprawl.stretch(at, land) for at, land in enumerate(self.lands)]
        self.travel, self.border = estimate.travel_minutes(owner), board.border(owner)
        rules = board.rules
        self.today, self.moves = rules.today.tolist(), rules.moves(owner)
        self.fines = BREACH_PRICE * rules.breaches(owner) + sum(map(prices.beyond, self.levels))
        spread = estimate.squared_spread(levels)
        self.cost = prices.cost(spread, self.travel, self.border) + self.fines

    def can_spare(self, atoms: list[int]) -> bool:
        """Return whether these atoms may leave their district.

        A district must keep its stations, some calls, and at least one of the atoms that it started
        with.
        """
        source = self.owner[atoms[0]]
        left = self.held_calls[source] - sum(self.calls[atom] for atom in atoms)
        own = sum(self.start[atom] == source for atom in atoms)
        is_free = not any(atom in self.board.anchors for atom in atoms)
        return is_free and left > NO_CALLS and own < self.kept[source]

    def cost_with(self, atom: int, target: int, *, keep: bool = False) -> float:
        """The cost if the atom went to that district. With `keep` it does go."""
        owner, calls, loads = self.owner, self.calls[atom], self.loads[atom]
        source, border = owner[atom], self._border_with(atom, target, keep)
        travel = self.travel + self.minutes[atom][target] - self.minutes[atom][source]
        mean, square, beyond = self.mean, self.square, self.prices.beyond
        moves = self.moves + (source == self.today[atom]) - (target == self.today[atom])
        fines = self.fines + BREACH_PRICE * self._new_breaches(atom, target, moves)
        for district, sign in ((source, -1), (target, 1)):
            load = self.held_loads[district] + sign * loads[district]
            held = self.held_calls[district] + sign * calls
            level = self.offsets[district] + (
                load / max(held, NO_CALLS) if self.is_mean[district] else load
            )
            old, weight = self.levels[district], self.weights[district]
            fines += beyond(level) - beyond(old)
            mean += weight * (level - old)
            square += weight * (level * level - old * old)
            if keep:
                self.held_loads[district], self.held_calls[district] = load, held
                self.levels[district] = level
        cost = self.prices.cost((square - mean * mean) / self.squared_mean, travel, border)
        cost += fines
        if keep:
            self.moves, self.fines = moves, fines
            self.kept[source] -= self.start[atom] == source
            self.kept[target] += self.start[atom] == target
            owner[atom], self.cost = target, cost
            self.mean, self.square, self.travel, self.border = mean, square, travel, border
        return cost

    def _new_breaches(self, atom: int, target: int, moves: int) -> float:
        owner, most = self.owner, self.board.rules.most_moves
        change = 0.0 if self.moves < most else max(moves - most, 0) - (self.moves - most)
        for other in self.board.across[atom]:
            change += (owner[other] == target) - (owner[other] == owner[atom])
        return change

    def _border_with(self, atom: int, target: int, keep: bool) -> float:
        owner, border = self.owner, self.border
        source = owner[atom]
        for other, own_costs, other_costs in self.board.sides[atom]:
            theirs = owner[other]
            if theirs != source:
                border -= own_costs[source] + other_costs[theirs]
            if theirs != target:
                border += own_costs[target] + other_costs[theirs]
        if sprawl := self.board.sprawl:
            its_area, its_moment, its_inertia = self.atom_lands[atom]
            for district, sign in ((source, -1), (target, 1)):
                area, moment, inertia = self.lands[district]
                land = (
                    area + sign * its_area,
                    moment + sign * its_moment,
                    inertia + sign * its_inertia,
                )
                stretch = sprawl.stretch(district, land)
                border += STRETCH_PRICE * (stretch - self.stretches[district])
                if keep:
                    self.lands[district], self.stretches[district] = land, stretch
        return border

    def move(self, atoms: list[int], target: int) -> None:
        for atom in atoms:
            self.cost_with(atom, target, keep=True)


def _rows(table: Floats) -> list[Sequence[float]]:
    return [row.data for row in np.ascontiguousarray(table)]
