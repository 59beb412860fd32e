"""Linux's control groups, through which a container's memory and CPU time are limited."""

from collections.abc import Iterator
from pathlib import Path

ROOT = Path("/sys/fs/cgroup")
MEMBERSHIP = Path("/proc/self/cgroup")


def group_folders(controller: str, root: Path, membership: Path) -> Iterator[Path]:
    """Yield the folders of this process's control group and of every group above it.

    The limits of all of them apply. `controller` is `cpu` or `memory`.
    """
    for line in setting(membership).splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers:  # version 2 has one tree for all
            mounts = {root}
        elif controller in controllers.split(","):
            mounts = {root / controller, root / controllers}
        else:
            continue
        own = Path(group.lstrip("/"))
        yield from (mount / path for mount in mounts for path in (own, *own.parents))


def setting(path: Path) -> str:
    """Return the text of a system file, or an empty string if it cannot be read."""
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""
