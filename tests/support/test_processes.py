"""Threads, forks, signals, memory and the environment."""

import os
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import pytest
from samples import needs_kernels, scattered_rank

import rowreduce as rr
from rowreduce.support.machine import HAS_KERNELS, native

PRELUDE = """
import numpy as np, rowreduce as rr
def sample(field, size, largest=2):
    entries = np.random.default_rng(1).integers(0, largest, (size, size + 50), np.uint8)
    return rr.matrix(entries, field=field)
"""


def run(script, **environment):
    """The script's output. The time limit is there only to end a deadlock."""
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(script)]
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", env=os.environ | environment, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), done.stderr


def samples():
    sizes = {
        "GF(2)": 1500,
        "GF(7)": 400,
        "GF(65521)": 300,
        "GF(2^61-1)": 150,
        "GF(2^8)": 300,
        "QQ": 50,
    }
    if not HAS_KERNELS:
        sizes = {field: n // 4 for field, n in sizes.items()}
    return [scattered_rank(field, n, n + 40, n - 9, 1) for field, n in sizes.items()]


@needs_kernels
def test_no_result_depends_on_the_threads_or_the_path(simd_path):
    before = native.thread_count()
    try:
        for A in samples():
            native.select_simd_path("portable")
            native.set_thread_count(1)
            expected = rr.rref(A, transform=True)
            native.select_simd_path(simd_path)
            for count in (2, 3, 7):
                native.set_thread_count(count)
                assert rr.rref(A, transform=True) == expected
    finally:
        native.set_thread_count(before)


def test_calls_from_several_threads():
    matrices = samples()
    expected = [rr.rref(A) for A in matrices]
    with ThreadPoolExecutor(5) as pool:
        assert list(pool.map(rr.rref, matrices * 4)) == expected * 4


@pytest.mark.parametrize("field", ["GF(2)", "GF(65521)", "QQ"])
def test_one_factorisation_serves_several_threads(field):
    A = scattered_rank(field, 70, 70, 60, 2)
    factors, sides = rr.lu(A), [A[:, j] for j in range(12)]
    with ThreadPoolExecutor(4) as pool:
        assert [A @ solution.x for solution in pool.map(factors.solve, sides)] == sides


@pytest.mark.skipif(sys.platform != "linux", reason="Windows has no fork, and macOS no safe one")
@pytest.mark.parametrize(("field", "size"), [("GF(65521)", 300), ("QQ", 110)])
def test_fork_while_another_thread_is_eliminating(field, size):
    script = f"""
        import os, threading, warnings
        warnings.simplefilter("ignore", DeprecationWarning)
        A = sample("{field}", {size})
        expected, stop = rr.rref(A), threading.Event()
        def work():
            while not stop.is_set():
                rr.rref(A)
        threading.Thread(target=work).start()
        statuses = []
        for _ in range(5):
            if not (child := os.fork()):
                os._exit(rr.rref(A) != expected)
            statuses.append(os.waitpid(child, 0)[1])
        stop.set()
        print(statuses)
    """
    assert run(script, ROWREDUCE_THREADS="3", OPENBLAS_NUM_THREADS="2")[0] == "[0, 0, 0, 0, 0]"


@needs_kernels
@pytest.mark.parametrize(("field", "size"), [("GF(2)", 9000), ("GF(2^61-1)", 1500), ("QQ", 500)])
def test_ctrl_c_stops_a_call_midway(field, size):
    script = f"""
        import signal, threading
        from rowreduce.support.notify import listening
        A, begun = sample("{field}", {size}), threading.Event()
        threading.Thread(target=lambda: (begun.wait(), signal.raise_signal(signal.SIGINT))).start()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            with listening(lambda stage, share: begun.set()):
                rr.rref(A, transform=True)
        except KeyboardInterrupt:
            print("stopped; then", rr.rank(A[:200]))
    """
    assert run(script)[0] == "stopped; then 200"


@needs_kernels
@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS and /proc")
def test_running_out_of_memory_is_an_exception():
    script = """
        import resource
        A, outcomes = sample("GF(65521)", 900), set()
        for spare in range(0, 2**25, 2**20):
            used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_AS, (used + spare, -1))
            try:
                outcome = rr.rref(A).rank
            except MemoryError:
                outcome = "MemoryError"
            resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
            outcomes.add(str(outcome))
        print(sorted(outcomes))
    """
    assert (
        run(script, ROWREDUCE_THREADS="4", MALLOC_MMAP_THRESHOLD_="65536")[0]
        == "['900', 'MemoryError']"
    )


@needs_kernels
def test_environment_chooses_the_path_and_the_threads():
    script = """
        from rowreduce.support.machine import native
        print(native.simd_path(), native.thread_count())
    """
    paths = native.simd_paths()
    assert run(script, ROWREDUCE_SIMD="portable", ROWREDUCE_THREADS="5")[0] == "portable 5"
    assert run(script, ROWREDUCE_SIMD="avx2", ROWREDUCE_THREADS="1")[0] == f"{paths[:2][-1]} 1"
    output, notes = run(
        script, ROWREDUCE_SIMD="quantum", ROWREDUCE_THREADS="0", OMP_NUM_THREADS="3"
    )
    assert output == f"{paths[-1]} 3"
    assert "ROWREDUCE_SIMD must be" in notes
    assert "ROWREDUCE_THREADS must be" in notes
