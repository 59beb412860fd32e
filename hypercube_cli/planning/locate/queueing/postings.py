"""Plans that say which unit waits where, since units may differ in their times, hours and pins."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import combinations, product

import numpy as np

from hypercube_cli.model.study import Study, Unit
from hypercube_cli.planning.locate.fleet import assign_units, stationed, study_with
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.util.arrays import Flags, Ints

Posting = tuple[int, ...]  # [unit]: its candidate


class Postings:
    """A fleet's units in classes of alike units, and conversions between postings and plans."""

    def __init__(self, problem: Problem, plan: Ints) -> None:
        """The plan decides which units a smaller fleet keeps."""
        self.problem, self.fleet = problem, assign_units(problem, plan)
        alike: dict[object, list[int]] = {}
        for index, unit in enumerate(self.fleet):
            pin = unit.id if unit.id in problem.pinned_units else None
            timing = unit.service_minutes, unit.adds_travel, unit.turnout_minutes, unit.speed_factor
            alike.setdefault((timing, unit.duty, pin), []).append(index)
        self.classes = list(alike.values())
        self.unlike_pairs = [
            pair for two in combinations(self.classes, 2) for pair in product(*two)
        ]

    def allows(self, posting: Posting) -> bool:
        """Pins and the limit on moves, for the units themselves and not just their numbers."""
        if not self.problem.least_kept and not self.problem.pinned_units:
            return True
        kept, places = 0, self.problem.places[list(posting)].tolist()
        for members in self.classes:
            homes = Counter(self.problem.homes.get(self.fleet[at].id) for at in members)
            staying = (homes & Counter(places[at] for at in members)).total()
            if not staying and self.fleet[members[0]].id in self.problem.pinned_units:
                return False
            kept += staying
        return kept >= self.problem.least_kept

    def open_to(self, posting: Posting, unit: int) -> Flags:
        """[candidate]: the other places that the numbers at each station let the unit go to."""
        plan, origin = self.plan_of(posting), posting[unit]
        if plan[origin] <= self.problem.least[origin]:
            return np.zeros(len(plan), bool)
        plan[origin] -= 1
        is_open = self.problem.may_add(plan)
        is_open[origin] = False
        return is_open

    def states(self, posting: Posting) -> int:
        pools = (Counter(posting[unit] for unit in members) for members in self.classes)
        return math.prod(size + 1 for sizes in pools for size in sizes.values())

    def canonical(self, posting: Posting) -> Posting:
        """Units that are alike are interchangeable, so their candidates are kept in order."""
        ordered: dict[int, int] = {}
        for members in self.classes:
            ordered.update(zip(members, sorted(posting[unit] for unit in members), strict=True))
        return moved(posting, ordered)

    def plan_of(self, posting: Posting) -> Ints:
        return np.bincount(posting, minlength=len(self.problem.places))

    def posting_of(self, plan: Ints) -> Posting:
        units = assign_units(self.problem, plan, self._originals(range(len(self.fleet))))
        candidates = np.searchsorted(self.problem.places, [unit.places[0] for unit in units])
        return self.canonical(tuple(candidates.tolist()))

    def study_of(self, posting: Posting) -> Study:
        """Each class's units are dealt out so that the fewest move."""
        dealt: dict[str, Unit] = {}
        for members in self.classes:
            plan = self.plan_of(tuple(posting[at] for at in members))
            units = assign_units(self.problem, plan, self._originals(members))
            dealt |= {unit.id: unit for unit in units}
        return study_with(self.problem.study, [dealt[unit.id] for unit in self.fleet])

    def trial_study(self, posting: Posting) -> Study:
        """The same plan, more quickly, with whichever of the alike units at each station."""
        places = self.problem.places[list(posting)].tolist()
        units = [stationed(unit, place) for unit, place in zip(self.fleet, places, strict=True)]
        return study_with(self.problem.study, units)

    def _originals(self, members: Iterable[int]) -> list[Unit]:
        """These units where the deck has them, so that those that can stay do."""
        today = {unit.id: unit for unit in self.problem.study.units}
        return [today.get(self.fleet[at].id, self.fleet[at]) for at in members]


def moved(posting: Posting, candidate_of: Mapping[int, int]) -> Posting:
    """Return the posting with each unit in `candidate_of` at its new candidate."""
    return tuple(candidate_of.get(unit, candidate) for unit, candidate in enumerate(posting))
