"""What a dispatcher's choices show: first-due areas that were drawn, and else who is quickest."""

import numpy as np

from hypercube_cli.calibration.deck_fit.choices import Choices
from hypercube_cli.calibration.travel.ground import GroundFit, Orders
from hypercube_cli.util.arrays import Floats, Ints

# In standard errors: what it takes to prove that a crew is preferred, and that it is the slower.
PROOF = 2.5
# One choice may be an absence. Many choices say little more than a few, since none gives a time.
LEAST_NET_CHOICES, MOST_NET_CHOICES = 2, 5


def drawn_areas(choices: Choices, usual: Ints, minutes: Floats, fit: GroundFit | None) -> Ints:
    """Return [atom]: the crew that goes first though another is quicker, or else -1.

    `usual` is each atom's favourite crew or -1, and `minutes` is [crew, atom]. The quicker crew
    must have shown itself so by its own trips there, or a river may lie between. In a log without
    such trips to fit, distance decides.
    """
    quickest, drawn = minutes.argmin(axis=0), np.full(len(usual), -1)
    is_other = (usual >= 0) & (usual != quickest) & (minutes[usual, np.arange(len(usual))] < np.inf)
    for quick, sent in np.unique(np.c_[quickest, usual][is_other], axis=0):
        inside = is_other & (quickest == quick) & (usual == sent)
        if not is_preferred(choices, np.where(inside, sent, quickest), quickest):
            continue
        atoms = choices.atom[inside[choices.atom]]
        lag, variance = (minutes[sent, atoms] - minutes[quick, atoms]).mean(), 0.0
        if fit:
            lines = fit.trips.lines
            for crew, sign in ((sent, 1), (quick, -1)):
                miss, chance = fit.mean_miss(inside[lines.atom] & (lines.crew == crew))
                lag, variance = lag + sign * miss, variance + chance
        if lag > PROOF * variance**0.5:
            drawn[inside] = sent
    return drawn


def is_preferred(choices: Choices, crews: Ints, others: Ints) -> bool:
    """Return whether `crews` go before `others` beyond chance, when both are free.

    Each has a crew for every atom.
    """
    calls = np.flatnonzero((crews != others)[choices.atom])[:, None]
    pairs = np.c_[crews, others][choices.atom[calls[:, 0]]]
    both_free = (choices.free[calls, pairs] > 0).all(axis=1)
    votes = np.sign(choices.sent[calls, pairs][both_free]) @ (1, -1)
    return bool(votes.sum() > PROOF * np.abs(votes).sum() ** 0.5)


def usual_orders(choices: Choices, nearest: Ints, drawn: Ints) -> Orders:
    """Return the pairs of crews of which one was usually sent to an atom while both were free.

    `nearest` is [rank, atom] of crews, and the positions that are returned count through it. A crew
    that goes first to its drawn area says nothing of who is quicker.
    """
    ranks, atoms = nearest.shape
    crews = nearest.T[choices.atom]
    went = np.take_along_axis(choices.sent, crews, axis=1) > 0
    stayed = (np.take_along_axis(choices.free, crews, axis=1) > 0) & ~went
    went &= crews != drawn[choices.atom, None]
    call, sent, passed = np.nonzero(went[:, :, None] & stayed[:, None])
    wins = np.zeros((atoms, ranks, ranks))
    np.add.at(wins, (choices.atom[call], sent, passed), 1)
    net = wins - wins.transpose(0, 2, 1)
    atom, sent, passed = np.nonzero(net >= LEAST_NET_CHOICES)
    weight = net[atom, sent, passed].clip(max=MOST_NET_CHOICES)
    return Orders(sent * atoms + atom, passed * atoms + atom, weight)
