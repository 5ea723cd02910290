"""The cores and memory that this process may use, which in a container are less than the machine's."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

_PROC = Path("/proc/self")


def usable_cores() -> int:
    """The number of whole cores: a run that shared one would get less done in its time."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, int(min(allowed, _cpu_quota())))


def usable_memory() -> int:
    """The memory that this process may use, in bytes."""
    limits = [psutil.virtual_memory().total]
    for group in _control_groups("memory"):
        for name in ("memory.max", "memory.limit_in_bytes"):  # version 2, and 1
            limits += _numbers(group / name)
    return min(limits)


def _cpu_quota() -> float:
    quota = math.inf
    for group in _control_groups("cpu"):
        match _numbers(group / "cpu.max") or _numbers(
            group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us"
        ):
            case [allowed, period]:
                quota = min(quota, allowed / period)
    return quota


def _numbers(*files: Path) -> list[int]:
    """The numbers in a cgroup's files. There are none for no limit, which is written as "max" or -1."""
    with suppress(OSError, ValueError):
        numbers = [int(word) for file in files for word in file.read_text().split()]
        if all(number > 0 for number in numbers):
            return numbers
    return []


def _control_groups(controller: str) -> Iterator[Path]:
    """The folders of this process's cgroup and of those above it, whose limits hold too."""
    try:
        memberships, mounts = (os.fsdecode((_PROC / name).read_bytes()) for name in ("cgroup", "mountinfo"))
    except OSError:
        return
    ours = {}
    for _, controllers, path in (line.split(":", 2) for line in memberships.splitlines()):
        if not controllers or controller in controllers.split(","):
            ours["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for mount in mounts.splitlines():
        where, _, what = mount.partition(" - ")
        kind, *_, options = what.split(" ")
        if kind in ours and (kind == "cgroup2" or controller in options.split(",")):
            root, folder = map(_unescaped, where.split(" ")[3:5])
            # A container may have only its own group mounted, and still be told the host's path to it.
            inside = ours[kind].relative_to(root) if ours[kind].is_relative_to(root) else PurePosixPath()
            yield from (Path(folder, level) for level in (inside, *inside.parents))


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), path)
