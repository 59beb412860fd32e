"""The way from one design to another, in moves that each leave every district in one piece."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hypercube_cli.planning.district.adjacency import pieces
from hypercube_cli.planning.district.contiguity import cut_off_by
from hypercube_cli.planning.district.draft import Draft
from hypercube_cli.util.arrays import Ints

# If more atoms than this must move, each step moves several.
STEPS_WANTED = 12


class Move(NamedTuple):
    """Some atoms go from one district to another."""

    atoms: list[int]
    source: int
    target: int


def moves_toward(draft: Draft, goal: Ints) -> Iterator[Move]:
    """Change the draft toward `goal`, and yield each move, the most useful first.

    The moves end early if the goal cannot be reached.

    Each district has a core that it keeps, and the cores grow until they are the goal.
    """
    owner, wanted, neighbours = draft.owner, goal.tolist(), draft.board.neighbours
    size = math.ceil(np.count_nonzero(goal != owner) / STEPS_WANTED)
    core, fringe = set[int](), set[int]()

    def settle(atom: int) -> None:
        reached = [atom]
        core.add(atom)
        for member in reached:
            fringe.discard(member)
            for other in neighbours[member] - core:
                if wanted[other] == wanted[member] == owner[other]:
                    core.add(other)
                    reached.append(other)
                elif wanted[other] == wanted[member]:
                    fringe.add(other)

    def cheapest(atoms: list[int]) -> int:
        return min(atoms, key=lambda atom: (round(draft.cost_with(atom, wanted[atom]), 10), atom))

    for atom in _roots(draft, goal):
        settle(atom)
    blocked = set[int]()
    while fringe - blocked:
        options = list(fringe - blocked)
        first = cheapest(options)
        move = Move([], owner[first], wanted[first])
        while len(move.atoms) < size and (
            options := [
                atom
                for atom in fringe - blocked
                if owner[atom] == move.source and wanted[atom] == move.target
            ]
        ):
            atom = cheapest(options)
            group = [atom, *_parted_from(core, atom, draft)]
            if not draft.can_spare(group) or not core.isdisjoint(group):
                blocked.add(atom)
                continue
            draft.move(group, move.target)
            move.atoms.extend(group)
            for member in [atom, *(member for member in group if member in fringe)]:
                if wanted[member] == move.target:
                    settle(member)
        if move.atoms:
            blocked.clear()
            yield move


def _roots(draft: Draft, goal: Ints) -> Iterator[int]:
    """The stations. A district that has none starts from the largest piece that it keeps."""
    yield from draft.board.anchors
    for district in set(draft.owner) - set(draft.board.anchors.values()):
        kept = np.flatnonzero((goal == district) & (goal == draft.owner))
        if parts := pieces(draft.board.neighbours, set(kept.tolist())):
            largest = max(parts, key=len)
            yield min(largest)


def _parted_from(core: set[int], atom: int, draft: Draft) -> list[int]:
    """The atoms that its going would part from the core of its district."""
    neighbours, owner = draft.board.neighbours, draft.owner
    if cut_off_by(atom, neighbours, owner, len(owner)) == []:
        return []
    rest = {other for other, own in enumerate(owner) if own == owner[atom]} - {atom}
    parts = [part for part in pieces(neighbours, rest) if part & neighbours[atom]]
    main = max(parts, key=lambda part: (len(part & core), len(part)))
    return sorted(member for part in parts if part is not main for member in part)
