"""Which candidates a unit tries, and the trips from those that were tried of late."""

import numpy as np

from hypercube_cli.model.travel import Matrix, Plane
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.util.arrays import Flags, Floats, Ints

# A unit tries the NEAREST candidates, and DRAWN more at random from its neighbourhood. A
# neighbourhood holds NEIGHBOURHOOD_UNITS times the candidates per unit.
NEAREST, DRAWN, NEIGHBOURHOOD_UNITS = 8, 12, 1.5
MOST_CELLS_KEPT = 8_000_000
# On roads each new origin is a search of its own, so most of those tried are known already.
MOST_NEW_ON_ROADS = 3


class Nearby:
    """Chooses the candidates that a unit tries, and keeps the trips from the latest."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        routes = problem.study.geography.travel.routes
        self.are_origins_dear = problem.is_large and not isinstance(routes, Plane | Matrix)
        share = len(problem.places) / (problem.units or 1)
        self.neighbourhood = max(4 * (NEAREST + DRAWN), int(NEIGHBOURHOOD_UNITS * share))
        self._rows: dict[int, Floats] = {}  # the least lately used comes first
        self._near: dict[int, Ints] = {}

    def minutes_from(self, candidates: list[int]) -> Floats:
        """[candidate, atom], at the usual unit's speed."""
        rows = self._rows
        if new := [candidate for candidate in candidates if candidate not in rows]:
            found = self.problem.minutes_from(np.array(new))
            rows.update(zip(new, map(np.copy, found), strict=True))
        for candidate in candidates:
            rows[candidate] = rows.pop(candidate)
        minutes = np.array([rows[candidate] for candidate in candidates])
        while len(rows) * len(self.problem.weights) > MOST_CELLS_KEPT:
            del rows[next(iter(rows))]
        return minutes

    def around(self, origin: int, is_open: Flags) -> Ints:
        if origin not in self._near:
            place = int(self.problem.places[origin])
            self._near[origin] = self.problem.near(place, self.neighbourhood).copy()
        near = self._near[origin][is_open[self._near[origin]]]
        if not len(near):
            return self.anywhere(is_open, NEAREST)
        return self._first_of(
            np.r_[near[:NEAREST], self.rng.permutation(near[NEAREST:])], NEAREST + DRAWN
        )

    def anywhere(self, is_open: Flags, count: int) -> Ints:
        return self._first_of(self.rng.permutation(np.flatnonzero(is_open)), count)

    def _first_of(self, candidates: Ints, count: int) -> Ints:
        if self.are_origins_dear:
            is_new = ~np.isin(candidates, list(self._rows))
            tried = self.rng.permutation(np.flatnonzero(is_new[:count]))[:MOST_NEW_ON_ROADS]
            is_new[tried] = False
            candidates = candidates[~is_new]
        return candidates[:count]
