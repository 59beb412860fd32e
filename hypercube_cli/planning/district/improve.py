"""Better designs by the estimates alone: a balanced power diagram, and annealing of the borders."""

from collections.abc import Iterator

import numpy as np

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.district.compactness import is_cut
from hypercube_cli.planning.district.contiguity import cut_off_by
from hypercube_cli.planning.district.draft import Board, Draft
from hypercube_cli.planning.district.estimate import Estimate, Prices
from hypercube_cli.util.arrays import Floats, Ints

POWER_ROUNDS = 150
LEAST_SWEEPS, MOST_SWEEPS, MOST_TRIES = 30, 120, 120_000
COLDEST = 0.05  # like `heat`, in the mean cost of one more pair cut
MOST_SEEN = 30


def power_diagram(board: Board, estimate: Estimate, prices: Prices, trips: Floats) -> Ints:
    """Return [atom]: its district, in the cheapest of a series of power diagrams.

    In each diagram an atom goes to the district with the least trip plus handicap. A district whose
    level is high then gets a larger handicap. A district may end up in pieces.
    """
    handicaps = np.where(board.staffed, 0.0, np.inf)
    paces = np.full(len(handicaps), 0.1 * trips.min(axis=1).mean())
    anchored, homes = list(board.anchors), list(board.anchors.values())
    best, least, last = trips.argmin(axis=1), np.inf, np.zeros(len(handicaps))
    for _ in range(POWER_ROUNDS):
        owner = (trips + handicaps).argmin(axis=1)
        owner[anchored] = homes
        levels = estimate.levels(owner)
        spread, minutes = estimate.squared_spread(levels), estimate.travel_minutes(owner)
        if (cost := prices.cost(spread, minutes, board.border(owner))) < least - 1e-12:
            best, least = owner, cost
        excess = ((levels - estimate.weights @ levels) / estimate.mean_level).round(9)
        paces *= np.where(excess * last < 0, 0.6, 1.05)
        handicaps += paces * excess.clip(-1, 1)
        last = excess
    return best


def anneal(draft: Draft, heat: float, rng: np.random.Generator, budget: Budget) -> Ints:
    """Return [atom]: its district, in the cheapest design that annealing passes.

    Border atoms change sides, at first even at some cost. `heat` is the cost that is accepted at
    first, in mean costs of one more pair cut. The draft is changed.
    """
    board, owner = draft.board, draft.owner
    pairs = board.moves
    best, least = np.array(owner), draft.cost
    if not (cut := int(is_cut(pairs, best).sum())):
        return best
    sweeps = int(min(1, heat) * min(MOST_SWEEPS, len(owner), max(LEAST_SWEEPS, MOST_TRIES // cut)))
    pair_cost = draft.prices.border * board.weights.mean()
    for warmth in [*np.linspace(heat, COLDEST, sweeps), 0, 0, 0]:
        if budget.is_spent():
            break
        sides = np.array(owner)[pairs]
        open_pairs = pairs[(sides[:, 0] != sides[:, 1]) & board.staffed[sides[:, 1]]]
        tries = open_pairs[rng.permutation(len(open_pairs))].tolist()
        allowances = (warmth * pair_cost * rng.exponential(size=len(tries)) - 1e-10).tolist()
        for (atom, other), allowance in zip(tries, allowances, strict=True):
            target, most = owner[other], draft.cost + allowance
            if owner[atom] != target and draft.cost_with(atom, target) < most:
                _try_move(draft, atom, target, most)
        if draft.cost < least - 1e-10:
            best, least = np.array(owner), draft.cost
    return best


def single_moves(draft: Draft) -> Iterator[Ints]:
    """Yield the designs that are one move away, in order of their estimated cost."""
    board, owner = draft.board, draft.owner
    moves = {(atom, owner[other]) for atom, other in board.moves.tolist()}
    moves = {(atom, to) for atom, to in moves if owner[atom] != to and board.staffed[to]}
    for atom, target in sorted(moves, key=lambda move: (round(draft.cost_with(*move), 10), move)):
        cut_off = cut_off_by(atom, board.neighbours, owner, MOST_SEEN)
        if cut_off is not None and draft.can_spare(atoms := [atom, *cut_off]):
            moved = np.array(owner)
            moved[atoms] = target
            yield moved


def _try_move(draft: Draft, atom: int, target: int, most: float) -> None:
    """The atom takes along any that it would cut off."""
    source = draft.owner[atom]
    cut_off = cut_off_by(atom, draft.board.neighbours, draft.owner, MOST_SEEN)
    if cut_off is not None and draft.can_spare(atoms := [atom, *cut_off]):
        draft.move(atoms, target)
        if draft.cost >= most:
            draft.move(atoms, source)
