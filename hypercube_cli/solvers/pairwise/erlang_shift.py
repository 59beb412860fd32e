"""What pairs alone get wrong, found on interchangeable units, whose true chances are Erlang's."""

from typing import NamedTuple

import numpy as np

from hypercube_cli.util.arrays import Floats


class ErlangShift(NamedTuple):
    log_odds: Floats  # [position]: δ
    lost: float  # Erlang's B
    sensitivity: float  # of the log of the share lost to the multiple θ of δ


def erlang_shift(offered: float, units: int) -> ErlangShift:
    """Return the correction to the log odds of being busy at each position of a list.

    Given that j of N units are busy, the rest are an Erlang system of N − j with the same calls.
    Pairs alone would raise the next unit's chance p to p + r (1 − p), and leave a correlation of r
    / (1 + r). The correction δ is the difference between the two.
    """
    lost, served, free, spare = 1.0, [], [], 0.0
    for count in range(1, units + 1):
        # The mean number idle has a recursion of its own, which keeps its digits in overload.
        kept = count / (count + offered * lost)
        lost, spare = offered * lost / (count + offered * lost), (spare + 1) * kept
        served.append(offered * kept / count)
        free.append(spare / count)
    busy, idle = np.array(served[::-1]), np.array(free[::-1])
    log_odds = np.zeros(units)
    if units > 2:
        first = max(busy[1] - busy[0], 0) / idle[0]
        correlation = first / (1 + first * np.arange(units - 1))
        by_pairs = (busy[:-1] + correlation * idle[:-1]) / (idle[:-1] * (1 - correlation))
        log_odds[:-1] = np.log(busy[1:] / idle[1:] / by_pairs)
    return ErlangShift(log_odds, lost, float(idle[1:] @ np.cumsum(log_odds)[:-1]))
