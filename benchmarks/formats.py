"""Reading files: against NumPy and SciPy, and from 10^5 to 10^7 entries."""

import math
import tempfile
import tracemalloc
from functools import cache, partial
from pathlib import Path

import numpy as np
from harness import Benchmark, Contender, Contest

import rowreduce as rr

STYLES = {"integers": "%d", "decimals": "%.3f", "doubles": "%.17g"}
POWERS = (5, 6, 7)


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="rowreduce-")


def _peak_memory(path: Path, entries: int) -> str:
    tracemalloc.start()
    rr.read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"peak {peak / entries:.0f} bytes an entry"


def csv(kind: str, entries: int, quick: bool) -> Contest:
    side = 40 if quick else math.isqrt(entries)
    path = Path(_folder().name, "table.csv")
    values = np.random.default_rng(1).uniform(-1000, 1000, (side, side))
    np.savetxt(path, values, STYLES[kind], ",")
    return Contest(
        # A corner is compared, since turning every exact decimal into a double takes long.
        Contender("rowreduce", lambda _: rr.read(path), answer=lambda A: A[-30:, -30:]),
        [
            Contender(
                "numpy.loadtxt",
                lambda _: np.loadtxt(path, delimiter=","),
                answer=lambda array: array[-30:, -30:],
            )
        ],
        agree=lambda ours, theirs: np.array_equal(np.asarray(ours, float), theirs),
        note=lambda: _peak_memory(path, side**2),
    )


def matrix_market(entries: int, quick: bool) -> Contest:
    from scipy import io, sparse

    entries = 1000 if quick else entries
    side, rng = entries // 10, np.random.default_rng(2)
    rows, columns = np.divmod(np.unique(rng.integers(0, side**2, entries)), side)
    path = Path(_folder().name, "sparse.mtx")
    values = rng.integers(1, 100, len(rows))
    io.mmwrite(path, sparse.coo_array((values, (rows, columns)), (side, side)))
    return Contest(
        Contender("rowreduce", lambda _: rr.read(path), answer=lambda A: A.to_scipy()),
        [Contender("scipy.io.mmread", lambda _: io.mmread(path).tocsr())],
        agree=lambda ours, theirs: (ours != theirs).nnz == 0,
        note=lambda: _peak_memory(path, len(rows)),
    )


BENCHMARKS = [
    *(
        Benchmark(f"read CSV, 10^{power} {kind}", partial(csv, kind, 10**power), least_ratio=0.5)
        for kind in STYLES
        for power in POWERS
    ),
    *(
        Benchmark(f"read Matrix Market, 10^{power} entries", partial(matrix_market, 10**power))
        for power in POWERS
    ),
]
