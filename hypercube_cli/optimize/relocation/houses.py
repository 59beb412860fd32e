"""The relocation of fire companies (Walker 1979), for the `relocate` command and the simulator.

A house is a place where companies of one kind wait. A group is the companies that may go to the
same atoms; without `never` or `only` there is one. A state of the city is the number of companies
that cover, and the number of those that may be moved, each as [house, group].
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
from hypercube_cli.optimize.relocation.restricted import Options
from hypercube_cli.util.arrays import Flags, Floats, Ints

NO_NEIGHBOURHOOD = -1


class Move(NamedTuple):
    """One company of a group goes from one house to another."""

    source: int  # houses
    target: int
    group: int


class Offers(NamedTuple):
    """The movable companies, and the houses that might be filled."""

    sources: Ints  # [company]: its house
    groups: Ints  # [company]
    targets: Ints
    costs: Floats  # [company, target]: what the move alone adds to making none

    def moves(self, companies: Ints, targets: Ints) -> list[Move]:
        parts = self.sources[companies], self.targets[targets], self.groups[companies]
        return list(map(Move, *(part.tolist() for part in parts)))


def after(present: Ints, moves: Sequence[Move]) -> Ints:
    """Return [house, group]: the companies that are present once the moves are made."""
    held = present.copy()
    for move in moves:
        held[move.source, move.group] -= 1
        held[move.target, move.group] += 1
    return held


class Houses:
    """One kind's houses and response neighbourhoods, and the moves that keep those covered.

    Assumes that each unit waits at its first place.
    """

    def __init__(self, study: Study, kind: str, rule: Relocation) -> None:
        self.geography, self.hours = study.geography, rule.minutes / 60
        self.units = np.array([at for at, unit in enumerate(study.units) if unit.kind == kind])
        homes = [study.units[at].places[0] for at in self.units]
        self.places, self.house_of = np.unique(homes, return_inverse=True)  # [house], [company]
        self.minutes = self.geography.minutes_from(self.places).T  # [atom, house]
        self.farthest = self.minutes.max(axis=1)  # [atom]: stands in when no company may go there
        bars = [frozenset(study.units[at].barred) for at in self.units]
        groups = list(dict.fromkeys(bars))
        self.group_of = np.array([groups.index(barred) for barred in bars])  # [company]
        may_go = np.ones((len(self.geography.place_ids), len(groups)), bool)
        for group, barred in enumerate(groups):
            may_go[list(barred), group] = False
        self.is_restricted = not may_go.all()
        self.may_serve = may_go[: self.geography.atom_count]  # [atom, group]
        self.may_enter = may_go[self.places]  # [house, group]
        self.home = self.count(np.ones(len(self.units), bool))
        served = self.may_serve.any(axis=1)
        self.rates = study.calls_per_hour * self.geography.call_share * served
        self._draw_neighbourhoods(np.flatnonzero(served), rule.closest)

    def _draw_neighbourhoods(self, atoms: Ints, closest: int) -> None:
        """Atoms belong together if the same groups may serve them, from the same closest houses."""
        serves = self.may_serve[atoms] @ (self.home > 0).T
        steps = np.where(serves, np.round(self.minutes[atoms] / TIE_TOLERANCE), np.inf)
        order = np.argsort(steps, axis=1, kind="stable")[:, :closest]
        # Where too few houses serve an atom, its closest is repeated.
        order = np.where(np.take_along_axis(serves, order, axis=1), order, order[:, :1])
        keys = np.column_stack([np.sort(order), self.may_serve[atoms]])
        _, first, of_atom = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        self.neighbourhoods = np.sort(order[first])  # [neighbourhood, its houses]
        self.first_atom = atoms[first]  # [neighbourhood]
        self.may_cover = self.may_serve[self.first_atom]  # [neighbourhood, group]
        self.neighbourhood_of = np.full(len(self.rates), NO_NEIGHBOURHOOD)  # [atom]
        self.neighbourhood_of[atoms] = of_atom.ravel()

    @cached_property
    def trips(self) -> Floats:
        """[from, to] minutes. Where travel to a site is not known, its nearest atom stands in."""
        minutes = self.geography.travel.minutes(self.places, self.places)
        to_atoms = self.geography.drives_from(self.places)
        minutes = np.where(np.isnan(minutes), to_atoms[:, to_atoms.argmin(axis=1)], minutes)
        np.fill_diagonal(minutes, 0)
        return minutes

    @cached_property
    def _in_neighbourhood(self) -> Flags:
        """[neighbourhood, house]."""
        inside = np.zeros((len(self.neighbourhoods), len(self.places)), bool)
        np.put_along_axis(inside, self.neighbourhoods, True, axis=1)
        return inside

    def count(self, places: Flags, occupants: Ints | None = None) -> Ints:
        """Return [house, group]: the companies in the places that are marked.

        `places` has a flag for each company's own place. By default each place holds its own
        company.
        """
        groups = self.group_of if occupants is None else self.group_of[occupants]
        counts = np.zeros(self.may_enter.shape, np.intp)
        np.add.at(counts, (self.house_of[places], groups[places]), 1)
        return counts

    def uncovered(self, present: Ints) -> Ints:
        """Stage 1: the neighbourhoods whose houses hold no company that may serve them."""
        covering = present[self.neighbourhoods].any(axis=1) & self.may_cover
        return np.flatnonzero(~covering.any(axis=1))

    def useful(self, present: Ints) -> Flags:
        """[house, group]: there is room, and such a company may go there and would close a gap."""
        gaps = self.uncovered(present)
        closes = self._in_neighbourhood[gaps].T @ self.may_cover[gaps]
        return closes & self.may_enter & (self._room(present) > 0)[:, None]

    def _room(self, present: Ints) -> Ints:
        return (self.home - present).sum(axis=1)

    def moves(self, present: Ints, movable: Ints) -> list[Move]:
        """Return the moves to make, by stages 2 to 4 of Walker's method.

        The stages are first solved as if any company could cover any neighbourhood. That is quick,
        and if the plan holds under the bars then no other is better.
        """
        from scipy.optimize import linear_sum_assignment

        useful = self.useful(present)
        movable = movable * useful.any(axis=0)
        if not movable.any():
            return []
        offers = self.offers(present, movable, np.flatnonzero(useful.any(axis=1)))
        in_area = self._in_neighbourhood
        held = (in_area @ present * self.may_cover).sum(axis=1)
        guards = in_area[:, offers.sources] & self.may_cover[:, offers.groups]
        cover = Cover(held, guards, in_area[:, offers.targets], offers.costs)
        leaving, filled = cover.best()
        trips = self.trips[np.ix_(offers.sources, offers.targets)]
        rows, columns = linear_sum_assignment(trips[np.ix_(leaving, filled)])
        shortest = offers.moves(leaving[rows], filled[columns])
        if not self.is_restricted:
            return shortest
        hoped = held - guards[:, leaving].sum(axis=1) + cover.fills[:, filled].sum(axis=1)
        rows, columns = linear_sum_assignment(offers.costs[np.ix_(leaving, filled)])
        if all(
            all(useful[move.target, move.group] for move in plan)
            and not hoped[self.uncovered(after(present, plan))].any()
            for plan in (offers.moves(leaving[rows], filled[columns]), shortest)
        ):
            return shortest
        company, house = np.nonzero(useful[np.ix_(offers.targets, offers.groups)].T)
        gains = cover.fills[:, house] & self.may_cover[:, offers.groups[company]]
        change = gains.astype(int) - guards[:, company]
        options = Options(held, change, company, house, self._room(present)[offers.targets])
        plan = options.best(offers.costs[company, house])
        if len(plan) > 1:
            plan = options.rerouted(plan, trips[company, house])
        return offers.moves(company[plan], house[plan])

    def offers(self, present: Ints, movable: Ints, targets: Ints) -> Offers:
        """Return what each movable company's move to each target would add to travel minutes.

        The cost is Walker's α_i (T + r_ij) + α_j r_ij − α_j T, with T the fire's length and r the
        drive.

        α is the minutes of travel that a house saves in an hour. He estimates it from the area; the
        deck's travel times give it directly, and show where the company still serves its old region
        from the new house.
        """
        posts = np.repeat(np.arange(present.size), movable.ravel())  # a house and a group in one
        sources, groups = np.unravel_index(posts, present.shape)
        owner, first, second = self._two_closest(present)
        settled = np.zeros((present.size, len(targets)))
        saved = np.zeros((present.shape[1], len(targets)))
        for group in np.flatnonzero(movable.any(axis=0)):
            from_target = self._minutes(targets, np.full(len(targets), group))
            now = np.minimum(first[:, None], from_target)
            then = np.minimum(second[:, None], from_target)
            own = self.rates * (owner % present.shape[1] == group)
            np.add.at(settled, owner, own[:, None] * (then - now))
            saved[group] = self.rates @ (first[:, None] - now)
        driving = np.bincount(owner, self.rates * (second - first), present.size)
        # Only the last company to leave a house leaves it empty.
        empties = (np.r_[np.diff(posts) > 0, True] & (movable == present).ravel()[posts])[:, None]
        hours = self.trips[np.ix_(sources, targets)] / 60
        there = np.maximum(0, self.hours - hours)
        losses = (self.hours - there) * driving[posts, None] + there * settled[posts]
        losses += hours * self._saves_at_home[posts, None]
        return Offers(sources, groups, targets, empties * losses - there * saved[groups])

    def _minutes(self, houses: Ints, groups: Ints) -> Floats:
        """[atom, company]. A company that may not go to an atom is of no more use than none."""
        if not self.is_restricted:
            return self.minutes[:, houses]
        return np.where(self.may_serve[:, groups], self.minutes[:, houses], self.farthest[:, None])

    def _two_closest(self, present: Ints) -> tuple[Ints, Floats, Floats]:
        """[atom]: the closest post that is held, its minutes, and those of the next."""
        times = np.column_stack([self._minutes(*np.nonzero(present)), self.farthest])
        first, second = np.partition(times, 1, axis=1)[:, :2].T
        return np.flatnonzero(present)[times[:, :-1].argmin(axis=1)], first, second

    @cached_property
    def _saves_at_home(self) -> Floats:
        """[post]: α once the fire is over. It is nothing where a like company lives too."""
        owner, first, second = self._two_closest(self.home)
        alone = self.home.ravel() == 1
        return np.bincount(owner, self.rates * (second - first), self.home.size) * alone

    def travel_per_hour(self, present: Ints) -> float:
        """Return the minutes of first-arrival travel in an hour, with these companies present."""
        times = self._minutes(*np.nonzero(present))
        return float(self.rates @ np.minimum(times.min(axis=1, initial=np.inf), self.farthest))

    def added_travel(self, present: Ints, moves: Sequence[Move]) -> float:
        """Minutes of first-arrival travel beyond those with every company at home.

        The moves start with the fire. When it ends its companies are back, and the others set off.
        """
        home = self.home
        trips = [self.trips[move.source, move.target] / 60 for move in moves]
        times = sorted({0, self.hours, *trips, *(self.hours + trip for trip in trips)})
        total = -times[-1] * self.travel_per_hour(home)
        for start, end in pairwise(times):
            held = (present if start < self.hours else home).copy()
            for move, trip in zip(moves, trips, strict=True):
                held[move.source, move.group] -= start < self.hours + trip
                held[move.target, move.group] += trip <= start < self.hours
            total += (end - start) * self.travel_per_hour(held)
        return total
