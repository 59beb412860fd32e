"""Penalised least squares, with penalties chosen on the rows that each fit did not see."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hypercube_cli.util.arrays import Floats, Ints

FOLDS = 5
# Each size is tried at this multiple and this fraction of itself, for as long as that helps.
STEP, MOST_STEPS = 2.0, 4
TOLERANCE, MOST_ITERATIONS = 1e-5, 500


@dataclass(frozen=True, eq=False)
class Rows:
    """The equations `design @ unknowns = values`. A weight is one over its row's variance."""

    design: Any  # sparse [row, unknown]
    values: Floats
    weights: Floats
    family: Ints | None = None  # [row], from 0: the rows of a family are held out together

    @cached_property
    def fold(self) -> Ints:
        assert self.family is not None
        return np.random.default_rng(0).permutation(self.family.max() + 1)[self.family] % FOLDS


def solved(rows: Rows, penalty: Any, start: Floats | None = None) -> Floats:
    """Return the unknowns u that make the weighted squared misses, plus u' penalty u, least."""
    first = None if start is None else start[:, None]
    return _solved(rows, rows.weights[:, None], penalty, first)[:, 0]


def held_out_misses(rows: Rows, penalty: Any) -> Floats:
    """Return [row]: its value less what a fit without its fold foresees."""
    return _held_out(rows, penalty, None)[0]


def chosen_sizes(rows: Rows, sizes: Floats, penalty_of: Callable[[Floats], Any]) -> Floats:
    """Return the sizes whose penalty best foresees each fold from the others.

    The search starts from `sizes`, and changes one at a time.
    """
    losses: dict[bytes, float] = {}
    unknowns = None

    def loss(sizes: Floats) -> float:
        nonlocal unknowns
        if sizes.tobytes() not in losses:
            misses, unknowns = _held_out(rows, penalty_of(sizes), unknowns)
            losses[sizes.tobytes()] = float(rows.weights @ misses**2)
        return losses[sizes.tobytes()]

    for one in np.eye(len(sizes)):
        for step in (STEP**-one, STEP**one):
            for _ in range(MOST_STEPS):
                if loss(sizes) <= loss(sizes * step):
                    break
                sizes = sizes * step
    return sizes


def _held_out(rows: Rows, penalty: Any, start: Floats | None) -> tuple[Floats, Floats]:
    weights = rows.weights[:, None] * (rows.fold[:, None] != np.arange(FOLDS))
    unknowns = _solved(rows, weights, penalty, start)
    return rows.values - (rows.design @ unknowns)[np.arange(len(weights)), rows.fold], unknowns


def _solved(rows: Rows, weights: Floats, penalty: Any, start: Floats | None) -> Floats:
    """[unknown, fit], for weights [row, fit]. Solved as one system, the fits share each pass."""
    from scipy.sparse import diags_array
    from scipy.sparse.linalg import LinearOperator, cg

    design, transposed = rows.design, rows.design.T.tocsr()
    wanted = transposed @ (weights * rows.values[:, None])
    diagonal = transposed.power(2) @ weights + penalty.diagonal()[:, None]

    def times(flat: Floats) -> Floats:
        unknowns = flat.reshape(wanted.shape)
        return (transposed @ (weights * (design @ unknowns)) + penalty @ unknowns).ravel()

    found, _ = cg(
        LinearOperator((wanted.size, wanted.size), times, dtype=float),
        wanted.ravel(),
        None if start is None else start.ravel(),
        rtol=TOLERANCE,
        maxiter=MOST_ITERATIONS,
        M=diags_array(1 / diagonal.ravel()),
    )
    return found.reshape(wanted.shape)
