"""Refuse work that would not fit in memory, before any of it is allocated."""

from collections.abc import Iterator
from pathlib import Path

from hypercube_cli.errors import NoResultError
from hypercube_cli.util.control_groups import MEMBERSHIP, ROOT, group_folders, setting

# Work that needs at most this many bytes is allowed without measuring the free memory.
ALWAYS_FITS = 32 << 20

# The files that give the limit and the current use, in versions 2 and 1 of control groups.
_GROUP_FILES = (
    ("memory.max", "memory.current"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes"),
)


def require_memory(need: float, work: str, alternative: str) -> None:
    """Raise `NoResultError` if `need` bytes are more than is free.

    The message names the `work`, and ends with the advice in `alternative`.
    """
    if need <= ALWAYS_FITS:
        return
    free = free_bytes()
    if need > free:
        raise NoResultError(
            f"{work} needs {size_text(need)} of memory, and {size_text(free)} is free. "
            + alternative
        )


def free_bytes() -> int:
    """Return the bytes free: the least that the machine, container and process limit allow."""
    import psutil

    allowances = [psutil.virtual_memory().available, *container_allowances()]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        limit, _ = process.rlimit(psutil.RLIMIT_AS)
        if limit != psutil.RLIM_INFINITY:
            allowances.append(limit - process.memory_info().vms)
    return max(0, min(allowances))


def container_allowances(root: Path = ROOT, membership: Path = MEMBERSHIP) -> Iterator[int]:
    """Yield the bytes left under the limit of this process's control group, and of its parents."""
    for folder in group_folders("memory", root, membership):
        for limit_file, use_file in _GROUP_FILES:
            limit, use = setting(folder / limit_file), setting(folder / use_file)
            if limit.isdigit() and use.isdigit():
                stats = dict(row.split() for row in setting(folder / "memory.stat").splitlines())
                # The kernel gives up idle file cache before it kills.
                cache = stats.get("total_inactive_file", stats.get("inactive_file", 0))
                yield int(limit) - int(use) + int(cache)


def size_text(count: float) -> str:
    """Return a number of bytes as text, such as `1.5 GiB`."""
    if count >= 1 << 50:
        return f"{count:.1e} bytes"
    for name, size in (("TiB", 1 << 40), ("GiB", 1 << 30)):
        if count >= size:
            return f"{count / size:.1f} {name}"
    return f"{count / (1 << 20):.0f} MiB"
