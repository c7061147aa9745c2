"""What surrounds the elimination: conversion, start-up, memory, Ctrl-C, and the kernels' peak."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable

import numpy as np
from finite import uniform
from harness import Benchmark, Contender, Contest, best_time
from memory import peak_megabytes

import rowreduce as rr


def _conversion(field: str, dtype: str, inward: bool) -> Benchmark:
    def build(quick: bool) -> Contest:
        largest = {"GF(2)": 2, "GF(7)": 7}.get(field, 100)
        side = 100 if quick else 4000
        array = np.random.default_rng(0).integers(0, largest, (side, side)).astype(dtype)
        A = rr.matrix(array, field=field)
        ours = Contender("", lambda _: rr.matrix(array, field=field) if inward else np.array(A))
        return Contest(ours, [Contender("a NumPy copy", lambda _: array.copy())], np.array_equal)

    return Benchmark(f"{dtype} 4000×4000 {'into' if inward else 'out of'} {field}", build)


def _start_up(quick: bool) -> Contest:
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}

    def command(name: str, *words: str) -> Contender:
        return Contender(
            name,
            lambda _: subprocess.run(words, env=environment, stdout=subprocess.DEVNULL).returncode,
        )

    ours = command(
        "", os.path.join(os.path.dirname(sys.executable), "rowreduce"), "rref", "1 2; 3 4"
    )
    return Contest(ours, [command("importing NumPy", sys.executable, "-c", "import numpy")])


def _memory(order: int, height: int, width: int) -> Benchmark:
    def build(quick: bool) -> Contest:
        shape = (height // 64, width // 64) if quick else (height, width)
        packed = shape[0] * shape[1] * (1 / 8 if order == 2 else 2) / 1e6
        A = uniform(rr.GF(order), *shape)
        dtype = np.min_scalar_type(order - 1)
        entries = f"np.random.default_rng(0).integers(0, {order}, {shape}, '{dtype}')"
        prepare = f"A = rr.matrix({entries}, field=rr.GF({order}))"

        def note() -> str:
            idle, peak = peak_megabytes(prepare, "R = rr.rref(A)")
            return (
                f"peak {(peak - idle) / packed:.2f}× the packed matrix, input and result included"
            )

        return Contest(Contender("", lambda _: rr.rref(A).rank), note=note)

    return Benchmark(f"GF({order}) RREF {height}×{width}, memory", build)


def _share_of_peak(order: int, height: int) -> Benchmark:
    def build(quick: bool) -> Contest:
        side = height // 16 if quick else height
        A = uniform(rr.GF(order), side, side * 6 // 5)
        ours, square = Contender("", lambda _: rr.rref(A).rank), A[:, :side]
        block = square[: side // 2, : side // 2]

        def note() -> str:
            peak = len(block) ** 3 / best_time(Contender("", lambda _: block @ block))[0]
            rate = (1 / 3 + 1 / 5) * side**3 / best_time(ours)[0]
            return f"{rate / peak:.0%} of the product's {peak / 1e9:,.0f} billion terms a second"

        return Contest(ours, note=note)

    return Benchmark(f"{rr.GF(order)} RREF {height}×{height * 6 // 5}, share of peak", build)


def _slowest_response(call: Callable[[], object]) -> float:
    """The longest that Python went without handling a signal, or without running another thread."""
    gaps, stop = [0.0], threading.Event()
    heard = threading.Event()

    def knock() -> None:
        last = time.perf_counter()
        while not stop.wait(0.01):
            heard.clear()
            signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)
            heard.wait()
            gaps.append(-last + (last := time.perf_counter()))

    signal.signal(signal.SIGUSR1, lambda *_: heard.set())
    knocker = threading.Thread(target=knock)
    knocker.start()
    call()
    stop.set()
    knocker.join()
    return max(gaps)


def _interruption(field: str, height: int, largest: int) -> Benchmark:
    def build(quick: bool) -> Contest:
        side = height // 30 if quick else height
        entries = np.random.default_rng(0).integers(0, largest, (side, side * 6 // 5), np.uint8)
        A, waits = rr.matrix(entries, field=field), []
        ours = Contender("", lambda _: waits.append(_slowest_response(lambda: rr.rref(A))))
        return Contest(ours, note=lambda: f"a signal waits at most {max(waits):.2f} s")

    return Benchmark(f"{field} RREF {height}×{height * 6 // 5}, Ctrl-C", build)


BENCHMARKS = [
    Benchmark('rowreduce rref "1 2; 3 4"', _start_up, 0.5),
    *(
        _conversion(field, dtype, inward)
        for field, dtype in [
            ("GF(2)", "uint8"),
            ("GF(7)", "uint8"),
            ("QQ", "int64"),
            ("RR", "float64"),
        ]
        for inward in (True, False)
    ),
    _conversion("GF(65521)", "int64", True),
    _memory(2, 65536, 65536),
    _memory(65521, 2000, 50000),
    *(_share_of_peak(order, 2000) for order in (7, 65521, 2**31 - 1, 2**61 - 1, 2**8)),
    _share_of_peak(2, 16384),
    _interruption("GF(2)", 30000, 2),
    _interruption("GF(2^61-1)", 3000, 200),
    _interruption("GF(2^127-1)", 500, 200),
    _interruption("QQ", 900, 200),
    _interruption("RR", 6000, 200),
]
