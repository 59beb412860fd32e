"""The pairwise approximation: the units' workloads, and the correlation of each pair's being busy.

Larson's method takes neighbours to be no more alike than any two units, and most of its error comes
from that. docs/models.md gives the equations.
"""

from hypercube_cli.solvers.pairwise.iteration import PairwiseSolver, solve_pairwise

__all__ = ["PairwiseSolver", "solve_pairwise"]
