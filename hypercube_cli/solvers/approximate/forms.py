"""Two estimates of the chance that a call goes to each position of its preference list.

Both start from the M/M/N queue, in which S_j is the chance that j units drawn at random are all
busy and r = S_1 is the mean workload, and both adjust it by the units' own workloads ρ.
"""

import numpy as np

from hypercube_cli.solvers.approximate.lists import Lists
from hypercube_cli.solvers.erlang import log_busy_distribution
from hypercube_cli.util.arrays import Floats

LARGEST_LOG = 500.0


class Sampling:
    """Drawing servers without replacement from an M/M/N queue (Larson 1975, section II)."""

    def __init__(self, offered: float, servers: int, *, queues: bool) -> None:
        log_busy = log_busy_distribution(offered, servers, queues=queues)
        self.saturation = float(np.exp(log_busy[-1]))
        self.unsaturated = float(np.exp(np.logaddexp.reduce(log_busy[:-1])))
        # Summing his eq. 2 over the states: S_j − P_N = a^j (N−j)!/N! · P(fewer than N−j busy).
        steps = np.log(offered / np.arange(servers, 1, -1))
        log_excess = np.r_[0, np.cumsum(steps)] + np.logaddexp.accumulate(log_busy[:-1])[::-1]
        self.log_excess: Floats = np.r_[log_excess, -np.inf]  # [j], log(S_j − P_N)
        self.log_all_busy: Floats = np.logaddexp(self.log_excess, log_busy[-1])  # [j], log S_j
        self.log_mean = min(float(self.log_all_busy[1]), -1e-15)

    def log_stop(self, start: np.ndarray, end: np.ndarray) -> Floats:
        """log(S_start − S_end): the first `start` draws are busy, but not the first `end`."""
        first = self.log_excess[start]
        return first + np.log(-np.expm1(np.minimum(self.log_excess[end] - first, -1e-300)))


def larson_chances(lists: Lists, workload: Floats, sampling: Sampling) -> Floats:
    """Return [atom, position]: the chance that a call goes there at once, by Larson's eq. 22.

    A tier of g units behind z others is taken as one step.

    Its chance is Q · Π_ahead ρ · (1 − Π_tier ρ), with Q = (S_z − S_{z+g}) / (r^z (1 − r^g)).
    """
    log_mean = sampling.log_mean
    log_correction = (
        sampling.log_stop(lists.start, lists.end)
        - lists.start * log_mean
        - np.log(-np.expm1((lists.end - lists.start) * log_mean))
    )
    ahead, own = lists.sums(np.log(workload)[lists.order])
    idle = (1 - workload)[lists.order]
    some_idle = -np.expm1(own) if lists.has_ties else idle
    reached = np.exp(np.clip(log_correction + ahead, -LARGEST_LOG, LARGEST_LOG))
    return lists.split(reached * some_idle, idle)


def bounded_chances(lists: Lists, workload: Floats, sampling: Sampling) -> Floats:
    """Return [atom, position] as `larson_chances` does, but with chances that cannot pass one.

    The correction multiplies the odds of being busy, not the chance.

    Behind z busy units, a unit is busy with odds ρ/(1 − ρ) times odds(S_{z+1}/S_z) / odds(r).
    That is a probability for any ρ, so the chances of a list never sum to more than one.
    """
    position = np.arange(lists.order.shape[1])
    log_odds = sampling.log_all_busy[position + 1] - sampling.log_stop(position, position + 1)
    shift = log_odds - log_odds[0]
    if lists.has_ties:  # the units of a tier have no order, so each takes the tier's mean
        running = np.r_[0, np.cumsum(shift)]
        shift = (running[lists.end] - running[lists.start]) / (lists.end - lists.start)
    idle_odds = ((1 - workload) / workload)[lists.order] * np.exp(-shift)
    ahead, own = lists.sums(-np.log1p(idle_odds))
    reached = np.exp(np.maximum(ahead, -LARGEST_LOG))
    return lists.split(reached * -np.expm1(own), (1 - workload)[lists.order])
