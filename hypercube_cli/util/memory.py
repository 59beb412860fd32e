"""Refuse work that would not fit in memory, before any of it is allocated."""

from collections.abc import Iterator
from pathlib import Path

from hypercube_cli.errors import NoResultError

# Smaller needs are not worth the look.
ALWAYS_FITS = 32 << 20

# Control groups, versions 2 and 1: the mount below the root, and the files of limit and use.
_GROUP_FILES = {
    "": ("", "memory.max", "memory.current"),
    "memory": ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes"),
}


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


def container_allowances(
    root: Path = Path("/sys/fs/cgroup"), membership: Path = Path("/proc/self/cgroup")
) -> Iterator[int]:
    """What is left under the limit of this process's control group, and of each one above it."""
    for line in _text(membership).splitlines():
        _, controller, group = line.split(":", 2)
        if controller not in _GROUP_FILES:
            continue
        mount, limit_file, use_file = _GROUP_FILES[controller]
        own = Path(group.lstrip("/"))
        for folder in (root / mount / path for path in (own, *own.parents)):
            limit, use = _text(folder / limit_file).strip(), _text(folder / use_file).strip()
            if limit.isdigit() and use.isdigit():
                stats = dict(row.split() for row in _text(folder / "memory.stat").splitlines())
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


def _text(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""
