"""Pools: units with one service time that tie for every atom, and cannot be told apart."""

import numpy as np

from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Ints


def find_pools(study: Study, tiers: Ints) -> Ints:
    """[unit]: its pool, numbered in order of first appearance. `tiers` is [atom, unit]."""
    numbers: dict[tuple[str, bytes], int] = {}
    keys = (
        (f"{rate:.12e}", column.tobytes())
        for rate, column in zip(study.service_per_hour, np.ascontiguousarray(tiers.T), strict=True)
    )
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])
