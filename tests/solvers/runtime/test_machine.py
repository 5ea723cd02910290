import os
from types import SimpleNamespace

import psutil
import pytest

from solvers.runtime import machine

GB = 2**30
V2 = "30 25 0:26 / {}/unified rw,nosuid shared:4 - cgroup2 cgroup2 rw"
V1 = (
    "31 25 0:27 {root} {{0}}/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n"
    "32 25 0:28 {root} {{0}}/memory ro - cgroup cgroup rw,memory\n"
    "33 25 0:29 / {{0}}/tmp rw - tmpfs  rw"
)
IN_V1 = "5:cpuset:/other\n4:cpu,cpuacct:/docker/ab\n3:memory:/docker/ab\n0::/"

# /proc/self/cgroup, /proc/self/mountinfo, the groups' files; then the cores and gigabytes of 16 and 64.
MACHINES = {
    "v2 container": ("0::/", V2, {"unified/cpu.max": "250000 100000", "unified/memory.max": 4 * GB}, 2, 4),
    "v2 half a core": ("0::/", V2, {"unified/cpu.max": "50000 100000"}, 1, 64),
    "v2 no limits": ("0::/", V2, {"unified/cpu.max": "max 100000", "unified/memory.max": "max"}, 16, 64),
    "v2 limits on the parent": (
        "0::/pod/app",
        V2,
        {
            "unified/pod/cpu.max": "300000 100000",
            "unified/pod/memory.max": 2 * GB,
            "unified/pod/app/cpu.max": "800000 100000",
            "unified/pod/app/memory.max": "max",
        },
        3,
        2,
    ),
    "v1 container": (
        IN_V1,
        V1.format(root="/docker/ab"),
        {
            "cpu,cpuacct/cpu.cfs_quota_us": 200000,
            "cpu,cpuacct/cpu.cfs_period_us": 50000,
            "memory/memory.limit_in_bytes": GB,
        },
        4,
        1,
    ),
    "v1 host": (
        IN_V1,
        V1.format(root="/"),
        {
            "cpu,cpuacct/docker/ab/cpu.cfs_quota_us": -1,
            "cpu,cpuacct/docker/ab/cpu.cfs_period_us": 100000,
            "memory/docker/ab/memory.limit_in_bytes": 8 * GB,
            "memory/memory.limit_in_bytes": 9223372036854771712,
        },
        16,
        8,
    ),
    "not Linux": (None, None, {}, 16, 64),
}


@pytest.mark.parametrize("name", MACHINES)
def test_cores_and_memory_are_those_of_the_container(name, tmp_path, monkeypatch):
    memberships, mounts, files, cores, gigabytes = MACHINES[name]
    groups = tmp_path / "control groups"
    if mounts:
        (tmp_path / "cgroup").write_text(memberships + "\n")
        (tmp_path / "mountinfo").write_text(mounts.format(str(groups).replace(" ", r"\040")) + "\n")
    for file, content in files.items():
        (groups / file).parent.mkdir(parents=True, exist_ok=True)
        (groups / file).write_text(f"{content}\n")
    monkeypatch.setattr(machine, "_PROC", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=64 * GB))
    assert (machine.usable_cores(), machine.usable_memory()) == (cores, gigabytes * GB)
