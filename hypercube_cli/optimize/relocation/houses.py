"""The relocation of fire companies (Walker 1979), for the `relocate` command and the simulator.

A house is a place where companies of one kind wait. A state of the city is the number of companies
that cover from each house, and the number of those that may be moved.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hypercube_cli.model.dispatch import TIE_TOLERANCE
from hypercube_cli.model.simulation_settings import Relocation
from hypercube_cli.model.study import Study
from hypercube_cli.optimize.relocation.assignment import Cover
from hypercube_cli.util.arrays import Flags, Floats, Ints


class Move(NamedTuple):
    source: int  # houses
    target: int


class Houses:
    def __init__(self, study: Study, kind: str, rule: Relocation) -> None:
        self.geography, self.hours = study.geography, rule.minutes / 60
        self.units = np.array([at for at, unit in enumerate(study.units) if unit.kind == kind])
        homes = [study.units[at].places[0] for at in self.units]
        self.places, self.house_of = np.unique(homes, return_inverse=True)  # [house], [company]
        self.minutes = self.geography.minutes_from(self.places).T  # [atom, house]
        self.rates = study.calls_per_hour * self.geography.call_share
        order = np.argsort(np.round(self.minutes / TIE_TOLERANCE), axis=1, kind="stable")
        self.nearest = order[:, 0]  # [atom]
        # [neighbourhood, its houses], and each atom's neighbourhood
        self.neighbourhoods, of_atom = np.unique(
            np.sort(order[:, : rule.closest]), axis=0, return_inverse=True
        )
        self.neighbourhood_of = of_atom.ravel()

    @cached_property
    def trips(self) -> Floats:
        """[from, to] minutes. Where travel to a site is not known, its nearest atom stands in."""
        minutes = self.geography.travel.minutes(self.places, self.places)
        minutes = np.where(np.isnan(minutes), self.minutes[self.minutes.argmin(axis=0)].T, minutes)
        np.fill_diagonal(minutes, 0)
        return minutes

    @cached_property
    def _in_neighbourhood(self) -> Flags:
        """[neighbourhood, house]."""
        inside = np.zeros((len(self.neighbourhoods), len(self.places)), bool)
        np.put_along_axis(inside, self.neighbourhoods, True, axis=1)
        return inside

    def count(self, companies: Flags) -> Ints:
        return np.bincount(self.house_of[companies], minlength=len(self.places))

    def uncovered(self, present: Ints) -> Ints:
        """Stage 1: the neighbourhoods whose houses are all empty."""
        return np.flatnonzero(present[self.neighbourhoods].sum(axis=1) == 0)

    def moves(self, present: Ints, movable: Ints) -> list[Move]:
        """Stages 2 to 4."""
        from scipy.optimize import linear_sum_assignment

        empty = np.unique(self.neighbourhoods[self.uncovered(present)])
        if not len(empty) or not movable.any():
            return []
        sources, costs = self.costs(present, movable, empty)
        in_area = self._in_neighbourhood
        cover = Cover(in_area @ present, in_area[:, sources], in_area[:, empty], costs)
        leaving, filled = cover.best()
        sources, targets = sources[leaving], empty[filled]
        rows, columns = linear_sum_assignment(self.trips[np.ix_(sources, targets)])
        return list(map(Move, sources[rows].tolist(), targets[columns].tolist()))

    def costs(self, present: Ints, movable: Ints, targets: Ints) -> tuple[Ints, Floats]:
        """Each movable company's house, and [company, target] what its move alone adds to none.

        This is Walker's α_i (T + r_ij) + α_j r_ij − α_j T, where α is the minutes of travel that a
        house saves in an hour. He estimates α from the area; the deck's travel times give it
        directly, and show where the company still serves its old region from the new house.
        """
        owner, first, second = self._two_closest(present)
        now = np.minimum(first[:, None], self.minutes[:, targets])
        then = np.minimum(second[:, None], self.minutes[:, targets])
        settled = np.zeros((len(present), len(targets)))
        np.add.at(settled, owner, self.rates[:, None] * (then - now))
        driving = np.bincount(owner, self.rates * (second - first), len(present))
        sources = np.repeat(np.arange(len(present)), movable)
        # Only the last company to leave a house leaves it empty.
        empties = (np.r_[np.diff(sources) > 0, True] & (movable == present)[sources])[:, None]
        hours = self.trips[np.ix_(sources, targets)] / 60
        there = np.maximum(0, self.hours - hours)
        losses = (self.hours - there) * driving[sources, None] + there * settled[sources]
        losses += hours * self._saves_at_home[sources, None]
        return sources, empties * losses - there * (self.rates @ (first[:, None] - now))

    def _two_closest(self, present: Ints) -> tuple[Ints, Floats, Floats]:
        """[atom]: the closest house that is held, its minutes, and those of the next."""
        held = np.flatnonzero(present)
        times = np.column_stack([self.minutes[:, held], self.minutes.max(axis=1)])
        first, second = np.partition(times, 1, axis=1)[:, :2].T
        return held[times[:, :-1].argmin(axis=1)], first, second

    @cached_property
    def _saves_at_home(self) -> Floats:
        """[house]: α once the fire is over. It is nothing where another company lives too."""
        home = np.bincount(self.house_of)
        owner, first, second = self._two_closest(home)
        return np.bincount(owner, self.rates * (second - first), len(home)) * (home == 1)

    def travel_per_hour(self, present: Ints) -> float:
        """Minutes of first-arrival travel. With no house held, the farthest stands in."""
        minutes = self.minutes[np.arange(len(self.rates)), self.nearest]
        bereft = present[self.nearest] == 0
        rows = self.minutes[bereft]
        minutes[bereft] = rows[:, present > 0].min(axis=1) if present.any() else rows.max(axis=1)
        return float(self.rates @ minutes)

    def added_travel(self, present: Ints, moves: Sequence[Move]) -> float:
        """Minutes of first-arrival travel beyond those with every company at home.

        The moves start with the fire. When it ends its companies are back, and the others set off.
        """
        home = np.bincount(self.house_of)
        trips = [self.trips[move] / 60 for move in moves]
        times = sorted({0, self.hours, *trips, *(self.hours + trip for trip in trips)})
        total = -times[-1] * self.travel_per_hour(home)
        for start, end in pairwise(times):
            held = (present if start < self.hours else home).copy()
            for move, trip in zip(moves, trips, strict=True):
                held[move.source] -= start < self.hours + trip
                held[move.target] += trip <= start < self.hours
            total += (end - start) * self.travel_per_hour(held)
        return total
