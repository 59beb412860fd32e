"""How many cores this process may use."""

import math
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from hypercube_cli.util.control_groups import MEMBERSHIP, ROOT, group_folders, setting


@cache
def available_cores() -> int:
    """Return the cores that this process may run on, or its container's quota if fewer.

    The quota is rounded up to whole cores.
    """
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    return min([cores, *map(math.ceil, cpu_quotas(ROOT, MEMBERSHIP))])


def cpu_quotas(root: Path, membership: Path) -> Iterator[float]:
    """Yield the quota, in cores, of each control group that limits this process.

    A group without a quota holds `max` in version 2 of control groups, and -1 in version 1.
    """
    for folder in group_folders("cpu", root, membership):
        quota, _, period = setting(folder / "cpu.max").partition(" ")
        quota = quota or setting(folder / "cpu.cfs_quota_us")
        period = period or setting(folder / "cpu.cfs_period_us")
        if quota.isdigit() and period.isdigit() and int(quota) and int(period):
            yield int(quota) / int(period)


def threads_each(processes: int) -> int:
    """Return the threads, at least 1, that each process gets when `processes` share the cores."""
    return max(1, available_cores() // max(1, processes))
