"""Control groups laid out as the kernel's documentation describes them."""

import os
from pathlib import Path

import pytest

from hypercube_cli.util import cores

V1 = "4:memory:/other\n3:cpuset:/other\n2:cpu,cpuacct:/pod/box\n0::/"


def quota_v1(folder, microseconds):
    return {f"{folder}/cpu.cfs_quota_us": microseconds, f"{folder}/cpu.cfs_period_us": 100000}


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        ("0::/", {"cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "25000 100000"}, 1),
        ("0::/", {"cpu.max": "125000 50000"}, 3),
        ("0::/", {"cpu.max": "9900000 100000"}, 64),
        ("0::/pod/box", {"pod/cpu.max": "300000 100000", "pod/box/cpu.max": "max 100000"}, 3),
        ("0::/pod/box", {"pod/cpu.max": "800000 100000", "pod/box/cpu.max": "400000 100000"}, 4),
        (V1, quota_v1("cpu,cpuacct/pod", 500000) | quota_v1("cpu,cpuacct/pod/box", -1), 5),
        (V1, quota_v1("cpu", 600000), 6),  # a container sees its own group at the mount
        (V1, quota_v1("cpu/pod/box", -1), 64),
        ("", {}, 64),
    ],
)
def test_the_tightest_quota_bounds_the_cores(monkeypatch, membership, files, expected):
    for name, text in (files | {"cgroup": membership}).items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(f"{text}\n")
    monkeypatch.setattr(cores, "ROOT", Path())
    monkeypatch.setattr(cores, "MEMBERSHIP", Path("cgroup"))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert cores.available_cores.__wrapped__() == expected
