"""A container's share of the processors, from Linux's control groups of version 1 or 2.

A quota leaves every core visible, and threads beyond it only get the whole process throttled.
"""

import math
import os
import re
from collections.abc import Iterator


def cpu_quota(process: str = "/proc/self") -> float:
    """In processors: the least quota of the process's group and those above it, or infinity."""
    return min(map(_quota, _groups(process)), default=math.inf)


def _groups(process: str) -> Iterator[str]:
    """The folders of the groups that control this process's time."""
    paths = {}
    for line in _read(process, "cgroup").splitlines():
        if found := re.fullmatch(r"\d+:(|(?:[^:]*,)?cpu(?:,[^:]*)?):(.*)", line):
            paths["cgroup" if found[1] else "cgroup2"] = found[2]
    for line in _read(process, "mountinfo").splitlines():
        if " - cgroup" not in line:
            continue
        mount, system = (part.split(" ") for part in line.split(" - ", 1))
        if system[0] not in paths or (system[0] == "cgroup" and "cpu" not in system[-1].split(",")):
            continue
        root, folder = (re.sub(r"\\(\d{3})", lambda m: chr(int(m[1], 8)), x) for x in mount[3:5])
        yield folder
        # A container may have only its own part of the hierarchy mounted.
        prefix, path = root.rstrip("/") + "/", paths[system[0]]
        for name in path.removeprefix(prefix).split("/") if path.startswith(prefix) else ():
            if name in ("", ".."):
                break
            yield (folder := os.path.join(folder, name))


def _quota(group: str) -> float:
    """No limit is written "max" in version 2, and −1 in version 1."""
    times = _read(group, "cpu.max").split() or [
        _read(group, name).strip() for name in ("cpu.cfs_quota_us", "cpu.cfs_period_us")
    ]
    if len(times) == 2 and all(time.isdecimal() and int(time) for time in times):
        return int(times[0]) / int(times[1])
    return math.inf


def _read(folder: str, name: str) -> str:
    try:
        with open(os.path.join(folder, name), "rb") as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""
