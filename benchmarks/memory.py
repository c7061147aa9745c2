"""Peak memory, measured in a fresh process."""

import subprocess
import sys
from pathlib import Path

_SCRIPT = """
def megabytes(name):
    line = next(line for line in open("/proc/self/status") if line.startswith(name))
    return int(line.split()[1]) * 1024 / 1e6

import numpy as np, rowreduce as rr
idle = megabytes("VmRSS")
{prepare}
open("/proc/self/clear_refs", "w").write("5")  # forget the peak so far
{run}
print(idle, megabytes("VmHWM"))
"""


def peak_megabytes(prepare: str, run: str) -> tuple[float, float]:
    """The process's resident size after its imports, and its peak during `run`. Linux only."""
    command = [sys.executable, "-c", _SCRIPT.format(prepare=prepare, run=run)]
    idle, peak = subprocess.check_output(command, cwd=Path(__file__).parent, text=True).split()
    return float(idle), float(peak)
