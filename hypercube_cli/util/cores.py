"""How many cores this process may use."""

import math
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from hypercube_cli.util.control_groups import MEMBERSHIP, ROOT, group_folders, setting


@cache
def available_cores() -> int:
    """The cores that it may run on, or its container's quota rounded up, whichever is fewer."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    return min([cores, *map(math.ceil, cpu_quotas(ROOT, MEMBERSHIP))])


def cpu_quotas(root: Path, membership: Path) -> Iterator[float]:
    """In cores. A group with no quota has `max` in version 2, and -1 in version 1."""
    for folder in group_folders("cpu", root, membership):
        quota, _, period = setting(folder / "cpu.max").partition(" ")
        quota = quota or setting(folder / "cpu.cfs_quota_us")
        period = period or setting(folder / "cpu.cfs_period_us")
        if quota.isdigit() and period.isdigit() and int(quota) and int(period):
            yield int(quota) / int(period)


def threads_each(processes: int) -> int:
    """The threads that each of so many processes may use without crowding the others."""
    return max(1, available_cores() // max(1, processes))
