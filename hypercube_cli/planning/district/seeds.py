"""Beats grown from random seeds, as starts for a search."""

import heapq
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hypercube_cli.model.study import NO_DISTRICT
from hypercube_cli.planning.district.adjacency import Neighbours
from hypercube_cli.planning.district.contiguity import Anchors
from hypercube_cli.util.arrays import Floats, Ints, shares


@dataclass(frozen=True, eq=False)
class Lands:
    """The ground that the beats share, in the pieces that no beat can join."""

    neighbours: Neighbours
    parts: Sequence[set[int]]
    counts: Ints  # [part]: its beats
    levels: Floats  # [atom]: its calls, in even shares
    beats: Sequence[int]  # the districts that have units

    def grown(self, anchors: Anchors, rng: np.random.Generator) -> Ints:
        """Return [atom]: its district. The beat with fewest calls always takes the next atom.

        Each beat grows from its anchors, or from a seed. Every atom outside the lands is anchored.
        """
        owner = np.full(len(self.levels), NO_DISTRICT)
        owner[list(anchors)] = list(anchors.values())
        unseeded = [beat for beat in self.beats if beat not in anchors.values()]
        for part, count in zip(self.parts, self.counts, strict=True):
            atoms = np.array(sorted(part))
            for _ in range(min(len(unseeded), count - len({*owner[atoms]} - {NO_DISTRICT}))):
                odds = (self.levels + 1e-9) * self._steps_from(owner, part) ** 2
                owner[rng.choice(atoms, p=shares(odds[atoms]))] = unseeded.pop()
        waiting, lightest = {}, list[tuple[float, int]]()
        for beat in self.beats:
            own = np.flatnonzero(owner == beat)
            waiting[beat] = deque(other for atom in own for other in sorted(self.neighbours[atom]))
            heapq.heappush(lightest, (self.levels[own].sum(), beat))
        while lightest:
            level, beat = heapq.heappop(lightest)
            if waiting[beat]:
                if owner[atom := waiting[beat].popleft()] == NO_DISTRICT:
                    owner[atom], level = beat, level + self.levels[atom]
                    waiting[beat].extend(rng.permutation(sorted(self.neighbours[atom])))
                heapq.heappush(lightest, (level, beat))
        return owner

    def _steps_from(self, owner: Ints, part: set[int]) -> Floats:
        """[atom]: the borders to cross from the nearest seed, or 1 if the part has no seed."""
        steps = np.ones(len(owner))
        reached = [atom for atom in part if owner[atom] != NO_DISTRICT]
        steps[reached], seen = 0, set(reached)
        for atom in reached:
            for other in (self.neighbours[atom] & part) - seen:
                steps[other] = steps[atom] + 1
                seen.add(other)
                reached.append(other)
        return steps
