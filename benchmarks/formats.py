"""Reading files and arrays: against NumPy, SciPy and the release, up to 10^7 entries."""

import math
import tempfile
import tracemalloc
from functools import cache, partial
from pathlib import Path

import numpy as np
from harness import Benchmark, Contender, Contest
from release import release_peers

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


def matrix_market(kind: str, entries: int, quick: bool) -> Contest:
    """The entries run down the columns, as in SuiteSparse. Only we sort them into rows."""
    from scipy import io, sparse

    entries = 1000 if quick else entries
    side, rng = entries // 10, np.random.default_rng(2)
    columns, rows = np.divmod(np.unique(rng.integers(0, side**2, entries)), side)
    path = Path(_folder().name, "sparse.mtx")
    values = rng.normal(size=len(rows)) if kind == "real" else rng.integers(1, 100, len(rows))
    io.mmwrite(path, sparse.coo_array((values, (rows, columns)), (side, side)))
    return Contest(
        Contender("rowreduce", lambda _: rr.read(path), answer=lambda A: A.to_scipy()),
        [Contender("scipy.io.mmread", lambda _: io.mmread(path), answer=sparse.csr_array)],
        agree=lambda ours, theirs: (ours != theirs).nnz == 0,
        note=lambda: _peak_memory(path, len(rows)),
    )


def floats_into_rationals(density: float, quick: bool) -> Contest:
    """Coefficients as in a stoichiometric matrix."""
    shape, rng = (30, 40) if quick else (600, 800), np.random.default_rng(3)
    coefficients = [1, -1, 2, -2, 3, 0.5, -0.5, 1.496, -59.81, 0.000223]
    array = np.where(rng.random(shape) < density, rng.choice(coefficients, shape), 0.0)
    return Contest(
        Contender(
            "rowreduce", lambda _: rr.matrix(array, field="QQ"), answer=lambda A: A[:50].tolist()
        ),
        release_peers("rr.matrix(x, field='QQ')", answer="result[:50].tolist()", x=array),
    )


BENCHMARKS = [
    *(
        Benchmark(f"read CSV, 10^{power} {kind}", partial(csv, kind, 10**power), least_ratio=0.5)
        for kind in STYLES
        for power in POWERS
    ),
    *(
        Benchmark(
            f"read Matrix Market, 10^{power} {kind} entries",
            partial(matrix_market, kind, 10**power),
            least_ratio=0.7 if kind == "real" else None,
        )
        for kind in ("real", "integer")
        for power in POWERS
    ),
    *(
        Benchmark(
            f"floats of 10 values into QQ, 600×800, {density:.0%} non-zero",
            partial(floats_into_rationals, density),
            least_ratio=100,
        )
        for density in (0.01, 1)
    ),
]
