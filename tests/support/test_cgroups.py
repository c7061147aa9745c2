"""CPU quotas, read from imitations of /proc and /sys/fs/cgroup."""

import math
import os

import pytest

from rowreduce.support import machine
from rowreduce.support.cgroups import cpu_quota

V1, V2 = "cgroup cgroup rw,cpu,cpuacct", "cgroup2 cgroup2 rw"


def v1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": f"{quota}\n", f"{folder}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.skipif(os.name == "nt", reason="mountinfo escapes the backslashes of a path")
@pytest.mark.parametrize(
    "groups, root, system, files, expected",
    [
        ("0::/", "/", V2, {"cpu.max": "150000 100000\n"}, 1.5),
        ("0::/", "/", V2, {"cpu.max": "max 100000\n"}, math.inf),
        ("0::/", "/", V2, {"cpu.max": "5 0"}, math.inf),
        ("0::/pod/app", "/", V2, {"pod/cpu.max": "2000 1000", "pod/app/cpu.max": "max 1000"}, 2),
        ("0::/pod/app", "/", V2, {"pod/cpu.max": "4000 1000", "pod/app/cpu.max": "500 1000"}, 0.5),
        ("0::/other", "/", V2, {"pod/cpu.max": "2000 1000"}, math.inf),
        ("4:cpu,cpuacct:/docker/a1\n0::/", "/docker/a1", V1, v1(".", 300000), 3),
        ("3:cpuset:/x\n2:cpuacct,cpu:/job", "/", V1, v1(".", -1) | v1("job", 200000), 2),
        ("2:cpu:/job", "/", V1, v1("job", -1), math.inf),
        ("3:cpuset:/job", "/", "cgroup cgroup rw,cpuset", v1("job", 100000), math.inf),
    ],
)
def test_quota(tmp_path, groups, root, system, files, expected):
    mount = tmp_path / "control groups"
    for name, text in files.items():
        (mount / name).parent.mkdir(parents=True, exist_ok=True)
        (mount / name).write_text(text, "utf-8")
    escaped = str(mount).replace(" ", "\\040")
    (tmp_path / "cgroup").write_text(groups + "\n", "utf-8")
    (tmp_path / "mountinfo").write_text(
        f"22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
        f"30 22 0:26 {root} {escaped} ro shared:4 - {system}\n",
        "utf-8",
    )
    assert cpu_quota(str(tmp_path)) == expected


def test_no_control_groups(tmp_path):
    assert cpu_quota(str(tmp_path)) == math.inf


@pytest.mark.parametrize("quota, threads", [(0.5, 1), (2.5, 3), (100, 64), (math.inf, 64)])
def test_default_thread_count(monkeypatch, quota, threads):
    monkeypatch.delenv("ROWREDUCE_THREADS", raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    monkeypatch.setattr(machine, "cpu_quota", lambda: quota)
    assert machine._threads_asked_for() == threads
    monkeypatch.setenv("ROWREDUCE_THREADS", "8")
    assert machine._threads_asked_for() == 8
