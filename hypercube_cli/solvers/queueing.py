"""The M/M/N queue, in logarithms so that thousands of servers do not overflow."""

import numpy as np

from hypercube_cli.model.arrays import Floats


def log_busy_distribution(offered: float, servers: int, *, queues: bool) -> Floats:
    """log P(k servers busy) for k = 0..N, under an offered load a = λ/μ.

    P_k ∝ a^k / k!. With a queue the last term is divided by 1 − a/N (Larson 1975, eq. 1 and 12).
    """
    logs = np.r_[0.0, np.cumsum(np.log(offered / np.arange(1, servers + 1)))]
    if queues:
        logs[-1] -= np.log1p(-offered / servers)
    return logs - np.logaddexp.reduce(logs)


def erlang_c(offered: float, servers: int) -> float:
    """The chance that a call must wait; 1 if the servers cannot keep up."""
    if offered >= servers:
        return 1.0
    if offered <= 0:
        return 0.0
    return float(np.exp(log_busy_distribution(offered, servers, queues=True)[-1]))
