"""Refuse work that would not fit in memory, before any of it is allocated."""

from collections.abc import Iterator
from pathlib import Path

from hypercube_cli.errors import NoResultError
from hypercube_cli.util.control_groups import MEMBERSHIP, ROOT, group_folders, setting

# Smaller needs are not worth the look.
ALWAYS_FITS = 32 << 20

# The files of limit and use, in versions 2 and 1 of control groups.
_GROUP_FILES = (
    ("memory.max", "memory.current"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes"),
)


def require_memory(need: float, work: str, alternative: str) -> None:
    if need <= ALWAYS_FITS:
        return
    free = free_bytes()
    if need > free:
        raise NoResultError(
            f"{work} needs {size_text(need)} of memory, and {size_text(free)} is free. "
            + alternative
        )


def free_bytes() -> int:
    """The least of what the machine, the container and the process's own limit allow."""
    import psutil

    allowances = [psutil.virtual_memory().available, *container_allowances()]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        limit, _ = process.rlimit(psutil.RLIMIT_AS)
        if limit != psutil.RLIM_INFINITY:
            allowances.append(limit - process.memory_info().vms)
    return max(0, min(allowances))


def container_allowances(root: Path = ROOT, membership: Path = MEMBERSHIP) -> Iterator[int]:
    """What is left under the limit of this process's control group, and of each one above it."""
    for folder in group_folders("memory", root, membership):
        for limit_file, use_file in _GROUP_FILES:
            limit, use = setting(folder / limit_file), setting(folder / use_file)
            if limit.isdigit() and use.isdigit():
                stats = dict(row.split() for row in setting(folder / "memory.stat").splitlines())
                # The kernel gives up idle file cache before it kills.
                cache = stats.get("total_inactive_file", stats.get("inactive_file", 0))
                yield int(limit) - int(use) + int(cache)


def size_text(count: float) -> str:
    if count >= 1 << 50:
        return f"{count:.1e} bytes"
    for name, size in (("TiB", 1 << 40), ("GiB", 1 << 30)):
        if count >= size:
            return f"{count / size:.1f} {name}"
    return f"{count / (1 << 20):.0f} MiB"
