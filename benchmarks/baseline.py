"""A good SciPy solver to measure against: vectorised rates, a CSR matrix and BiCGSTAB.

It takes decks without ties, and finds only the workloads.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, bicgstab


def baseline_workloads(deck: dict[str, Any], tolerance: float) -> np.ndarray:
    xy = np.array([(atom["x"], atom["y"]) for atom in deck["atoms"]])
    calls = np.array([atom["calls"] for atom in deck["atoms"]])
    calls *= deck["calls_per_hour"] / calls.sum()
    stations = xy[[unit["at"] for unit in deck["units"]]]
    count, service = len(stations), 60 / deck["service_minutes"]

    # Each atom adds its calls to the sub-cube of states in which the units ahead are busy.
    up = np.zeros((count,) + (2,) * count)
    for rate, order in zip(calls, np.abs(xy[:, None] - stations).sum(2).argsort(1), strict=True):
        where: list[Any] = [slice(None)] * count
        for unit in order:
            where[count - 1 - unit] = 0
            up[(unit, *where)] += rate
            where[count - 1 - unit] = 1
    up = up.reshape(count, -1)

    states = np.arange(1 << count, dtype=np.int32)
    bits = (1 << np.arange(count)).astype(np.int32)
    neighbours = states[:, None] ^ bits
    busy = neighbours < states[:, None]
    inflow = np.where(busy, up[np.arange(count), neighbours], service)
    outflow = up.sum(axis=0) + service * busy.sum(axis=1)
    # Dividing by the outflow is Jacobi preconditioning.
    matrix = sparse.csr_array(
        (
            (inflow / outflow[:, None]).ravel(),
            neighbours.ravel(),
            count * np.arange(len(states) + 1),
        )
    )
    even = np.full(len(states), 1 / len(states))
    balance = LinearOperator(matrix.shape, lambda p: p - matrix @ p + p.mean(), dtype=float)
    p, failed = bicgstab(balance, even, even, rtol=tolerance, maxiter=2000)
    assert not failed
    load = deck["calls_per_hour"] / (count * service)
    p[-1] /= 1 - load
    return p @ busy / p.sum()
