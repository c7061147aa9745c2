"""What only a real process shows: its imports, its pipes and its signals."""

import os
import signal
import subprocess
import sys
from pathlib import Path
from subprocess import PIPE

import pytest

from cli.without_posix import TABLE

COMMAND = [sys.executable, "-m", "rowreduce"]
BUFFERED = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}


def test_a_small_reduction_imports_nothing_heavy():
    line = [sys.executable, "-X", "importtime", *COMMAND[1:], "rref", "1 2; 3 4"]
    done = subprocess.run(line, capture_output=True, encoding="ascii", check=True)
    loaded = {row.split("|")[-1].strip() for row in done.stderr.splitlines()}
    assert "rank 2" in done.stdout
    assert "numpy" in loaded
    assert not loaded & {"scipy", "sympy", "pandas", "openpyxl", "dask"}
    unneeded = "factoring teaching core.steps core.smith formats.files linalg.eigenspace cli.echo"
    assert not loaded & {f"rowreduce.{name}" for name in unneeded.split()}


def test_nothing_needs_posix_or_utf8(tmp_path):
    """Standard input is what PowerShell writes to a file."""
    options = ["-X", "warn_default_encoding"]
    legacy = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONIOENCODING": "cp437"}
    done = subprocess.run(
        [sys.executable, *options, Path(__file__).with_name("without_posix.py")],
        input=TABLE.replace("\n", "\r\n").encode("utf-16"),
        capture_output=True,
        cwd=tmp_path,
        env=os.environ | legacy,
    )
    assert done.returncode == 0, done.stderr
    assert (done.stdout + done.stderr).isascii()
    assert done.stdout.rstrip().endswith(rb"v1 = \u03bb - 2*\xe9 + \u6c34")
    assert b"2x3" in done.stderr


def test_a_closed_pipe_ends_the_command_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, "rank", "1"], stdout=writing, stderr=PIPE, env=BUFFERED)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk():
    with open("/dev/full", "wb") as full:
        done = subprocess.run([*COMMAND, "rank", "1"], stdout=full, stderr=PIPE, env=BUFFERED)
    assert done.returncode == 1
    assert done.stderr.splitlines() == [b"rowreduce: error: No space left on device"]


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal and signals")
def test_ctrl_c_during_a_long_run_on_a_terminal():
    screen, terminal = os.openpty()
    n = "9999999999999999999999877 * 9999999999999999999999679"
    with subprocess.Popen(
        [*COMMAND, "factor", n],
        stdout=PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"sieving [" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        while b"interrupted" not in shown:
            shown += os.read(screen, 1000)
        assert (process.wait(), process.stdout.read()) == (130, b"")
    os.close(screen)
    assert b"Traceback" not in shown
