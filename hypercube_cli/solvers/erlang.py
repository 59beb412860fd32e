"""The M/M/N queue, in logarithms so that thousands of servers do not overflow."""

import numpy as np
from numpy.typing import ArrayLike

from hypercube_cli.util.arrays import Floats


def log_busy_distribution(offered: float, servers: int, *, queues: bool) -> Floats:
    """Return log P(k servers busy) for k = 0..N, under an offered load a = λ/μ.

    With a queue, assumes that a is less than N.

    P_k ∝ a^k / k!. With a queue the last term is divided by 1 − a/N (Larson 1975, eq. 1 and 12).
    """
    logs = np.r_[0.0, np.cumsum(np.log(offered / np.arange(1, servers + 1)))]
    if queues:
        logs[-1] -= np.log1p(-offered / servers)
    return logs - np.logaddexp.reduce(logs)


def erlang_c(offered: ArrayLike, servers: ArrayLike) -> Floats:
    """Return the chance that a call must wait, which is 1 if the servers cannot keep up.

    `offered` is the call rate times the mean service time.

    The incomplete gamma function extends Erlang's formula to a fractional number of servers.
    """
    from scipy.special import gammaincc, gammaln, xlogy

    keeps_up = np.less(offered, servers)
    a, n = np.where(keeps_up, offered, 0), np.where(keeps_up, servers, 1)
    lost = np.exp(xlogy(n, a) - a - gammaln(n + 1)) / gammaincc(n + 1, a)
    return np.where(keeps_up, lost / (1 - a / n * (1 - lost)), 1.0)
