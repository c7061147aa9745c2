"""The specialist libraries as contenders. Each is given the matrix in its own type, untimed."""

import copy
import os
from collections.abc import Callable
from functools import cache
from typing import Any

import flint
import numpy as np
from harness import Contender

import rowreduce as rr

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def sage() -> Any:
    import passagemath_linbox  # noqa: F401  (brings M4RI, M4RIE and FFLAS-FFPACK into play)
    import passagemath_modules

    return passagemath_modules


def to_flint(A: rr.Matrix) -> Any:
    if A.field != rr.QQ:
        entries = np.asarray(A).ravel().tolist()
        if A.field.order < 2**64:
            return flint.nmod_mat(*A.shape, entries, A.field.order)
        return flint.fmpz_mod_mat(*A.shape, entries, flint.fmpz_mod_ctx(A.field.order))
    fractions = [flint.fmpq(x.numerator, x.denominator) for row in A.tolist() for x in row]
    if all(x.q == 1 for x in fractions):
        return flint.fmpz_mat(*A.shape, [x.p for x in fractions])
    return flint.fmpq_mat(*A.shape, fractions)


def to_sage(A: rr.Matrix) -> Any:
    if A.field == rr.QQ:
        return sage().matrix(sage().QQ, A.tolist())
    field, entries = sage().GF(A.field.order, "x"), np.array(A)
    if A.field.order == 2:
        return sage().matrix(field, entries.view(np.int8))  # Sage reads signed arrays quickly
    return sage().matrix(field, *A.shape, _sage_elements(A.field.order)[entries].ravel().tolist())


@cache
def _sage_elements(order: int) -> np.ndarray:
    field = sage().GF(order, "x")
    return np.fromiter(
        map(field if field.degree() == 1 else field.from_integer, range(order)), object
    )


def flint_peers(
    A: rr.Matrix,
    run: Callable[[Any], Any],
    answer: Callable[[Any], Any],
    threads: tuple[int, ...] = (CORES,),
) -> list[Contender]:
    M = to_flint(A)

    def with_threads(count: int) -> Any:
        flint.ctx.threads = count
        return M

    return [
        Contender("FLINT", run, lambda count=count: with_threads(count), answer)
        for count in set(threads)
    ]


def sage_peer(
    name: str, M: Any, run: Callable[[Any], Any], answer: Callable[[Any], Any] = lambda M: M
) -> Contender:
    """Sage caches results on the matrix, so each run gets a fresh copy."""
    return Contender(name, run, lambda: copy.copy(M), answer)


def echelonized(algorithm: str) -> Callable[[Any], Any]:
    def run(M: Any) -> Any:
        M.echelonize(algorithm=algorithm)
        return M

    return run
