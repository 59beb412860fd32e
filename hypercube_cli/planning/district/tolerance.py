"""Whether beats with even calls can exist, and how many each separate piece of land gets."""

import math
from collections.abc import Sequence

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.study import Study
from hypercube_cli.planning.district.adjacency import Neighbours, pieces
from hypercube_cli.planning.district.contiguity import Anchors
from hypercube_cli.planning.district.seeds import Lands
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import counted, listed

SLACK = 1e-9


def lands_of(
    neighbours: Neighbours, anchors: Anchors, loads: Floats, beats: Sequence[int], tolerance: float
) -> Lands:
    """Return the ground outside districts without units, with the beats shared among its pieces.

    The shares are within the `tolerance`, a fraction, if any are. `loads` is [atom]: its calls.
    """
    free = [atom for atom in range(len(loads)) if anchors.get(atom, beats[0]) in beats]
    parts = pieces(neighbours, set(free))
    if (called := np.count_nonzero(loads[free])) < len(beats):
        problem = f"{counted(len(beats), 'beat')} cannot share {counted(int(called), 'atom')}"
        raise NoResultError(f"{problem} with calls. Draw fewer beats, or split the atoms.")
    levels = loads * len(beats) / loads[free].sum()
    sizes = np.array([levels[list(part)].sum() for part in parts])
    counts = np.array([len({anchors[a] for a in part & anchors.keys()}) or 1 for part in parts])
    if len(parts) > len(beats):
        raise NoResultError(
            f"the atoms lie in {len(parts)} pieces of land that no beat may join, and there are "
            f"only {len(beats)} beats. Draw more beats, or open a barrier."
        )
    for _ in range(len(beats) - counts.sum()):
        is_over = sizes / counts > 1 + tolerance + SLACK
        has_room = sizes / (counts + 1) >= 1 - tolerance - SLACK
        counts[np.lexsort((sizes / (counts + 0.5), has_room, is_over))[-1]] += 1
    return Lands(neighbours, parts, counts, levels, beats)


def check_tolerance(study: Study, lands: Lands, anchors: Anchors, tolerance: float) -> None:
    """Refuse a tolerance that one atom, one beat's anchors, or a piece of land rules out."""
    ids, levels = study.geography.atom_ids, lands.levels
    largest = max((atom for part in lands.parts for atom in part), key=levels.__getitem__)
    if levels[largest] > 1 + tolerance + SLACK:
        problem = f"the atom {ids[largest]} alone holds {levels[largest]:.1%} of an even share"
        raise unmet(problem, levels[largest] - 1, "Split it, draw fewer beats")
    for beat in lands.beats:
        held = [atom for atom, own in anchors.items() if own == beat]
        if (level := levels[held].sum()) > 1 + tolerance + SLACK:
            problem = (
                f"the atoms that must stay in beat {study.districts[beat].id} "
                f"({listed(ids[atom] for atom in held)}) hold {level:.1%} of an even share"
            )
            raise unmet(problem, level - 1, "Keep fewer")
    means = np.array([levels[list(part)].sum() for part in lands.parts]) / lands.counts
    worst = int(np.abs(means - 1).argmax())
    if abs(means[worst] - 1) > tolerance + SLACK:
        problem = (
            f"no beat may leave the land of {listed(ids[a] for a in sorted(lands.parts[worst]))}, "
            f"where each of {counted(int(lands.counts[worst]), 'beat')} would hold "
            f"{means[worst]:.1%} of an even share"
        )
        raise unmet(problem, abs(means[worst] - 1), "Draw another number of beats")


def unmet(problem: str, departure: float, cure: str) -> NoResultError:
    """Return the refusal of a tolerance. It offers one that covers `departure`, a fraction."""
    wider = option("tolerance", f"{math.ceil(1000 * departure - SLACK) / 10:g}")
    return NoResultError(f"the tolerance cannot be met: {problem}. {cure}, or try {wider}.")
