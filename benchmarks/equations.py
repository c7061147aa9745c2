"""Reading typed equations, which takes time and memory in proportion to the text."""

import tracemalloc
from functools import partial

from harness import Benchmark, Contender, Contest
from release import release_peers

import rowreduce as rr


def _peak_memory(text: str) -> str:
    tracemalloc.start()
    rr.matrix(text)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"peak {peak / 1e6:.1f} MB"


def three_terms(count: int, quick: bool) -> Contest:
    n = 40 if quick else count
    text = "\n".join(f"{i % 7 + 2}x{i} - 3x{(i + 1) % n} + x{7 * i % n} = {i}" for i in range(n))
    first_rows = "result[:5].tolist()"
    return Contest(
        Contender("rowreduce", lambda _: rr.matrix(text), answer=lambda A: A[:5].tolist()),
        # The release stores a system dense, which the largest one would not fit.
        release_peers("rr.matrix(text)", answer=first_rows, text=text) if count <= 3000 else [],
        note=lambda: _peak_memory(text),
    )


BENCHMARKS = [
    Benchmark(f"read {count:,} equations of three terms", partial(three_terms, count))
    for count in (300, 3000, 30_000)
]
