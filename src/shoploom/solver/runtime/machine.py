"""How much of the machine this process may use, with a container's limits counted in."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath


def available_cores(system: Path = Path("/")) -> int:
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    for folder in _control_groups(system, "cpu"):
        limit = _numbers(folder, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        if len(limit) == 2:
            cores = min(cores, math.ceil(limit[0] / limit[1]))
    return cores


def available_memory(system: Path = Path("/")) -> int:
    """In bytes."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for folder in _control_groups(system, "memory"):
        limits += _numbers(folder, "memory.max", "memory.limit_in_bytes")
    return min(limits)


def _control_groups(system: Path, controller: str) -> Iterator[Path]:
    """The folders of this process's cgroups, v1 or v2, and of those above them."""
    for line in _text(system / "proc/self/cgroup").splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            group = PurePosixPath(name.lstrip("/"))
            mount = system / "sys/fs/cgroup" / (controllers and controller)
            yield from (mount / each for each in (group, *group.parents))


def _numbers(folder: Path, *files: str) -> list[int]:
    """No limit is written as `max` or -1, and is left out."""
    words = " ".join(_text(folder / name) for name in files).split()
    return [int(word) for word in words if word.isdigit()]


def _text(path: Path) -> str:
    with suppress(OSError):
        return path.read_text()
    return ""
